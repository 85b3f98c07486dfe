"""The steps ahead at which risk is evaluated, and quantiles read off a risk curve."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats

LONGEST_HORIZON = 1_000_000
_FINE_DECADE = np.concatenate([np.arange(105, 200, 5), np.arange(200, 500, 10), np.arange(500, 1001, 25)])
_COARSE_DECADE = np.array([12, 14, 16, 18, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100])


@lru_cache
def _grid(horizon: int, every_step_to: int, coarse: bool) -> Floats:
    start = np.arange(11) if coarse else np.r_[0:51, 52:101:2]
    decades = [(_COARSE_DECADE if coarse else _FINE_DECADE) * 10**power for power in range(len(str(horizon)))]
    grid = np.concatenate([np.arange(every_step_to + 1), start, *decades, [horizon]])
    return np.unique(grid[grid <= horizon]).astype(float)


def step_grid(horizon: int, every_step_to: int = 0, coarse: bool = False) -> Floats:
    """Round numbers from 0 to `horizon`: every step up to 50, then at most 5% apart. If `coarse`: 10, and 25%."""
    return _grid(horizon, every_step_to, coarse).copy()


def column_at_risk(risk: Floats, levels: ArrayLike) -> Floats:
    """(..., levels): the fractional column at which each curve first reaches each level; NaN if it never does."""
    wanted = np.asarray(levels, dtype=float)
    peaks = np.maximum.accumulate(risk, axis=-1)
    after = np.minimum((peaks[..., None, :] < wanted.reshape(-1, 1)).sum(axis=-1), risk.shape[-1] - 1)
    before = np.maximum(after - 1, 0)
    low, high = np.take_along_axis(risk, before, -1), np.take_along_axis(risk, after, -1)
    share = np.divide(wanted.ravel() - low, high - low, out=np.zeros(low.shape), where=high > low)
    column = np.where(high >= wanted.ravel(), before + share * (after - before), np.nan)
    return column.reshape(risk.shape[:-1] + wanted.shape)


def at_column(ahead: Floats, column: Floats) -> Floats:
    """The time at each fractional column."""
    return np.interp(column, np.arange(len(ahead)), ahead)


def time_to_risk(ahead: Floats, risk: Floats, levels: ArrayLike) -> Floats:
    """Where a risk curve first reaches each level, by straight lines between steps; NaN if it never does."""
    return at_column(ahead, column_at_risk(np.asarray(risk), levels))


def between_steps(ahead: Floats, curves: Floats, times: ArrayLike) -> Floats:
    """(..., times): the curves by straight lines between their steps, and level after the last."""
    column = np.interp(np.asarray(times, float), ahead, np.arange(len(ahead)))
    before = np.minimum(column.astype(int), len(ahead) - 2)
    return curves[..., before] + (column - before) * (curves[..., before + 1] - curves[..., before])


def flight_at_risk(flights_ahead: Floats, risk: Floats, levels: ArrayLike) -> Floats:
    """The first whole flight by whose end the risk has reached each level; NaN beyond the horizon."""
    return np.ceil(np.round(time_to_risk(flights_ahead, risk, levels), 9))
