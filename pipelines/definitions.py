"""Dagster's definitions for one fleet."""

import os
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

import dagster as dg

from assets.graph import Graph, months
from assets.running import BY_MONTH, BY_TAIL, night_stages
from pipelines.fleet_resource import fleet_resource
from pipelines.home import FLEET_VARIABLE
from pipelines.jobs import BACKTEST, DESCRIPTIONS, NIGHTLY
from pipelines.own_assets import OwnAssets
from pipelines.sensors import failure_sensor, freshness_sensor, housekeeping_sensor, inbox_sensor
from pipelines.training import training_job
from resources.errors import SettingsError
from resources.fleet import Progress, silent
from resources.settings import Settings, load_settings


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
    stages = night_stages(with_backtest=True)
    whole = {stage: graph.asset(stage, freshness=fresh if stage.name == "warehouse" else None) for stage in stages}
    partitions = {BY_MONTH: months(folder), BY_TAIL: dg.DynamicPartitionsDefinition(name=graph.tails_name)}
    partitioned = {stage: graph.asset(stage, partitions[stage.name]) for stage in stages if stage.name in partitions}

    def job(name: str) -> dg.JobDefinition:
        # Dagster lets no job mix monthly and per-tail partitions, so jobs run the same assets unpartitioned.
        alone = dg.Definitions(
            [*(whole[stage] for stage in night_stages(with_backtest=name == BACKTEST)), *own.assets],
            asset_checks=own.checks,
            jobs=[dg.define_asset_job(name, description=DESCRIPTIONS[name])],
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
            housekeeping_sensor(folder, graph),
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
    resources = {"fleet": fleet_resource(folder, progress)} | dict(resources or {})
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


@dg.definitions
def defs() -> dg.Definitions:
    return build_definitions(Path(os.environ.get(FLEET_VARIABLE, "demo-fleet")).resolve())
