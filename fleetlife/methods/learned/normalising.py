"""Readings with the operating conditions taken out, so that what is left is wear and noise."""

from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.condition.series import Series, TooLittleData

_MOST_REGIMES = 12
_ROWS_A_REGIME = 200
_MOST_ROWS = 20_000
# Regimes are kept only if they take this share off some indicator's scatter about one linear fit.
_LEAST_GAIN = 0.1


@dataclass(frozen=True)
class Normaliser:
    """A linear fit and a scatter for each regime of the operating conditions, from young parts."""

    condition_mean: Floats
    condition_scale: Floats
    regimes: Floats  # (regimes, conditions): their centres, in scaled conditions
    coefficients: Floats  # (regimes, 1 + conditions, indicators)
    scatter: Floats  # (regimes, indicators)

    def regime_of(self, series: Series) -> Ints:
        """The nearest regime at each reading."""
        conditions = np.nan_to_num(self._scaled(series))
        return np.argmin((self.regimes**2).sum(axis=1) - 2 * conditions @ self.regimes.T, axis=1)

    def __call__(self, series: Series) -> Floats:
        """(readings, indicators), in units of the scatter. NaN where the reading or a condition is missing."""
        regime = self.regime_of(series)
        inputs = np.column_stack([np.ones(len(regime)), self._scaled(series) - self.regimes[regime]])
        expected = np.einsum("rc,rci->ri", inputs, self.coefficients[regime])
        return (series.values - expected) / self.scatter[regime]

    def _scaled(self, series: Series) -> Floats:
        return (series.conditions - self.condition_mean) / self.condition_scale


def _linear_fit(conditions: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Each indicator's coefficients, the constant first, and its scatter about the fit."""
    read = np.isfinite(values)
    middle = np.array(
        [np.median(column[known]) if known.any() else np.nan for column, known in zip(values.T, read.T, strict=True)]
    )
    departure = np.where(read, values - middle, 0)
    # Clipped, so that a wild reading bends neither the fit nor the scatter.
    departure = np.clip(departure, *(2 * np.quantile(departure, [0.02, 0.98], axis=0)))
    inputs = np.column_stack([np.ones(len(conditions)), conditions])
    penalty = np.diag([1e-9] + [1.0] * conditions.shape[1])
    # An indicator is fitted on the rows that have it.
    normal = np.einsum("ri,rjk->ijk", read, inputs[:, :, None] * inputs[:, None, :], optimize=True) + penalty
    coefficients = np.linalg.solve(normal, (departure.T @ inputs)[..., None])[..., 0].T
    squares = (read * (departure - inputs @ coefficients) ** 2).sum(axis=0)
    coefficients[0] += middle
    return coefficients, np.sqrt(squares / np.maximum(read.sum(axis=0), 1))


def fit_normaliser(lives: list[Series], rng: np.random.Generator) -> Normaliser:
    """From the first third of each life's readings."""
    young = [series[: max(len(series) // 3, 1)] for series in lives]
    values = np.concatenate([series.values for series in young])
    conditions = np.concatenate([series.conditions for series in young])
    rows = rng.permutation(np.flatnonzero(np.isfinite(conditions).all(axis=1)))[:_MOST_ROWS]
    if not len(rows):
        raise TooLittleData("no early reading has all of its `conditions`")
    values, conditions = values[rows], conditions[rows]
    mean = conditions.mean(axis=0)
    scale = np.where(np.ptp(conditions, axis=0) > 0, conditions.std(axis=0), np.inf)
    conditions = (conditions - mean) / scale
    least_scatter = 1e-4 * np.abs(np.nan_to_num(values)).mean(axis=0) + 1e-12

    def normaliser(centres: Floats, regime: Ints) -> Normaliser:
        used = np.unique(regime)
        fits = [_linear_fit(conditions[regime == n] - centres[n], values[regime == n]) for n in used]
        coefficients, scatter = map(np.array, zip(*fits, strict=True))
        floor = np.maximum(0.3 * np.median(scatter, axis=0), least_scatter)
        return Normaliser(mean, scale, centres[used], coefficients, np.maximum(scatter, floor))

    single = normaliser(np.zeros((1, conditions.shape[1])), np.zeros(len(rows), dtype=int))
    count = min(_MOST_REGIMES, len(rows) // _ROWS_A_REGIME)
    if count < 2 or (count := min(count, len(np.unique(conditions, axis=0)))) < 2:
        return single
    several = normaliser(*scipy.cluster.vq.kmeans2(conditions, count, minit="++", rng=rng))
    gain = 1 - several.scatter.mean(axis=0) / single.scatter[0]
    return several if gain.max() > _LEAST_GAIN else single
