"""Dagster's definitions for one fleet."""

import os
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

import dagster as dg

from assets.graph import Graph
from assets.partitions import BY_MONTH, BY_TAIL, months
from assets.publishing.backtest import backtest
from assets.publishing.report import report
from assets.stage import Stage
from pipelines.fleet_resource import fleet_resource
from pipelines.home import FLEET_VARIABLE
from pipelines.own_assets import OwnAssets
from pipelines.sensors import failure_sensor, freshness_sensor, housekeeping_sensor, inbox_sensor
from pipelines.training import TRAINING, training_job
from resources.errors import SettingsError
from resources.fleet import Progress, silent
from resources.settings import Settings, load_settings

NIGHTLY, BACKTEST = "nightly", "backtest_history"
_DESCRIPTIONS = {
    NIGHTLY: "From the inbox to a published warehouse and report.",
    BACKTEST: "The nightly job, then its forecasts replayed over the past and scored.",
}


def _stages(job: str) -> list[Stage]:
    last = backtest if job == BACKTEST else report
    return [*last.upstream(), last]


def _resources(folder: Path, progress: Progress) -> dict[str, Any]:
    return {"fleet": fleet_resource(folder, progress)}


def nightly_schedule(settings: Settings, nightly: dg.JobDefinition) -> dg.ScheduleDefinition:
    return dg.ScheduleDefinition(
        name="every_night",
        job=nightly,
        cron_schedule=settings.schedule.cron,
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )


def _assemble(folder: Path, settings: Settings, own: OwnAssets, resources: dict[str, Any]) -> dg.Definitions:
    graph = Graph(settings.schedule.asset_prefix, own.sources)
    fresh = dg.FreshnessPolicy.time_window(timedelta(hours=settings.schedule.fresh_hours))
    stages = _stages(BACKTEST)
    whole = {stage: graph.asset(stage, freshness=fresh if stage.name == "warehouse" else None) for stage in stages}
    partitions = {BY_MONTH: months(folder), BY_TAIL: graph.partitions.tails}
    partitioned = {stage: graph.asset(stage, partitions[stage.name]) for stage in stages if stage.name in partitions}

    def job(name: str) -> dg.JobDefinition:
        # Dagster lets no job mix monthly and per-tail partitions, so jobs run the same assets unpartitioned.
        alone = dg.Definitions(
            [*(whole[stage] for stage in _stages(name)), *own.assets],
            asset_checks=own.checks,
            jobs=[dg.define_asset_job(name, description=_DESCRIPTIONS[name])],
            resources=resources,
            executor=dg.in_process_executor,
        )
        return alone.resolve_job_def(name)

    nightly = job(NIGHTLY)
    return dg.Definitions(
        [*(whole | partitioned).values(), *own.assets],
        asset_checks=own.checks,
        jobs=[nightly, job(BACKTEST), training_job(resources)],
        schedules=[nightly_schedule(settings, nightly)],
        sensors=[
            inbox_sensor(folder, settings.schedule, nightly),
            failure_sensor(folder),
            freshness_sensor(folder, settings.schedule),
            housekeeping_sensor(folder, graph.partitions),
        ],
        resources=resources,
        executor=dg.in_process_executor,
    )


def build_definitions(
    folder: Path, progress: Progress = silent, resources: Mapping[str, Any] | None = None
) -> dg.Definitions:
    """Every asset, job, schedule and sensor of the fleet. `resources` take the place of those with their names.

    Definitions that fail to load would stop the schedule unseen. So with bad settings or a bad file of own assets
    they load all the same, and it is the run that fails and says why.
    """
    try:
        settings = load_settings(folder)
    except SettingsError:
        settings = Settings()
    resources = _resources(folder, progress) | dict(resources or {})
    if not settings.schedule.own_assets:
        return _assemble(folder, settings, OwnAssets(), resources)
    file = folder / settings.schedule.own_assets
    try:
        own = OwnAssets.load(file)
        definitions = _assemble(folder, settings, own, own.resources | resources)
        dg.Definitions.validate_loadable(definitions)
    except (Exception, SystemExit) as error:
        return _assemble(folder, settings, OwnAssets.broken(file, error), resources)
    return definitions


def job_for_command(folder: Path, settings: Settings, name: str, progress: Progress) -> dg.JobDefinition:
    """The job of that name, as one step unless the operator's own assets must be fitted in among the stages."""
    if name == TRAINING:
        return training_job(_resources(folder, progress))
    if settings.schedule.own_assets:
        return build_definitions(folder, progress).resolve_job_def(name)
    step = Graph(settings.schedule.asset_prefix).in_one_step(_stages(name))
    return dg.GraphDefinition(name, node_defs=[step]).to_job(
        description=_DESCRIPTIONS[name], resource_defs=_resources(folder, progress), executor_def=dg.in_process_executor
    )


@dg.definitions
def defs() -> dg.Definitions:
    return build_definitions(Path(os.environ.get(FLEET_VARIABLE, "demo-fleet")).resolve())
