"""Opening the store under its lock, and making it anew from a copy when it is lost or damaged."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb
import filelock

import sql
from resources.errors import FleetError, StoreDamaged
from resources.files import log_of, time_for_a_name, write_whole, written_whole
from resources.outputs.warehouse import WAREHOUSE, adopt_warehouse
from resources.store.database import Store, connected, shows_damage
from resources.store.snapshots import (
    SNAPSHOTS,
    keep_copy,
    load_copy,
    permanent_fingerprint,
    snapshots_of,
    take_snapshot,
)

STATE = ".state"
_USED = "used"  # marks a .state/ that has held a store
_AT_STAKE = "archived flights, acknowledgements and past forecasts"


def store_file(folder: Path) -> Path:
    return folder / STATE / "store.duckdb"


def _damage_note(folder: Path) -> Path:
    """Left by a run that found the store damaged, for the next run."""
    return folder / STATE / "damaged"


@contextmanager
def store_lock(folder: Path, on_wait: Callable[[], None]) -> Iterator[None]:
    """Held for a whole run, so that two runs never interleave. The OS frees the lock of a process that dies."""
    (folder / STATE).mkdir(exist_ok=True)
    lock = filelock.FileLock(folder / STATE / "store.lock", thread_local=False)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        on_wait()
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def copies_to_try(folder: Path) -> list[Path]:
    """Where the permanent tables may be found, best first."""
    return [path for path in (store_file(folder), *snapshots_of(folder)) if path.exists()]


def replace_store(folder: Path, source: Path | None, story: str) -> None:
    """Make the store anew from a copy, or empty, and leave `story` for the next warehouse to tell.

    The old file is kept beside it. If the copy is damaged, `StoreDamaged` is raised and nothing changes.
    """
    path = store_file(folder)
    with written_whole(path) as draft:
        with connected(draft) as store:
            if source:
                load_copy(store, source)
            store.migrate()
            if aside := adopt_warehouse(store, folder):
                story += f" The last warehouse may know more, so it is kept as {aside.name}."
            store.execute("INSERT INTO kept.recoveries VALUES (?)", [story])
            store.execute("CHECKPOINT")
            # Should this process die between the two renames below, the next run finds the same tables here.
            take_snapshot(store, folder)
        former = path.with_name(f"former-{time_for_a_name()}.duckdb")
        for old, new in ((path, former), (log_of(path), log_of(former))):
            if old.exists():
                old.replace(new)
    _damage_note(folder).unlink(missing_ok=True)


def _recover(folder: Path, cause: str, accept: bool) -> None:
    for source in copies_to_try(folder):
        if source == store_file(folder):
            story = f"The store {cause}, but its records could all be saved."
        else:
            story = (
                f"The store {cause}, and was recovered from {SNAPSHOTS}/{source.name}. "
                "A flight that was both read and archived since then must be delivered again."
            )
        try:
            return replace_store(folder, source, story)
        except StoreDamaged:
            continue
    if not accept:
        raise FleetError(
            f"{store_file(folder)} {cause}, and {SNAPSHOTS}/ has no sound copy. It held the {_AT_STAKE}. Put it back, "
            "or use `fleetlife restore`; or go on without them with `fleetlife run --accept`. The warehouse is whole."
        )
    replace_store(folder, None, f"The store {cause}, and was started afresh, without its {_AT_STAKE}.")


def _start_afresh(folder: Path) -> None:
    """With neither store nor warehouse the fleet is new. Snapshots of its earlier life are put out of pruning's way."""
    for snapshot in snapshots_of(folder):
        snapshot.replace(snapshot.with_name(f"before-fresh-start-{snapshot.name}"))
    for leftover in (store_file(folder), log_of(store_file(folder))):
        leftover.unlink(missing_ok=True)


def _had_a_store(folder: Path) -> bool:
    """Snapshots alone do not tell, since they stay when a fleet is started afresh."""
    return (folder / WAREHOUSE).exists() or ((folder / STATE / _USED).exists() and bool(snapshots_of(folder)))


def _open(folder: Path, closing: ExitStack) -> Store:
    """The store, migrated. A copy in its old format is kept first."""
    try:
        store = closing.enter_context(connected(store_file(folder)))
    except duckdb.Error as error:
        cause = str(error).partition("\n")[0]
        if shows_damage(error):
            raise StoreDamaged(cause) from None
        advice = " Close the program that has it open." if "lock" in cause else ""
        raise FleetError(f"{store_file(folder)} cannot be opened.{advice} {cause}") from None
    try:
        if (version := store.format()) == 0 and _had_a_store(folder):
            raise StoreDamaged("it is a new, empty database")
        if 0 < version < len(sql.state_formats()):
            keep_copy(store, folder, f"format-{version}")
        store.migrate()
        permanent_fingerprint(store)
    except StoreDamaged as error:
        closing.close()
        raise StoreDamaged(store.damage or str(error)) from None
    return store


def _open_or_recover(folder: Path, closing: ExitStack, accept: bool) -> Store:
    path = store_file(folder)
    if not path.exists() or not path.stat().st_size:
        if _had_a_store(folder):
            _recover(folder, "is missing" if not path.exists() else "is damaged (it is empty)", accept)
        else:
            _start_afresh(folder)
    elif _damage_note(folder).exists():
        _recover(folder, f"is damaged ({_damage_note(folder).read_text(errors='replace')})", accept)
    try:
        return _open(folder, closing)
    except StoreDamaged as damage:
        _recover(folder, f"is damaged ({damage})", accept)
        return _open(folder, closing)


@contextmanager
def locked_store(folder: Path, on_wait: Callable[[], None], accept: bool = False) -> Iterator[Store]:
    """The fleet's store, recovered if need be, and snapshotted afterwards if anything permanent has changed.

    With `accept`, one that cannot be recovered is started afresh.
    """
    with store_lock(folder, on_wait), ExitStack() as closing:
        store = _open_or_recover(folder, closing, accept)
        (folder / STATE / _USED).touch()
        try:
            yield store
        except FleetError:
            # A night that is held has read files too, and they may be archived before the next.
            _snapshot_if_changed(store, folder)
            raise
        else:
            _snapshot_if_changed(store, folder)
        finally:
            if store.damage:
                write_whole(_damage_note(folder), store.damage)


def _snapshot_if_changed(store: Store, folder: Path) -> None:
    """The run's results stand even if this fails, so the next warehouse tells of it."""
    if store.damage:
        return
    note = folder / SNAPSHOTS / ".latest"
    try:
        state = repr(permanent_fingerprint(store))
        if not (snapshots_of(folder) and note.exists() and note.read_text(errors="replace") == state):
            take_snapshot(store, folder)
            write_whole(note, state)
    except StoreDamaged:
        pass  # the next run recovers, and says so
    except (OSError, duckdb.Error) as error:
        story = f"The last run could not take its snapshot: {str(error).splitlines()[0]}."
        with suppress(duckdb.Error):
            store.execute("INSERT INTO kept.recoveries VALUES (?)", [story])


@contextmanager
def copy_in_memory(folder: Path, on_wait: Callable[[], None]) -> Iterator[Store]:
    """A migrated store with the fleet's permanent tables. The fleet is locked only while they are read."""
    with connected() as store:
        if store_file(folder).exists():
            with store_lock(folder, on_wait):
                load_copy(store, store_file(folder))
        elif (folder / WAREHOUSE).exists():
            raise FleetError(f"{store_file(folder)} is missing. Use `fleetlife run` first, which recovers it.")
        store.migrate()
        yield store
