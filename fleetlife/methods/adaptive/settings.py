"""A part number's keys for the adaptive method."""

from pydantic import Field

from fleetlife.methods.condition.settings import ReadingKeys
from fleetlife.settings import Finite, Section


class AdaptiveSettings(Section):
    nominal: Finite | dict[str, Finite] = 0.0
    future_conditions: dict[str, Finite] = {}


class AdaptiveKeys(ReadingKeys):
    signal_model: int | None = Field(None, ge=1)
    adaptive: AdaptiveSettings = AdaptiveSettings()
