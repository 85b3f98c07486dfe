"""Publishing `warehouse.duckdb`: built beside the old file and renamed into place, so no reader sees half a run."""

import hashlib
import os
import shutil
from datetime import UTC, datetime
from pathlib import Path

import duckdb

import sql
from resources.files import flush
from resources.store import Store
from sql.catalog import relations

WAREHOUSE = "warehouse.duckdb"


def _log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _build(store: Store, path: Path) -> None:
    home = store.value("SELECT current_database()")
    # The backtest's tables are empty until there has been one.
    filled = store.column(
        "SELECT table_name FROM duckdb_tables() WHERE database_name = ? AND schema_name = 'main'", [home]
    )
    with store.connection.cursor() as connection:
        # This storage version is what lets DuckDB 1.x open the file.
        connection.execute(f"ATTACH {sql.literal(str(path))} AS published (STORAGE_VERSION 'v1.0.0'); USE published")
        try:
            connection.begin()
            for name, relation in relations().items():
                connection.execute(relation.create)
                if name in filled:
                    connection.execute(f'INSERT INTO {name} BY NAME FROM "{home}".main.{name}')
                comments = [f"COMMENT ON {relation.kind} {name} IS {sql.literal(relation.description)}"]
                for column, *_ in connection.execute(f"DESCRIBE {name}").fetchall():
                    comments.append(f'COMMENT ON COLUMN {name}."{column}" IS {sql.literal(relation.comment(column))}')
                connection.execute(";".join(comments))
            connection.commit()
            connection.execute("CHECKPOINT published")
        finally:
            connection.close()
            store.execute("DETACH DATABASE IF EXISTS published")


def _may_hold_edits(store: Store, warehouse: Path) -> bool:
    """It is not as it was published, or someone has it open for writing."""
    if _log_of(warehouse).exists() or _sha256(warehouse) not in store.column("SELECT sha256 FROM kept.published"):
        return True
    try:
        with duckdb.connect() as probe:
            probe.execute(f"ATTACH {sql.literal(str(warehouse))} AS probed (READ_ONLY)")
    except duckdb.Error:
        return True
    return False


def _set_aside(warehouse: Path) -> Path:
    """A second name for the old file, so that the first name never goes missing. Its log goes with it."""
    aside = warehouse.with_name(f"warehouse-edited-{datetime.now(UTC):%Y%m%dT%H%M%S%f}.duckdb")
    if warehouse.exists():
        try:
            os.link(warehouse, aside)
        except OSError:
            shutil.copyfile(warehouse, aside)
    if _log_of(warehouse).exists():
        _log_of(warehouse).replace(_log_of(aside))
    return aside


def publish(store: Store, folder: Path) -> Path | None:
    """Returns where the previous warehouse was kept, if an analyst may have written to it."""
    warehouse, draft = folder / WAREHOUSE, folder / f".{WAREHOUSE}.draft"
    try:
        for leftover in (draft, _log_of(draft)):
            leftover.unlink(missing_ok=True)
        _build(store, draft)
        flush(draft)
        edited = _may_hold_edits(store, warehouse) if warehouse.exists() else _log_of(warehouse).exists()
        # Noted before the rename, so that a crash between the two cannot pass for an edit.
        store.execute(
            "INSERT INTO kept.published VALUES (?, ?)", [_sha256(draft), datetime.now(UTC).replace(tzinfo=None)]
        )
        aside = _set_aside(warehouse) if edited else None
        draft.replace(warehouse)
    finally:
        draft.unlink(missing_ok=True)
    return aside
