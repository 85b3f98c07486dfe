"""A part number's keys that say what a life is, and what is known of it beforehand."""

from pydantic import Field

from fleetlife.settings import Positive, Section
from fleetlife.survival.weibull import Weibull


class Prior(Section):
    shape: float = Field(ge=0.3, le=50)
    design_life_hours: Positive


class LifeKeys(Section):
    min_flights: int = Field(50, ge=0)
    excluded_codes: list[str | int] = []
    prior: Prior | None = None

    @property
    def prior_law(self) -> Weibull | None:
        return Weibull.with_median(self.prior.shape, self.prior.design_life_hours) if self.prior else None
