"""System-level remaining life: an aircraft's fault trees over the survival paths of its parts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.fault_tree import FaultTree, Gate
from fleetlife.forecast import with_paths

AIRCRAFT = "aircraft"


@dataclass(frozen=True)
class SystemForecast:
    risk: Floats
    driver_position: str


def aircraft_tree(systems: Mapping[str, FaultTree], positions: Sequence[str]) -> FaultTree:
    """The aircraft fails when any system does, or any position that no system covers."""
    covered = {event for tree in systems.values() for event in tree.events}
    # No position starts with a line break, so these gate names cannot be mistaken for one.
    gates = {
        f"\n{system}\n{name}": Gate(
            gate.at_least,
            tuple(f"\n{system}\n{each}" if each in tree.gates else each for each in gate.inputs),
            gate.kind,
        )
        for system, tree in systems.items()
        for name, gate in tree.gates.items()
    }
    tops = [f"\n{system}\n{tree.top}" for system, tree in systems.items()]
    top = Gate.any_of(*tops, *(each for each in positions if each not in covered))
    laws = {event: law for tree in systems.values() for event, law in tree.laws.items()}
    return FaultTree("\n", gates | {"\n": top}, laws)


def forecast_system(tree: FaultTree, survival: Mapping[str, Floats]) -> SystemForecast:
    """The tree is evaluated on each path and then averaged, since parts on one aircraft fly the same missions.

    `survival` has shape (paths, steps) for each position. A position left out counts as never failing, which makes
    the risk a lower bound. The driver is the position whose failing adds most to the risk at the system's median.
    """
    known = [event for event in tree.events if event in survival]
    paths = max(len(survival[event]) for event in known)
    failed = {event: 1 - with_paths(survival[event], paths) for event in known}
    never: dict[str, Floats] = dict.fromkeys(tree.events, np.zeros(()))
    risk = np.broadcast_to(tree.probability(never | failed), failed[known[0]].shape).mean(axis=0)
    step = min(int(np.searchsorted(risk, 0.5)), len(risk) - 1)
    spared = 1 - np.eye(len(known))
    without = tree.probability(
        never | {event: np.outer(spared[i], failed[event][:, step]) for i, event in enumerate(known)}
    )
    remaining = np.broadcast_to(without, (len(known), paths)).mean(axis=1)
    likeliest = np.array([failed[event][:, step].mean() for event in known])
    return SystemForecast(np.clip(risk, 0, 1), known[np.lexsort((-likeliest, remaining.round(12)))[0]])
