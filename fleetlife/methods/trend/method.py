"""The `trend` method in the engine."""

import numpy as np

from fleetlife.methods.base import FitInputs
from fleetlife.methods.condition.method import ReadingMethod, stated_direction, stated_threshold
from fleetlife.methods.condition.series import Readings
from fleetlife.methods.trend.model import TrendModel, fit_trend
from fleetlife.methods.trend.settings import TrendKeys


class Trend(ReadingMethod[TrendModel]):
    """Where each trended indicator fails: a stated hazard zone, or one learnt from removals."""

    name = "trend"
    model = TrendModel
    settings = TrendKeys

    def learn(self, readings: Readings, inputs: FitInputs, rng: np.random.Generator) -> TrendModel:
        options = vars(inputs.settings.trend)
        return fit_trend(
            readings,
            rng,
            threshold=stated_threshold(inputs),
            direction=stated_direction(inputs),
            particles=inputs.particles,
            **options,
        )

    def stated(self, inputs: FitInputs) -> bool:
        return inputs.settings.threshold is not None
