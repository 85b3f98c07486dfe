"""Running a job from the command line. It imports late, so that the recorder's process has a head start."""

import re
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from assets.outcomes import UNDELIVERED
from pipelines.jobs import BACKTEST, NIGHTLY, TRAINING
from pipelines.recorder import Failed, Recorder, Start
from pipelines.run_note import RunNote, holding_the_store, mark_as_told
from pipelines.watchdog import TERMINATED, Watchdog, signals
from resources.errors import FleetError, NightHeld
from resources.notices import deliver, notify

if TYPE_CHECKING:
    from resources.fleet import Progress
    from resources.settings import Settings

__all__ = ["BACKTEST", "NIGHTLY", "TRAINING", "run_job"]

Metadata = dict[str, Any]
_NO_ROOM = "no space|disk is full|quota|too large|disk I/O error"
_SECONDS_TO_RECORD, _SECONDS_TO_RECORD_AN_END = 300, 3


def _warn(warning: str | None) -> None:
    if warning:
        print(f"fleetlife: {warning}", file=sys.stderr)


def _cause(error: BaseException) -> str:
    return str(error) or type(error).__name__


@contextmanager
def _explaining_storage_errors() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        import duckdb

        if not isinstance(error, duckdb.IOException | duckdb.TransactionException | duckdb.FatalException):
            raise
        cause = str(error).splitlines()[0]
        hint = "Is the disk full? " if re.search(_NO_ROOM, cause, re.IGNORECASE) else ""
        raise FleetError(f"the run failed, and the warehouse is whole. {hint}{cause}") from None


def _run_stages(
    folder: Path, settings: "Settings", job: str, progress: "Progress", options: dict[str, Any], recorder: Recorder
) -> dict[str, Metadata]:
    """Returns each stage's metadata, by its name."""
    from assets.running import night_stages, run_stage
    from resources.fleet import open_fleet

    schedule, run = settings.schedule, RunNote(str(uuid.uuid4()), job)
    tags = {f"fleetlife/{name}": str(value) for name, value in options.items() if value}
    start = Start(folder, run, schedule.asset_prefix, schedule.keep_runs, tags)

    def finish_record(failure: str | None, seconds: float = _SECONDS_TO_RECORD) -> None:
        if not recorder.started:
            recorder.send(start)
        if failure:
            recorder.send(Failed(failure))
        if reason := recorder.finish(seconds):
            _warn(f"Dagster's history in .state/dagster/ lacks this run: {reason}")

    def last_words(cause: str) -> None:
        mark_as_told(folder, run.run_id)
        if recorder.started:
            recorder.send(Failed(cause))
        notify(folder, "run_failed", f"{job} failed: {cause}")
        recorder.finish(_SECONDS_TO_RECORD_AN_END)

    made = {}
    try:
        with (
            Watchdog(schedule.timeout_hours, last_words).watching() as watchdog,
            open_fleet(folder, progress=progress, **options) as fleet,
            holding_the_store(folder, run) as abandoned,
        ):
            watchdog.restart_clock()  # the wait for another run is not this one's time
            recorder.send(replace(start, abandoned=abandoned))
            failure = None
            try:
                for stage in night_stages(with_backtest=job == BACKTEST):
                    outcome = run_stage(fleet, stage)
                    recorder.send(outcome)
                    outcome.stop_if_blocked()
                    made[stage.name] = outcome.metadata
            except BaseException as error:
                failure = _cause(error)
                raise
            finally:
                finish_record(failure)  # while the note of this run stands, in case it is killed meanwhile
    except Exception as error:
        if not recorder.started:  # the store could not be opened
            finish_record(_cause(error))
        raise
    return made


def _execute(
    folder: Path, job: str, progress: "Progress", options: dict[str, Any], steps: dict[str, Any]
) -> dict[str, Metadata]:
    recorder = Recorder() if job != TRAINING else None
    try:
        from resources.fleet import parse_as_of, read_own_files

        # The settings are checked first, so that bad ones change nothing.
        settings, *_ = read_own_files(folder)
        if options.get("as_of") is not None:
            parse_as_of(options["as_of"], settings.timezone)
        if recorder and not settings.schedule.own_assets:
            return _run_stages(folder, settings, job, progress, options, recorder)
    finally:
        if recorder:
            recorder.finish(0)
    from pipelines.execution import execute_in_dagster

    return execute_in_dagster(folder, job, progress, options, steps)


def run_job(
    folder: Path, job: str, progress: "Progress", steps: dict[str, Any] | None = None, **options: Any
) -> Metadata:
    """Run it in this process, recorded where the UI will show it. `options` configure the fleet, `steps` its steps.

    Returns the metadata of the first of those steps, or else of the warehouse.
    """
    try:
        with _explaining_storage_errors():
            made = _execute(folder, job, progress, options, steps or {})
    except NightHeld:
        _warn(deliver(folder))  # the audit has put its own notice in the outbox
        raise
    except KeyboardInterrupt:
        if not signals.terminated():
            raise
        _warn(notify(folder, "run_failed", f"{job} failed: {TERMINATED}"))  # before its watchdog had started
        raise FleetError(f"the run was ended: {TERMINATED}") from None
    except Exception as error:
        _warn(notify(folder, "run_failed", f"{job} failed: {_cause(error)}"))
        raise
    _warn(made.get("report", {}).get(UNDELIVERED))
    return made[next(iter(steps or {}), "warehouse")]
