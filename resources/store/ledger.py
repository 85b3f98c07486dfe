"""The file ledger: what is in the inbox, what was read from it, and so what is left to read.

Size and time of change, then the content's hash, decide whether a file is read; its date does not.
"""

import itertools
import os
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import xxhash

from fleetlife.history import MOMENTS
from resources.fleet import Fleet
from resources.intake import MAX_FILE_BYTES, FileResult, Issue, read_file, reading_fingerprint
from resources.intake.inbox import HUMS, OTHER, TABLE_KINDS, files_of, is_empty, stamp
from resources.settings import Settings
from resources.store import Store

_FILES_A_TRANSACTION = 500
_TRY_AGAIN = "unknown"  # no file has this time of change, so the next run reads it again
_TASKS_A_TRANSACTION = 50


@dataclass(frozen=True)
class Entry:
    path: str
    kind: str
    size: int
    changed: str  # the file's times of change; a copy can keep the first, but not the second
    reading: str  # the reader's version and settings
    content_hash: str | None = None
    status: str = "rejected"
    reason: str | None = None
    present: bool = True


Waiting = tuple[Path, Entry, Entry | None]
Examined = tuple[Entry, FileResult | None]


def _rejected(cause: str) -> FileResult:
    return FileResult("rejected", cause, [Issue(None, "error", cause)])


def _examine(settings: Settings, file: Path, entry: Entry, known: Entry | None) -> Examined:
    """The file's new entry, and its content unless the store has that already."""
    try:
        if entry.kind == OTHER:
            result = FileResult("skipped", f"only {', '.join((HUMS, *TABLE_KINDS))} are read")
        elif entry.size > MAX_FILE_BYTES:
            result = _rejected(f"it has {entry.size:,} bytes, over the limit of {MAX_FILE_BYTES:,}; split it")
        elif not file.is_file():
            result = _rejected("it is not an ordinary file, or is a link that leads nowhere")
        else:
            data = file.read_bytes()
            entry = replace(entry, content_hash=xxhash.xxh3_128_hexdigest(data))
            if known and (known.content_hash, known.reading) == (entry.content_hash, entry.reading):
                return replace(entry, status=known.status, reason=known.reason), None
            result = read_file(data, entry.path, settings)
    except OSError as error:
        entry, result = replace(entry, changed=_TRY_AGAIN), _rejected(f"it cannot be opened: {error.strerror}")
    except Exception as error:  # one file must never stop the fleet's run
        entry, result = (
            replace(entry, changed=_TRY_AGAIN, content_hash=None),
            _rejected(f"reading it failed unexpectedly: {error!r}"),
        )
    return replace(entry, status=result.status, reason=result.reason), result


def _forget(store: Store, kind: str, paths: list[str], *, entries_only: bool = False) -> None:
    content = {HUMS: ["recordings", "moments"], OTHER: []}.get(kind, [kind])
    for table in (["files"] if entries_only else ["files", "issues", *content]) if paths else []:
        store.execute(f"DELETE FROM inbox.{table} WHERE path IN (SELECT unnest(?))", [paths])


def _keep_recordings(store: Store, results: dict[str, FileResult]) -> None:
    flights = [(path, n, flight) for path, result in results.items() for n, flight in enumerate(result.flights)]
    if not flights:
        return
    paths, segments, each = zip(*flights, strict=True)
    names = ("tail_number", "started_at", "ended_at", "hours", "altitude_profile")
    columns = {name: [getattr(flight, name) for flight in each] for name in names}
    store.insert("inbox.recordings", pa.table({"path": paths, "segment": segments, **columns}))
    owner = np.repeat(np.arange(len(each)), [len(flight.signals) for flight in each])
    values = np.concatenate([flight.moments for flight in each])
    moments = {
        "path": pa.array(paths).take(owner),
        "segment": np.array(segments)[owner],
        "signal": [signal for flight in each for signal in flight.signals],
        "samples": np.concatenate([flight.samples for flight in each]),
        **{name: pa.array(values[:, n], mask=~np.isfinite(values[:, n])) for n, name in enumerate(MOMENTS)},
    }
    store.insert("inbox.moments", pa.table(moments))


