"""The file ledger: what is in the inbox, what was read from it, and so what is left to read.

Size and time of change, then the content's hash, decide whether a file is read; its date does not.
"""

import itertools
import os
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

from resources.fleet import Fleet
from resources.intake import reading_fingerprint
from resources.intake.inbox import HUMS, OTHER, UNKNOWN_TIME, Listed, files_of, stamp
from resources.settings import Settings
from resources.store.contents import AMONG_PATHS, keep
from resources.store.database import Store
from resources.store.entries import Entry, Examined, examine
from resources.store.missing import settle_recordings, settle_tables

__all__ = ["HUMS", "OTHER", "Entry", "keep", "sync"]

_FILES_A_TRANSACTION = 500
_TASKS_A_TRANSACTION = 50

# A file to read, its new entry so far, and its entry until now.
Waiting = tuple[Listed, Entry, Entry | None]


def _same_here(listed: Listed) -> bool:
    try:
        return stamp(listed.file) == (listed.size, listed.changed) and os.access(listed.file, os.R_OK)
    except OSError:
        return False


def _examine_task(settings: Settings, task: list[Waiting]) -> list[Examined | None]:
    """None for a file that this machine does not see as the run's did: a worker may lack the inbox's mount."""
    return [examine(settings, listed, entry, known) if _same_here(listed) else None for listed, entry, known in task]


def _examine_all(fleet: Fleet, waiting: list[Waiting]) -> Iterator[Examined]:
    size = max(min(len(waiting), _FILES_A_TRANSACTION) // _TASKS_A_TRANSACTION, 1)
    tasks = [waiting[start : start + size] for start in range(0, len(waiting), size)]
    results = itertools.chain.from_iterable(fleet.compute.map(_examine_task, fleet.settings, tasks))
    return (result or examine(fleet.settings, *file) for result, file in zip(results, waiting, strict=True))


def _entries(store: Store, paths: list[str]) -> dict[str, Entry]:
    rows = store.records(f"FROM inbox.files WHERE {AMONG_PATHS}", [paths]) if paths else []
    return {row["path"]: Entry(**row) for row in rows}


def _read(fleet: Fleet, kind: str, waiting: list[Waiting], known: dict[str, Entry]) -> Counter[str]:
    """Returns how many files were newly loaded, skipped and rejected."""
    counts: Counter[str] = Counter()
    results = _examine_all(fleet, waiting)
    for start in range(0, len(waiting), _FILES_A_TRANSACTION):
        fleet.progress(f"reading {kind}", start, len(waiting))
        examined = list(itertools.islice(results, _FILES_A_TRANSACTION))
        keep(fleet.store, kind, examined, known)
        counts.update(f"newly {entry.status}" for entry, result in examined if result)
    return counts


def sync(fleet: Fleet, kind: str, again: Collection[str] = ()) -> Counter[str]:
    """Read the new and changed files of one kind, and those in `again` whatever the ledger says. Returns counts."""
    store = fleet.store
    reading = "" if kind == OTHER else reading_fingerprint(fleet.settings, kind)
    # Archived recordings pile up over the years, and need no look unless their name comes back.
    watched = store.rows(
        "SELECT path, size, changed, present AND reading = ? AND changed <> ? FROM inbox.files "
        "WHERE kind = ? AND (present OR kind <> ?)",
        [reading, UNKNOWN_TIME, kind, HUMS],
    )
    up_to_date = {path: (size, changed) for path, size, changed, current in watched if current and path not in again}
    listing = files_of(fleet.folder / "inbox", kind)
    unread = [path for path, listed in listing.items() if up_to_date.get(path) != (listed.size, listed.changed)]
    known = _entries(store, unread)
    known |= {path: replace(entry, reading="") for path, entry in known.items() if path in again}
    waiting = [
        (listing[path], Entry(path, kind, listing[path].size, listing[path].changed, reading), known.get(path))
        for path in unread
    ]
    counts = Counter(files=len(listing))
    counts.update(_read(fleet, kind, waiting, known))
    missing = list(_entries(store, [path for path, *_ in watched if path not in listing]).values())
    if kind == HUMS:
        settle_recordings(store, missing)
    elif missing:
        settle_tables(fleet, kind, missing, listing, arrived=[path for path in unread if path not in known])
    return counts
