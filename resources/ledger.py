"""The file ledger: what is in the inbox, what was read from it, and so what is left to read.

Size and time of change, then the content's hash, decide whether a file is read; its date does not.
"""

import hashlib
import os
from collections import Counter
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from fleetlife.history import MOMENTS
from resources.fleet import Fleet
from resources.intake import MAX_FILE_BYTES, FileResult, Issue, read_file, reading_fingerprint
from resources.store import Store

HUMS = "hums"
TABLE_KINDS = ("registers", "removals", "flight_hours", "plans")
OTHER = "other"
_FILES_A_TRANSACTION = 500


@dataclass(frozen=True)
class Entry:
    path: str
    kind: str
    size: int
    mtime_ns: int
    reading: str  # the reader's version and settings
    sha256: str | None = None
    status: str = "rejected"
    reason: str | None = None
    present: bool = True


def _walk(folder: Path, seen: frozenset[str] = frozenset()) -> Iterator[Path]:
    """Every file but hidden ones, through links to folders unless they loop."""
    real = os.path.realpath(folder)
    if real not in seen and folder.is_dir():
        for each in sorted(os.scandir(folder), key=lambda entry: entry.name):
            if not each.name.startswith("."):
                yield from _walk(Path(each), seen | {real}) if each.is_dir() else [Path(each)]


def _files_of(inbox: Path, kind: str) -> dict[str, Path]:
    """By their paths in the ledger. A name that is not valid UTF-8 has its odd bytes spelt out."""
    if kind == OTHER:
        tops = (top for top in sorted(inbox.glob("[!.]*")) if top.name not in (HUMS, *TABLE_KINDS))
        found = [path for top in tops for path in (_walk(top) if top.is_dir() else [top])]
    else:
        found = list(_walk(inbox / kind))
    return {os.fsencode(path.relative_to(inbox).as_posix()).decode(errors="backslashreplace"): path for path in found}


def _rejected(cause: str) -> FileResult:
    return FileResult("rejected", cause, [Issue(None, "error", cause)])


def _examine(fleet: Fleet, file: Path, entry: Entry, known: Entry | None) -> tuple[Entry, FileResult | None]:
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
            entry = replace(entry, sha256=hashlib.sha256(data).hexdigest())
            if known and (known.sha256, known.reading) == (entry.sha256, entry.reading):
                return replace(entry, status=known.status, reason=known.reason), None
            result = read_file(data, entry.path, fleet.settings)
    except OSError as error:
        # An impossible time of change makes the next run try again.
        entry, result = replace(entry, mtime_ns=-1), _rejected(f"it cannot be opened: {error.strerror}")
    except Exception as error:  # one file must never stop the fleet's run
        entry, result = (
            replace(entry, mtime_ns=-1, sha256=None),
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


def keep(store: Store, kind: str, examined: list[tuple[Entry, FileResult | None]], known: Collection[str] = ()) -> None:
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
    store = fleet.store
    unmounted = next(_walk(fleet.folder / "inbox"), None) is None
    with store.transaction():
        paths = [entry.path for entry in missing]
        store.execute("UPDATE inbox.files SET present = false WHERE path IN (SELECT unnest(?::VARCHAR[]))", [paths])
        elsewhere = set(store.column("SELECT sha256 FROM inbox.files WHERE present AND kind = ?", [kind]))
        archived = {e.path for e in missing if kind == HUMS and e.status == "loaded" and e.sha256 not in elsewhere}
        _forget(store, kind, [] if unmounted else [path for path in paths if path not in archived])


def sync(fleet: Fleet, kind: str, again: Collection[str] = ()) -> Counter[str]:
    """Read the new and changed files of one kind, and those in `again` whatever the ledger says."""
    store = fleet.store
    reading = "" if kind == OTHER else reading_fingerprint(fleet.settings, kind)
    rows = store.records("FROM inbox.files WHERE kind = ?", [kind])
    known = {row["path"]: Entry(**row) for row in rows}
    files = _files_of(fleet.folder / "inbox", kind)
    waiting = []
    for path, file in files.items():
        stat = file.stat() if file.exists() else file.lstat()
        entry, old = (
            Entry(path, kind, stat.st_size, stat.st_mtime_ns, reading),
            None if path in again else known.get(path),
        )
        if not old or entry != replace(old, sha256=None, status=entry.status, reason=None):
            waiting.append((file, entry, old))
    counts = Counter(files=len(files))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for start in range(0, len(waiting), _FILES_A_TRANSACTION):
            fleet.progress(f"reading {kind}", start, len(waiting))
            examined = list(pool.map(lambda job: _examine(fleet, *job), waiting[start : start + _FILES_A_TRANSACTION]))
            keep(store, kind, examined, known)
            counts.update(f"newly {entry.status}" for entry, result in examined if result)
    _settle_missing(fleet, kind, [entry for path, entry in known.items() if path not in files])
    return counts