def keep(store: Store, kind: str, examined: list[Examined], known: Collection[str] = ()) -> None:
    """Store what was read, in place of what the `known` paths held. An entry without a result keeps its content."""
    results = {entry.path: result for entry, result in examined if result}
    with store.transaction():
        _forget(store, kind, [path for path in results if path in known])
        _forget(store, kind, [entry.path for entry, result in examined if not result], entries_only=True)
        store.insert("inbox.files", pa.Table.from_pylist([vars(entry) for entry, _ in examined]))
        store.insert(
            "inbox.issues", [{"path": p, **asdict(issue)} for p, each in results.items() for issue in each.issues]
        )
        _keep_recordings(store, results)
        for path, result in results.items():
            if result.rows is not None:
                store.insert(f"inbox.{kind}", result.rows.append_column("path", pa.repeat(path, result.rows.num_rows)))


def _settle_missing(fleet: Fleet, kind: str, missing: list[Entry]) -> None:
    """A recording that is archived keeps its flights. A table that is taken away is withdrawn.

    An inbox with no file at all is taken to be unmounted, and nothing is withdrawn.
    """
    if not missing:
        return
    store = fleet.store
    unmounted = is_empty(fleet.folder / "inbox")
    with store.transaction():
        paths = [entry.path for entry in missing]
        store.execute("UPDATE inbox.files SET present = false WHERE path IN (SELECT unnest(?::VARCHAR[]))", [paths])
        elsewhere = set(store.column("SELECT content_hash FROM inbox.files WHERE present AND kind = ?", [kind]))
        archived = {
            e.path for e in missing if kind == HUMS and e.status == "loaded" and e.content_hash not in elsewhere
        }
        _forget(store, kind, [] if unmounted else [path for path in paths if path not in archived])


def _examine_task(settings: Settings, task: list[Waiting]) -> list[Examined | None]:
    """None for a file that this machine does not see as the run's did: a worker may lack the inbox's mount."""
    return [_examine(settings, *each) if _same_here(*each[:2]) else None for each in task]


def _same_here(file: Path, entry: Entry) -> bool:
    try:
        return stamp(file) == (entry.size, entry.changed) and os.access(file, os.R_OK)
    except OSError:
        return False


def _examine_all(fleet: Fleet, waiting: list[Waiting]) -> Iterator[Examined]:
    size = max(min(len(waiting), _FILES_A_TRANSACTION) // _TASKS_A_TRANSACTION, 1)
    tasks = [waiting[start : start + size] for start in range(0, len(waiting), size)]
    results = itertools.chain.from_iterable(fleet.compute.map(_examine_task, fleet.settings, tasks))
    return (result or _examine(fleet.settings, *each) for result, each in zip(results, waiting, strict=True))


def sync(fleet: Fleet, kind: str, again: Collection[str] = ()) -> Counter[str]:
    """Read the new and changed files of one kind, and those in `again` whatever the ledger says."""
    store = fleet.store
    reading = "" if kind == OTHER else reading_fingerprint(fleet.settings, kind)
    known = {row["path"]: Entry(**row) for row in store.records("FROM inbox.files WHERE kind = ?", [kind])}
    files, waiting = files_of(fleet.folder / "inbox", kind), []
    for path, (file, size, changed) in files.items():
        old = None if path in again else known.get(path)
        if not old or (old.size, old.changed, old.reading, old.present) != (size, changed, reading, True):
            waiting.append((Path(file), Entry(path, kind, size, changed, reading), old))
    counts, results = Counter(files=len(files)), _examine_all(fleet, waiting)
    for start in range(0, len(waiting), _FILES_A_TRANSACTION):
        fleet.progress(f"reading {kind}", start, len(waiting))
        examined = list(itertools.islice(results, _FILES_A_TRANSACTION))
        keep(store, kind, examined, known)
        counts.update(f"newly {entry.status}" for entry, result in examined if result)
    _settle_missing(fleet, kind, [entry for path, entry in known.items() if path not in files])
    return counts
