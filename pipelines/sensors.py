"""Sensors: run when the inbox has changed, and tell the webhook of a failed run or a stale warehouse."""

import json
import time
from collections.abc import Sequence
from pathlib import Path

import dagster as dg

from resources.intake.inbox import inputs_fingerprint
from resources.notices import notify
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


def failure_cause(events: Sequence[dg.DagsterEvent]) -> str:
    """The first error among a failed run's events, without Dagster's wrapping."""
    for event in events:
        if error := getattr(event.event_specific_data, "error", None):
            while error.cause and (error.cls_name or "").startswith("Dagster"):
                error = error.cause
            message = error.message.strip().removeprefix("resources.errors.").removeprefix("FleetError: ")
            return f"{event.step_key}: {message}" if event.is_step_failure else message
    return events[-1].message or "its cause is unknown"


def failure_sensor(folder: Path) -> dg.SensorDefinition:
    @dg.run_failure_sensor(default_status=_RUNNING)
    def run_failed(context: dg.RunFailureSensorContext) -> None:
        """Posts each failed run that Dagster launched to the webhook. The command line reports its own."""
        run, failure = context.dagster_run, context.failure_event
        kinds = {dg.DagsterEventType.STEP_FAILURE, dg.DagsterEventType.RESOURCE_INIT_FAILURE}
        events = [each.get_dagster_event() for each in context.instance.all_logs(run.run_id, kinds)]
        cause = failure_cause([*events, failure])
        if undelivered := notify(folder, "run_failed", f"run {run.run_id[:8]} of {run.job_name} failed: {cause}"):
            raise dg.Failure(undelivered)

    return run_failed


def freshness_sensor(folder: Path, settings: ScheduleSettings) -> dg.SensorDefinition:
    @dg.sensor(minimum_interval_seconds=900, default_status=_RUNNING)
    def warehouse_is_stale(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        """Posts once to the webhook when no warehouse has been published for too long."""
        event = context.instance.get_latest_materialization_event(dg.AssetKey("warehouse"))
        if event is None or (hours := (time.time() - event.timestamp) / 3600) <= settings.fresh_hours:
            return dg.SkipReason("The warehouse is fresh." if event else "No warehouse has been published yet.")
        cause = f"{WAREHOUSE} was last published {hours:.0f} hours ago."
        if context.cursor != event.run_id:
            if undelivered := notify(folder, "warehouse_stale", cause):
                raise dg.Failure(undelivered)
            context.update_cursor(event.run_id)
        return dg.SkipReason(cause)

    return warehouse_is_stale
