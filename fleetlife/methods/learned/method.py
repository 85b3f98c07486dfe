"""The `learned` method in the engine."""

import numpy as np

from fleetlife.methods.base import FitInputs
from fleetlife.methods.condition.method import ReadingMethod
from fleetlife.methods.condition.series import Readings
from fleetlife.methods.learned.model import LearnedModel, fit_learned


class Learned(ReadingMethod[LearnedModel]):
    """Regression on many ended lives, calibrated on held-out ones."""

    name = "learned"
    model = LearnedModel
    costly = True

    def learn(self, readings: Readings, inputs: FitInputs, rng: np.random.Generator) -> LearnedModel:
        return fit_learned(readings, rng)
