"""Having Dagster itself execute a command's job: for training, and for a night with the operator's own assets."""

from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy.exc

from pipelines.definitions import build_definitions
from pipelines.fleet_resource import fleet_resource
from pipelines.history import first_error
from pipelines.home import QUIET, open_instance
from pipelines.jobs import TRAINING
from pipelines.training import training_job
from resources.errors import FleetError, NightHeld
from resources.fleet import Progress


def execute_in_dagster(
    folder: Path, job: str, progress: Progress, options: dict[str, Any], steps: dict[str, Any]
) -> dict[str, dict[str, Any]]:
    """Returns the metadata of each asset, by its name."""
    if job == TRAINING:
        definition = training_job({"fleet": fleet_resource(folder, progress)})
    else:
        definition = build_definitions(folder, progress).resolve_job_def(job)
    config = QUIET | {
        "resources": {"fleet": {"config": options}},
        "ops": {name: {"config": step_config} for name, step_config in steps.items()},
    }
    try:
        with open_instance(folder) as instance:
            # Among many steps, one that fails must not stop those that do not need it.
            result = definition.execute_in_process(config, instance, raise_on_error=len(definition.nodes) == 1)
    except dg.DagsterUserCodeExecutionError as error:
        raise error.user_exception from None
    except dg.DagsterExecutionInterruptedError:
        raise KeyboardInterrupt from None
    except sqlalchemy.exc.DatabaseError as error:
        raise FleetError(f"Dagster's history in .state/dagster/ cannot be used: {error.orig}") from None
    made = {}
    for event in result.get_asset_materialization_events():
        asset = event.materialization
        made[asset.asset_key.path[-1]] = {name: entry.value for name, entry in asset.metadata.items()}
    if result.success:
        return made
    failure = first_error(result.all_events)
    if failure.held:
        raise NightHeld(failure.cause)
    raise FleetError(f"the warehouse was published, but {failure.cause}" if "warehouse" in made else failure.cause)
