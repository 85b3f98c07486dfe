"""The keys of `[plan]`, and a part number's keys that planning takes."""

from datetime import date
from typing import Self

from pydantic import Field, model_validator

from fleetlife.settings import Positive, Section


class Costs(Section):
    """Of one replacement, the part included, in any one currency."""

    planned: Positive = 1
    unplanned: Positive = 5

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if self.model_fields_set == {"planned"} and self.planned != 1:
            raise ValueError("give unplanned too, in the same currency")
        return self


class SparesSettings(Section):
    stock: int | None = Field(None, ge=0)
    turnaround_days: float | None = Field(None, ge=0, allow_inf_nan=False)
    scrap_share: float = Field(0, ge=0, le=1)


class PlanningKeys(Section):
    spares: SparesSettings = SparesSettings()
    grounds: bool = True
    costs: Costs | None = None

    @property
    def prices(self) -> Costs:
        """Unless they are stated, a removal that can wait costs no more than a planned one."""
        return self.costs or (Costs() if self.grounds else Costs(unplanned=1))


class PlanSettings(Section):
    days: float = Field(21, gt=0, le=36500)
    until: date | None = None
    risk_limit: float | None = Field(None, gt=0, lt=1)
    months: int = Field(12, ge=1, le=120)
    service_level: float = Field(0.9, gt=0, le=0.999)

    def days_from(self, today: date) -> float:
        """A date in the settings passes one day, and must not stop the nights after it."""
        return (self.until - today).days if self.until and self.until > today else self.days
