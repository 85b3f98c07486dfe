"""The fewest replacements that keep an aircraft's risk of grounding under a limit."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats
from fleetlife.trees.fault_tree import FaultTree

_MOST_SETS_OF_A_SIZE = 3000


@dataclass(frozen=True)
class Advice:
    positions: tuple[str, ...]
    risk_before: float
    risk_after: float
    smallest: bool  # every smaller set was tried


def _greedy(risk_of: Callable[[Bools], Floats], count: int, limit: float) -> Bools:
    """From all replaced, put back the part that matters least, for as long as the limit holds."""
    chosen = np.ones(count, dtype=bool)
    while chosen.any():
        fewer = chosen & ~np.eye(count, dtype=bool)[chosen]
        if (risks := risk_of(fewer)).min() > limit:
            break
        chosen = fewer[risks.argmin()]
    return chosen


def smallest_replacement(
    tree: FaultTree, failed: Mapping[str, Floats], if_new: Mapping[str, Floats], limit: float
) -> Advice:
    """`failed` is each event's chance by the date, on each path; `if_new` is the same for those that can be replaced.

    Of equally small sets, the safest is taken. Where no set reaches the limit, the aim is to add no more than the limit
    to the risk that is left with all replaced.
    """
    helpful = [event for event in tree.events if event in if_new and if_new[event].mean() < failed[event].mean() - 1e-9]

    def risk_of(sets: Bools) -> Floats:
        swapped = {event: np.where(sets[:, [n]], if_new[event], failed[event]) for n, event in enumerate(helpful)}
        return np.broadcast_to(np.atleast_2d(tree.probability({**failed, **swapped})).mean(axis=1), len(sets))

    before, least = risk_of(np.array([[False], [True]]).repeat(len(helpful), axis=1))
    aim = limit if min(least, before) <= limit else least + limit * (1 - least)
    for size in range(len(helpful) + 1):
        if not (smallest := math.comb(len(helpful), size) <= _MOST_SETS_OF_A_SIZE):
            sets = _greedy(risk_of, len(helpful), aim)[None]
        else:
            members = np.array(list(itertools.combinations(range(len(helpful)), size)), dtype=int)
            sets = (members[:, :, None] == np.arange(len(helpful))).any(axis=1)
        if (risks := risk_of(sets)).min() <= aim:
            break
    return Advice(tuple(itertools.compress(helpful, sets[risks.argmin()])), float(before), float(risks.min()), smallest)
