"""The keys of `[plan]`, and a part number's keys that planning takes."""

from datetime import date

from pydantic import Field

from fleetlife.settings import Section


class SparesSettings(Section):
    stock: int | None = Field(None, ge=0)
    turnaround_days: float | None = Field(None, ge=0, allow_inf_nan=False)


class PlanningKeys(Section):
    spares: SparesSettings = SparesSettings()


class PlanSettings(Section):
    days: float = Field(21, gt=0, le=36500)
    until: date | None = None
    risk_limit: float = Field(0.1, gt=0, lt=1)
    months: int = Field(12, ge=1, le=120)
    service_level: float = Field(0.9, gt=0, le=0.999)
