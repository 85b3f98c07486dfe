"""Which aircraft should fly which open sortie, so that the fewest are expected to be grounded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Floats, Ints
from fleetlife.forecasting.aircraft import IN_SERIES, Aircraft, multiplied
from fleetlife.trees.fault_tree import FaultTree

UNASSIGNED = -1
_MOST_ROUNDS = 20
# The chance of grounding for rows of counts of each mission.
Risk = Callable[[Floats], Floats]


@dataclass(frozen=True)
class SortieRisk:
    """An aircraft's risk over a few sorties: each mission moves each event along its own curve by its severity."""

    tree: FaultTree
    flights_ahead: Floats  # in usual flights: for all curves, or a row for each
    failed: Floats  # (curves, steps): the tree's events, then any that are in series with it
    severity: Floats  # (curves, missions), in usual flights

    def __call__(self, counts: Floats) -> Floats:
        ahead = np.broadcast_to(self.flights_ahead, self.failed.shape)
        chances = [
            np.interp(counts @ worth, flights, curve)
            for flights, curve, worth in zip(ahead, self.failed, self.severity, strict=True)
        ]
        of_tree = self.tree.probability(dict(zip(self.tree.events, chances, strict=False)))
        in_series = np.prod([1 - chance for chance in chances[len(self.tree.events) :]], axis=0)
        return np.broadcast_to(of_tree + (1 - of_tree) * (1 - in_series), len(counts))


def sortie_risk(aircraft: Aircraft, missions: Floats) -> SortieRisk:
    """From its parts' forecasts. `missions` has each mission's shares of the mission types."""
    parts, steps = aircraft.parts, aircraft.parts.timeline.steps
    by_hours = np.zeros((1, parts.severity.shape[1])) + parts.hours_severity
    survival, severity = [], []
    for event in aircraft.whole.events:
        places = aircraft.places_of(event)
        lasting = aircraft.survival.get(event) if event != IN_SERIES else None
        survival.append(np.ones(len(steps)) if lasting is None else lasting.mean(axis=0))
        severity.append(np.vstack([parts.severity[places[aircraft.forecast[places]]], by_hours])[0])
    in_series = np.flatnonzero(aircraft.in_series & aircraft.forecast)
    alike, group = np.unique(parts.severity[in_series], axis=0, return_inverse=True)
    for number, worth in enumerate(alike):
        places = in_series[group == number]
        plain = parts.own.survival[np.setdiff1d(places, parts.sharing)].prod(axis=0, keepdims=True)
        survival.append(
            multiplied([plain, *map(aircraft.paths_of, np.intersect1d(places, parts.sharing))]).mean(axis=0)
        )
        severity.append(worth)
    # The curves begin with the sorties that the plan gives this aircraft, which count for what they are worth.
    planned = np.array(severity) @ parts.planned.reshape(-1, parts.severity.shape[1]).T
    beyond_usual = np.cumulative_sum(planned - 1, axis=1, include_initial=True)
    ahead = steps + beyond_usual[:, np.minimum(steps, planned.shape[1]).astype(int)]
    return SortieRisk(aircraft.whole, ahead, 1 - np.array(survival), np.array(severity) @ missions.T)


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
        for this_slot in np.unique(slot[is_open]):
            sorties = np.flatnonzero(is_open & (slot == this_slot))
            flown = sorties[chosen[sorties] != UNASSIGNED]
            counts[chosen[flown], mission[flown]] -= 1
            free = np.setdiff1d(np.arange(len(risks)), aircraft[~is_open & (slot == this_slot)])
            costs = np.array([_cost(risks[one], counts[one] + one_more) for one in free]).reshape(-1, len(one_more))
            # Between equal risks, the flying is shared out.
            added = costs[:, :-1] - costs[:, -1:] + 1e-12 * counts[free].sum(axis=1, keepdims=True)
            rows, columns = scipy.optimize.linear_sum_assignment(added[:, mission[sorties]])
            was = added[np.searchsorted(free, chosen[flown]), mission[flown]].sum()
            if len(rows) > len(flown) or added[rows, mission[sorties[columns]]].sum() < was - 1e-13:
                chosen[sorties], improved = UNASSIGNED, True
                chosen[flown := sorties[columns]] = free[rows]
            counts[chosen[flown], mission[flown]] += 1
        if not improved:
            break
    return chosen
