"""The Kalman filter on level and slope of Gomes et al. 2013, equations 3 and 4, for uneven spacing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats

_UNKNOWN_SLOPE = 1e8  # its variance before any reading
_MOST_E_FOLDS = 3  # in one step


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


def track(
    age: Floats,
    values: Floats,
    forgetting: ArrayLike,
    level_noise: ArrayLike = 0.0,
    relative_noise: ArrayLike = 1.0,
    speed_up: ArrayLike = 0.0,
) -> Track:
    """Run several filters at once: `values` is (readings, filters).

    Each step adds (1 / λ − 1) × the slope's variance to it, with λ = `forgetting`, and `level_noise` to the level's.
    `relative_noise` is each value's own variance, as a multiple of the measurement noise's. The slope grows by
    `speed_up` e-folds in a unit of age.
    """
    spacing, filters = float(np.median(np.diff(age))), values.shape[1]
    slope_growth, noises = 1 / np.asarray(forgetting, dtype=float) - 1, np.broadcast_to(relative_noise, values.shape)
    level, slope = values[0], np.zeros(filters)
    level_variance, covariance, slope_variance = noises[0], np.zeros(filters), np.full(filters, _UNKNOWN_SLOPE)
    states = [(level, slope, level_variance, covariance, slope_variance, np.zeros(filters), noises[0])]
    steps = np.diff(age)[:, None] / spacing
    e_folds = np.minimum(steps * spacing * np.asarray(speed_up), _MOST_E_FOLDS) + 1e-100
    # Over each step: how far a unit slope moves the level, and the factors on the slope and on its variance.
    moves, quickenings = steps * np.expm1(e_folds) / e_folds, np.exp(e_folds)
    widenings = quickenings**2 * (1 + steps * slope_growth * (np.arange(len(steps)) > 0)[:, None])
    for value, noise, wander, move, quickening, widening in zip(
        values[1:], noises[1:], steps * np.asarray(level_noise), moves, quickenings, widenings, strict=True
    ):
        level_variance = level_variance + move * (2 * covariance + move * slope_variance) + wander
        covariance, slope_variance = quickening * (covariance + move * slope_variance), widening * slope_variance
        innovation, innovation_variance = value - level - move * slope, level_variance + noise
        slope_gain, share_kept = covariance / innovation_variance, noise / innovation_variance
        level, slope = value - share_kept * innovation, quickening * slope + slope_gain * innovation
        slope_variance = slope_variance - slope_gain * covariance
        level_variance, covariance = share_kept * level_variance, share_kept * covariance
        states.append((level, slope, level_variance, covariance, slope_variance, innovation, innovation_variance))
    level, slope, level_variance, covariance, slope_variance, innovation, variance = np.moveaxis(np.array(states), 1, 0)

    counted = (np.arange(len(age)) > 1)[:, None]  # the first two readings only place the line
    count = np.maximum(np.cumsum(counted, axis=0), 1)
    rounding = (1e-9 * np.abs(values).max(axis=0)) ** 2 + 1e-200
    noise_variance = np.maximum(np.cumsum(counted * innovation**2 / variance, axis=0) / count, rounding)
    log_likelihood = -0.5 * (count * np.log(noise_variance) + np.cumsum(counted * np.log(variance), axis=0))
    return Track(spacing, level, slope, level_variance, covariance, slope_variance, noise_variance, log_likelihood)
