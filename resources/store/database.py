"""The private working store: a DuckDB database.

Its schemas `inbox` and `kept` are permanent, and migrate from format to format. All else is scratch work.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, TypeVar

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import xxhash

import sql
from resources.errors import FleetError, StoreDamaged
from resources.process import duckdb_limits
from resources.store.odd_paths import path_for_writing
from sql.catalog import relations

Built = TypeVar("Built")
Parameters = Mapping[str, Any] | list[Any] | None

PERMANENT_SCHEMAS = ("inbox", "kept")
# The warehouse's tables that show what is kept. In the store they are views, so that no night copies them twice.
HISTORY = {"part_rul_history": "kept.part_forecasts", "system_rul_history": "kept.system_forecasts"}
# This storage version lets an older DuckDB 2 open the store.
STORAGE_VERSION = "v1.5.0"
_SIGNS_OF_DAMAGE = (
    "Corrupt database file",
    "not a valid DuckDB database",
    "Could not read enough bytes",
    "Failure while replaying WAL",
    "Serialization Error",
)


def shows_damage(error: BaseException) -> bool:
    """Whether DuckDB failed on a file's content, rather than on a lock, the disk or a query."""
    return isinstance(error, duckdb.Error) and any(sign in str(error).partition("\n")[0] for sign in _SIGNS_OF_DAMAGE)


class Store:
    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection
        self.damage: str | None = None  # what DuckDB said, once it has found the file damaged
        self._remembered: dict[Any, tuple[list[Any], Any]] = {}

    def remembered(self, key: Any, stages: list[str], build: Callable[[], Built]) -> Built:
        """What was built from those stages' tables, kept in memory until one of them runs again."""
        turns = self.rows("FROM work.finished WHERE stage IN (SELECT unnest(?)) ORDER BY 1", [stages])
        if key not in self._remembered or self._remembered[key][0] != turns:
            self._remembered.pop(key, None)
            self._remembered[key] = turns, build()
        return self._remembered[key][1]

    def execute(self, query: str, parameters: Parameters = None) -> duckdb.DuckDBPyConnection:
        try:
            return self.connection.execute(query, parameters)
        except duckdb.Error as error:
            self._raise_if_damaged(error)
            raise

    def _raise_if_damaged(self, error: duckdb.Error) -> None:
        if shows_damage(error):
            self.damage = str(error).partition("\n")[0]
            raise StoreDamaged(
                f"the store in .state/ is damaged ({self.damage}). The warehouse is whole. "
                "Run again: the next run recovers from what is still readable, or from a snapshot."
            ) from None

    def rows(self, query: str, parameters: Parameters = None) -> list[tuple[Any, ...]]:
        try:
            return self.execute(query, parameters).fetchall()
        except duckdb.Error as error:
            self._raise_if_damaged(error)
            raise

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
            with suppress(duckdb.Error):  # it must not hide the first error
                self.connection.rollback()
            raise
        self.execute("COMMIT")

    @contextmanager
    def attached(self, path: Path, name: str, options: str) -> Iterator[None]:
        """Another database file, under that name."""
        with nullcontext(path) if options == "READ_ONLY" else path_for_writing(path) as usable:
            self.execute(f"ATTACH {sql.literal(str(usable))} AS {name} (TYPE duckdb, {options})")
            try:
                yield
            except BaseException:
                with suppress(duckdb.Error, StoreDamaged):
                    self.execute(f"DETACH {name}")
                raise
            self.execute(f"DETACH {name}")

    def format(self) -> int:
        """The format of its permanent tables; 0 for a new store."""
        self.execute("CREATE TABLE IF NOT EXISTS state_format AS SELECT 0 AS version")
        return int(self.value("SELECT version FROM state_format"))

    def migrate(self) -> None:
        """Bring the store to this version's format, all or nothing."""
        formats = sql.state_formats()
        with self.transaction():
            version = self.format()
            if version > len(formats):
                raise FleetError(
                    f".state/ has format {version}, and this Fleetlife knows only up to {len(formats)}. "
                    f"Upgrade Fleetlife."
                )
            if version < len(formats):
                for script in itertools.chain.from_iterable(formats[version:]):
                    self.execute(sql.text(script))
                self.execute("UPDATE state_format SET version = ?", [len(formats)])
            self._lay_out_scratch()

    def _lay_out_scratch(self) -> None:
        """Scratch work is done again, so what another version left is dropped. Only a backtest is too slow for that."""
        definitions = [sql.text("workbench")] + [
            f"CREATE VIEW {name} AS FROM {HISTORY[name]};" if name in HISTORY else relation.create
            for name, relation in relations().items()
        ]
        layout = xxhash.xxh3_64_hexdigest("".join(definitions).encode())
        self.execute("CREATE TABLE IF NOT EXISTS scratch_layout (fingerprint VARCHAR)")
        if self.column("FROM scratch_layout") == [layout]:
            return
        old = self.rows(
            "SELECT table_name, if(table_type = 'VIEW', 'VIEW', 'TABLE') FROM information_schema.tables "
            "WHERE table_catalog = current_database() AND table_schema = 'main' AND table_name <> 'state_format'"
        )
        backtests = {
            name: self.connection.sql(f"FROM {name}").to_arrow_table()
            for name, kind in old
            if name.startswith("backtest_") and kind == "TABLE" and name in relations()
        }
        self.execute("".join(f"DROP {kind} {name};" for name, kind in old) + "DROP SCHEMA IF EXISTS work CASCADE")
        self.execute("\n".join(definitions))
        for name, rows in backtests.items():
            self.insert(
                name, rows.select([column for column in rows.column_names if column in relations()[name].types])
            )
        self.execute("CREATE TABLE scratch_layout AS SELECT ? AS fingerprint", [layout])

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
def connected(database: Path | None = None) -> Iterator[Store]:
    """A database file as it is, not migrated; or a new database in memory."""
    config = {
        "storage_compatibility_version": STORAGE_VERSION,
        # Trying these two takes 40% of the time to write risk curves, and saves a sixth of their size.
        "disabled_compression_methods": "alprd,fsst",
    }
    with (
        path_for_writing(database) if database else nullcontext(":memory:") as usable,
        duckdb.connect(str(usable), config={**config, **duckdb_limits()}) as connection,
    ):
        connection.execute("SET enable_progress_bar = false")
        yield Store(connection)


@contextmanager
def memory_store() -> Iterator[Store]:
    with connected() as store:
        store.migrate()
        yield store
