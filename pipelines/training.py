"""The Dagster job that trains a signal model."""

import dagster as dg

from assets.condition.training import train

TRAINING = "train_signal_model"


@dg.op(
    required_resource_keys={"fleet"},
    config_schema={
        "part_number": dg.Field(str),
        "file": dg.Field(dg.Noneable(str), default_value=None, description="The training set; none to simulate one."),
        "cases": dg.Field(int, default_value=10_000, description="How many cases to simulate."),
    },
)
def signal_model(context: dg.OpExecutionContext) -> None:
    """POD, the SOM's mask, the network and the assessment's surrogate, stored as the part number's next version."""
    fleet, config = context.resources.fleet, context.op_config
    file = fleet.folder / config["file"] if config["file"] else None
    fleet.progress("training", 0, 1)
    metadata = train(fleet.folder, fleet.settings, config["part_number"], file, config["cases"])
    context.log_event(dg.AssetMaterialization("signal_model", config["part_number"], metadata))


def training_job(resources: dict[str, dg.ResourceDefinition]) -> dg.JobDefinition:
    @dg.job(name=TRAINING, resource_defs=resources, executor_def=dg.in_process_executor)
    def job() -> None:
        """The offline phase of the adaptive method."""
        signal_model()

    return job
