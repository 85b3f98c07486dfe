"""Survival curves of many parts, small enough to keep for a whole fleet.

The mean over a forecast's paths is all that parts in series need. Beside it stands how far each of a few draws of
the model lies from that mean, at a few steps, which is enough to rebuild the draws for a fault tree or a plan.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.flying.horizon import between_steps

DRAWS = 32
_KNOT_STEPS = np.array([1, 10, 30, 100, 300, 1e3, 3e3, 1e4, 1e5])
_MOST_LOG_SPREAD = 12.0
_NEWTON_ROUNDS, _NEWTON_TOLERANCE = 60, 1e-13
TINY = 1e-300


def hazard_of(survival: ArrayLike) -> Floats:
    """The cumulative hazard, kept finite."""
    return -np.log(np.clip(np.asarray(survival, float), TINY, 1))


def _knots(steps: Floats) -> Ints:
    return np.minimum(np.searchsorted(steps, _KNOT_STEPS), len(steps) - 1)


def _with_mean(multiplier: Floats, hazard: Floats) -> Floats:
    """exp(−c × multiplier) for each row, with c such that their mean is exp(−hazard).

    The log of that mean is convex in c, so Newton's method closes in from below.
    """
    least = multiplier.min(axis=1)
    excess = multiplier - least[:, None]
    scale, open_rows = hazard / multiplier.mean(axis=1), np.flatnonzero(hazard > 0)
    for _ in range(_NEWTON_ROUNDS):
        weight = np.exp(-scale[open_rows, None] * excess[open_rows])
        total = weight.sum(axis=1)
        lack = hazard[open_rows] - scale[open_rows] * least[open_rows] + np.log(total / weight.shape[1])
        scale[open_rows] += lack * total / (weight * multiplier[open_rows]).sum(axis=1)
        open_rows = open_rows[np.abs(lack) > _NEWTON_TOLERANCE * (1 + hazard[open_rows])]
        if not len(open_rows):
            break
    return np.exp(-scale[:, None] * multiplier)


@dataclass(frozen=True)
class Curves:
    steps: Floats
    survival: Floats  # (parts, steps); NaN for a part without a forecast
    log_spread: Floats  # (parts, DRAWS, knots): each draw's log cumulative hazard, less the mean of them

    @classmethod
    def blank(cls, parts: int, steps: Floats) -> Self:
        return cls(steps, np.full((parts, len(steps)), np.nan), np.zeros((parts, DRAWS, len(_KNOT_STEPS)), np.float16))

    @property
    def known(self) -> Bools:
        return np.isfinite(self.survival[:, 0])

    def __getitem__(self, rows: Ints | Bools | slice) -> "Curves":
        return Curves(self.steps, self.survival[rows], self.log_spread[rows])

    def put(self, rows: Ints, paths: Floats) -> None:
        """Reduce survival of shape (rows, paths, steps)."""
        self.survival[rows] = np.clip(paths.mean(axis=1, dtype=float), 0, 1)
        drawn = (np.arange(DRAWS) * paths.shape[1]) // DRAWS
        logs = np.log(np.maximum(hazard_of(paths[:, drawn[:, None], _knots(self.steps)]), 1e-30))
        self.log_spread[rows] = np.clip(logs - logs.mean(axis=1, keepdims=True), -_MOST_LOG_SPREAD, _MOST_LOG_SPREAD)

    def draws(self) -> Floats:
        """(parts, DRAWS, steps). Their mean is `survival`."""
        return self._draws(np.broadcast_to(self.steps, self.survival.shape), hazard_of(self.survival))

    def draws_at(self, step: Floats) -> Floats:
        """(parts, DRAWS): survival to one step for each part, which may lie between those of the grid."""
        column = np.interp(step, self.steps, np.arange(len(self.steps)))
        before, rows = np.minimum(column.astype(int), len(self.steps) - 2), np.arange(len(step))
        low, high = hazard_of(self.survival[rows, before]), hazard_of(self.survival[rows, before + 1])
        return self._draws(step[:, None], (low + (column - before) * (high - low))[:, None])[..., 0]

    def _draws(self, steps: Floats, hazard: Floats) -> Floats:
        log_knots = np.log(self.steps[_knots(self.steps)])
        weights = between_steps(log_knots, np.eye(len(log_knots)), np.log(np.maximum(steps, 1)))
        multiplier = np.exp(np.einsum("kpt,pdk->ptd", weights, self.log_spread.astype(float)))
        survival = _with_mean(multiplier.reshape(-1, DRAWS), hazard.ravel())
        return survival.reshape(multiplier.shape).swapaxes(1, 2)
