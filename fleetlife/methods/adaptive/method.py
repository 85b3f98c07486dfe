"""The `adaptive` method in the engine."""

import numpy as np

from fleetlife.methods.adaptive.model import AdaptiveModel, fit_adaptive
from fleetlife.methods.adaptive.settings import AdaptiveKeys
from fleetlife.methods.base import FitInputs
from fleetlife.methods.condition.method import ReadingMethod, stated_direction, stated_threshold
from fleetlife.methods.condition.series import Readings


class Adaptive(ReadingMethod[AdaptiveModel]):
    """When a fault vector fails: by a trained assessment, or a threshold on each fault."""

    name = "adaptive"
    model = AdaptiveModel
    settings = AdaptiveKeys
    always_tried = False

    def learn(self, readings: Readings, inputs: FitInputs, rng: np.random.Generator) -> AdaptiveModel:
        signal_model = inputs.records.signal_model(inputs.part_number)
        options = {"direction": stated_direction(inputs), **vars(inputs.settings.adaptive)}
        return fit_adaptive(readings, signal_model, stated_threshold(inputs), inputs.particles, **options)

    def stated(self, inputs: FitInputs) -> bool:
        return bool(inputs.records.signal_model(inputs.part_number) or inputs.settings.threshold)
