"""Differences among the many levels of a category, such as aircraft or serials: a shrunken factor on each hazard.

The factors come from one of several laws, whichever explains the removals best: a smooth spread, or a usual kind and
an odd few. Serials have only the second sort, and their odd few are the rogues.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.survival.observed import SERIAL, Covariates, Levels
from fleetlife.survival.weibull import stratified_uniform

_SPREADS = (0.15, 0.25, 0.4, 0.6, 0.9, 1.3)
_ODD_SHARES = (0.02, 0.05, 0.1, 0.2)
_ROGUE_LOG_FACTORS = np.arange(1.0, 6.6, 0.5)


def _bell(grid: Floats, centre: float, sd: float) -> Floats:
    weights = np.exp(-0.5 * ((grid - centre) / sd) ** 2)
    return weights / weights.sum()


@cache
def _laws(of_serials: bool) -> tuple[Floats, Floats]:
    """A grid of log factors, and a row of chances on it for each law that is tried."""
    if of_serials:
        grid = np.r_[0, _ROGUE_LOG_FACTORS]
        rogues = [np.r_[0, _bell(_ROGUE_LOG_FACTORS, centre, 0.5)] for centre in _ROGUE_LOG_FACTORS[1:]]
        return grid, np.array([(1 - share) * (grid == 0) + share * odd for share in _ODD_SHARES for odd in rogues])
    grid = np.arange(-4, 5.01, 0.1)
    two_kinds = [
        (1 - share) * _bell(grid, -share * gap, 0.12) + share * _bell(grid, (1 - share) * gap, 0.2)
        for share in (0.05, 0.15, 0.3, 0.5)
        for gap in (0.7, 1.1, 1.6, 2.2, 3.0, 4.0)
    ]
    return grid, np.array([_bell(grid, 0, spread) for spread in _SPREADS] + two_kinds)


@dataclass(frozen=True)
class Frailty:
    """Each level's removals, seen and expected without its factor, from which the factor's posterior follows."""

    covariate: str
    law: int
    levels: tuple[str, ...]
    seen: Floats
    expected: Floats

    def _chances(self, seen: Floats, expected: Floats) -> tuple[Floats, Floats]:
        grid, laws = _laws(self.covariate == SERIAL)
        log = np.log(laws[self.law] + 1e-300) + seen[:, None] * grid - expected[:, None] * np.exp(grid)
        chances = np.exp(log - log.max(axis=1, keepdims=True))
        return grid, chances / chances.sum(axis=1, keepdims=True)

    def mean_factors(self) -> Floats:
        grid, chances = self._chances(self.seen, self.expected)
        return chances @ np.exp(grid)

    def rogue_chances(self) -> Floats:
        return 1 - self._chances(self.seen, self.expected)[1][:, 0]

    def draw(self, covariates: Covariates, draws: int, seed: int) -> Floats:
        """(parts, draws) factors. A level that was never seen has the law itself."""
        number = {name: index for index, name in enumerate(self.levels)}
        index = np.array([number.get(name, -1) for name in covariates[self.covariate].tolist()], dtype=int)
        grid, chances = self._chances(np.r_[self.seen, 0][index], np.r_[self.expected, 0][index])
        # Each level takes the same slices in another order, so that levels do not rise and fall together.
        slices = stratified_uniform(draws, np.random.default_rng(seed))[(np.arange(draws) + index[:, None]) % draws]
        return np.exp(grid[(chances.cumsum(axis=1)[:, None, :-1] < slices[:, :, None]).sum(axis=2)])


def fit_frailty(name: str, levels: Levels, seen: Floats, expected: Floats) -> tuple[Frailty, float]:
    """The likeliest law of factors, and its gain in log-likelihood over factors that are all 1."""
    grid, laws = _laws(name == SERIAL)
    seen, expected = levels.totals(seen), levels.totals(expected)
    log = seen[:, None] * grid - expected[:, None] * np.expm1(grid)
    peak = log.max(axis=1, keepdims=True)
    gains = np.log(np.exp(log - peak) @ laws.T + 1e-300).sum(axis=0) + peak.sum()
    best = int(np.argmax(gains))
    return Frailty(name, best, tuple(levels.names), seen, expected), float(gains[best])
