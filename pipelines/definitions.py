"""Dagster's definitions for one fleet."""

import os
from collections.abc import Iterator
from pathlib import Path

import dagster as dg

from assets.backtest import backtest
from assets.graph import TAILS, as_asset
from assets.inbox import hums_recordings
from assets.stage import Stage
from assets.systems import system_rul
from assets.warehouse import warehouse
from pipelines.partitions import months
from resources.errors import SettingsError
from resources.fleet import Fleet, Progress, open_fleet, silent
from resources.settings import Settings, load_settings

FLEET_VARIABLE = "FLEETLIFE_FLEET"
NIGHTLY, BACKTEST = "nightly", "backtest_history"


def fleet_resource(folder: Path, progress: Progress) -> dg.ResourceDefinition:
    """The open fleet. Runs execute in one process, so a run holds the store's lock from its first step to its last."""
    as_of = dg.Field(dg.Noneable(str), default_value=None, description="A date; later records are unseen.")

    @dg.resource(config_schema={"as_of": as_of}, description=f"The fleet in {folder}")
    def fleet(context: dg.InitResourceContext) -> Iterator[Fleet]:
        with open_fleet(folder, context.resource_config["as_of"], progress) as opened:
            yield opened

    return fleet


def build_definitions(folder: Path, progress: Progress = silent) -> dg.Definitions:
    try:
        settings = load_settings(folder)
    except SettingsError:
        # Definitions that fail to load would stop the schedule unseen. A run fails instead, and says why.
        settings = Settings()
    resources = {"fleet": fleet_resource(folder, progress)}
    night = [*warehouse.upstream(), warehouse]
    whole = {each: as_asset(each) for each in [*night, backtest]}

    def job(name: str, stages: list[Stage], description: str) -> dg.JobDefinition:
        # Dagster lets no job mix monthly and per-tail partitions, so jobs run the same assets unpartitioned.
        unresolved = dg.define_asset_job(name, [each.name for each in stages], description=description)
        alone = dg.Definitions(whole.values(), jobs=[unresolved], resources=resources, executor=dg.in_process_executor)
        return alone.resolve_job_def(name)

    nightly = job(NIGHTLY, night, "From the inbox to a published warehouse.")
    replay = job(BACKTEST, [*night, backtest], "The nightly job, then its forecasts replayed over the past and scored.")
    partitioned = {hums_recordings: as_asset(hums_recordings, months(folder)), system_rul: as_asset(system_rul, TAILS)}
    schedule = dg.ScheduleDefinition(
        name="every_night",
        job=nightly,
        cron_schedule=settings.schedule.cron,
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus.RUNNING,
    )
    return dg.Definitions(
        list((whole | partitioned).values()),
        jobs=[nightly, replay],
        schedules=[schedule],
        resources=resources,
        executor=dg.in_process_executor,
    )


@dg.definitions
def defs() -> dg.Definitions:
    return build_definitions(Path(os.environ.get(FLEET_VARIABLE, "demo-fleet")).resolve())
