"""The Dagster job that trains a signal model."""

from typing import Any

import dagster as dg
from pydantic import Field

from pipelines.jobs import TRAINING
from resources.fleet import Fleet


class TrainingConfig(dg.Config):
    part_number: str
    file: str | None = Field(None, description="The training set; none to simulate one.")
    cases: int = Field(10_000, description="How many cases to simulate.")


@dg.op
def signal_model(context: dg.OpExecutionContext, config: TrainingConfig, fleet: dg.ResourceParam[Fleet]) -> None:
    """POD, the SOM's mask, the network and the assessment's surrogate, stored as the part number's next version."""
    from assets.condition.training import train

    file = fleet.folder / config.file if config.file else None
    fleet.progress("training", 0, 1)
    metadata = train(fleet.folder, fleet.settings, config.part_number, file, config.cases)
    context.log_event(dg.AssetMaterialization("signal_model", config.part_number, metadata))


def training_job(resources: dict[str, Any]) -> dg.JobDefinition:
    @dg.job(name=TRAINING, resource_defs=resources, executor_def=dg.in_process_executor)
    def job() -> None:
        """The offline phase of the adaptive method."""
        signal_model()

    return job
