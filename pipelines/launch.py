"""Running a job, or Dagster's UI, on a fleet's own Dagster home."""

import os
import re
import signal
import socket
import sqlite3
import sys
from pathlib import Path
from typing import Any, NoReturn

import dagster as dg
import duckdb
import sqlalchemy.exc

from pipelines.definitions import FLEET_VARIABLE, job_for_command
from pipelines.home import open_instance
from pipelines.sensors import failure_cause
from resources.errors import FleetError, NightHeld
from resources.fleet import Progress, parse_as_of, read_own_files
from resources.notices import notify

_STORAGE_ERRORS = (
    duckdb.IOException,
    duckdb.TransactionException,
    duckdb.FatalException,
    sqlite3.OperationalError,
    sqlalchemy.exc.OperationalError,
)
_NO_ROOM = "no space|disk is full|quota|too large|disk I/O error"
_WORKSPACE = (
    "load_from:\n  - python_module:\n      module_name: pipelines.definitions\n      location_name: fleetlife\n"
)


def _execute(
    folder: Path, job: str, progress: Progress, options: dict[str, Any], steps: dict[str, Any]
) -> dict[str, Any]:
    # The settings are checked first, so that bad ones change nothing.
    settings, *_ = read_own_files(folder)
    if options.get("as_of") is not None:
        parse_as_of(options["as_of"], settings.timezone)
    config = {
        "resources": {"fleet": {"config": options}},
        "ops": {name: {"config": step_config} for name, step_config in steps.items()},
        "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
    }
    definition = job_for_command(folder, settings, job, progress)
    try:
        with open_instance(folder) as instance:
            try:
                # Among many steps, one that fails must not stop those that do not need it.
                result = definition.execute_in_process(config, instance, raise_on_error=len(definition.nodes) == 1)
            except dg.DagsterUserCodeExecutionError as error:
                raise error.user_exception from None
    except _STORAGE_ERRORS as error:
        cause = str(getattr(error, "orig", error)).splitlines()[0]
        hint = "Is the disk full? " if re.search(_NO_ROOM, cause, re.IGNORECASE) else ""
        raise FleetError(f"the run failed, and the warehouse is whole. {hint}{cause}") from None
    events = result.get_asset_materialization_events()
    made = {event.materialization.asset_key.path[-1]: event.materialization.metadata for event in events}
    if not result.success:
        published = "the warehouse was published, but " if "warehouse" in made else ""
        raise FleetError(published + failure_cause(result.all_events))
    return {name: entry.value for name, entry in made[next(iter(steps), "warehouse")].items()}


def run_job(
    folder: Path, job: str, progress: Progress, steps: dict[str, Any] | None = None, **options: Any
) -> dict[str, Any]:
    """Run it in this process, recorded where the UI will show it. `options` configure the fleet, `steps` its steps.

    Returns the metadata of the first of those steps, or else of the warehouse.
    """
    try:
        return _execute(folder, job, progress, options, steps or {})
    except NightHeld:
        raise  # the audit has sent its own notice
    except Exception as error:
        if undelivered := notify(folder, "run_failed", f"{job} failed: {error}"):
            print(f"fleetlife: {undelivered}", file=sys.stderr)
        raise


def serve_ui(folder: Path, port: int) -> NoReturn:
    """Become `dagster dev`: the web server and the daemon that runs the schedule and the backfills."""
    read_own_files(folder)
    with open_instance(folder):
        home = folder / ".state" / "dagster"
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
