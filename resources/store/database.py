"""The private working store: a DuckDB file that one process at a time holds, under an OS file lock."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import duckdb
import filelock
import numpy as np
import pandas as pd
import pyarrow as pa
import xxhash

import sql
from resources.errors import FleetError
from sql.catalog import relations

Built = TypeVar("Built")
Parameters = Mapping[str, Any] | list[Any] | None


class Store:
    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection
        self._remembered: dict[Any, tuple[list[Any], Any]] = {}

    def remembered(self, key: Any, stages: list[str], build: Callable[[], Built]) -> Built:
        """What was built from those stages' tables, kept in memory until one of them runs again."""
        turns = self.rows("FROM work.finished WHERE stage IN (SELECT unnest(?)) ORDER BY 1", [stages])
        if key not in self._remembered or self._remembered[key][0] != turns:
            self._remembered.pop(key, None)
            self._remembered[key] = turns, build()
        return self._remembered[key][1]

    def execute(self, query: str, parameters: Parameters = None) -> duckdb.DuckDBPyConnection:
        return self.connection.execute(query, parameters)

    def rows(self, query: str, parameters: Parameters = None) -> list[tuple[Any, ...]]:
        return self.execute(query, parameters).fetchall()

    def column(self, query: str, parameters: Parameters = None) -> list[Any]:
        return [row[0] for row in self.rows(query, parameters)]

    def value(self, query: str, parameters: Parameters = None) -> Any:
        return next(iter(self.column(query, parameters)), None)

    def frame(self, query: str, parameters: Parameters = None) -> pd.DataFrame:
        return self.execute(query, parameters).df()

    def records(self, query: str, parameters: Parameters = None) -> list[dict[str, Any]]:
        result = self.execute(query, parameters)
        return [dict(zip((name for name, *_ in result.description), row, strict=True)) for row in result.fetchall()]

    def transform(self, *names: str) -> None:
        for name in names:
            self.execute(sql.text(f"transforms/{name}"))

    def empty(self, *tables: str) -> None:
        for table in tables:
            self.execute(relations()[table].create.replace("CREATE", "CREATE OR REPLACE", 1))

    def _lay_out_scratch(self) -> None:
        """All but `inbox` and `kept` is worked out again, so what another version left there is dropped."""
        definitions = [sql.text("workbench"), *(relation.create for relation in relations().values())]
        layout = xxhash.xxh3_64_hexdigest("".join(definitions).encode())
        self.execute("CREATE TABLE IF NOT EXISTS scratch_layout (fingerprint VARCHAR)")
        if self.column("FROM scratch_layout") == [layout]:
            return
        for name, kind in self.rows(
            "SELECT table_name, if(table_type = 'VIEW', 'VIEW', 'TABLE') FROM information_schema.tables "
            "WHERE table_catalog = current_database() AND table_schema = 'main' AND table_name <> 'state_format' "
            "AND NOT starts_with(table_name, 'backtest_')"
        ):
            self.execute(f"DROP {kind} {name}")
        self.execute("DROP SCHEMA IF EXISTS work CASCADE")
        self.execute("\n".join(definitions).replace("CREATE TABLE backtest_", "CREATE TABLE IF NOT EXISTS backtest_"))
        self.execute("CREATE TABLE scratch_layout AS SELECT ? AS fingerprint", [layout])

    def insert(self, table: str, rows: pa.Table | pd.DataFrame | Iterable[Mapping[str, Any]]) -> None:
        """Append by column name. NaN becomes NULL."""
        if not isinstance(rows, pa.Table):
            frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(rows)
            rows = pa.Table.from_pandas(frame, preserve_index=False)
        if rows.num_rows:
            self.connection.register("incoming", rows)
            self.execute(f"INSERT INTO {table} BY NAME FROM incoming")
            self.connection.unregister("incoming")

    def insert_columns(self, table: str, blocks: list[dict[str, Any]]) -> None:
        """Append blocks of rows, each given as arrays under the same names."""
        if blocks:
            self.insert(table, pd.DataFrame({name: np.concatenate([b[name] for b in blocks]) for name in blocks[0]}))

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            self.connection.rollback()
            raise
        self.connection.commit()

    def migrate(self) -> None:
        """Bring the store to this version's format."""
        formats = sql.state_formats()
        with self.transaction():
            self.execute("CREATE TABLE IF NOT EXISTS state_format AS SELECT 0 AS version")
            version = self.value("SELECT version FROM state_format")
            if version > len(formats):
                raise FleetError(
                    f".state/ has format {version}, and this Fleetlife knows only up to {len(formats)}. "
                    f"Upgrade Fleetlife."
                )
            for script in itertools.chain.from_iterable(formats[version:]):
                self.execute(sql.text(script))
            self.execute("UPDATE state_format SET version = ?", [len(formats)])
            self._lay_out_scratch()

    @contextmanager
    def sandbox(self) -> Iterator["Store"]:
        """A store in memory that sees this one's records, for replaying the past. Plans would be hindsight."""
        home = self.value("SELECT current_database()")
        other = Store(self.connection.cursor())
        other.execute("ATTACH ':memory:' AS sandbox; USE sandbox")
        try:
            other.migrate()
            for table in self.column(
                "SELECT table_name FROM duckdb_tables() WHERE database_name = ? AND schema_name = 'inbox' "
                "AND table_name NOT IN ('plans', 'mission_labels')",
                [home],
            ):
                other.execute(f'DROP TABLE inbox.{table}; CREATE VIEW inbox.{table} AS FROM "{home}".inbox.{table}')
            yield other
        finally:
            other.connection.close()
            self.execute("DETACH sandbox")


@contextmanager
def _connect(database: str) -> Iterator[Store]:
    # The storage version is pinned, so that an older DuckDB 2 can still open the store.
    with duckdb.connect(database, config={"storage_compatibility_version": "v1.5.0"}) as connection:
        connection.execute("SET enable_progress_bar = false")
        store = Store(connection)
        store.migrate()
        yield store


@contextmanager
def memory_store() -> Iterator[Store]:
    with _connect(":memory:") as store:
        yield store


@contextmanager
def locked_store(state: Path, on_wait: Callable[[], None]) -> Iterator[Store]:
    """Held for a whole run, so that two runs never interleave. The OS frees the lock of a process that dies."""
    state.mkdir(exist_ok=True)
    lock = filelock.FileLock(state / "store.lock", thread_local=False)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        on_wait()
        lock.acquire()
    try:
        with _connect(str(state / "store.duckdb")) as store:
            yield store
    finally:
        lock.release()
