"""The steps ahead at which risk is evaluated, and quantiles read off a risk curve."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats

LONGEST_HORIZON = 1_000_000
_DECADE = np.concatenate([np.arange(105, 200, 5), np.arange(200, 500, 10), np.arange(500, 1001, 25)])


@lru_cache
def _grid(horizon: int, every_step_to: int) -> Floats:
    decades = [_DECADE * 10**power for power in range(len(str(horizon)))]
    grid = np.concatenate([np.arange(every_step_to + 1), np.arange(52, 101, 2), *decades, [horizon]])
    return np.unique(grid[grid <= horizon]).astype(float)


def step_grid(horizon: int, every_step_to: int = 0) -> Floats:
    """Round numbers from 0 to `horizon`: every step at first, then never more than 5% apart."""
    return _grid(horizon, max(50, every_step_to)).copy()


def time_to_risk(ahead: Floats, risk: Floats, levels: ArrayLike) -> Floats:
    """Where a risk curve first reaches each level, by straight lines between steps; NaN if it never does."""
    wanted = np.asarray(levels, dtype=float)
    after = np.minimum(np.searchsorted(np.maximum.accumulate(risk), wanted), len(risk) - 1)
    before = np.maximum(after - 1, 0)
    rise = risk[after] - risk[before]
    share = np.divide(wanted - risk[before], rise, out=np.zeros_like(wanted), where=rise > 0)
    return np.where(risk[after] >= wanted, ahead[before] + share * (ahead[after] - ahead[before]), np.nan)


def flight_at_risk(flights_ahead: Floats, risk: Floats, levels: ArrayLike) -> Floats:
    """The first whole flight by whose end the risk has reached each level; NaN beyond the horizon."""
    return np.ceil(np.round(time_to_risk(flights_ahead, risk, levels), 9))
