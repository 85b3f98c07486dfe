"""Dagster's record of a fleet's runs: failures that have been told, runs that were killed, and pruning."""

import hashlib
import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import dagster as dg

from pipelines.run_note import RunNote, mark_as_told
from resources.errors import NightHeld
from resources.notices import notify

TOLD_TAG = "fleetlife/failure_told"  # the failure sensor passes over such a run
KILLED = "its process was killed"
_MOST_PRUNED_A_RUN = 50
_UNFINISHED = [dg.DagsterRunStatus.NOT_STARTED, dg.DagsterRunStatus.STARTED]
_FINISHED = [dg.DagsterRunStatus.SUCCESS, dg.DagsterRunStatus.FAILURE, dg.DagsterRunStatus.CANCELED]


@dataclass(frozen=True)
class RunError:
    cause: str
    held: bool = False  # by the audit, which has sent a notice of its own


def first_error(events: Sequence[dg.DagsterEvent]) -> RunError:
    """The first error among a failed run's events, without Dagster's wrapping."""
    for event in events:
        if error := getattr(event.event_specific_data, "error", None):
            while error.cause and (error.cls_name or "").startswith("Dagster"):
                error = error.cause
            message = re.sub(r"^resources\.errors\.\w+: ", "", error.message.strip())
            if error.cls_name == NightHeld.__name__:
                return RunError(message, held=True)
            return RunError(f"{event.step_key}: {message}" if event.is_step_failure else message)
    return RunError(events[-1].message or "its cause is unknown")


def _fleet_tag(folder: Path) -> dict[str, str]:
    return {"fleetlife/fleet": f"{folder.name[:40]} {hashlib.sha256(bytes(folder)).hexdigest()[:8]}"}


def command_tags(folder: Path) -> dict[str, str]:
    """Of a run that the command line made, and whose failure it tells of itself."""
    return _fleet_tag(folder) | {TOLD_TAG: "true"}


def fail_run(instance: dg.DagsterInstance, run: dg.DagsterRun, folder: Path, cause: str) -> None:
    """For a run that cannot report its own failure."""
    mark_as_told(folder, run.run_id)
    try:
        _mark_failed(instance, run, cause)
    finally:
        notify(folder, "run_failed", f"run {run.run_id[:8]} of {run.job_name} failed: {cause}")


def _mark_failed(instance: dg.DagsterInstance, run: dg.DagsterRun, cause: str) -> None:
    instance.add_run_tags(run.run_id, {TOLD_TAG: "true"})
    instance.report_run_failed(run, cause)


def close_abandoned(instance: dg.DagsterInstance, folder: Path, abandoned: RunNote) -> None:
    """A run that was killed while it held the store stays "started" in Dagster, and would fill the queue for good."""
    run = instance.get_run_by_id(abandoned.run_id)
    if run and not run.is_finished:
        _mark_failed(instance, run, KILLED)
    # The run that should have closed an even earlier one may have been cut short itself.
    for earlier in instance.get_runs(dg.RunsFilter(statuses=_UNFINISHED, tags=command_tags(folder))):
        _mark_failed(instance, earlier, KILLED)
    # The failure sensor tells of those that Dagster launched and saw die.
    if not abandoned.told and not (run and run.is_finished):
        notify(folder, "run_failed", f"an earlier run of {abandoned.job} failed: {KILLED}. A later one has taken over.")


def prune(instance: dg.DagsterInstance, run: dg.DagsterRun, folder: Path, keep: int) -> None:
    """Deletes the fleet's finished runs but for the newest `keep`. An instance's other runs are left alone.

    It comes before the stages, so that they mark again the partitions whose only event it has deleted.
    """
    instance.add_run_tags(run.run_id, _fleet_tag(folder))
    home = folder / ".state" / "dagster"
    logs = home / "history" / "runs"
    # In a home of its own, every run is the fleet's: those from before it was moved or upgraded too.
    own_home = (logs / f"{run.run_id}.db").exists()
    finished = dg.RunsFilter(statuses=_FINISHED, tags={} if own_home else _fleet_tag(folder))
    for run_id in instance.get_run_ids(finished)[keep:][-_MOST_PRUNED_A_RUN:]:
        instance.delete_run(run_id)
        # Dagster empties a run's own database, but leaves the file at its size, and leaves the captured output.
        for file in logs.glob(f"{run_id}.db*"):
            file.unlink(missing_ok=True)
        shutil.rmtree(home / "storage" / run_id, ignore_errors=True)
