"""A fleet's own Dagster home, `.state/dagster/`, which holds the history of its runs."""

import sqlite3
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

import dagster as dg
import filelock
import sqlalchemy

from resources.files import write_whole

FLEET_VARIABLE = "FLEETLIFE_FLEET"  # names the fleet to a process that Dagster starts
QUIET: dict[str, Any] = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}  # run config
# Dagster puts the home's path into a glob pattern and into URLs, unescaped.
_MISREAD_IN_A_PATH = set("[]*?%#")


@contextmanager
def dagster_home(folder: Path) -> Iterator[Path]:
    """A path to it that Dagster reads rightly. A dagster.yaml that is there is the user's."""
    home = folder / ".state" / "dagster"
    home.mkdir(parents=True, exist_ok=True)
    with filelock.FileLock(home / "setup.lock"):
        if not (home / "dagster.yaml").exists():
            write_whole(home / "dagster.yaml", files("pipelines").joinpath("dagster.yaml").read_text())
    if _MISREAD_IN_A_PATH.isdisjoint(str(home)):
        yield home
        return
    with tempfile.TemporaryDirectory(prefix="fleetlife-") as scratch:
        link = Path(scratch) / "dagster"
        link.symlink_to(home.resolve())
        yield link


@contextmanager
def _reusing_connections(home: Path) -> Iterator[None]:
    """Dagster opens SQLite anew for each statement, which parses the schema and then flushes the log to disk."""
    idle: dict[str, list[sqlite3.Connection]] = defaultdict(list)
    opened: list[sqlite3.Connection] = []

    class Reused(sqlite3.Connection):
        file: str

        def close(self) -> None:
            self.rollback()
            idle[self.file].append(self)

    def connect(dialect: sqlalchemy.Dialect, record: Any, arguments: list[Any], options: dict[str, Any]) -> Any:
        if dialect.name != "sqlite" or not Path(file := arguments[0]).is_relative_to(home):
            return None
        if idle[file]:
            return idle[file].pop()
        connection = sqlite3.connect(file, **options | {"factory": Reused, "check_same_thread": False})
        # With a write-ahead log, a power cut can then lose the last events, but cannot damage the file.
        connection.execute("PRAGMA synchronous = NORMAL")
        connection.file = file
        opened.append(connection)
        return connection

    sqlalchemy.event.listen(sqlalchemy.Engine, "do_connect", connect)
    try:
        yield
    finally:
        sqlalchemy.event.remove(sqlalchemy.Engine, "do_connect", connect)
        for connection in opened:
            # A cursor that is still alive would keep SQLite from folding the log into the file as it closes.
            with suppress(sqlite3.Error):
                connection.execute("PRAGMA busy_timeout = 0")
                connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            sqlite3.Connection.close(connection)


@contextmanager
def open_instance(folder: Path) -> Iterator[dg.DagsterInstance]:
    with dagster_home(folder) as home, _reusing_connections(home), ExitStack() as stack:
        # Two first runs must not both lay out its tables.
        with filelock.FileLock(home / "setup.lock"):
            instance = stack.enter_context(dg.DagsterInstance.from_config(str(home)))
        yield instance
