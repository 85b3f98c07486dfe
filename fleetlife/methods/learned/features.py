"""Causal features of a life's readings: each row uses nothing later than its own reading."""

from dataclasses import dataclass

import numpy as np
from scipy.cluster import vq

from fleetlife.arrays import Floats
from fleetlife.methods.condition.series import Series

_MOST_REGIMES, _ROWS_A_REGIME = 12, 200
# Spans of age, as shares of the usual life.
_EARLY_LIFE = 0.15
_WINDOWS = np.array([0.05, 0.1, 0.2, 0.35, 0.6])
_SMOOTH, _STEEP = 1, 3  # the windows that each indicator gets; the main directions of wear get all
_DIRECTIONS = 3
_WILD_SDS = 6


@dataclass(frozen=True)
class Normaliser:
    """Takes the operating conditions out: a linear fit and a scatter for each regime, from young parts."""

    condition_mean: Floats
    condition_scale: Floats
    regimes: Floats  # (regimes, conditions)
    coefficients: Floats  # (regimes, 1 + conditions, indicators)
    scatter: Floats  # (regimes, indicators)

    def __call__(self, series: Series) -> Floats:
        """NaN where the reading or one of its conditions is missing."""
        conditions = (series.conditions - self.condition_mean) / self.condition_scale
        regime = np.argmin(((np.nan_to_num(conditions)[:, None] - self.regimes) ** 2).sum(axis=2), axis=1)
        inputs = np.c_[np.ones(len(regime)), conditions - self.regimes[regime]]
        return (series.values - np.einsum("rc,rci->ri", inputs, self.coefficients[regime])) / self.scatter[regime]


def fit_normaliser(lives: list[Series], rng: np.random.Generator) -> Normaliser:
    young = [each[: max(len(each) // 3, 1)] for each in lives]
    values, conditions = (np.concatenate([getattr(each, name) for each in young]) for name in ("values", "conditions"))
    stated = np.isfinite(conditions).all(axis=1)
    values, conditions = np.ma.masked_invalid(values[stated]), conditions[stated]
    mean, scale = conditions.mean(axis=0), np.where(np.ptp(conditions, axis=0) > 0, conditions.std(axis=0), np.inf)
    conditions = (conditions - mean) / scale
    count = min(_MOST_REGIMES, len(values) // _ROWS_A_REGIME, len(np.unique(conditions, axis=0)))
    regimes, regime = np.zeros((1, conditions.shape[1])), np.zeros(len(values), dtype=int)
    if count > 1:
        regimes, regime = vq.kmeans2(conditions, count, minit="++", rng=rng)
    coefficients, scatter = [], []
    for number, centre in enumerate(regimes):
        rows = regime == number if (regime == number).any() else slice(None)
        inputs, seen = conditions[rows] - centre, values[rows]
        middle = np.ma.median(seen, axis=0).filled(np.nan)
        # Clipped, so that a wild reading bends neither the fit nor the scatter.
        off = np.nan_to_num(seen.filled(np.nan) - middle)
        off = np.clip(off, *(2 * np.quantile(off, [0.02, 0.98], axis=0)))
        inputs = np.c_[np.ones(len(inputs)), inputs]
        fit = np.linalg.solve(inputs.T @ inputs + np.diag([1e-9] + [1.0] * len(centre)), inputs.T @ off)
        scatter.append(np.sqrt(((off - inputs @ fit) ** 2).sum(axis=0) / np.maximum(seen.count(axis=0), 1)))
        coefficients.append(fit + np.eye(len(fit), 1) * middle)
    floor = np.maximum(0.3 * np.median(scatter, axis=0), 1e-4 * np.abs(values).mean(axis=0).filled(1) + 1e-12)
    return Normaliser(mean, scale, regimes, np.array(coefficients), np.maximum(scatter, floor))


def _without_spikes(values: Floats) -> Floats:
    """A reading is held to within six noise sds of the median of it and the two before."""
    before = np.r_[values[:1], values[:1], values]
    middle = np.sort([before[:-2], before[1:-1], values], axis=0)[1]
    return np.where(np.abs(values - middle) > _WILD_SDS, middle, values)


def _lines(age: Floats, values: Floats, window: float) -> tuple[Floats, Floats]:
    """The mean and the least-squares slope, per window, of the readings in the window that ends at each."""
    known, x = np.isfinite(values), (age - age[0])[:, None] / window
    y, start = np.where(known, values, 0), np.searchsorted(age, age - window, side="right")
    start = np.minimum(start, np.maximum(np.arange(len(age)) - 1, 0))  # sparse readings still give a slope
    totals = np.cumulative_sum(np.stack([known, known * x, known * x**2, y, x * y]), axis=1, include_initial=True)
    count, sum_x, sum_xx, sum_y, sum_xy = totals[:, 1:] - totals[:, start]
    count = np.maximum(count, 1)
    # The added term draws the slope of a few readings toward 0.
    return sum_y / count, (sum_xy - sum_x * sum_y / count) / (sum_xx - sum_x**2 / count + 0.1)


def _early_mean(age: Floats, values: Floats, span: float) -> Floats:
    counted = np.isfinite(values) & (age <= age[0] + span)[:, None]
    return np.cumsum(np.where(counted, values, 0), axis=0) / np.maximum(np.cumsum(counted, axis=0), 1)


@dataclass(frozen=True)
class Features:
    normaliser: Normaliser
    life: float  # the usual one, which sets the windows
    directions: Floats  # (indicators, few): along which readings move most as parts age

    @property
    def main(self) -> slice:
        """The columns that hold age and the main directions."""
        return slice(4 * len(self.directions), None)

    def filled(self, series: Series) -> Floats:
        """The normalised readings, with the recent level where one is missing."""
        each = _without_spikes(self.normaliser(series))
        known = np.isfinite(each)
        return (
            each if known.all() else np.where(known, each, _lines(series.age, each, _WINDOWS[_SMOOTH] * self.life)[0])
        )

    def __call__(self, series: Series) -> Floats:
        age, each = series.age, _without_spikes(self.normaliser(series))
        early, level = (
            _early_mean(age, each, _EARLY_LIFE * self.life),
            _lines(age, each, _WINDOWS[_SMOOTH] * self.life)[0],
        )
        columns = [
            early,
            level,
            level - early,
            _lines(age, each, _WINDOWS[_STEEP] * self.life)[1],
        ]
        main, start = np.where(np.isfinite(each), each, level) @ self.directions, early @ self.directions
        columns += [age[:, None] / self.life, start]
        for window in _WINDOWS * self.life:
            mean, slope = _lines(age, main, window)
            columns += [mean + slope / 2, mean - start, slope]
        return np.concatenate(columns, axis=1)


def fit_features(lives: list[Series], life: float, rng: np.random.Generator) -> Features:
    normaliser, changes = fit_normaliser(lives, rng), []
    for series in lives:
        each = _without_spikes(normaliser(series))
        changes.append(
            _lines(series.age, each, _WINDOWS[_SMOOTH] * life)[0] - _early_mean(series.age, each, _EARLY_LIFE * life)
        )
    change = np.concatenate(changes)
    axes = np.linalg.eigh(change.T @ change)[1][:, ::-1][:, :_DIRECTIONS]
    return Features(normaliser, life, axes * np.where(change.sum(axis=0) @ axes < 0, -1, 1))
