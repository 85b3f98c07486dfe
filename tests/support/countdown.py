"""A whole forecasting method: a reading counts down to zero at a steady pace, and the part fails there."""

from dataclasses import dataclass

import numpy as np

from fleetlife.methods.condition.method import ReadingMethod
from fleetlife.methods.condition.series import TooLittleData, survival_of_times
from fleetlife.methods.prediction import Prediction
from fleetlife.settings import Positive, Section
from fleetlife.status import Flag


class CountdownFlag(Flag):
    NEARLY_EMPTY = "nearly_empty", "Its counter is under a fifth of where it began."


class CountdownKeys(Section):
    countdown_margin: Positive = 0.1


@dataclass(frozen=True)
class CountdownModel:
    life_a_count: float
    margin: float

    def survival(self, series, ahead, rng):
        first, last = series.values[[0, -1], 0]
        lives = last * self.life_a_count * np.linspace(1 - self.margin, 1 + self.margin, 200)
        return Prediction(survival_of_times(lives, ahead), (CountdownFlag.NEARLY_EMPTY,) if last < first / 5 else ())

    def history(self, series):
        count = series.values[:, 0]
        return [{"indicator": "count", "age": series.age, "level": count, "health_index": 1 - count / count[0]}]

    def parameters(self):
        yield None, "life_a_count", self.life_a_count


class Countdown(ReadingMethod[CountdownModel]):
    """How much life one count is worth."""

    name = "countdown"
    model = CountdownModel
    settings = CountdownKeys

    def learn(self, readings, inputs, rng):
        if not readings.removals:
            raise TooLittleData("it needs a wear-out")
        ended = readings[np.flatnonzero(readings.wore_out)]
        paces = [
            (end - series.age[0]) / series.values[0, 0] for series, end in zip(ended.series, ended.end, strict=True)
        ]
        return CountdownModel(float(np.median(paces)), inputs.settings.countdown_margin)
