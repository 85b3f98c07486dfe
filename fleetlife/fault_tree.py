"""Fault trees, evaluated exactly through a binary decision diagram (the S-RUL of Gomes et al. 2013)."""

import graphlib
import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from oxidd.bdd import BDDFunction, BDDManager

from fleetlife.arrays import Floats

MOST_NODES = 1 << 20
MOST_CUT_SETS = 10_000


@dataclass(frozen=True)
class Gate:
    """Fails when at least `at_least` of its inputs have failed."""

    at_least: int
    inputs: tuple[str, ...]

    @classmethod
    def any_of(cls, *inputs: str) -> "Gate":
        return cls(1, inputs)

    @classmethod
    def all_of(cls, *inputs: str) -> "Gate":
        return cls(len(inputs), inputs)


class FaultTree:
    """A name that is no gate is a basic event. An event may feed any number of gates."""

    def __init__(self, top: str, gates: Mapping[str, Gate]) -> None:
        if top not in gates:
            raise ValueError(f"the top event {top!r} is not a gate")
        for name, gate in gates.items():
            if not 1 <= gate.at_least <= len(gate.inputs):
                raise ValueError(f"gate {name!r} needs {gate.at_least} failures but has {len(gate.inputs)} inputs")
        self.top, self.gates = top, dict(gates)
        reached = self._reached()
        self.events = tuple(name for name in reached if name not in gates)
        graph = {name: gates[name].inputs for name in reached if name in gates}
        try:
            self.gate_order = [name for name in graphlib.TopologicalSorter(graph).static_order() if name in gates]
        except graphlib.CycleError as error:
            raise ValueError(f"the gates form a cycle: {' -> '.join(reversed(error.args[1]))}") from None

    def _reached(self) -> list[str]:
        """Depth first from the top, which keeps related events close and so the diagram small."""
        seen: dict[str, None] = {}
        stack = [self.top]
        while stack:
            if (name := stack.pop()) not in seen:
                seen[name] = None
                stack.extend(reversed(self.gates[name].inputs) if name in self.gates else ())
        return list(seen)

    @cached_property
    def _diagram(self) -> tuple[list[tuple[int, int, int]], int]:
        """Nodes as (event, node if failed, node if working), children first, and the root. Nodes 0 and 1 are leaves."""
        manager = BDDManager(MOST_NODES, 1 << 12, 1)
        functions = dict(zip(self.events, map(manager.var, manager.add_vars(len(self.events))), strict=True))
        for name in self.gate_order:
            gate = self.gates[name]
            at_least = [manager.true()] + [manager.false()] * gate.at_least
            for failed in (functions[each] for each in reversed(gate.inputs)):
                at_least[1:] = [failed.ite(fewer, same) for fewer, same in itertools.pairwise(at_least)]
            functions[name] = at_least[-1]
        number: dict[BDDFunction, int] = {manager.false(): 0, manager.true(): 1}
        nodes: list[tuple[int, int, int]] = []
        stack = [functions[self.top]]
        while stack:
            children, event = stack[-1].cofactors(), stack[-1].node_var()
            if stack[-1] in number or children is None or event is None:
                stack.pop()
            elif waiting := [child for child in children if child not in number]:
                stack.extend(waiting)
            else:
                nodes.append((event, number[children[0]], number[children[1]]))
                number[stack.pop()] = len(nodes) + 1
        return nodes, number[functions[self.top]]

    def probability(self, failed: Mapping[str, ArrayLike]) -> Floats:
        """The exact chance of the top event, from the chances of independent events. Arrays broadcast."""
        nodes, root = self._diagram
        last_use = {child: index for index, (_, *children) in enumerate(nodes) for child in children}
        value: dict[int, Floats] = {0: np.zeros(()), 1: np.ones(())}
        for index, (event, high, low) in enumerate(nodes):
            value[index + 2] = value[low] + np.asarray(failed[self.events[event]]) * (value[high] - value[low])
            for child in (high, low):
                if last_use[child] == index:
                    del value[child]
        return value[root]

    def minimal_cut_sets(self) -> list[frozenset[str]]:
        """The smallest sets of events that fail the system, shortest first."""
        nodes, root = self._diagram
        sets: list[list[frozenset[str]]] = [[], [frozenset()]]
        for event, high, low in nodes:
            needing = [cut | {self.events[event]} for cut in sets[high] if not any(other <= cut for other in sets[low])]
            sets.append(sets[low] + needing)
            if len(sets[-1]) > MOST_CUT_SETS:
                raise ValueError(f"the tree has more than {MOST_CUT_SETS:,} minimal cut sets")
        return sorted(sets[root], key=lambda cut: (len(cut), sorted(cut)))

    def min_cut_upper_bound(self, failed: Mapping[str, ArrayLike]) -> Floats:
        """Equations 1 and 2 of Gomes et al. They are exact only where no event is in two cut sets."""
        none: Floats = np.ones(())
        for cut in self.minimal_cut_sets():
            none = none * (1 - np.prod(np.broadcast_arrays(*(failed[event] for event in sorted(cut))), axis=0))
        return 1 - none
