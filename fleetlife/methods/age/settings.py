"""A part number's keys that say what a life is, and what is known of it beforehand."""

from typing import Literal, Self

from pydantic import Field, model_validator

from fleetlife.settings import Positive, Section
from fleetlife.survival.weibull import Weibull


class Prior(Section):
    shape: float = Field(ge=0.3, le=50)
    design_life_hours: Positive


class Limit(Section):
    """It is reached with whichever unit comes first."""

    flights: Positive | None = None
    hours: Positive | None = None
    days: Positive | None = None

    @model_validator(mode="after")
    def _has_a_unit(self) -> Self:
        if not self.by_unit:
            raise ValueError("give hours, flights or days, such as { hours = 1500 }")
        return self

    @property
    def by_unit(self) -> dict[str, float]:
        return self.model_dump(exclude_none=True)


class LifeKeys(Section):
    min_flights: int = Field(50, ge=0)
    min_flights_since: Literal["new", "loading"] = "new"
    excluded_codes: list[str | int] = []
    prior: Prior | None = None
    overhaul: Limit | None = None
    life_limit: Limit | None = None

    @property
    def prior_law(self) -> Weibull | None:
        return Weibull.with_median(self.prior.shape, self.prior.design_life_hours) if self.prior else None
