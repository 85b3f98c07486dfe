"""Removals to come, counting replacements that fail in turn, and the spares that they need."""

import importlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.forecasting.curves import hazard_of

_MOST_REMOVALS = 400  # of one position within the horizon
_MOST_DOUBT = 2.0
_TICKS_A_DAY = 1e5


def day_grid(horizon: float) -> Floats:
    """Closer together at first, for parts that last days."""
    return horizon * np.linspace(0, 1, 49) ** 2


@dataclass(frozen=True)
class Positions:
    """The positions of one part number. Curves are on `days`, and a planned change may come before the failure."""

    days: Floats
    own: Floats  # (positions, days): survival of the part that is there
    new: Floats  # and of each that follows it
    own_change: Floats  # the day of its planned change; inf without one
    new_change: Floats  # the days after which each later part is changed


def rate_doubt(draws: Floats) -> float:
    """The variance of a factor on all hazards that would spread the total risk as the draws do, (parts, draws)."""
    mean = draws.mean(axis=1)
    slope = (hazard_of(mean) * mean).sum()
    return float(min(draws.sum(axis=0).var() / slope**2, _MOST_DOUBT)) if slope > 1e-12 else 0.0


@dataclass(frozen=True)
class Removals:
    """(runs, removals), in no order, and padded with a day of inf."""

    day: Floats
    planned: Bools
    position: Ints
    first: Bools  # of the part that is there today


class _Lives:
    """Lives drawn with each run's own gamma factor on the hazard, such that all runs together follow the curves."""

    def __init__(self, days: Floats, survival: Floats, doubt: float) -> None:
        self.days, self.doubt = days, doubt
        self.risk = np.maximum.accumulate(1 - survival, axis=1)
        hazard = hazard_of(1 - self.risk[:, -1])
        self.reach = np.expm1(np.minimum(doubt * hazard, 50)) / doubt  # a smaller draw fails within the horizon

    def days_of(self, position: Ints, draw: Floats) -> Floats:
        """`draw` is a standard exponential over the run's factor."""
        chance, nodes = -np.expm1(-np.log1p(self.doubt * draw) / self.doubt), len(self.days)
        stacked = (self.risk + 2 * np.arange(len(self.risk))[:, None]).ravel()
        after = np.searchsorted(stacked, chance + 2 * position) - position * nodes
        node = np.clip(after, 1, nodes - 1)
        low, high = self.risk[position, node - 1], self.risk[position, node]
        share = np.clip((chance - low) / np.maximum(high - low, 1e-300), 0, 1)
        return np.where(after < nodes, self.days[node - 1] + share * np.diff(self.days)[node - 1], np.inf)


def simulate_removals(positions: Positions, doubt: float, runs: int, rng: np.random.Generator) -> Removals:
    """Each part is replaced at once. `doubt` is from `rate_doubt`: what is unknown of a model, all its parts share."""
    doubt, horizon = max(doubt, 1e-6), positions.days[-1]
    factor = np.maximum(doubt * scipy.special.gammaincinv(1 / doubt, (np.arange(runs) + 0.5) / runs), 1e-12)
    lives, change = _Lives(positions.days, positions.own, doubt), positions.own_change
    later = _Lives(positions.days, positions.new, doubt)
    draws = rng.standard_exponential((runs, len(change)), dtype=np.float32)
    run, position = np.nonzero((draws < np.outer(factor, lives.reach)) | (change <= horizon))
    draw, start = draws[run, position] / factor[run], np.zeros(len(run))
    found: list[tuple[np.ndarray, ...]] = []
    while len(found) < _MOST_REMOVALS:
        life = np.full(len(run), np.inf)
        fails = np.flatnonzero(draw < lives.reach[position])
        life[fails] = lives.days_of(position[fails], draw[fails])
        planned, day = change[position] < life, start + np.minimum(life, change[position])
        run, position, start, planned = (values[day <= horizon] for values in (run, position, day, planned))
        found.append((run, start, planned, position, np.full(len(run), not found)))
        if not len(run):
            break
        lives, change, draw = later, positions.new_change, rng.standard_exponential(len(run)) / factor[run]
    run, *columns = map(np.concatenate, zip(*found, strict=True))
    return Removals(*_by_run(run, runs, columns, (np.inf, False, 0, False)))


def _by_run(run: Ints, runs: int, columns: list[np.ndarray], padding: tuple[object, ...]) -> list[np.ndarray]:
    order, counts = np.argsort(run, kind="stable"), np.bincount(run, minlength=runs)
    filled = np.arange(max(counts.max(), 1)) < counts[:, None]
    tables = [np.full(filled.shape, blank, column.dtype) for column, blank in zip(columns, padding, strict=True)]
    for table, column in zip(tables, columns, strict=True):
        table[filled] = column[order]
    return tables


def removals_by(days: Floats | Ints, ends: Floats | Ints) -> Ints:
    """(runs, ends): removals up to each day."""
    return np.column_stack([np.count_nonzero(days <= end, axis=1) for end in ends])


def spares_needed(
    days: Floats, ends: Floats, turnaround: float | Floats = np.inf, due_back: Floats | None = None
) -> Ints:
    """(runs, ends): the spares to have on the shelf today for no removal up to each day to wait for one.

    A part is back `turnaround` days after its removal, which is inf for one that is scrapped. Those in repair today
    are back on the days `due_back`.
    """
    returns = np.c_[days + turnaround, np.tile(np.zeros(0) if due_back is None else due_back, (len(days), 1))]
    if not (returns <= ends[-1]).any():
        return removals_by(days, ends)

    def ticks(times: Floats) -> Ints:
        return 2 * (np.minimum(times, ends[-1] + 1) * _TICKS_A_DAY).astype(np.int64)

    # A removal is odd, so a return at the same moment comes first, and with no turnaround no spare is needed.
    moments = np.sort(np.c_[ticks(returns), ticks(days) + 1], axis=1)
    moments = moments[:, : np.count_nonzero(moments <= ticks(ends)[-1] + 1, axis=1).max()]
    out = np.cumulative_sum(2 * (moments & 1) - 1, axis=1, include_initial=True)
    return np.take_along_axis(np.maximum.accumulate(out, axis=1), removals_by(moments, ticks(ends) + 1), axis=1)


def __getattr__(name: str) -> Any:
    """0.1.0 had `removal_days` here."""
    if name == "removal_days":
        return importlib.import_module("fleetlife.released.planning").removal_days
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
