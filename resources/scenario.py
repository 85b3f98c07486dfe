"""A fleet opened for a scenario: it works on a copy of the store in memory, and publishes to another folder."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from resources.compute import Compute, one_thread
from resources.errors import SettingsError
from resources.files import write_whole
from resources.fleet import (
    Fleet,
    Progress,
    parse_as_of,
    plan_in_words,
    read_own_files,
    silent,
    tell_of_waiting,
    with_plan,
)
from resources.outputs.warehouse import note_as_published
from resources.store.recovery import STATE, copy_in_memory

_LAST_PUBLISHED = ".scenario"  # holds the warehouse's hash, so that the next scenario can tell if it was edited
_FLEETS_OWN_FOLDERS = ("inbox", "reports", "systems", "models", "snapshots", "history", STATE)


def _check_output(folder: Path, out: Path) -> None:
    if out == folder or any((out / name).exists() for name in ("fleet.toml", "inbox", STATE)):
        raise SettingsError(f"{out} is a fleet, whose results would be overwritten. Give the scenario its own folder.")
    if own := next((name for name in _FLEETS_OWN_FOLDERS if out.is_relative_to(folder / name)), None):
        raise SettingsError(f"{out} is in the fleet's {own}/. Give the scenario its own folder.")


@contextmanager
def open_scenario(
    folder: Path,
    out: Path,
    as_of: str | None = None,
    plan: Mapping[str, Any] | None = None,
    overrides: Sequence[str] = (),
    progress: Progress = silent,
) -> Iterator[Fleet]:
    """`plan` has keys of `[plan]`, and `overrides` any settings as KEY=VALUE. Nothing in the fleet is changed."""
    settings, systems, pinned_map = read_own_files(folder, overrides)
    settings, stated = with_plan(settings, plan or {}), (*overrides, *plan_in_words(plan or {}))
    moment = parse_as_of(as_of, settings.timezone) if as_of else None
    _check_output(folder, out)
    with (
        copy_in_memory(folder, tell_of_waiting(progress)) as store,
        closing(Compute(settings.compute)) as compute,
        one_thread(),
    ):
        store.execute("DELETE FROM kept.published")
        if (note := out / _LAST_PUBLISHED).exists():
            note_as_published(store, note.read_text(errors="replace"))
        try:
            yield Fleet(
                folder,
                settings,
                systems,
                store,
                moment,
                progress,
                compute,
                pinned_map,
                False,
                stated,
                scenario_folder=out,
            )
        finally:
            if digest := store.value("SELECT xxh3 FROM kept.published ORDER BY published_at DESC LIMIT 1"):
                write_whole(note, digest)
