"""A fault tree, simplified and split into modules: subtrees that share no event with the rest.

A module counts as one event in the module above it, so each gets a decision diagram of its own, and a small one.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from fleetlife.trees.gates import Gate, inputs_first

# Nodes are numbered: the two constants, then the events, then the gates.
NEVER, ALWAYS, FIRST_EVENT = 0, 1, 2
_WIDEST = 32  # inputs of a module that is a single gate
_NEGATING = ("not", "odd")


class Node(NamedTuple):
    """A gate whose inputs are numbers."""

    kind: str  # and, or, at_least, not, odd
    inputs: tuple[int, ...]
    at_least: int = 0


class Module(NamedTuple):
    """`gates` come inputs first. An input that is not among them is an event or an earlier module's top."""

    top: int
    gates: dict[int, Node]
    coherent: bool


class _Simplifier:
    """Folds constants, drops gates that only pass an input on, and gives equal gates one number."""

    def __init__(self, events: int) -> None:
        self.numbers: dict[Node, int] = defaultdict(itertools.count(FIRST_EVENT + events).__next__)

    def gate(self, gate: Gate, inputs: list[int]) -> int:
        """The number of the node that does what the gate does."""
        live = [number for number in inputs if number > ALWAYS]
        failed = inputs.count(ALWAYS)
        if gate.kind in ("true", "false"):
            return ALWAYS if gate.kind == "true" else NEVER
        if gate.kind == "odd":
            odd = self._node("odd", live) if live else NEVER
            return self._not(odd) if failed % 2 else odd
        enough = self._at_least(gate.at_least - failed, live)
        return self._not(enough) if gate.kind == "fewer" else enough

    def _at_least(self, count: int, inputs: list[int]) -> int:
        if not 0 < count <= len(inputs):
            return ALWAYS if count <= 0 else NEVER
        if count in (1, len(inputs)):
            return self._node("or" if count == 1 else "and", list(dict.fromkeys(inputs)))
        return self._node("at_least", inputs, count)

    def _not(self, node: int) -> int:
        return self.numbers[Node("not", (node,))] if node > ALWAYS else ALWAYS - node

    def _node(self, kind: str, inputs: list[int], at_least: int = 0) -> int:
        return inputs[0] if len(inputs) == 1 else self.numbers[Node(kind, tuple(inputs), at_least)]


def _reached(top: int, nodes: Mapping[int, Node]) -> dict[int, Node]:
    """The gates that the top depends on, each after its inputs."""
    order = inputs_first([top], lambda number: nodes[number].inputs if number in nodes else ())
    return {number: nodes[number] for number in order if number in nodes}


def _coalesced(top: int, nodes: Mapping[int, Node]) -> dict[int, Node]:
    """An OR that feeds only an OR becomes part of it, and likewise an AND."""
    uses = Counter(below for node in nodes.values() for below in node.inputs)
    merged, waiting = {}, [top]
    while waiting:
        number = waiting.pop()
        if number in merged or number not in nodes:
            continue
        node = nodes[number]
        if node.kind in ("and", "or"):
            inputs: dict[int, None] = {}
            stack = list(reversed(node.inputs))
            while stack:
                below = stack.pop()
                if below in nodes and uses[below] == 1 and nodes[below].kind == node.kind:
                    stack.extend(reversed(nodes[below].inputs))
                else:
                    inputs[below] = None
            node = Node(node.kind, tuple(inputs))
        merged[number] = node
        waiting.extend(node.inputs)
    return _reached(top, merged)


