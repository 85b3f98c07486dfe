"""The fewest replacements that keep an aircraft's risk of grounding under a limit."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property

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


class _SetsOfEvents:
    """The safest set of each size among the events that a new part would help."""

    def __init__(self, tree: FaultTree, failed: Mapping[str, Floats], if_new: Mapping[str, Floats]) -> None:
        self.tree, self.failed, self.if_new = tree, failed, if_new
        self.events = [
            event for event in tree.events if event in if_new and if_new[event].mean() < failed[event].mean() - 1e-9
        ]
        self.tried_all = True

    def risk_of(self, sets: Bools) -> Floats:
        """`sets` has a row for each set, and a column for each of the events."""
        swapped = {
            event: np.where(sets[:, [column]], self.if_new[event], self.failed[event])
            for column, event in enumerate(self.events)
        }
        risk = np.atleast_2d(self.tree.probability({**self.failed, **swapped}))
        return np.broadcast_to(risk.mean(axis=1), len(sets))

    @cached_property
    def _greedy(self) -> list[Bools]:
        """By size. From all replaced, the part that matters least is put back, one after another."""
        chain = [np.ones(len(self.events), dtype=bool)]
        while chain[-1].any():
            fewer = chain[-1] & ~np.eye(len(self.events), dtype=bool)[chain[-1]]
            chain.append(fewer[self.risk_of(fewer).argmin()])
        return chain[::-1]

    def safest(self, size: int) -> tuple[tuple[str, ...], float]:
        count = len(self.events)
        if math.comb(count, size) <= _MOST_SETS_OF_A_SIZE:
            members = np.array(list(itertools.combinations(range(count), size)), dtype=int)
            sets = (members[:, :, None] == np.arange(count)).any(axis=1)
        else:
            sets, self.tried_all = self._greedy[size][None], False
        risks = self.risk_of(sets)
        return tuple(itertools.compress(self.events, sets[risks.argmin()])), float(risks.min())


def smallest_replacement(
    tree: FaultTree,
    failed: Mapping[str, Floats],
    if_new: Mapping[str, Floats],
    limit: float,
    series_hazard: float = 0.0,
    series_gains: Mapping[str, float] | None = None,
) -> Advice:
    """`failed` is each event's chance by the date, on each path; `if_new` is the same for those that can be replaced.

    Parts in series with the tree have the cumulative hazard `series_hazard` in all, and replacing one takes its gain
    off that. Of equally small sets, the safest is taken. Where no set reaches the limit, the aim is to add no more than
    the limit to the risk that is left with all replaced.
    """
    sets, gains = _SetsOfEvents(tree, failed, if_new), series_gains or {}
    in_series = sorted((name for name, gain in gains.items() if gain > 1e-9), key=lambda name: -gains[name])
    hazard_left = np.maximum(
        series_hazard - np.cumulative_sum([gains[name] for name in in_series] or np.zeros(0), include_initial=True), 0
    )
    safest = cache(sets.safest)

    def survival(of_tree: int, of_series: int) -> float:
        return (1 - safest(of_tree)[1]) * float(np.exp(-hazard_left[of_series]))

    best = max(survival(len(sets.events), len(in_series)), survival(0, 0))
    aim = 1 - limit if best >= 1 - limit else best * (1 - limit)
    for size in range(len(sets.events) + len(in_series) + 1):
        splits = range(max(size - len(in_series), 0), min(size, len(sets.events)) + 1)
        lasting, of_tree = max((survival(split, size - split), split) for split in splits)
        if lasting >= aim:
            break
    positions = (*safest(of_tree)[0], *in_series[: size - of_tree])
    return Advice(positions, 1 - survival(0, 0), 1 - lasting, sets.tried_all)
