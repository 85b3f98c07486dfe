"""Fatigue damage by rainflow counting (ASTM E1049, section 5.4.4).

A cycle of range r does damage r^m, and damage adds up (Palmgren and Miner). The exponent m belongs to the material
and the joint and is seldom known, so a flight's damage is summed at several.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.signals.compiled import Compiled

# The store has a column for each, so a change here is a change of its format.
EXPONENTS = (3, 5, 8)


@dataclass(frozen=True)
class Fatigue:
    damage: Floats  # Σ cycles × range^m for each of `EXPONENTS`; a half cycle counts 0.5
    residue: Floats  # the peaks and valleys that close no cycle, which a recording that follows may close


@Compiled
def _close_cycles(values: Floats, stack: Floats, ranges: Floats) -> tuple[int, int]:
    """Fills `ranges` with those of the whole cycles and `stack` with the residue, and gives the length of each.

    This is the four-point form of the count: a range no larger than both its neighbours is a whole cycle.
    """
    closed, height = 0, 0
    for value in values:
        if np.isnan(value) or (height > 0 and value == stack[height - 1]):
            continue
        if height > 1 and (value > stack[height - 1]) == (stack[height - 1] > stack[height - 2]):
            height -= 1  # still going the same way, so the last point was no turn
        while height >= 3:
            inner = abs(stack[height - 1] - stack[height - 2])
            if inner > abs(value - stack[height - 1]) or inner > abs(stack[height - 2] - stack[height - 3]):
                break
            ranges[closed] = inner
            closed, height = closed + 1, height - 2
        stack[height] = value
        height += 1
    return closed, height


def _sum_of_powers(ranges: Floats) -> Floats:
    """For `EXPONENTS`, by products, which are several times quicker than powers."""
    squares = ranges * ranges
    fourths = squares * squares
    return np.array([(squares * ranges).sum(), (fourths * ranges).sum(), (fourths * fourths).sum()])


def _half_cycle_damage(residue: Floats) -> Floats:
    return _sum_of_powers(np.abs(np.diff(residue))) / 2


def rainflow(values: Floats) -> Fatigue:
    """The damage of one signal, whose samples are in order of time. NaN is passed over."""
    stack, ranges = np.empty((2, len(values)))
    closed, height = _close_cycles(np.array(values, dtype=float), stack, ranges)
    residue = stack[:height].copy()
    return Fatigue(_sum_of_powers(ranges[:closed]) + _half_cycle_damage(residue), residue)


def damage_of_joining(residues: Sequence[Floats]) -> Floats:
    """What must be added to the damage of a flight's consecutive pieces to give that of the whole flight."""
    return rainflow(np.concatenate(residues)).damage - sum(map(_half_cycle_damage, residues))
