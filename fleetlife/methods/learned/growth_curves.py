"""Remaining life from the fleet's own growth curves, as a feature for the `learned` method.

A life's wear index runs as start + (end − start) · exp(rate · (age − life)). Ended lives give a prior on those four
numbers, and a part's readings update it. Ages are in usual lives.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetlife.arrays import Floats

_RATES = np.geomspace(0.5, 16, 60)
_FASTEST_RATE, _OLDEST_AGE = 40, 6  # together they keep the squares of exponentials finite
_RATE_SDS, _LIFE_SDS = np.linspace(-3.5, 3.5, 10), np.linspace(-3.5, 4.5, 56)
_EARLY, _LATE = 0.15, 0.06  # shares of a life's readings
_LEVELS, _SHAPE = [0, 1], [2, 3]  # start and end; log rate and log life


def _running_sums(age: Floats, index: Floats, rates: Floats) -> Floats:
    """For each reading and rate, of e = exp(rate · age) and the index y so far: n, the means, and centred sums."""
    e, y = np.exp(np.outer(np.minimum(age, _OLDEST_AGE), rates)), index[:, None]
    n = np.arange(1, len(age) + 1)[:, None]
    mean_e, mean_y, ee, ey, yy = (np.cumsum(each, axis=0) / n for each in (e, y, e * e, e * y, y * y))
    centred = ee - mean_e**2, ey - mean_e * mean_y, yy - mean_y**2
    return np.array(np.broadcast_arrays(n, mean_e, mean_y, *(n * each for each in centred)))


@dataclass(frozen=True)
class GrowthCurves:
    direction: Floats  # from normalised readings to the wear index
    mean: Floats  # of start, end, log rate and log life
    covariance: Floats
    noise_variance: float

    def _grid(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """Rates and lives; their log prior; and the mean and precision of start and end at each."""
        sd = np.sqrt(np.diag(self.covariance))[_SHAPE]
        off = np.stack(np.meshgrid(sd[0] * _RATE_SDS, sd[1] * _LIFE_SDS, indexing="ij"), axis=-1)
        inverse = np.linalg.inv(self.covariance[np.ix_(_SHAPE, _SHAPE)])
        gain = self.covariance[np.ix_(_LEVELS, _SHAPE)] @ inverse
        precision = np.linalg.inv(self.covariance[np.ix_(_LEVELS, _LEVELS)] - gain @ self.covariance[2:, :2])
        student = -3.5 * np.log1p(((off @ inverse) * off).sum(axis=-1) / 5)
        rates, lives = np.exp(self.mean[2] + off[:, 0, 0]), np.exp(self.mean[3] + off[0, :, 1])
        return np.minimum(rates, _FASTEST_RATE), lives, student, self.mean[_LEVELS] + off @ gain.T, precision

    def __call__(self, age: Floats, readings: Floats, rows: slice | np.ndarray, reach: float) -> Floats:
        """At those readings, from them and earlier ones: mean life left, cut at `reach` and not; the chance of more."""
        rates, lives, log_prior, levels, precision = self._grid()
        n, mean_e, mean_y, ee, ey, yy = _running_sums(age, readings @ self.direction, rates)[:, rows, :, None]
        # The index is linear in start and end, with the weights 1 − u and u, so both are integrated out exactly.
        scale, rise = np.exp(-np.outer(rates, lives)), levels[..., 1] - levels[..., 0]
        u, uu, uy, prior = mean_e * scale, ee * scale**2, ey * scale, precision * self.noise_variance
        off, lean = mean_y - levels[..., 0] - rise * u, uy - rise * uu
        squares = yy - rise * (uy + lean) + n * off**2
        a, b, c = uu + n * (1 - u) ** 2 + prior[0, 0], n * u * (1 - u) - uu + prior[0, 1], uu + n * u**2 + prior[1, 1]
        first, second = n * (1 - u) * off - lean, n * u * off + lean
        determinant = np.maximum(a * c - b**2, 1e-12 * a * c)
        squares -= (c * first**2 - 2 * b * first * second + a * second**2) / determinant
        left = lives - age[rows, None]
        logs = log_prior - 0.5 * (np.maximum(squares, 0) / self.noise_variance + np.log(determinant))
        weight = special.softmax(logs + special.log_expit(left / 0.02)[:, None], axis=(1, 2)).sum(axis=1)
        return np.column_stack([(weight * each).sum(axis=1) for each in (left.clip(0, reach), left, left > reach)])


def _fitted_curve(age: Floats, index: Floats, life: float) -> list[float]:
    """Start, end, log rate, log life, and the variance left."""
    n, mean_e, mean_y, ee, ey, yy = _running_sums(age, index, _RATES)[:, -1]
    slope = ey / np.maximum(ee, 1e-12)
    best = np.argmax(slope * ey)
    start, left = (mean_y - slope * mean_e)[best], (yy - slope * ey)[best]
    end = start + slope[best] * np.exp(_RATES[best] * min(life, 1.1 * age[-1], _OLDEST_AGE))
    return [start, end, np.log(_RATES[best]), np.log(max(life, 1e-3)), left / (n[0] - 3)]


def fit_growth_curves(ages: list[Floats], readings: list[Floats], lives: Floats) -> GrowthCurves:
    """From ended lives. The index is the mix of indicators that grows most, against noise and its end's spread."""
    noise = np.atleast_2d(np.cov(np.concatenate([np.diff(each, axis=0) for each in readings]).T)) / 2
    noise += 1e-3 * np.eye(len(noise))
    starts = np.array([each[: max(int(_EARLY * len(each)), 1)].mean(axis=0) for each in readings])
    ends = np.array([each[-max(int(_LATE * len(each)), 1) :].mean(axis=0) for each in readings])
    direction = np.linalg.solve(noise + np.cov(ends.T), (ends - starts).mean(axis=0))
    direction /= np.sqrt(direction @ noise @ direction) or 1
    fits = np.array([_fitted_curve(a, r @ direction, life) for a, r, life in zip(ages, readings, lives, strict=True)])
    covariance = np.cov(fits[:, :4].T) * (1 + 0.02 * np.eye(4)) + 1e-4 * np.eye(4)
    return GrowthCurves(direction, fits[:, :4].mean(axis=0), covariance, max(float(fits[:, 4].mean()), 1e-4))
