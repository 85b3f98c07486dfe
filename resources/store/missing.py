"""Files that have left the inbox: which were archived, which withdrawn, and which are only out of reach."""

from collections.abc import Collection, Mapping
from pathlib import PurePosixPath

from resources.errors import SettingsError
from resources.fleet import Fleet
from resources.intake.inbox import HUMS, Listed, files_of, is_unmounted
from resources.store.contents import AMONG_PATHS, forget
from resources.store.database import Store
from resources.store.entries import Entry

_PLANS = "plans"


def _mark_absent(store: Store, paths: list[str], stale: str | None) -> None:
    """Each entry goes back to its last good version, whose records it keeps."""
    if not paths:
        return
    store.execute(
        "UPDATE inbox.files SET present = false, status = 'loaded', reason = NULL, content_hash = good_hash, "
        f"reading = if(stale IS NULL, reading, ''), stale = ? WHERE {AMONG_PATHS}",
        [stale, paths],
    )
    store.execute(f"DELETE FROM inbox.issues WHERE of_refused_version AND {AMONG_PATHS}", [paths])
    if stale:
        message = (
            f"Its last good rows stand, and may be stale: {stale}. If it is gone for good, `fleetlife withdraw` it."
        )
        store.execute(
            "INSERT INTO inbox.issues BY NAME SELECT unnest(?::VARCHAR[]) AS path, 'error' AS severity, "
            "? AS message, true AS of_refused_version",
            [paths, message],
        )


def settle_recordings(store: Store, newly_missing: list[Entry]) -> None:
    """An archived recording keeps its flights, unless the same content is in the inbox under another name."""
    with store.transaction():
        forget(store, HUMS, [entry.path for entry in newly_missing if not entry.holds_records])
        _mark_absent(store, [entry.path for entry in newly_missing if entry.holds_records], stale=None)
        moved = store.column(
            "SELECT path FROM inbox.files WHERE kind = $1 AND NOT present "
            "AND good_hash IN (SELECT good_hash FROM inbox.files WHERE kind = $1 AND present)",
            [HUMS],
        )
        forget(store, HUMS, moved)


class _Folders:
    """What the folders of one kind of table hold tonight."""

    def __init__(self, fleet: Fleet, kind: str, listing: Mapping[str, Listed], arrived: Collection[str]) -> None:
        self._kind, self._inbox = kind, fleet.folder / "inbox"
        self._unreadable = {PurePosixPath(path): listed.error for path, listed in listing.items() if listed.error}
        loaded = fleet.store.rows("SELECT path, good_hash FROM inbox.files WHERE status = 'loaded' AND present")
        tables = {path: content for path, content in loaded if path in listing}
        self._contents = set(tables.values())
        self._with_records = {folder for path in tables for folder in PurePosixPath(path).parents}
        self._has_new_table = any(path in tables for path in arrived)

    def why_out_of_reach(self, entry: Entry) -> str | None:
        """Why a missing table's rows stand; None if it was withdrawn."""
        if not entry.holds_records or entry.good_hash in self._contents:
            return None
        path = PurePosixPath(entry.path)
        if unreadable := next((folder for folder in path.parents if folder in self._unreadable), None):
            return f"inbox/{unreadable}/ cannot be read ({self._unreadable[unreadable]})"
        if self._kind == _PLANS:
            return "inbox/ has no records, so it is taken as unmounted" if is_unmounted(self._inbox) else None
        # Exports that come in a new folder each time replace each other.
        if path.parent in self._with_records or (entry.present and self._has_new_table):
            return None
        return f"inbox/{path.parent}/ is missing or has no table that can be read, so it is taken as unmounted"


def settle_tables(
    fleet: Fleet, kind: str, missing: list[Entry], listing: Mapping[str, Listed], arrived: Collection[str]
) -> None:
    """A table that was taken away is withdrawn, unless its whole folder is out of reach. `arrived` are new paths."""
    folders = _Folders(fleet, kind, listing, arrived)
    causes = {entry.path: folders.why_out_of_reach(entry) for entry in missing}
    with fleet.store.transaction():
        forget(fleet.store, kind, [path for path, cause in causes.items() if cause is None])
        for stale in set(causes.values()) - {None}:
            _mark_absent(fleet.store, [path for path, cause in causes.items() if cause == stale], stale)


def withdraw(fleet: Fleet, paths: Collection[str]) -> None:
    """Drop for good the records that are kept for stale tables or archived recordings, named as in the table files."""
    store, kinds = fleet.store, {}
    for given in paths:
        path = given.replace("\\", "/").removeprefix(f"{fleet.folder.as_posix()}/").removeprefix("inbox/")
        entries = [Entry(**row) for row in store.records("FROM inbox.files WHERE path = ?", [path])]
        if not entries or not entries[0].holds_records:
            raise SettingsError(f"no records are kept for {given}. Give its path as the table files shows it.")
        if not entries[0].stale and path in files_of(fleet.folder / "inbox", entries[0].kind):
            raise SettingsError(f"{given} is in the inbox, and would be read again. Take it out first.")
        kinds[path] = entries[0].kind
    with store.transaction():
        for path, kind in kinds.items():
            forget(store, kind, [path])
