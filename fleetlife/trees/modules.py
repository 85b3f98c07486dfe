"""A fault tree, simplified and split into modules: subtrees that share no event with the rest.

A module counts as one event in the module above it, so each gets a decision diagram of its own, and a small one.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fleetlife.trees.gates import Gate, inputs_first

# Nodes are numbered: the two constants, then the events, then the gates.
NEVER, ALWAYS, FIRST_EVENT = 0, 1, 2
_WIDEST = 32


class Node(NamedTuple):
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
        live, failed = [each for each in inputs if each > ALWAYS], inputs.count(ALWAYS)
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
    order = inputs_first([top], lambda each: nodes[each].inputs if each in nodes else ())
    return {each: nodes[each] for each in order if each in nodes}


def _coalesced(top: int, nodes: Mapping[int, Node]) -> dict[int, Node]:
    """An OR that feeds only an OR becomes part of it, and likewise an AND."""
    uses = Counter(each for node in nodes.values() for each in node.inputs)
    merged, waiting = {}, [top]
    while waiting:
        if (number := waiting.pop()) in merged or number not in nodes:
            continue
        node = nodes[number]
        if node.kind in ("and", "or"):
            inputs: dict[int, None] = {}
            stack = list(reversed(node.inputs))
            while stack:
                if (each := stack.pop()) in nodes and uses[each] == 1 and nodes[each].kind == node.kind:
                    stack.extend(reversed(nodes[each].inputs))
                else:
                    inputs[each] = None
            node = Node(node.kind, tuple(inputs))
        merged[number] = node
        waiting.extend(node.inputs)
    return _reached(top, merged)


def _grouped(top: int, nodes: Mapping[int, Node]) -> dict[int, Node]:
    """Events and modules that feed the same ORs and nothing else go under an OR of their own. Likewise for ANDs."""
    modules, parents = _module_tops(top, nodes), defaultdict(list)
    for number, node in nodes.items():
        for each in node.inputs:
            if each in modules or each not in nodes:
                parents[each].append(number)
    groups = defaultdict(list)
    for each, above in parents.items():
        groups[tuple(above)].append(each)
    leader: dict[int, int] = {}
    result, numbers = {}, itertools.count(max(nodes) + 1)
    for fed, group in groups.items():
        whole_gate = len(fed) == 1 and len(group) == len(nodes[fed[0]].inputs)
        if len(group) > 1 and not whole_gate and {nodes[each].kind for each in fed} in ({"and"}, {"or"}):
            result[number := next(numbers)] = Node(nodes[fed[0]].kind, tuple(group))
            leader |= dict.fromkeys(group, number)
    for number, node in nodes.items():
        if any(each in leader for each in node.inputs):
            node = Node(node.kind, tuple(dict.fromkeys(leader.get(each, each) for each in node.inputs)))
        result[number] = node
    return _reached(top, result)


def _module_tops(top: int, nodes: Mapping[int, Node]) -> set[int]:
    """Dutuit and Rauzy's test: all visits to what lies below a module fall within the first visit to the module.

    Only gates without negation below them qualify, since a module's cut sets are to stand in for it.
    """
    first: dict[int, int] = {}
    last, left, stack = {}, {}, [top]
    for time in itertools.count():
        if not stack:
            break
        if (each := stack.pop()) < 0:
            left[-each] = time
            continue
        last[each] = time
        if first.setdefault(each, time) == time and each in nodes:
            stack += [-each, *nodes[each].inputs]
    tops, negating = set[int](), set[int]()
    for number, node in nodes.items():
        earliest, latest = min(first[each] for each in node.inputs), max(last[each] for each in node.inputs)
        if node.kind in ("not", "odd") or not negating.isdisjoint(node.inputs):
            negating.add(number)
        elif first[number] < earliest and latest < left[number]:
            tops.add(number)
        first[number], last[number] = min(first[number], earliest), max(last[number], latest)
    return tops


def split(gates: Mapping[str, Gate], order: Sequence[str], events: Sequence[str]) -> tuple[list[Module], int]:
    """The modules, lowest first, and the top node. `order` has the gates after their inputs."""
    simplifier = _Simplifier(len(events))
    number = {event: FIRST_EVENT + index for index, event in enumerate(events)}
    for name in order:
        number[name] = simplifier.gate(gates[name], [number[each] for each in gates[name].inputs])
    top = number[order[-1]]
    nodes = _reached(top, {each: node for node, each in simplifier.numbers.items()})
    if not nodes:
        return [], top
    nodes = _grouped(top, _coalesced(top, nodes))
    tops = _module_tops(top, nodes) | {top}
    modules, numbers = [], itertools.count(max(nodes) + 1)
    for module in [each for each in nodes if each in tops]:
        inside = inputs_first(
            [module], lambda gate: [each for each in nodes[gate].inputs if each in nodes and each not in tops]
        )
        # Thousands of parts in series are taken a few at a time: some work grows with the square of a module's size.
        while len(inside) == 1 and (node := nodes[module]).kind in ("and", "or") and len(node.inputs) > _WIDEST:
            starts = range(0, len(node.inputs), _WIDEST)
            parts = {next(numbers): Node(node.kind, node.inputs[start : start + _WIDEST]) for start in starts}
            modules += [Module(each, {each: part}, True) for each, part in parts.items()]
            nodes[module] = Node(node.kind, tuple(parts))
        coherent = all(nodes[each].kind not in ("not", "odd") for each in inside)
        modules.append(Module(module, {each: nodes[each] for each in inside}, coherent))
    return modules, top
