"""Released names of planning that the engine has outgrown, as thin wrappers over it."""

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.flying.horizon import between_steps
from fleetlife.planning.spares import Positions, rate_doubt, simulate_removals


def removal_days(
    days_ahead: Floats, survival: Floats, survival_if_new: Floats, horizon: float, runs: int, rng: np.random.Generator
) -> Floats:
    """(runs, removals): when one position's parts come off, each replaced at once; inf past the horizon."""
    days, never = np.r_[days_ahead[days_ahead < horizon], horizon], np.full(1, np.inf)
    own, new = (between_steps(days_ahead, paths, days) for paths in (survival, survival_if_new))
    median = min(int(np.searchsorted(-own.mean(axis=0), -0.5)), len(days) - 1)
    positions = Positions(days, own.mean(axis=0)[None], new.mean(axis=0)[None], never, never)
    return simulate_removals(positions, rate_doubt(own[None, :, median]), runs, rng).day
