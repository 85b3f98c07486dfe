"""A part number's keys for the vibration method."""

from pydantic import Field

from fleetlife.methods.condition.settings import ReadingKeys
from fleetlife.settings import Positive, Section


class VibrationSettings(Section):
    design_life_hours: Positive | None = None
    false_alarm: float = Field(1e-6, ge=1e-15, le=0.1)
    baseline_readings: int = Field(50, ge=1)
    offset_share: float = Field(0.05, ge=0, le=0.5)
    tracking_index: float = Field(0.02, ge=1e-4, le=1)


class VibrationKeys(ReadingKeys):
    vibration: VibrationSettings | None = None
