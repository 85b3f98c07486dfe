"""Running a job in this process, on the fleet's own Dagster home."""

import re
import sqlite3
import sys
from pathlib import Path
from typing import Any

import dagster as dg
import duckdb
import sqlalchemy.exc

from assets.outcomes import UNDELIVERED
from pipelines.definitions import job_for_command
from pipelines.history import first_error
from pipelines.home import open_instance
from pipelines.watchdog import TERMINATED, signals
from resources.errors import FleetError, NightHeld
from resources.fleet import Progress, parse_as_of, read_own_files
from resources.notices import deliver, notify

Metadata = dict[str, Any]
_STORAGE_ERRORS = (
    duckdb.IOException,
    duckdb.TransactionException,
    duckdb.FatalException,
    sqlite3.DatabaseError,
    sqlalchemy.exc.DatabaseError,
)
_NO_ROOM = "no space|disk is full|quota|too large|disk I/O error"


def _storage_failure(error: Exception) -> FleetError:
    cause = str(getattr(error, "orig", error)).splitlines()[0]
    if re.search(_NO_ROOM, cause, re.IGNORECASE):
        cause = f"Is the disk full? {cause}"
    elif not isinstance(error, duckdb.Error):
        cause = f"Dagster's history of runs cannot be used: {cause}. If it is damaged, delete .state/dagster/history/."
    return FleetError(f"the run failed, and the warehouse is whole. {cause}")


def _execute(
    folder: Path, job: str, progress: Progress, options: dict[str, Any], steps: dict[str, Any]
) -> dict[str, Metadata]:
    """Returns the metadata of each asset, by its name."""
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
        raise _storage_failure(error) from None
    made = {
        event.materialization.asset_key.path[-1]: {
            name: entry.value for name, entry in event.materialization.metadata.items()
        }
        for event in result.get_asset_materialization_events()
    }
    if result.success:
        return made
    failure = first_error(result.all_events)
    if failure.held:
        raise NightHeld(failure.cause)
    raise FleetError(f"the warehouse was published, but {failure.cause}" if "warehouse" in made else failure.cause)


def _warn(undelivered: str | None) -> None:
    if undelivered:
        print(f"fleetlife: {undelivered}", file=sys.stderr)


def run_job(
    folder: Path, job: str, progress: Progress, steps: dict[str, Any] | None = None, **options: Any
) -> Metadata:
    """Run it in this process, recorded where the UI will show it. `options` configure the fleet, `steps` its steps.

    Returns the metadata of the first of those steps, or else of the warehouse.
    """
    try:
        made = _execute(folder, job, progress, options, steps or {})
    except NightHeld:
        _warn(deliver(folder))  # the audit has put its own notice in the outbox
        raise
    except (KeyboardInterrupt, dg.DagsterExecutionInterruptedError):
        if not signals.terminated():
            raise KeyboardInterrupt from None
        _warn(notify(folder, "run_failed", f"{job} failed: {TERMINATED}"))  # before its watchdog had started
        raise FleetError(f"the run was ended: {TERMINATED}") from None
    except Exception as error:
        _warn(notify(folder, "run_failed", f"{job} failed: {str(error) or type(error).__name__}"))
        raise
    _warn(made.get("report", {}).get(UNDELIVERED))
    return made[next(iter(steps or {}), "warehouse")]
