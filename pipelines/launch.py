"""Running a job, or Dagster's UI, on a fleet's own Dagster home."""

import os
import signal
import socket
import sqlite3
import sys
from importlib.resources import files
from pathlib import Path
from typing import Any, NoReturn

import dagster as dg
import duckdb
import filelock
import sqlalchemy.exc

from pipelines.definitions import FLEET_VARIABLE, build_definitions
from resources.errors import FleetError
from resources.files import write_whole
from resources.fleet import Progress, parse_as_of, read_own_files
from resources.notices import notify

_STORAGE_ERRORS = (
    duckdb.IOException,
    duckdb.TransactionException,
    duckdb.FatalException,
    sqlite3.OperationalError,
    sqlalchemy.exc.OperationalError,
)
_WORKSPACE = (
    "load_from:\n  - python_module:\n      module_name: pipelines.definitions\n      location_name: fleetlife\n"
)


def _dagster_home(folder: Path, as_of: str | None = None) -> Path:
    """Checks the settings first, so that bad ones change nothing. A dagster.yaml that is there is the user's."""
    settings, *_ = read_own_files(folder)
    if as_of is not None:
        parse_as_of(as_of, settings.timezone)
    home = folder / ".state" / "dagster"
    home.mkdir(parents=True, exist_ok=True)
    with filelock.FileLock(home / "setup.lock"):
        if not (home / "dagster.yaml").exists():
            write_whole(home / "dagster.yaml", files("pipelines").joinpath("dagster.yaml").read_text())
        dg.DagsterInstance.from_config(str(home)).dispose()
    return home


def _execute(
    folder: Path, job: str, progress: Progress, options: dict[str, Any], steps: dict[str, Any]
) -> dict[str, Any]:
    config = {
        "resources": {"fleet": {"config": options}},
        "ops": {name: {"config": its} for name, its in steps.items()},
        "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
    }
    try:
        with dg.DagsterInstance.from_config(str(_dagster_home(folder, options.get("as_of")))) as instance:
            definition = build_definitions(folder, progress).resolve_job_def(job)
            try:
                result = definition.execute_in_process(config, instance=instance)
            except dg.DagsterUserCodeExecutionError as error:
                raise error.user_exception from None
    except _STORAGE_ERRORS as error:
        cause = str(getattr(error, "orig", error)).splitlines()[0]
        raise FleetError(f"the run failed, and the warehouse is whole. Is the disk full? {cause}") from None
    made = result.asset_materializations_for_node(next(iter(steps), "warehouse"))[0]
    return {key: each.value for key, each in made.metadata.items()}


def run_job(
    folder: Path, job: str, progress: Progress, steps: dict[str, Any] | None = None, **options: Any
) -> dict[str, Any]:
    """Run it in this process, recorded where the UI will show it. `options` configure the fleet, `steps` its steps.

    Returns the metadata of the first of those steps, or else of the warehouse.
    """
    try:
        return _execute(folder, job, progress, options, steps or {})
    except Exception as error:
        if undelivered := notify(folder, "run_failed", f"{job} failed: {error}"):
            print(f"fleetlife: {undelivered}", file=sys.stderr)
        raise


def serve_ui(folder: Path, port: int) -> NoReturn:
    """Become `dagster dev`: the web server and the daemon that runs the schedule and the backfills."""
    home = _dagster_home(folder)
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise FleetError(f"port {port} cannot be used ({error.strerror}); choose another with --port") from None
    # Dagster stops on SIGTERM only if SIGINT is not ignored, as it is in a shell's background.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    (home / "workspace.yaml").write_text(_WORKSPACE)
    # Dagster imports from its working folder first, where a user's own `assets` or `sql` would shadow ours.
    os.chdir(home)
    command = [sys.executable, "-m", "dagster", "dev", "-w", "workspace.yaml", "-h", "127.0.0.1", "-p", str(port)]
    os.execve(sys.executable, command, os.environ | {"DAGSTER_HOME": str(home), FLEET_VARIABLE: str(folder)})
