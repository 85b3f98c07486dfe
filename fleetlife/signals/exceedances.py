"""How often, and for how long, a condition held in a flight."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats


@dataclass(frozen=True)
class Exceedance:
    count: int  # unbroken spells
    hours: float
    # A spell that runs from one piece of a flight into the next is one spell.
    at_start: bool
    at_end: bool
    unit: str | None = None  # of the signals that the condition read


def holds(state: Floats) -> Bools:
    """Where a condition's value is not 0. A sample without a value is as the one before it."""
    latest_known = np.maximum.accumulate(np.isfinite(state) * np.arange(1, len(state) + 1))
    return np.concatenate([[0], state])[latest_known] != 0


def hours_held(held: Bools, seconds: Floats) -> float:
    """A condition is taken to change half way between two samples."""
    return float((np.diff(seconds) * (held[1:] / 2 + held[:-1] / 2)).sum() / 3600)


def exceedance(state: Floats, seconds: Floats) -> Exceedance:
    """`state` is the condition's value at each sample: 1, 0, or NaN where its signals are missing."""
    held = holds(state)
    spells = int(held[0]) + int((held[1:] & ~held[:-1]).sum())
    return Exceedance(spells, hours_held(held, seconds), bool(held[0]), bool(held[-1]))
