"""A part number's keys for the adaptive method."""

from pydantic import Field

from fleetlife.methods.condition.settings import ReadingKeys


class AdaptiveKeys(ReadingKeys):
    signal_model: int | None = Field(None, ge=1)
