"""A part number's keys for the trend method."""

from typing import Literal

from pydantic import Field

from fleetlife.methods.condition.settings import ReadingKeys
from fleetlife.settings import Section


class TrendSettings(Section):
    growth: Literal["auto", "linear", "exponential"] = "auto"
    forgetting: float | None = Field(None, ge=0.5, lt=1)


class TrendKeys(ReadingKeys):
    trend: TrendSettings = TrendSettings()
