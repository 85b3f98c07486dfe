"""System-level remaining life: an aircraft's fault trees over the survival paths of its parts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.methods.prediction import with_paths
from fleetlife.trees.fault_tree import FaultTree, Gate, Importance

AIRCRAFT = "aircraft"


@dataclass(frozen=True)
class SystemForecast:
    risk: Floats
    driver_position: str
    median_step: int  # where the risk reaches a half, or else its highest
    failed_then: dict[str, Floats]  # each event's chance at that step, on each path
    importance: dict[str, Importance]  # at that step


def aircraft_tree(systems: Mapping[str, FaultTree], positions: Sequence[str]) -> FaultTree:
    """The aircraft fails when any system does, or any position that no system covers."""
    covered = {event for tree in systems.values() for event in tree.events}
    # No position starts with a line break, so these gate names cannot be mistaken for one.
    gates = {
        f"\n{system}\n{name}": Gate(
            gate.at_least,
            tuple(f"\n{system}\n{name}" if name in tree.gates else name for name in gate.inputs),
            gate.kind,
        )
        for system, tree in systems.items()
        for name, gate in tree.gates.items()
    }
    tops = [f"\n{system}\n{tree.top}" for system, tree in systems.items()]
    top = Gate.any_of(*tops, *(position for position in positions if position not in covered))
    laws = {event: law for tree in systems.values() for event, law in tree.laws.items()}
    return FaultTree("\n", gates | {"\n": top}, laws)


def chances_of_failure(tree: FaultTree, survival: Mapping[str, Floats]) -> dict[str, Floats]:
    """For every event, with one row or with as many as the most. An event left out counts as never failing."""
    paths, steps = max(survival[event].shape for event in tree.events if event in survival)
    given = {event: survival.get(event, np.ones((1, steps))) for event in tree.events}
    return {event: 1 - (rows if len(rows) == 1 else with_paths(rows, paths)) for event, rows in given.items()}


def system_risk(tree: FaultTree, failed: Mapping[str, Floats]) -> Floats:
    """The tree is evaluated on each path and then averaged, since parts on one aircraft fly the same missions."""
    return np.clip(tree.probability(failed).mean(axis=0), 0, 1)


def forecast_system(tree: FaultTree, survival: Mapping[str, Floats]) -> SystemForecast:
    """`survival` has shape (paths, steps) for each position. One left out makes the risk a lower bound.

    The driver is the position whose failing adds most to the risk at the system's median.
    """
    failed = chances_of_failure(tree, survival)
    risk = system_risk(tree, failed)
    step = int(np.argmax(risk >= min(0.5, risk.max())))
    then = {event: chances[:, step] for event, chances in failed.items()}
    importance = tree.importance(then)
    known = (event for event in tree.events if event in survival)
    driver = max(known, key=lambda event: (np.round(importance[event].criticality, 12), then[event].mean()))
    return SystemForecast(risk, driver, step, then, importance)
