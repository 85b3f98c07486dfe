"""Which aircraft should fly which open sortie, so that the fewest are expected to be grounded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from fleetlife.arrays import Floats, Ints
from fleetlife.trees.fault_tree import FaultTree

UNASSIGNED = -1
_MOST_ROUNDS = 20
# The chance of grounding for rows of counts of each mission.
Risk = Callable[[Floats], Floats]


@dataclass(frozen=True)
class SortieRisk:
    """An aircraft's risk over a few sorties: each mission moves each event along its own curve by its severity."""

    tree: FaultTree
    flights_ahead: Floats
    failed: Floats  # (events, steps)
    severity: Floats  # (events, missions), in usual flights

    def __call__(self, counts: Floats) -> Floats:
        chances = (
            np.interp(counts @ worth, self.flights_ahead, curve)
            for curve, worth in zip(self.failed, self.severity, strict=True)
        )
        return np.broadcast_to(self.tree.probability(dict(zip(self.tree.events, chances, strict=True))), len(counts))


def _cost(risk: Risk, counts: Floats) -> Floats:
    """Risk stops at 1, so a doomed aircraft would otherwise get every sortie, and not be there to fly it."""
    chance = risk(counts)
    return chance + np.maximum(chance - 0.5, 0) * np.maximum(counts.sum(axis=1) - 1, 0)


def assign_sorties(risks: Sequence[Risk], slot: Ints, mission: Ints, aircraft: Ints, missions: int) -> Ints:
    """The aircraft for each sortie. `aircraft` has those fixed by the plan, and `UNASSIGNED` for open sorties.

    An aircraft flies one sortie a slot. Each slot is solved exactly, given the others, in turn until none improves.
    With one slot that is the optimum. Sorties for which no aircraft is free stay unassigned.
    """
    chosen, is_open = aircraft.copy(), aircraft == UNASSIGNED
    counts = np.zeros((len(risks), missions))
    one_more = np.eye(missions + 1, missions)  # the last row is staying on the ground
    np.add.at(counts, (chosen[~is_open], mission[~is_open]), 1)
    for _ in range(_MOST_ROUNDS):
        improved = False
        for each in np.unique(slot[is_open]):
            sorties = np.flatnonzero(is_open & (slot == each))
            flown = sorties[chosen[sorties] != UNASSIGNED]
            counts[chosen[flown], mission[flown]] -= 1
            free = np.setdiff1d(np.arange(len(risks)), aircraft[~is_open & (slot == each)])
            costs = np.array([_cost(risks[one], counts[one] + one_more) for one in free]).reshape(-1, len(one_more))
            # Between equal risks, the flying is shared out.
            added = costs[:, :-1] - costs[:, -1:] + 1e-12 * counts[free].sum(axis=1, keepdims=True)
            rows, columns = optimize.linear_sum_assignment(added[:, mission[sorties]])
            was = added[np.searchsorted(free, chosen[flown]), mission[flown]].sum()
            if len(rows) > len(flown) or added[rows, mission[sorties[columns]]].sum() < was - 1e-13:
                chosen[sorties], improved = UNASSIGNED, True
                chosen[flown := sorties[columns]] = free[rows]
            counts[chosen[flown], mission[flown]] += 1
        if not improved:
            break
    return chosen
