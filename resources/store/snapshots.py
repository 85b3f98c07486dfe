"""Copies of the store's permanent tables. Each is a store without scratch work, and migrates like one."""

from pathlib import Path

import sql
from resources.errors import StoreDamaged
from resources.files import draft_of, flush, time_for_a_name, written_whole
from resources.store.database import PERMANENT_SCHEMAS, STORAGE_VERSION, Store

SNAPSHOTS = "snapshots"
_LATEST_KEPT = 2
_DAYS_KEPT = 3
_DAY = slice(0, len("20250630"))
_NEW_FILE = f"STORAGE_VERSION '{STORAGE_VERSION}'"


def _copy_tables(store: Store, source: str, target: str) -> None:
    """From one attached database into another, which is empty."""
    tables = store.rows(
        "SELECT schema_name || '.' || table_name, sql FROM duckdb_tables() WHERE database_name = ? "
        "AND (list_contains(?, schema_name) OR table_name = 'state_format') ORDER BY 1",
        [source, list(PERMANENT_SCHEMAS)],
    )
    if not {"main.state_format", "inbox.files"} <= {name for name, _ in tables}:
        raise StoreDamaged("it holds no store of Fleetlife's")
    home = store.value("SELECT current_database()")
    statements = [f"CREATE SCHEMA {schema};" for schema in PERMANENT_SCHEMAS]
    statements += [f'{create} INSERT INTO {name} FROM "{source}".{name};' for name, create in tables]
    store.execute(f'USE "{target}"')
    try:
        with store.transaction():
            store.execute("".join(statements))
    finally:
        store.execute(f'USE "{home}"')


def write_copy(store: Store, path: Path) -> None:
    """The open store's permanent tables, as a new file."""
    with store.attached(path, "copy", _NEW_FILE):
        _copy_tables(store, store.value("SELECT current_database()"), "copy")
        store.execute("CHECKPOINT copy")


def load_copy(store: Store, source: Path) -> None:
    """Fill an empty database with the permanent tables of a store or a snapshot, which is only read.

    Every block is read and so checked; a bad one raises `StoreDamaged`.
    """
    try:
        with store.attached(source, "source", "READ_ONLY"):
            _copy_tables(store, "source", store.value("SELECT current_database()"))
    except StoreDamaged as error:
        raise StoreDamaged(f"{source} is damaged ({store.damage or error})") from None


def snapshots_of(folder: Path) -> list[Path]:
    """The fleet's automatic snapshots, newest first."""
    return sorted((folder / SNAPSHOTS).glob("[0-9]*.duckdb"), reverse=True)


def _prune(folder: Path) -> None:
    """Many runs on one bad day must not push out the days before."""
    snapshots = snapshots_of(folder)
    last_of_day = {path.name[_DAY]: path for path in reversed(snapshots)}
    wanted = {*snapshots[:_LATEST_KEPT], *sorted(last_of_day.values())[-_DAYS_KEPT:]}
    for path in set(snapshots) - wanted:
        path.unlink()


def take_snapshot(store: Store, folder: Path) -> None:
    with draft_of(folder / SNAPSHOTS / "next") as draft:
        write_copy(store, draft)
        flush(draft)
        draft.replace(folder / SNAPSHOTS / f"{time_for_a_name()}.duckdb")
    _prune(folder)


def keep_copy(store: Store, folder: Path, name: str) -> Path:
    """A snapshot under a name of its own, which is never pruned."""
    with written_whole(path := folder / SNAPSHOTS / f"{name}.duckdb") as draft:
        write_copy(store, draft)
    return path


def permanent_fingerprint(store: Store) -> object:
    """Changes when anything does that a snapshot must not miss."""
    return store.rows(sql.text("reads/permanent_state"))
