"""Readings for the tests of the condition-based methods."""

import numpy as np

from fleetlife.flying.horizon import step_grid, time_to_risk
from fleetlife.methods.condition.series import Readings

AHEAD = step_grid(5000)


def lives_of(*series, wore_out=False):
    ends = np.array([each.age[-1] for each in series])
    names = tuple(f"x{n}" for n in range(series[0].values.shape[1]))
    return Readings("hours", names, list(series), ends, np.broadcast_to(wore_out, len(series)))


def quantiles(model, series, rng):
    return time_to_risk(AHEAD, 1 - model.survival(series, AHEAD, rng).survival[0], [0.05, 0.5, 0.95])
