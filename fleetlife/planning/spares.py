"""Removals to come, counting replacements that fail in turn, and the spares that they need."""

import numpy as np

from fleetlife.arrays import Floats, Ints

_MOST_REMOVALS = 200  # of one position within the horizon


def _draw_lives(days_ahead: Floats, survival: Floats, runs: int, rng: np.random.Generator) -> Floats:
    """Run n follows path n, so that what is unknown about the part number is shared by all its parts."""
    chance, path = rng.random(runs), np.arange(runs) % len(survival)
    after = (survival[path] > chance[:, None]).sum(axis=1)
    step = np.clip(after, 1, len(days_ahead) - 1)
    high, low = survival[path, step - 1], survival[path, step]
    share = np.clip((high - chance) / np.maximum(high - low, 1e-300), 0, 1)
    return np.where(after < len(days_ahead), days_ahead[step - 1] + share * np.diff(days_ahead)[step - 1], np.inf)


def removal_days(
    days_ahead: Floats, survival: Floats, survival_if_new: Floats, horizon: float, runs: int, rng: np.random.Generator
) -> Floats:
    """(runs, removals): when one position's parts come off, each replaced at once; inf past the horizon."""
    used = slice(int(np.searchsorted(days_ahead, horizon)) + 2)
    days = [_draw_lives(days_ahead[used], survival[:, used], runs, rng)]
    while days[-1].min() <= horizon and len(days) < _MOST_REMOVALS:
        days.append(days[-1] + _draw_lives(days_ahead[used], survival_if_new[:, used], runs, rng))
    every = np.column_stack(days)
    return np.where(every <= horizon, every, np.inf)


def removals_by(days: Floats, ends: Floats) -> Ints:
    """(runs, ends): removals up to each day."""
    return np.column_stack([(days <= end).sum(axis=1) for end in ends])


def spares_needed(days: Floats, ends: Floats, turnaround: float = np.inf, due_back: Floats | None = None) -> Ints:
    """(runs, ends): the spares to have on the shelf today for no removal up to each day to wait for one.

    A part is back `turnaround` days after its removal. Those in repair today are back on the days `due_back`.
    """
    returns = np.c_[days + turnaround, np.tile(np.zeros(0) if due_back is None else due_back, (len(days), 1))]
    # Returns come first, so that with no turnaround no spare is needed.
    moments = np.c_[returns, days]
    order = np.argsort(moments, axis=1, kind="stable")
    out = np.cumsum(np.where(order < returns.shape[1], -1, 1), axis=1)
    moments = np.take_along_axis(moments, order, axis=1)
    return np.column_stack([out.max(axis=1, where=moments <= end, initial=0) for end in ends])
