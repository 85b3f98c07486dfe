"""The `vibration` method in the engine."""

from collections.abc import Mapping

import numpy as np

from fleetlife.methods.base import FitInputs
from fleetlife.methods.condition.method import ReadingMethod
from fleetlife.methods.condition.series import Curve, Readings, Series, place_of
from fleetlife.methods.vibration.model import ALARM, WARNING, LoadGate, VibrationModel, fit_vibration
from fleetlife.methods.vibration.settings import VibrationKeys, VibrationSettings


def fit_as_stated(readings: Readings, stated: VibrationSettings) -> VibrationModel:
    """Settings in hours count only where the readings' ages are in hours."""
    in_hours, gate = readings.unit == "hours", None
    if stated.load is not None and stated.min_load is not None:
        gate = LoadGate(place_of(stated.load, readings.conditions, "vibration.load"), stated.min_load)
    return fit_vibration(
        readings,
        design_life=stated.design_life_hours if in_hours else None,
        alerting_time=stated.alerting_hours if in_hours else None,
        gate=gate,
        **stated.model_dump(exclude={"design_life_hours", "alerting_hours", "load", "min_load"}),
    )


class Vibration(ReadingMethod[VibrationModel]):
    """The healthy baseline, whitening and Nakagami threshold of each vibration health index."""

    name = "vibration"
    model = VibrationModel
    settings = VibrationKeys
    always_tried = False

    def learn(self, readings: Readings, inputs: FitInputs, rng: np.random.Generator) -> VibrationModel:
        stated, prior = inputs.settings.vibration or VibrationSettings(), inputs.settings.prior
        if prior and not stated.design_life_hours:
            stated = stated.model_copy(update={"design_life_hours": prior.design_life_hours})
        return fit_as_stated(readings, stated)

    def curves(self, model: VibrationModel, series: Series) -> list[Curve]:
        return model.projections(series)

    def stated(self, inputs: FitInputs) -> bool:
        return inputs.settings.vibration is not None

    def alert_levels(self, chosen: bool) -> Mapping[str, float]:
        """Its thresholds hold whichever method forecasts the part."""
        return {"warning": WARNING, "alarm": ALARM}
