"""Running a job, or Dagster's UI, on a fleet's own Dagster home."""

import os
import signal
import socket
import sys
from importlib.resources import files
from pathlib import Path
from typing import Any, NoReturn

import dagster as dg
import duckdb
import filelock

from pipelines.definitions import FLEET_VARIABLE, build_definitions
from resources.errors import FleetError
from resources.fleet import Progress, parse_as_of
from resources.settings import load_settings
from resources.trees import load_systems

_WORKSPACE = (
    "load_from:\n  - python_module:\n      module_name: pipelines.definitions\n      location_name: fleetlife\n"
)


def _dagster_home(folder: Path, as_of: str | None = None) -> Path:
    """Checks the settings first, so that bad ones change nothing. A dagster.yaml that is there is the user's."""
    settings = load_settings(folder)
    load_systems(folder)
    if as_of is not None:
        parse_as_of(as_of, settings.timezone)
    home = folder / ".state" / "dagster"
    home.mkdir(parents=True, exist_ok=True)
    with filelock.FileLock(home / "setup.lock"):
        if not (home / "dagster.yaml").exists():
            (home / "dagster.yaml").write_text(files("pipelines").joinpath("dagster.yaml").read_text())
        dg.DagsterInstance.from_config(str(home)).dispose()
    return home


def run_job(folder: Path, job: str, as_of: str | None, progress: Progress) -> dict[str, Any]:
    """Run it in this process, recorded where the UI will show it. Returns the warehouse asset's metadata."""
    config = {
        "resources": {"fleet": {"config": {"as_of": as_of}}},
        "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
    }
    with dg.DagsterInstance.from_config(str(_dagster_home(folder, as_of))) as instance:
        definition = build_definitions(folder, progress).resolve_job_def(job)
        try:
            result = definition.execute_in_process(config, instance=instance)
        except dg.DagsterUserCodeExecutionError as error:
            raise error.user_exception from None
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            raise FleetError(f"the run failed, and the warehouse is as it was: {error}") from None
    return {key: each.value for key, each in result.asset_materializations_for_node("warehouse")[0].metadata.items()}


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
