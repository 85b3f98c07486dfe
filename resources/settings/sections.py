"""`fleet.toml`. Every key has a default; the keys that govern reading are in `resources.intake.options`."""

import hashlib
from collections import Counter
from fnmatch import fnmatchcase
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from fleetlife.flying.horizon import LONGEST_HORIZON
from fleetlife.flying.outlook import ForecastOptions
from fleetlife.identifiers import folded, folded_tail
from fleetlife.planning.settings import PlanSettings
from fleetlife.settings import Section
from resources.errors import SettingsError
from resources.intake import IntakeOptions
from resources.settings.parts import PartSettings
from resources.settings.publish import PublishSettings
from resources.settings.records import RecordSettings
from resources.settings.report import ReportSettings
from resources.settings.running import ComputeSettings, NoticeSettings, ScheduleSettings
from resources.settings.usage import FeatureSettings, MissionSettings
from resources.toml_files import read_toml

EVERY_PART = "*"
_VERSION = version("fleetlife")


class ForecastSettings(Section):
    particles: int = Field(1000, ge=100, le=100_000)
    risk_level: float = Field(0.99, gt=0, le=0.999)
    horizon: int = Field(LONGEST_HORIZON, ge=1, le=LONGEST_HORIZON)
    history_flights: int = Field(2000, ge=1)
    steps: Literal["auto", "fine", "coarse"] = "auto"


class BacktestSettings(Section):
    dates: int = Field(6, ge=1, le=200)
    removals_left_out: int = Field(12, ge=0)
    horizons: list[Annotated[float, Field(gt=0)]] = [10, 25, 50, 100, 250]


class AircraftType(Section):
    tails: list[str]
    systems: list[str]


def _merged(shared: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Tables merge key by key at every depth. Any other value of the part's own replaces the shared one."""
    merged = dict(shared)
    for key, value in own.items():
        both_tables = isinstance(value, dict) and isinstance(shared.get(key), dict)
        merged[key] = _merged(shared[key], value) if both_tables else value
    return merged


def _matches(tail: str, pattern: str) -> bool:
    """With or without the hyphen, unless the pattern has a range, which needs its own."""
    bare = "[" not in pattern and fnmatchcase(folded_tail(tail), folded_tail(pattern))
    return bare or fnmatchcase(folded(tail), folded(pattern))


class Settings(IntakeOptions):
    name: str = ""
    simulated: bool = False
    seed: int = Field(0, ge=0)
    records: RecordSettings = RecordSettings()
    features: FeatureSettings = FeatureSettings()
    missions: MissionSettings = MissionSettings()
    forecast: ForecastSettings = ForecastSettings()
    backtest: BacktestSettings = BacktestSettings()
    schedule: ScheduleSettings = ScheduleSettings()
    notices: NoticeSettings = NoticeSettings()
    publish: PublishSettings = PublishSettings()
    compute: ComputeSettings = ComputeSettings()
    plan: PlanSettings = PlanSettings()
    report: ReportSettings = ReportSettings()
    aircraft_types: dict[str, AircraftType] = {}
    parts: dict[str, PartSettings] = {}

    @field_validator("parts", mode="before")
    @classmethod
    def _with_shared_keys(cls, parts: Any) -> Any:
        """Before they are checked, since a part's table may be whole only with the shared one's keys."""
        if not isinstance(parts, dict) or not all(isinstance(keys, dict) for keys in parts.values()):
            return parts
        shared: dict[str, Any] = next((keys for name, keys in parts.items() if folded(name) == EVERY_PART), {})
        return {name: _merged(shared, own) for name, own in parts.items()}

    @model_validator(mode="after")
    def _each_part_once(self) -> Self:
        names = Counter(map(folded, self.parts))
        if repeated := [name for name, count in names.items() if count > 1]:
            raise ValueError(f"part number {repeated[0]} has two sections; case and padding do not count")
        return self

    @cached_property
    def _part_sections(self) -> dict[str, PartSettings]:
        return {EVERY_PART: PartSettings()} | {folded(name): part for name, part in self.parts.items()}

    def part(self, part_number: str) -> PartSettings:
        """Its own keys, over those of `[parts."*"]`."""
        return self._part_sections.get(folded(part_number)) or self._part_sections[EVERY_PART]

    def has_system(self, tail: str, system: str) -> bool | None:
        """By the aircraft's types; None for a system that no type names."""
        kinds = [kind for kind in self.aircraft_types.values() if folded(system) in map(folded, kind.systems)]
        patterns = [pattern for kind in kinds for pattern in kind.tails]
        return any(_matches(tail, pattern) for pattern in patterns) if kinds else None

    def forecast_options(self) -> ForecastOptions:
        return ForecastOptions(seed=self.seed, **self.forecast.model_dump(exclude={"risk_level", "steps"}))

    def fingerprint(self) -> str:
        """Of all that decides the results."""
        settings = self.model_dump_json(
            exclude={"schedule", "backtest", "compute", "plan", "report", "notices", "publish"}
        )
        return hashlib.sha256(f"{_VERSION} {settings}".encode()).hexdigest()


def load_settings(folder: Path) -> Settings:
    if (folder / "fleet.toml").exists():
        return read_toml(folder / "fleet.toml", Settings)
    if (folder / "inbox").is_dir():
        return Settings()
    raise SettingsError(f"{folder} is no fleet: it has neither fleet.toml nor inbox/. `fleetlife init` makes one.")
