"""Causal features of a life's readings: each row uses nothing later than its own reading.

Many noisy indicators are first reduced to the few directions in which worn parts have moved. Each direction is then
described by exponential curves of several rates, fitted to the readings so far.
"""

from dataclasses import dataclass, field

import numpy as np
import scipy

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.methods.condition.cleaning import median_of_last_three
from fleetlife.methods.condition.series import FEWEST_READINGS, Series
from fleetlife.methods.learned.normalising import Normaliser, fit_normaliser

_GROWTH_RATES = np.array([1.5, 4, 9, 25])  # e-folds in a usual life
_OLDEST_AGE = 12  # usual lives; it keeps the squares of the exponentials finite
_RISE_PENALTY = 0.5  # draws the rise that a few readings show toward 0
_UNIT_OF_WEAR = 2  # noise sds; the smooth fit takes smaller inputs as they are, and larger ones by their logarithm
_MOST_DIRECTIONS = 4
# A direction is kept if its mean squared change is this many noise variances, or this share of the largest.
_CLEAR_CHANGE, _SHARE_OF_LARGEST = 2.0, 0.1
_NOISE_FLOOR = 0.01  # a variance, in normalised readings
_SPIKE = 6  # in normalised readings
_NEIGHBOURS = 10  # readings on each side that show a reading's wear, for fitting only
_POOLED_ROWS = 100  # the weight of all regimes together in each regime's fit
_TELLING_Z = 3.5  # how clearly an indicator's early level must go with life


@dataclass(frozen=True)
class Features:
    normaliser: Normaliser
    life: float  # the usual one
    directions: Floats  # (indicators, few): from normalised readings to wear, in units of its noise
    # (regimes, 1 + indicators, few): an offset and the same for each regime, where a sensor may show wear more or less
    by_regime: Floats | None = None
    early_direction: Floats = field(default_factory=lambda: np.zeros(0))  # the mix whose early level goes with life

    @property
    def main(self) -> slice:
        """The columns that are learnt from. Those before them are the normalised readings themselves."""
        return slice(len(self.directions), None)

    def filled(self, series: Series) -> Floats:
        """The normalised readings without spikes, and with the latest known value where one is missing."""
        return _filled(self.normaliser(series))

    def wear(self, series: Series, filled: Floats) -> Floats:
        """(readings, few): where the part stands in each direction."""
        if self.by_regime is None:
            return filled @ self.directions
        projection = self.by_regime[self.normaliser.regime_of(series)]
        return projection[:, 0] + np.einsum("ri,rid->rd", filled, projection[:, 1:])

    def columns(self, age: Floats, filled: Floats, wear: Floats) -> Floats:
        """A row for each reading: the readings, the age, the early level, and the `growth` in each direction."""
        early = filled @ self.early_direction if len(self.early_direction) else np.zeros(len(age))
        young = age <= age[0] + self.life / 4
        early_level = np.cumsum(early * young) / np.cumsum(young)
        return np.column_stack([filled, age / self.life, early_level, growth(age / self.life, wear)])

    def __call__(self, series: Series) -> Floats:
        filled = self.filled(series)
        return self.columns(series.age, filled, self.wear(series, filled))


def growth(age: Floats, wear: Floats) -> Floats:
    """Least squares of wear = start + rise × exp(rate × (age − now)) at each reading, with ages in usual lives.

    The columns are the rise for every rate, then the start for all but the fastest, each for every direction. With
    several directions, the size of the rise follows, which is alike for parts that wear in different ways.
    """
    curve = np.exp(np.outer(np.minimum(age - age[0], _OLDEST_AGE), _GROWTH_RATES))[:, :, None]
    wear, count = wear[:, None, :], np.arange(1, len(age) + 1)[:, None, None]
    # Dividing by the latest value of the curve makes it 1 now.
    mean_curve = np.cumsum(curve, axis=0) / count / curve
    mean_wear = np.cumsum(wear, axis=0) / count
    spread = np.cumsum(curve**2, axis=0) / curve**2 - count * mean_curve**2
    shared = np.cumsum(curve * wear, axis=0) / curve - count * mean_curve * mean_wear
    rise = shared / (spread + _RISE_PENALTY)
    start = mean_wear - rise * mean_curve
    columns = [rise.reshape(len(age), -1), start[:, :-1].reshape(len(age), -1)]
    if rise.shape[2] > 1:
        columns.append(np.linalg.norm(rise, axis=2))
    return np.concatenate(columns, axis=1) / _UNIT_OF_WEAR


