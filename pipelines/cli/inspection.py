"""The work of `fleetlife check`, for a fleet or for one file. It all happens in memory."""

import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from assets.assembly.issues import data_issues
from assets.stage import run_through
from pipelines.cli.findings import findings
from pipelines.cli.summary import file_counts
from pipelines.cli.understood import understood
from resources.errors import FleetError
from resources.fleet import Fleet, Progress, open_fleet
from resources.intake import MAX_FILE_BYTES
from resources.intake.inbox import HUMS
from resources.intake.kinds import KINDS
from resources.intake.placing import RECORDINGS, folders_for
from resources.settings import Settings, load_settings
from resources.store import memory_store

# The other rules compare a file with the rest of its fleet.
_RULES_OF_ONE_FILE = ["reading", "records_are_in_the_past", "flying_is_possible", "removed_after_installed"]


@dataclass(frozen=True)
class Inspection:
    lines: list[str]
    has_errors: bool


def inspect_fleet(folder: Path, progress: Progress) -> Inspection:
    with open_fleet(folder, progress=progress, in_memory=True) as fleet:
        run_through(fleet, data_issues)
        found = findings(fleet.store)
        counts = f"{file_counts(fleet.store)} Errors: {found.errors:,}. Warnings: {found.warnings:,}."
        return Inspection(
            [*understood(fleet.store), *found.lines, f"The settings are valid. {counts}"], found.errors > 0
        )


def _where_it_belongs(folders: list[str]) -> str:
    where = f"It belongs in inbox/{folders[0]}/"
    if folders[0] == RECORDINGS:
        return f"It belongs in inbox/{HUMS}/; if it does not name its aircraft, in a folder there named for the tail."
    return where + "".join(f", or else in inbox/{folder}/" for folder in folders[1:]) + "."


def inspect_file(file: Path) -> Inspection:
    """By the settings of the fleet that it lies in, if any; and as the kind of its folder, if that is in an inbox."""
    if file.stat().st_size > MAX_FILE_BYTES:
        raise FleetError(f"{file} is over the limit of {MAX_FILE_BYTES:,} bytes; split it")
    home = next(
        (
            folder
            for folder in file.parents
            if (folder / "fleet.toml").exists() or file.is_relative_to(folder / "inbox")
        ),
        None,
    )
    settings = load_settings(home) if home else Settings()
    folders = folders_for(file.read_bytes(), file.name, settings)
    path = file.relative_to(home / "inbox") if home and file.is_relative_to(home / "inbox") else None
    if not path or path.parts[0] not in (HUMS, *KINDS):
        if not folders:
            advice = "Put it in the one that you mean and check it there, to see what it lacks."
            return Inspection([f"{file.name} fits no folder of the inbox. {advice}"], has_errors=True)
        path = Path(folders[0], file.name)
    with tempfile.TemporaryDirectory() as scratch, memory_store() as store:
        copy = Path(scratch, "inbox", path)
        copy.parent.mkdir(parents=True)
        shutil.copyfile(file, copy)
        run_through(Fleet(Path(scratch), settings, {}, store), data_issues)
        store.execute("DELETE FROM data_issues WHERE NOT list_contains(?, rule)", [_RULES_OF_ONE_FILE])
        found = findings(store)
        lines = [*understood(store), *found.lines]
    if folders:
        lines.append(_where_it_belongs(folders))
    return Inspection([*lines, f"Errors: {found.errors:,}. Warnings: {found.warnings:,}."], found.errors > 0)
