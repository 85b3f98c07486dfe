"""The Dagster resource that opens a fleet for the length of a run."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster as dg
from pydantic import Field

from resources.files import write_whole
from resources.fleet import Fleet, Progress, open_fleet, silent


@contextmanager
def _holding_the_store(context: dg.InitResourceContext, folder: Path) -> Iterator[None]:
    """A run that was killed while it held the store stays "started" in Dagster, and would fill the queue for good."""
    note = folder / ".state" / "running"
    if context.instance and note.exists():
        killed = context.instance.get_run_by_id(note.read_text(errors="replace"))
        if killed and not killed.is_finished:
            context.instance.report_run_failed(killed, "Its process was killed. A later run has taken over.")
    write_whole(note, context.run.run_id if context.run else "")
    try:
        yield
    finally:
        note.unlink(missing_ok=True)


def fleet_resource(folder: Path, progress: Progress = silent) -> dg.ConfigurableResource[Fleet]:
    """The folder is no field, since a run's config replaces every field's value and must not name another fleet."""

    class OpenFleet(dg.ConfigurableResource[Fleet]):
        """The open fleet. A run executes in one process, and holds the store's lock from its first step to its last."""

        # Each field is the argument of `open_fleet` that has its name.
        as_of: str | None = Field(None, description="A date; later records are unseen.")
        plan: dict[str, Any] = Field({}, description="Keys of [plan] that take the place of those in fleet.toml.")
        accept: bool = Field(False, description="Publish a night that the audit would hold.")

        @contextmanager
        def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Fleet]:
            with (
                open_fleet(folder, progress=progress, **self.model_dump()) as fleet,
                _holding_the_store(context, folder),
            ):
                yield fleet

    return OpenFleet()
