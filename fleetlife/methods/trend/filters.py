"""The ways in which an indicator may grow, each a Kalman filter, and how likely each is before any reading."""

import itertools
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fleetlife.arrays import Floats, Ints

Growth = Literal["auto", "linear", "exponential"]
# Values and their prior masses.
_FORGETTING = {0.999: 0.6, 0.98: 0.1, 0.95: 0.1, 0.9: 0.1, 0.8: 0.05, 0.6: 0.05}
_LEVEL_NOISE = {0.0: 0.7, 0.1: 0.1, 1.0: 0.1, 10.0: 0.1}
# A form is the power of the indicator that grows in a straight line (0 is its logarithm; below 0 lie cracks, by Paris's
# law), and the power of the indicator that its noise goes with (0 for a gauge's fixed error, 1 for a share).
_FORMS: dict[Growth, dict[tuple[float, float], float]] = {
    "linear": {(1, 0): 1},
    "exponential": {(0, 0): 0.5, (0, 1): 0.5},
    "auto": {
        (1, 0): 0.75,
        (1, 1): 0.05,
        (0, 0): 0.06,
        (0, 1): 0.06,
        **{(power, noise): 0.01 for power in (-0.25, -0.5, -0.75, -1) for noise in (0, 1)},
    },
}
# The slope itself may grow exponentially, from any level and either way: by these e-folds over a usual record.
_SPEED_UPS = np.geomspace(0.5, 10, 12)
_SPEEDING_UP = {0.0: 0.15, 1.0: 0.02}  # the prior mass of that, by the level's noise
_STEADY = 1.5  # prior mass added to the first filter, which has no noise but the readings'


@dataclass(frozen=True)
class Filters:
    """Each array has an entry for each filter."""

    power: Floats
    noise_power: Floats
    forgetting: Floats
    level_noise: Floats
    speed_up: Floats  # e-folds in a unit of age
    family: Ints  # filters that differ only in their speed-up, which is each part's own
    prior: Floats

    @classmethod
    def of(cls, growth: Growth, forgetting: float | None, span: float) -> "Filters":
        """`span` is the length of a usual record, in age."""
        memories = {forgetting: 1.0} if forgetting else _FORGETTING
        choices = itertools.product(_FORMS[growth].items(), memories.items(), _LEVEL_NOISE.items())
        rows = [
            (*form, memory, wander, 0.0, family, form_mass * memory_mass * wander_mass)
            for family, ((form, form_mass), (memory, memory_mass), (wander, wander_mass)) in enumerate(choices)
        ]
        if growth == "auto":
            for family, (wander, mass) in enumerate(_SPEEDING_UP.items(), len(rows)):
                rows += [(1, 0, max(memories), wander, e / span, family, mass / len(_SPEED_UPS)) for e in _SPEED_UPS]
        power, noise_power, memory, level_noise, speed_up, families, prior = np.array(rows).T
        prior[0] += _STEADY
        return cls(power, noise_power, memory, level_noise, speed_up, families.astype(int), prior / prior.sum())
