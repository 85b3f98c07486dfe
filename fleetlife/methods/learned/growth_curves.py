"""Remaining life from the fleet's own growth curves, as a feature for the `learned` method.

A life's wear index runs as start + (end − start) · exp(rate · (age − life)). Ended lives give a prior on those four
numbers, and a part's readings update it. Ages are in usual lives.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.methods.learned.features import noise_covariance

_FITTED_RATES = np.geomspace(0.5, 16, 40)
_FASTEST_RATE, _OLDEST_AGE = 40, 6  # together they keep the squares of exponentials finite
# The grid on which a part's log rate and log life are weighed, in standard deviations of the prior.
_RATE_SDS, _LIFE_SDS = np.linspace(-3, 3, 7), np.linspace(-3.25, 4, 36)
_PRIOR_FREEDOM = 5  # of Student's t: a part may be far from the fleet
_EARLY, _LATE = 0.15, 0.06  # shares of a life's readings
_LIFE_BLUR = 0.02  # how softly lives shorter than the part's age are ruled out
_ROWS_AT_ONCE = 48  # so that the grid stays in the processor's cache


@dataclass(frozen=True)
class _Grid:
    """The prior at each (rate, life). Start and rise = end − start are normal there, so they integrate out exactly."""

    rates: Floats
    lives: Floats
    log_prior: Floats  # (rates, lives), with the part of the likelihood that no reading changes
    precision: Floats  # (2, 2) of start and rise, in units of one reading's
    pull: Floats  # (2, rates, lives): that precision times their prior mean


@dataclass(frozen=True, eq=False)
class GrowthCurves:
    direction: Floats  # from readings to the wear index
    mean: Floats  # of start, end, log rate and log life
    covariance: Floats
    noise_variance: float

    def __call__(self, age: Floats, readings: Floats, rows: slice | Ints, reach: float) -> Floats:
        """At those readings, from them and earlier ones: mean life left, cut at `reach` and not; the chance of more."""
        grid, index = _grid_of(self), (readings @ self.direction)[:, None]
        curve = np.exp(np.outer(np.minimum(age, _OLDEST_AGE), grid.rates))
        terms = np.stack(np.broadcast_arrays(1.0, index, curve, curve**2, curve * index))
        sums, left = np.cumsum(terms, axis=1)[:, rows, :, None], grid.lives - age[rows, None]
        chunks = [slice(start, start + _ROWS_AT_ONCE) for start in range(0, len(left), _ROWS_AT_ONCE)]
        weight = np.concatenate([self._life_weights(grid, sums[:, chunk], left[chunk]) for chunk in chunks])
        return np.column_stack(
            [(weight * outcome).sum(axis=1) for outcome in (left.clip(0, reach), left, left > reach)]
        )

    def _life_weights(self, grid: _Grid, sums: Floats, left: Floats) -> Floats:
        """(readings, lives): the posterior of life, by Bayesian regression of the index on 1 and the curve."""
        count, sum_index, sum_curve, sum_curve_squared, sum_product = sums
        to_one_at_life = np.exp(-np.outer(grid.rates, grid.lives))
        # The normal equations of start and rise, with the start then eliminated.
        start_weight, start_pull = count + grid.precision[0, 0], sum_index + grid.pull[0]
        start = start_pull / start_weight
        cross = sum_curve * to_one_at_life + grid.precision[0, 1]
        rise_weight = sum_curve_squared * to_one_at_life**2 + grid.precision[1, 1]
        rise_weight = np.maximum(rise_weight - cross**2 / start_weight, 1e-12 * rise_weight)
        rise_pull = sum_product * to_one_at_life + grid.pull[1] - cross * start
        explained = start * start_pull + rise_pull * (rise_pull / rise_weight)
        logs = grid.log_prior + (0.5 / self.noise_variance) * explained - 0.5 * np.log(rise_weight)
        logs += scipy.special.log_expit(left / _LIFE_BLUR)[:, None]
        weight = np.exp(np.maximum(logs - logs.max(axis=(1, 2), keepdims=True), -50)).sum(axis=1)
        return weight / weight.sum(axis=1, keepdims=True)


@lru_cache(maxsize=8)
def _grid_of(curves: GrowthCurves) -> _Grid:
    to_rise = np.eye(4)
    to_rise[1, 0] = -1
    mean, covariance = to_rise @ curves.mean, to_rise @ curves.covariance @ to_rise.T
    rate_sd, life_sd = np.sqrt(np.diag(covariance))[2:]
    shifts = np.stack(np.meshgrid(rate_sd * _RATE_SDS, life_sd * _LIFE_SDS, indexing="ij"), axis=-1)
    inverse = np.linalg.inv(covariance[2:, 2:])
    log_prior = -(_PRIOR_FREEDOM + 2) / 2 * np.log1p(((shifts @ inverse) * shifts).sum(axis=-1) / _PRIOR_FREEDOM)
    gain = covariance[:2, 2:] @ inverse
    precision = curves.noise_variance * np.linalg.inv(covariance[:2, :2] - gain @ covariance[2:, :2])
    levels = mean[:2] + shifts @ gain.T
    pull = levels @ precision
    return _Grid(
        rates=np.minimum(np.exp(mean[2] + rate_sd * _RATE_SDS), _FASTEST_RATE),
        lives=np.exp(mean[3] + life_sd * _LIFE_SDS),
        log_prior=log_prior - 0.5 * (pull * levels).sum(axis=-1) / curves.noise_variance,
        precision=precision,
        pull=np.moveaxis(pull, -1, 0),
    )


def _fitted_curve(age: Floats, index: Floats, life: float) -> list[float]:
    """Start, end, log rate, log life, and the variance left."""
    curves = np.exp(np.outer(_FITTED_RATES, age - age[-1]))
    mean_curve, departure = curves.mean(axis=1), index - index.mean()
    shared = curves @ departure
    rise = shared / np.maximum(np.einsum("ra,ra->r", curves, curves) - len(age) * mean_curve**2, 1e-12)
    best = np.argmax(rise * shared)
    start = index.mean() - rise[best] * mean_curve[best]
    end = start + rise[best] * np.exp(_FITTED_RATES[best] * min(life - age[-1], 0.1 * age[-1], 0.1))
    variance = (departure @ departure - rise[best] * shared[best]) / (len(age) - 3)
    return [start, end, np.log(_FITTED_RATES[best]), np.log(max(life, 1e-3)), variance]


def fit_growth_curves_to_each(
    ages: list[Floats], readings: list[Floats], lives: Floats, subsets: Sequence[Bools]
) -> list[GrowthCurves]:
    """From each subset of these ended lives.

    All share the index: the mix of readings that grows most, against noise and its spread at the end of life.
    """
    noise = noise_covariance(readings)
    starts = np.array([values[: max(int(_EARLY * len(values)), 1)].mean(axis=0) for values in readings])
    ends = np.array([values[-max(int(_LATE * len(values)), 1) :].mean(axis=0) for values in readings])
    direction = np.linalg.solve(noise + np.cov(ends.T), (ends - starts).mean(axis=0))
    direction /= np.sqrt(direction @ noise @ direction) or 1
    fits = np.array(
        [_fitted_curve(age, values @ direction, life) for age, values, life in zip(ages, readings, lives, strict=True)]
    )

    def prior_from(some: Floats) -> GrowthCurves:
        covariance = np.cov(some[:, :4].T) * (1 + 0.02 * np.eye(4)) + 1e-4 * np.eye(4)
        return GrowthCurves(direction, some[:, :4].mean(axis=0), covariance, max(float(some[:, 4].mean()), 1e-4))

    return [prior_from(fits[subset]) for subset in subsets]


def fit_growth_curves(ages: list[Floats], readings: list[Floats], lives: Floats) -> GrowthCurves:
    """From all of these ended lives."""
    return fit_growth_curves_to_each(ages, readings, lives, [np.ones(len(lives), dtype=bool)])[0]
