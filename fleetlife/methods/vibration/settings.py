"""A part number's keys for the vibration method."""

from typing import Self

from pydantic import Field, model_validator

from fleetlife.methods.condition.settings import ReadingKeys
from fleetlife.settings import Finite, Positive, Section

WARNING_RISE = 2**0.5  # of an amplitude: 3 dB, or twice the energy


class VibrationSettings(Section):
    design_life_hours: Positive | None = None
    false_alarm: float = Field(1e-6, ge=1e-15, le=0.1)
    baseline_readings: int = Field(50, ge=1)
    offset_share: float = Field(0.05, ge=0, le=0.5)
    tracking_index: float = Field(0.02, ge=1e-4, le=1)
    warning_rise: float = Field(WARNING_RISE, ge=1.01, le=100)
    alerting_hours: Positive | None = None
    load: str | None = None
    min_load: Finite | None = None

    @model_validator(mode="after")
    def _gate_is_whole(self) -> Self:
        if (self.load is None) != (self.min_load is None):
            raise ValueError("give both load, the column, and min_load, the value that it must exceed")
        return self


class VibrationKeys(ReadingKeys):
    vibration: VibrationSettings | None = None
