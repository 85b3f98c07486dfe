"""`fleet.toml`. Every key has a default; the keys that govern reading are in `resources.intake.options`."""

import difflib
import hashlib
from datetime import date
from fnmatch import fnmatchcase
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from fleetlife.horizon import LONGEST_HORIZON
from fleetlife.increments import DEFAULT_FAMILIES
from fleetlife.outlook import ForecastOptions
from resources.errors import SettingsError
from resources.intake import IntakeOptions
from resources.intake.options import Section
from resources.part_settings import PartSettings
from resources.toml_files import read_toml

EVERY_PART = "*"
_VERSION = version("fleetlife")


class RecordSettings(Section):
    join_gap_seconds: float = Field(60, ge=0)
    stale_days: float = Field(30, gt=0)
    fresh_days: float = Field(7, gt=0)


class FeatureSettings(Section):
    selected: int = Field(5, ge=1, le=50)


class MissionSettings(Section):
    side: int | None = Field(None, ge=1, le=30)
    sigma: float | None = Field(None, gt=0)
    learning_rate: float = Field(0.4, gt=0, le=1)
    increment_families: list[str] | str = list(DEFAULT_FAMILIES)
    names: dict[str, Annotated[list[Annotated[int, Field(ge=0, lt=900)]], Field(min_length=1)]] = {}

    @field_validator("increment_families")
    @classmethod
    def _scipy_knows(cls, families: list[str] | str) -> list[str] | str:
        from scipy import stats

        if isinstance(families, str):
            if families not in ("popular", "full"):
                raise ValueError('give "popular", "full" or a list of scipy.stats names')
            return families
        for family in families:
            if not isinstance(getattr(stats, family, None), stats.rv_continuous):
                nearest = difflib.get_close_matches(family, dir(stats), n=1, cutoff=0)
                raise ValueError(f"{family!r} is no continuous law of scipy.stats; did you mean {nearest[0]}?")
        return families


class ForecastSettings(Section):
    particles: int = Field(1000, ge=100, le=100_000)
    risk_level: float = Field(0.99, gt=0, le=0.999)
    horizon: int = Field(LONGEST_HORIZON, ge=1, le=LONGEST_HORIZON)
    history_flights: int = Field(400, ge=1)


class BacktestSettings(Section):
    dates: int = Field(6, ge=1, le=200)
    removals_left_out: int = Field(12, ge=0)
    horizons: list[Annotated[float, Field(gt=0)]] = [10, 25, 50, 100, 250]


class PlanSettings(Section):
    days: float = Field(21, gt=0, le=36500)
    until: date | None = None
    risk_limit: float = Field(0.1, gt=0, lt=1)
    months: int = Field(12, ge=1, le=120)
    service_level: float = Field(0.9, gt=0, le=0.999)


class ReportSettings(Section):
    horizons_days: list[Annotated[float, Field(gt=0, le=36500)]] = Field([7, 21, 90], min_length=1, max_length=5)


class AircraftType(Section):
    tails: list[str]
    systems: list[str]


class ScheduleSettings(Section):
    cron: str = "0 2 * * *"
    watch_inbox: bool = False
    quiet_minutes: float = Field(5, ge=0, allow_inf_nan=False)
    fresh_hours: float = Field(30, ge=0.02, le=1e5)
    webhook: str | None = Field(None, pattern=r"^https?://\S+$")

    @field_validator("cron")
    @classmethod
    def _dagster_accepts(cls, cron: str) -> str:
        import dagster

        try:
            dagster.ScheduleDefinition(name="trial", job_name="trial", cron_schedule=cron)
        except dagster.DagsterInvalidDefinitionError:
            raise ValueError(f'{cron!r} is no cron line; "0 2 * * *" means 02:00 every day') from None
        return cron


class ComputeSettings(Section):
    scheduler: str | None = None
    wait_seconds: float = Field(60, gt=0, allow_inf_nan=False)
    threads: int | None = Field(None, ge=1, le=256)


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
    compute: ComputeSettings = ComputeSettings()
    plan: PlanSettings = PlanSettings()
    report: ReportSettings = ReportSettings()
    aircraft_types: dict[str, AircraftType] = {}
    parts: dict[str, PartSettings] = {}

    @model_validator(mode="after")
    def _each_part_once(self) -> Self:
        folded = [name.strip().upper() for name in self.parts]
        if repeated := [name for name in folded if folded.count(name) > 1]:
            raise ValueError(f"part number {repeated[0]} has two sections; case and padding do not count")
        return self

    def part(self, part_number: str) -> PartSettings:
        """Its own keys, over those of `[parts."*"]`."""
        sections = {name.strip().upper(): part.model_dump(exclude_unset=True) for name, part in self.parts.items()}
        every, own = sections.get(EVERY_PART, {}), sections.get(part_number.upper(), {})
        return PartSettings(**every | own | {"spares": every.get("spares", {}) | own.get("spares", {})})

    def has_system(self, tail: str, system: str) -> bool | None:
        """By the aircraft's types; None for a system that no type names."""
        types = [each for each in self.aircraft_types.values() if system.upper() in map(str.upper, each.systems)]
        patterns = (pattern.strip().upper() for each in types for pattern in each.tails)
        return any(fnmatchcase(tail.upper(), pattern) for pattern in patterns) if types else None

    def forecast_options(self) -> ForecastOptions:
        return ForecastOptions(seed=self.seed, **self.forecast.model_dump(exclude={"risk_level"}))

    def fingerprint(self) -> str:
        """Of all that decides the results."""
        settings = self.model_dump_json(exclude={"schedule", "backtest", "compute", "plan", "report"})
        return hashlib.sha256(f"{_VERSION} {settings}".encode()).hexdigest()


def load_settings(folder: Path) -> Settings:
    if (folder / "fleet.toml").exists():
        return read_toml(folder / "fleet.toml", Settings)
    if (folder / "inbox").is_dir():
        return Settings()
    raise SettingsError(f"{folder} is no fleet: it has neither fleet.toml nor inbox/. `fleetlife init` makes one.")
