"""The `vibration` method in the engine."""

from collections.abc import Mapping

import numpy as np

from fleetlife.methods.base import FitInputs
from fleetlife.methods.condition.method import ReadingMethod
from fleetlife.methods.condition.series import Readings
from fleetlife.methods.vibration.model import ALARM, WARNING, VibrationModel, fit_vibration
from fleetlife.methods.vibration.settings import VibrationKeys, VibrationSettings


class Vibration(ReadingMethod[VibrationModel]):
    """The healthy baseline, whitening and Nakagami threshold of each vibration health index."""

    name = "vibration"
    model = VibrationModel
    settings = VibrationKeys
    always_tried = False

    def learn(self, readings: Readings, inputs: FitInputs, rng: np.random.Generator) -> VibrationModel:
        part = inputs.settings
        options = (part.vibration or VibrationSettings()).model_dump()
        hours = options.pop("design_life_hours") or (part.prior.design_life_hours if part.prior else None)
        design_life = hours if readings.unit == "hours" else None
        return fit_vibration(readings, design_life=design_life, particles=inputs.particles, **options)

    def stated(self, inputs: FitInputs) -> bool:
        return inputs.settings.vibration is not None

    def alert_levels(self, chosen: bool) -> Mapping[str, float]:
        """Its thresholds hold whichever method forecasts the part."""
        return {"warning": WARNING, "alarm": ALARM}
