"""The Dagster resource that opens a fleet for the length of a run."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster as dg
from pydantic import Field

from pipelines.history import close_abandoned, fail_run, prune
from pipelines.run_note import RunNote, holding_the_store
from pipelines.watchdog import Watchdog
from resources.fleet import Fleet, Progress, open_fleet, silent
from resources.settings import load_settings


@contextmanager
def _open_for_run(
    context: dg.InitResourceContext, folder: Path, progress: Progress, options: dict[str, Any]
) -> Iterator[Fleet]:
    instance, run = context.instance, context.run
    if instance is None or run is None:
        with open_fleet(folder, progress=progress, **options) as fleet:
            yield fleet
        return
    schedule = load_settings(folder).schedule
    watchdog = Watchdog(schedule.timeout_hours, lambda cause: fail_run(instance, run, folder, cause))
    with (
        watchdog.watching(),
        open_fleet(folder, progress=progress, **options) as fleet,
        holding_the_store(folder, RunNote(run.run_id, run.job_name)) as abandoned,
    ):
        watchdog.restart_clock()  # the wait for another run is not this one's time
        if abandoned:
            close_abandoned(instance, folder, abandoned)
        prune(instance, run, folder, schedule.keep_runs)
        yield fleet


def fleet_resource(folder: Path, progress: Progress = silent) -> dg.ConfigurableResource[Fleet]:
    """The folder is no field, since a run's config replaces every field's value and must not name another fleet."""

    class OpenFleet(dg.ConfigurableResource[Fleet]):
        """The open fleet. A run executes in one process, and holds the store's lock from its first step to its last."""

        # Each field is the argument of `open_fleet` that has its name.
        as_of: str | None = Field(default=None, description="A date; later records are unseen.")
        plan: dict[str, Any] = Field(
            default={}, description="Keys of [plan] that take the place of those in fleet.toml."
        )
        accept: bool = Field(default=False, description="Publish a night that the audit would hold.")

        @contextmanager
        def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Fleet]:
            with _open_for_run(context, folder, progress, self.model_dump()) as fleet:
                yield fleet

    return OpenFleet()