def _grouped(top: int, nodes: Mapping[int, Node]) -> dict[int, Node]:
    """Events and modules that feed the same ORs and nothing else go under an OR of their own. Likewise for ANDs."""
    modules = _module_tops(top, nodes)
    parents = defaultdict(list)
    for number, node in nodes.items():
        for below in node.inputs:
            if below in modules or below not in nodes:
                parents[below].append(number)
    groups = defaultdict(list)  # by the gates that they feed
    for below, fed in parents.items():
        groups[tuple(fed)].append(below)
    group_gate: dict[int, int] = {}
    result, new_numbers = {}, itertools.count(max(nodes) + 1)
    for fed_gates, group in groups.items():
        first = nodes[fed_gates[0]]
        is_whole_gate = len(fed_gates) == 1 and len(group) == len(first.inputs)
        if len(group) > 1 and not is_whole_gate and {nodes[gate].kind for gate in fed_gates} in ({"and"}, {"or"}):
            number = next(new_numbers)
            result[number] = Node(first.kind, tuple(group))
            group_gate |= dict.fromkeys(group, number)
    for number, node in nodes.items():
        if any(below in group_gate for below in node.inputs):
            node = Node(node.kind, tuple(dict.fromkeys(group_gate.get(below, below) for below in node.inputs)))
        result[number] = node
    return _reached(top, result)


def _module_tops(top: int, nodes: Mapping[int, Node]) -> set[int]:
    """Dutuit and Rauzy's test: all visits to what lies below a module fall within the first visit to the module.

    Only gates without negation below them qualify, since a module's cut sets are to stand in for it.
    """
    first_visit: dict[int, int] = {}
    last_visit: dict[int, int] = {}
    left_at: dict[int, int] = {}
    stack = [top]  # a negative number marks where the walk leaves that gate
    for time in itertools.count():
        if not stack:
            break
        number = stack.pop()
        if number < 0:
            left_at[-number] = time
            continue
        last_visit[number] = time
        if first_visit.setdefault(number, time) == time and number in nodes:
            stack += [-number, *nodes[number].inputs]
    tops, negating = set[int](), set[int]()
    for number, node in nodes.items():
        earliest = min(first_visit[below] for below in node.inputs)
        latest = max(last_visit[below] for below in node.inputs)
        if node.kind in _NEGATING or not negating.isdisjoint(node.inputs):
            negating.add(number)
        elif first_visit[number] < earliest and latest < left_at[number]:
            tops.add(number)
        # From here on, a gate's visits include those to all that lies below it.
        first_visit[number] = min(first_visit[number], earliest)
        last_visit[number] = max(last_visit[number], latest)
    return tops


def _narrowed(top: int, node: Node, new_numbers: Iterator[int]) -> list[Module]:
    """A wide AND or OR as modules of a few inputs each, since some work grows with the square of a module's size."""
    modules = []
    while node.kind in ("and", "or") and len(node.inputs) > _WIDEST:
        starts = range(0, len(node.inputs), _WIDEST)
        pieces = {next(new_numbers): Node(node.kind, node.inputs[start : start + _WIDEST]) for start in starts}
        modules += [Module(number, {number: piece}, True) for number, piece in pieces.items()]
        node = Node(node.kind, tuple(pieces))
    return [*modules, Module(top, {top: node}, node.kind not in _NEGATING)]


def split(gates: Mapping[str, Gate], order: Sequence[str], events: Sequence[str]) -> tuple[list[Module], int]:
    """The modules, lowest first, and the top node. `order` has the gates after their inputs."""
    simplifier = _Simplifier(len(events))
    number_of = {event: FIRST_EVENT + index for index, event in enumerate(events)}
    for name in order:
        number_of[name] = simplifier.gate(gates[name], [number_of[below] for below in gates[name].inputs])
    top = number_of[order[-1]]
    nodes = _reached(top, {number: node for node, number in simplifier.numbers.items()})
    if not nodes:
        return [], top
    nodes = _grouped(top, _coalesced(top, nodes))
    tops = _module_tops(top, nodes) | {top}

    def inputs_in_same_module(gate: int) -> list[int]:
        return [below for below in nodes[gate].inputs if below in nodes and below not in tops]

    modules, new_numbers = [], itertools.count(max(nodes) + 1)
    for module_top in [number for number in nodes if number in tops]:
        inside = {number: nodes[number] for number in inputs_first([module_top], inputs_in_same_module)}
        if len(inside) == 1:
            modules += _narrowed(module_top, nodes[module_top], new_numbers)
        else:
            modules.append(Module(module_top, inside, all(node.kind not in _NEGATING for node in inside.values())))
    return modules, top
