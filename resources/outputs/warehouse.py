"""Publishing `warehouse.duckdb`: built beside the old file and renamed into place, so no reader sees half a run."""

import errno
import hashlib
import os
import shutil
import time
import zlib
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

import duckdb
import xxhash

import sql
from resources.errors import FleetError, StoreDamaged
from resources.files import draft_of, flush, log_of, time_for_a_name
from resources.store.database import Store
from sql.catalog import relations

WAREHOUSE = "warehouse.duckdb"
# This storage version is what lets DuckDB 1.x open the file.
_FOR_OLD_READERS = "STORAGE_VERSION 'v1.0.0'"
_SECONDS_BETWEEN_TRIES = 0.25


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, xxhash.xxh3_128).hexdigest()


def note_as_published(store: Store, warehouse_digest: str) -> None:
    now = datetime.now(UTC).replace(tzinfo=None)
    store.execute("INSERT INTO kept.published (xxh3, published_at) VALUES (?, ?)", [warehouse_digest, now])


def _is_as_published(store: Store, warehouse: Path) -> bool:
    if store.rows("FROM kept.published WHERE xxh3 = ?", [digest(warehouse)]):
        return True
    with warehouse.open("rb") as file:
        return bool(
            store.rows("FROM kept.published WHERE sha256 = ?", [hashlib.file_digest(file, "sha256").hexdigest()])
        )


def _define_relations(store: Store, path: Path) -> None:
    with store.attached(path, "published", _FOR_OLD_READERS), store.connection.cursor() as connection:
        connection.execute("USE published; BEGIN;" + "\n".join(relation.create for relation in relations().values()))
        comments = [
            f"COMMENT ON {relation.kind} {name} IS {sql.literal(relation.description)};"
            for name, relation in relations().items()
        ]
        columns = "SELECT table_name, column_name FROM duckdb_columns() WHERE database_name = 'published'"
        comments += [
            f'COMMENT ON COLUMN {name}."{column}" IS {sql.literal(relations()[name].comment(column))};'
            for name, column in connection.execute(columns).fetchall()
        ]
        connection.execute("".join(comments) + "COMMIT; CHECKPOINT published")


def _write_empty(store: Store, path: Path) -> None:
    """Every relation with its comments, and no rows. That takes most of a small night's publishing, so it is cached."""
    layout = xxhash.xxh3_64_hexdigest(repr([relations(), sql.text("glossary"), duckdb.__version__]).encode())
    store.execute("CREATE TABLE IF NOT EXISTS work.empty_warehouse (layout VARCHAR, packed BLOB)")
    if packed := store.value("SELECT packed FROM work.empty_warehouse WHERE layout = ?", [layout]):
        path.write_bytes(zlib.decompress(packed))
    else:
        _define_relations(store, path)
        packed = zlib.compress(path.read_bytes(), level=1)
        store.execute(
            "CREATE OR REPLACE TABLE work.empty_warehouse AS SELECT ? AS layout, ? AS packed", [layout, packed]
        )


def _build(store: Store, path: Path) -> None:
    _write_empty(store, path)
    tables = [name for name, relation in relations().items() if relation.kind == "TABLE"]
    with store.attached(path, "published", _FOR_OLD_READERS):
        with store.transaction():
            store.execute("".join(f"INSERT INTO published.{name} BY NAME FROM main.{name};" for name in tables))
        store.execute("CHECKPOINT published")


def _may_hold_edits(store: Store, warehouse: Path) -> bool:
    """It is not as it was published, or someone has it open for writing."""
    if log_of(warehouse).exists() or not warehouse.exists():
        return log_of(warehouse).exists()
    try:
        # Not through `store`, which would take a damaged warehouse for damage of its own.
        with Store(store.connection).attached(warehouse, "probed", "READ_ONLY"):
            pass
    except (duckdb.Error, StoreDamaged):
        return True
    return not _is_as_published(store, warehouse)


def _set_aside(warehouse: Path, why: str) -> Path:
    """A second name for the old file, so that the first name never goes missing. Its log goes with it."""
    aside = warehouse.with_name(f"warehouse-{why}-{time_for_a_name()}.duckdb")
    if log_of(warehouse).exists():
        log_of(warehouse).replace(log_of(aside))
    if warehouse.exists():
        try:
            os.link(warehouse, aside)
        except OSError:
            shutil.copyfile(warehouse, aside)
    return aside


def adopt_warehouse(store: Store, folder: Path) -> Path | None:
    """For a store made from a copy: a warehouse it does not know is no analyst's work. Returns where it is kept."""
    warehouse = folder / WAREHOUSE
    if not warehouse.exists() or log_of(warehouse).exists() or _is_as_published(store, warehouse):
        return None
    note_as_published(store, digest(warehouse))
    return _set_aside(warehouse, "before-recovery")


def _patiently(action: Callable[[], Path | None], wait_seconds: float, on_wait: Callable[[], None]) -> Path | None:
    """Windows, and shares that it serves, refuse to replace a file that a program has open."""
    deadline = time.monotonic() + wait_seconds
    while True:
        try:
            return action()
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno not in (errno.EBUSY, errno.ETXTBSY):
                raise
            if time.monotonic() >= deadline:
                raise FleetError(
                    f"{WAREHOUSE} could not be replaced in {wait_seconds:g} s ({error.strerror}), so it still holds "
                    "the last results. A program probably has it open: close that, or let it read a copy, and run "
                    "again. publish.wait_seconds sets the wait."
                ) from None
        on_wait()
        time.sleep(_SECONDS_BETWEEN_TRIES)


def publish(
    store: Store, folder: Path, wait_seconds: float = 60, on_wait: Callable[[], None] = lambda: None
) -> Path | None:
    """Returns where the previous warehouse was kept, if an analyst may have written to it."""
    warehouse = folder / WAREHOUSE

    def keep_edits() -> Path | None:
        return _set_aside(warehouse, "edited") if _may_hold_edits(store, warehouse) else None

    with draft_of(warehouse) as draft:
        _build(store, draft)
        flush(draft)
        # Noted before the rename, so that a crash between the two cannot pass for an edit.
        note_as_published(store, digest(draft))
        aside = _patiently(keep_edits, wait_seconds, on_wait)
        _patiently(lambda: draft.replace(warehouse), wait_seconds, on_wait)
    return aside
