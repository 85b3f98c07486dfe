"""A fleet folder, opened: its settings, its fault trees and its store."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time
from functools import cached_property
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from fleetlife.flying.missions import MissionMap
from fleetlife.planning.settings import PlanSettings
from fleetlife.trees.fault_tree import FaultTree
from resources.compute import Compute, one_thread
from resources.errors import SettingsError
from resources.pinned_map import read_pinned_map
from resources.settings import Settings, load_settings
from resources.settings.overrides import overridden_settings
from resources.store import Store, memory_store
from resources.store.models import fingerprint
from resources.store.recovery import locked_store
from resources.tree_files.loading import load_systems
from resources.zones import zone

# Told what is being done, how much is done and how much there is.
Progress = Callable[[str, int, int], None]


def silent(doing: str, done: int, total: int) -> None:
    """Progress that nobody watches."""


@dataclass(frozen=True)
class Fleet:
    folder: Path
    settings: Settings
    systems: dict[str, FaultTree]
    store: Store
    as_of: datetime | None = None  # UTC; None means the newest record
    progress: Progress = silent
    compute: Compute = field(default_factory=Compute)
    pinned_map: MissionMap | None = None
    accept: bool = False  # publish even a night that the audit would hold
    stated: tuple[str, ...] = ()  # the settings that this run was given in place of the fleet's, in words
    scenario_folder: Path | None = None  # where a scenario's results go

    @property
    def output(self) -> Path:
        """The folder for the warehouse and the report."""
        return self.scenario_folder or self.folder

    @property
    def replayed(self) -> bool:
        """Whether its forecasts may differ from those that the night issues."""
        return self.as_of is not None or self.scenario_folder is not None

    @property
    def caveat(self) -> str | None:
        """Why this run's results are not the night's; None if they are."""
        changes = [f"as of {self.as_of:%Y-%m-%d %H:%M} UTC"] if self.as_of else []
        if self.stated:
            changes.append(f"with {', '.join(self.stated)}")
        if self.scenario_folder:
            return " ".join(["This is not the night's result: it is a scenario", *changes]) + "."
        return f"This is not the night's result: it was run {' '.join(changes)}." if changes else None

    def __post_init__(self) -> None:
        timezone = self.settings.timezone
        variables = {"timezone": timezone, **zone(timezone).sql_variables(), **self.settings.records.model_dump()}
        for name, value in variables.items():
            self.store.execute(f"SET VARIABLE {name} = ?", [value])

    @cached_property
    def settings_fingerprint(self) -> str:
        return self.settings.fingerprint()

    @cached_property
    def trees_fingerprint(self) -> str:
        return fingerprint([(name, tree.top, tree.gates, tree.laws) for name, tree in self.systems.items()])

    def part_numbers(self) -> list[str]:
        return self.store.column("SELECT DISTINCT part_number FROM lives ORDER BY 1")


def parse_as_of(text: str, timezone: str) -> datetime:
    """A date means the end of that day, and a time without a zone is in the fleet's. The result is UTC."""
    try:
        try:
            moment = datetime.combine(date.fromisoformat(text), time(23, 59, 59))
        except ValueError:
            moment = datetime.fromisoformat(text)
        return (
            (moment if moment.tzinfo else moment.replace(tzinfo=ZoneInfo(timezone)))
            .astimezone(UTC)
            .replace(tzinfo=None)
        )
    except (ValueError, OverflowError):
        raise SettingsError(f"as-of {text!r} is no date; write it as 2025-06-30") from None


def read_own_files(
    folder: Path, overrides: Sequence[str] = ()
) -> tuple[Settings, dict[str, FaultTree], MissionMap | None]:
    """All that the user keeps beside the inbox, checked. `overrides` are settings as KEY=VALUE."""
    settings, systems = load_settings(folder), load_systems(folder)
    if overrides:
        settings = overridden_settings(folder, overrides)
    for name, kind in settings.aircraft_types.items():
        if unknown := [system for system in kind.systems if system.upper() not in map(str.upper, systems)]:
            raise SettingsError(f"{folder / 'fleet.toml'}: aircraft_types.{name}: systems/ has no tree {unknown[0]!r}")
    return settings, systems, read_pinned_map(folder)


def with_plan(settings: Settings, plan: Mapping[str, Any]) -> Settings:
    """The settings with these keys of `[plan]` in place of their own."""
    keys = vars(settings.plan) | ({"until": None} if "days" in plan else {}) | dict(plan)
    return settings.model_copy(update={"plan": PlanSettings.model_validate(keys, strict=False)}) if plan else settings


def plan_in_words(plan: Mapping[str, Any]) -> tuple[str, ...]:
    return tuple(f"plan.{key}={value}" for key, value in plan.items())


def tell_of_waiting(progress: Progress) -> Callable[[], None]:
    return lambda: progress("waiting for another run to finish", 0, 1)


@contextmanager
def open_fleet(
    folder: Path,
    as_of: str | None = None,
    progress: Progress = silent,
    *,
    in_memory: bool = False,
    plan: Mapping[str, Any] | None = None,
    accept: bool = False,
) -> Iterator[Fleet]:
    """Settings are checked before anything is opened. `in_memory` leaves the folder as it is.

    `plan` has keys of `[plan]` that take the place of the file's. `accept` goes on in spite of a loss.
    """
    settings, systems, pinned_map = read_own_files(folder)
    settings, stated = with_plan(settings, plan or {}), plan_in_words(plan or {})
    moment = parse_as_of(as_of, settings.timezone) if as_of else None
    with (
        memory_store() if in_memory else locked_store(folder, tell_of_waiting(progress), accept) as store,
        closing(Compute(settings.compute)) as compute,
        one_thread(),
    ):
        yield Fleet(folder, settings, systems, store, moment, progress, compute, pinned_map, accept, stated)
