"""The Kalman filter on level and slope of Gomes et al. 2013, equations 3 and 4, for uneven spacing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats

_UNKNOWN_SLOPE = 1e8


@dataclass(frozen=True)
class Track:
    """Arrays of shape (readings, filters). Variances are in units of the measurement noise's, and age in `spacing`s."""

    spacing: float
    level: Floats
    slope: Floats
    level_variance: Floats
    covariance: Floats
    slope_variance: Floats
    noise_variance: Floats  # estimated from the innovations so far
    log_likelihood: Floats  # of the readings so far, at that estimate


def track(age: Floats, values: Floats, forgetting: ArrayLike, level_noise: ArrayLike = 0.0) -> Track:
    """Run several filters at once: `values` is (readings, filters).

    Each step adds (1 / λ − 1) × the slope's variance to it, with λ = `forgetting`, and `level_noise` to the level's.
    """
    spacing = float(np.median(np.diff(age)))
    growth, filters = 1 / np.asarray(forgetting, dtype=float) - 1, values.shape[1]
    level, slope = values[0], np.zeros(filters)
    p00, p01, p11 = np.ones(filters), np.zeros(filters), np.full(filters, _UNKNOWN_SLOPE)
    states = [(level, slope, p00, p01, p11, slope, p00)]
    for step, value in zip(np.diff(age) / spacing, values[1:], strict=True):
        p00, p01 = p00 + step * (2 * p01 + step * p11 + level_noise), p01 + step * p11
        surprise, spread = value - level - step * slope, p00 + 1
        level, slope = value - surprise / spread, slope + p01 / spread * surprise
        p00, p01, p11 = p00 / spread, p01 / spread, p11 * (1 + step * growth * (len(states) > 1)) - p01**2 / spread
        states.append((level, slope, p00, p01, p11, surprise, spread))
    level, slope, p00, p01, p11, surprises, spreads = np.moveaxis(np.array(states), 1, 0)
    # The first two readings only place the line.
    told = (np.arange(len(age)) > 1)[:, None]
    count = np.maximum(np.cumsum(told, axis=0), 1)
    floor = (1e-9 * np.abs(values).max(axis=0)) ** 2 + 1e-200
    noise = np.maximum(np.cumsum(told * surprises**2 / spreads, axis=0) / count, floor)
    log_likelihood = -0.5 * (count * np.log(noise) + np.cumsum(told * np.log(spreads), axis=0))
    return Track(spacing, level, slope, p00, p01, p11, noise, log_likelihood)