def _filled(normalised: Floats) -> Floats:
    known = np.isfinite(normalised)
    if not known.all():
        latest = np.maximum.accumulate(known * np.arange(len(known))[:, None], axis=0)
        normalised = np.nan_to_num(np.take_along_axis(normalised, latest, axis=0))
    recent = median_of_last_three(normalised)
    return np.where(np.abs(normalised - recent) > _SPIKE, recent, normalised)


def noise_covariance(readings: list[Floats]) -> Floats:
    """From the steps between one reading and the next, to which slow wear adds little."""
    steps = np.concatenate([np.diff(life, axis=0) for life in readings])
    return steps.T @ steps / (2 * len(steps)) + _NOISE_FLOOR * np.eye(steps.shape[1])


def _directions(starts: Floats, ends: Floats, noise: Floats) -> Floats:
    """The mixes of indicators that change most over a life against their noise, each signed to rise."""
    change = ends - starts
    sizes, axes = scipy.linalg.eigh(change.T @ change / len(change), noise)
    kept = np.flatnonzero(sizes >= min(_CLEAR_CHANGE, _SHARE_OF_LARGEST * sizes[-1]))[::-1][:_MOST_DIRECTIONS]
    return axes[:, kept] * np.where(change.sum(axis=0) @ axes[:, kept] < 0, -1, 1)


def _by_regime(readings: list[Floats], regime: Ints, regimes: int, directions: Floats) -> Floats:
    """For each regime, the generalised least-squares estimate of wear from one reading."""
    others = np.r_[np.ones(_NEIGHBOURS), 0, np.ones(_NEIGHBOURS)] / (2 * _NEIGHBOURS)
    wear = np.concatenate([scipy.ndimage.convolve1d(life @ directions, others, 0, mode="mirror") for life in readings])
    table = np.column_stack([np.ones(len(wear)), wear, np.concatenate(readings)])
    pooled, inputs = table.T @ table / len(table), 1 + directions.shape[1]
    projections = []
    for number in range(regimes):
        own = table[regime == number]
        moments = (own.T @ own + _POOLED_ROWS * pooled) / (len(own) + _POOLED_ROWS)
        fit = np.linalg.lstsq(moments[:inputs, :inputs], moments[:inputs, inputs:])[0]
        offset, loadings = fit[0], fit[1:]
        noise = moments[inputs:, inputs:] - moments[inputs:, :inputs] @ fit + _NOISE_FLOOR * np.eye(len(offset))
        weighted = np.linalg.solve(noise, loadings.T)
        projection = weighted @ np.linalg.pinv(loadings @ weighted)
        projections.append(np.vstack([-offset @ projection, projection]))
    return np.array(projections)


def _early_direction(starts: Floats, lives: Floats) -> Floats:
    """Indicators whose first readings clearly go with the length of life, though they may never change."""
    centred, log_life = starts - starts.mean(axis=0), np.log(lives) - np.log(lives).mean()
    correlation = log_life @ centred / (np.linalg.norm(centred, axis=0) * np.linalg.norm(log_life) + 1e-12)
    z = np.arctanh(0.999 * correlation) * np.sqrt(max(len(lives) - 3, 0))
    return np.where(np.abs(z) > _TELLING_Z, correlation, 0)


def fit_features(lives: list[Series], life: float, rng: np.random.Generator, wore_out: Bools | None = None) -> Features:
    """`life` is the usual one. The directions come from the lives that wore out; by default, from all."""
    normaliser = fit_normaliser(lives, rng)
    ended = np.ones(len(lives), dtype=bool) if wore_out is None else wore_out
    worn = [series for series, wanted in zip(lives, ended, strict=True) if wanted and len(series) >= FEWEST_READINGS]
    readings = [_filled(normaliser(series)) for series in worn]
    starts = np.array([values[: len(values) // 4].mean(axis=0) for values in readings])
    ends = np.array([values[-max(len(values) // 12, 1) :].mean(axis=0) for values in readings])
    directions = _directions(starts, ends, noise_covariance(readings))
    by_regime = None
    if len(normaliser.regimes) > 1:
        regime = np.concatenate([normaliser.regime_of(series) for series in worn])
        by_regime = _by_regime(readings, regime, len(normaliser.regimes), directions)
    # A fixed span of age: a share of a life's own readings would be longer, and more worn, in a long life.
    young = [values[series.age <= series.age[0] + life / 4] for series, values in zip(worn, readings, strict=True)]
    last_ages = np.maximum([series.age[-1] for series in worn], 1e-9 * life)
    early_direction = _early_direction(np.array([values.mean(axis=0) for values in young]), last_ages)
    return Features(normaliser, life, directions, by_regime, early_direction)
