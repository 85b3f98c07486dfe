"""Dagster's definitions for one fleet."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import dagster as dg

from assets.forecasts.systems import system_rul
from assets.graph import TAILS, as_asset
from assets.inbox import hums_recordings
from assets.publishing.backtest import backtest
from assets.publishing.report import report
from assets.publishing.warehouse import warehouse
from assets.stage import Stage
from pipelines.partitions import months
from pipelines.sensors import failure_sensor, freshness_sensor, inbox_sensor
from pipelines.training import training_job
from resources.errors import SettingsError
from resources.files import write_whole
from resources.fleet import Fleet, Progress, open_fleet, silent
from resources.settings import Settings, load_settings

FLEET_VARIABLE = "FLEETLIFE_FLEET"
NIGHTLY, BACKTEST = "nightly", "backtest_history"


@contextmanager
def _holding_the_store(context: dg.InitResourceContext, fleet: Fleet) -> Iterator[None]:
    """A run that was killed while it held the store stays "started" in Dagster, and would fill the queue for good."""
    note = fleet.folder / ".state" / "running"
    if context.instance and note.exists():
        killed = context.instance.get_run_by_id(note.read_text(errors="replace"))
        if killed and not killed.is_finished:
            context.instance.report_run_failed(killed, "Its process was killed. A later run has taken over.")
    write_whole(note, context.run.run_id if context.run else "")
    try:
        yield
    finally:
        note.unlink(missing_ok=True)


def fleet_resource(folder: Path, progress: Progress) -> dg.ResourceDefinition:
    """The open fleet. Runs execute in one process, so a run holds the store's lock from its first step to its last."""
    as_of = dg.Field(dg.Noneable(str), default_value=None, description="A date; later records are unseen.")

    plan = dg.Field(dg.Permissive(), description="Keys of [plan] that take the place of those in fleet.toml.")

    @dg.resource(config_schema={"as_of": as_of, "plan": plan}, description=f"The fleet in {folder}")
    def fleet(context: dg.InitResourceContext) -> Iterator[Fleet]:
        config = context.resource_config
        with (
            open_fleet(folder, config["as_of"], progress, plan=config["plan"]) as opened,
            _holding_the_store(context, opened),
        ):
            yield opened

    return fleet


def build_definitions(folder: Path, progress: Progress = silent) -> dg.Definitions:
    try:
        settings = load_settings(folder)
    except SettingsError:
        # Definitions that fail to load would stop the schedule unseen. A run fails instead, and says why.
        settings = Settings()
    resources = {"fleet": fleet_resource(folder, progress)}
    night = [*report.upstream(), report]
    fresh = dg.FreshnessPolicy.time_window(timedelta(hours=settings.schedule.fresh_hours))
    whole = {each: as_asset(each, freshness=fresh if each is warehouse else None) for each in [*night, backtest]}

    def job(name: str, stages: list[Stage], description: str) -> dg.JobDefinition:
        # Dagster lets no job mix monthly and per-tail partitions, so jobs run the same assets unpartitioned.
        unresolved = dg.define_asset_job(name, [each.name for each in stages], description=description)
        alone = dg.Definitions(whole.values(), jobs=[unresolved], resources=resources, executor=dg.in_process_executor)
        return alone.resolve_job_def(name)

    nightly = job(NIGHTLY, night, "From the inbox to a published warehouse and report.")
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
        jobs=[nightly, replay, training_job(resources)],
        schedules=[schedule],
        sensors=[
            inbox_sensor(folder, settings.schedule, nightly),
            failure_sensor(folder),
            freshness_sensor(folder, settings.schedule),
        ],
        resources=resources,
        executor=dg.in_process_executor,
    )


@dg.definitions
def defs() -> dg.Definitions:
    return build_definitions(Path(os.environ.get(FLEET_VARIABLE, "demo-fleet")).resolve())
