"""The keys of `fleet.toml` under `[parts."NUMBER"]`."""

import itertools
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fleetlife.weibull import Weibull
from resources.intake.options import Section

Finite = Annotated[float, Field(allow_inf_nan=False)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class Threshold(Section):
    mean: Finite
    sd: Finite = Field(0, ge=0)


class Prior(Section):
    shape: float = Field(ge=0.3, le=50)
    design_life_hours: Positive


class FromHums(Section):
    statistic: Literal["mean", "sd", "variance", "rms", "skewness", "kurtosis"] = "mean"
    signal: str | dict[str, str]

    @property
    def signals(self) -> list[tuple[str | None, str]]:
        """Position and signal; no position means all."""
        return [(None, self.signal)] if isinstance(self.signal, str) else list(self.signal.items())


class TrendSettings(Section):
    growth: Literal["auto", "linear", "exponential"] = "auto"
    forgetting: float | None = Field(None, ge=0.5, lt=1)


class VibrationSettings(Section):
    design_life_hours: Positive | None = None
    false_alarm: float = Field(1e-6, ge=1e-15, le=0.1)
    baseline_readings: int = Field(50, ge=1)
    offset_share: float = Field(0.05, ge=0, le=0.5)
    tracking_index: float = Field(0.02, ge=1e-4, le=1)


class BandSettings(Section):
    failure: Positive | None = None
    edges: list[Finite] | None = Field(None, min_length=3)
    mean_hours: list[Positive] | None = None
    sd_hours: list[Positive] | None = None
    indicator_sd: Positive | None = None

    @model_validator(mode="after")
    def _whole(self) -> Self:
        stated = [self.mean_hours, self.sd_hours, self.indicator_sd]
        if any(each is not None for each in stated):
            if not (self.edges and self.mean_hours and self.sd_hours and self.indicator_sd):
                raise ValueError("stated bands need edges, mean_hours, sd_hours and indicator_sd")
            if not len(self.edges) - 1 == len(self.mean_hours) == len(self.sd_hours):
                raise ValueError(
                    f"{len(self.edges)} edges make {len(self.edges) - 1} bands; give each a mean and an sd"
                )
        if any(a >= b for each in (self.edges, self.mean_hours) for a, b in itertools.pairwise(each or [])):
            raise ValueError("edges and mean_hours must rise")
        if self.edges and not self.edges[0] < (self.failure or self.edges[-2]) <= self.edges[-1]:
            raise ValueError("failure must lie within the edges")
        return self


class SparesSettings(Section):
    stock: int | None = Field(None, ge=0)
    turnaround_days: float | None = Field(None, ge=0, allow_inf_nan=False)


class PartSettings(Section):
    method: Literal["auto", "age", "usage", "trend", "vibration", "damage_bands", "learned", "adaptive"] = "auto"
    likelihood: Literal["survival", "per_flight"] = "survival"
    min_flights: int = Field(50, ge=0)
    excluded_codes: list[str | int] = []
    prior: Prior | None = None
    indicators: list[str] | None = Field(None, min_length=1)
    conditions: list[str] = []
    from_hums: dict[str, FromHums] = {}
    threshold: Threshold | None = None
    trend: TrendSettings = TrendSettings()
    vibration: VibrationSettings | None = None
    damage_bands: BandSettings | None = None
    signal_model: int | None = Field(None, ge=1)
    spares: SparesSettings = SparesSettings()

    @property
    def prior_law(self) -> Weibull | None:
        return Weibull.with_median(self.prior.shape, self.prior.design_life_hours) if self.prior else None

    def wants(self, method: Literal["vibration", "damage_bands"]) -> bool:
        return self.method == method or (self.method == "auto" and getattr(self, method) is not None)
