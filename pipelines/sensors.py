"""Sensors: run when the inbox has changed, tell of a failed run or a stale warehouse, and empty the outbox."""

import json
import time
from contextlib import suppress
from pathlib import Path

import dagster as dg

from assets.catalog import Catalog
from pipelines.history import TOLD_TAG, first_error
from resources.intake.inbox import inputs_fingerprint
from resources.notices import deliver, notify
from resources.outputs.warehouse import WAREHOUSE
from resources.settings.running import ScheduleSettings

_RUNNING, _STOPPED = dg.DefaultSensorStatus.RUNNING, dg.DefaultSensorStatus.STOPPED


def inbox_sensor(folder: Path, settings: ScheduleSettings, nightly: dg.JobDefinition) -> dg.SensorDefinition:
    @dg.sensor(job=nightly, minimum_interval_seconds=60, default_status=_RUNNING if settings.watch_inbox else _STOPPED)
    def inbox_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Runs the nightly job once the fleet's files have changed and then stayed the same for a while."""
        now, state = inputs_fingerprint(folder), json.loads(context.cursor or "{}")
        if now != state.get("seen"):
            state |= {"seen": now, "since": time.time()}
        due = now != state.get("run") and time.time() - state["since"] >= 60 * settings.quiet_minutes
        context.update_cursor(json.dumps(state | {"run": now} if due else state))
        if due:
            return dg.RunRequest()
        return dg.SkipReason("Nothing has changed." if now == state.get("run") else "Waiting for copying to end.")

    return inbox_changed


def failure_sensor(folder: Path) -> dg.SensorDefinition:
    @dg.run_failure_sensor(default_status=_RUNNING)
    def run_failed(context: dg.RunFailureSensorContext) -> None:
        """Sends a notice of each failed run that Dagster launched. The command line reports its own."""
        run = context.dagster_run
        kinds = {dg.DagsterEventType.STEP_FAILURE, dg.DagsterEventType.RESOURCE_INIT_FAILURE}
        events = [entry.get_dagster_event() for entry in context.instance.all_logs(run.run_id, kinds)]
        error = first_error([*events, context.failure_event])
        if TOLD_TAG in run.tags or error.held:
            return
        if undelivered := notify(folder, "run_failed", f"run {run.run_id[:8]} of {run.job_name} failed: {error.cause}"):
            context.log.warning(undelivered)

    return run_failed


def freshness_sensor(folder: Path, settings: ScheduleSettings) -> dg.SensorDefinition:
    @dg.sensor(minimum_interval_seconds=900, default_status=_RUNNING)
    def warehouse_is_stale(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        """Sends one notice when no warehouse has been published for too long, or it has gone."""
        # By the file, since Dagster's events may be those of another fleet on the same instance.
        cursor = context.cursor or ""  # 0.1.0 kept a run's id here
        state = json.loads(cursor) if cursor.startswith("{") else {}
        with suppress(OSError):
            state["published"] = (folder / WAREHOUSE).stat().st_mtime
        if "published" not in state:
            return dg.SkipReason("No warehouse has been published yet.")
        hours = (time.time() - state["published"]) / 3600
        cause = f"{WAREHOUSE} was last published {hours:.0f} hours ago."
        if hours > settings.fresh_hours and state.get("told") != state["published"]:
            state["told"] = state["published"]
            if undelivered := notify(folder, "warehouse_stale", cause):
                context.log.warning(undelivered)
        context.update_cursor(json.dumps(state))
        return dg.SkipReason(cause)

    return warehouse_is_stale


def housekeeping_sensor(folder: Path, catalog: Catalog) -> dg.SensorDefinition:
    @dg.sensor(minimum_interval_seconds=300, default_status=_RUNNING)
    def housekeeping(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        """Sends the notices that wait in the outbox, and lets a new fleet be backfilled."""
        catalog.prepare_first_backfill(context.instance)
        if undelivered := deliver(folder):
            raise dg.Failure(undelivered)
        return dg.SkipReason("No notice is waiting.")

    return housekeeping
