"""Orders for a module's variables. The size of its diagram hangs on the order, and no one rule suits all trees."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fleetlife.trees.gates import inputs_first
from fleetlife.trees.modules import Module

_MOST_REWEIGHING = 3_000_000


def _depth_first(module: Module, key: Callable[[int], Any]) -> list[int]:
    gates = module.gates
    order = inputs_first([module.top], lambda each: sorted(gates[each].inputs, key=key) if each in gates else ())
    return [each for each in order if each not in gates]


def _weights(top: int, inputs: Mapping[int, Sequence[int]]) -> dict[int, float]:
    """The top weighs 1, and each gate shares its weight among its inputs."""
    weight: dict[int, float] = defaultdict(float, {top: 1.0})
    for gate in reversed(list(inputs)):
        share = weight[gate] / len(inputs[gate])
        for each in inputs[gate]:
            weight[each] += share
    return weight


def _reweighed(module: Module) -> list[int]:
    """Minato's dynamic weights: take the heaviest variable out of the tree, and weigh again."""
    order: list[int] = []
    inputs: dict[int, Sequence[int]] = {number: node.inputs for number, node in module.gates.items()}
    while inputs:
        weight = _weights(module.top, inputs)
        order.append(max((each for each in weight if each not in inputs), key=weight.__getitem__))
        gone = {order[-1]}
        for gate in list(inputs):
            if not gone.isdisjoint(inputs[gate]):
                inputs[gate] = [each for each in inputs[gate] if each not in gone]
                if not inputs[gate]:
                    gone.add(gate)
                    del inputs[gate]
    return order


def as_written(module: Module) -> list[int]:
    """Depth first, but a gate's own variables before those of its gates, which keeps a long chain of gates cheap."""
    return _depth_first(module, lambda each: each in module.gates)


def candidates(module: Module) -> list[list[int]]:
    inputs = {number: node.inputs for number, node in module.gates.items()}
    uses, weight = Counter(each for below in inputs.values() for each in below), _weights(module.top, inputs)
    size: dict[int, float] = defaultdict(lambda: 1.0)
    for gate, below in inputs.items():
        size[gate] = sum(size[each] for each in below)
    orders = [
        _depth_first(module, lambda each: -weight[each]),
        _depth_first(module, lambda each: (size[each], -uses[each])),
        _depth_first(module, lambda each: -size[each]),
    ]
    return [_reweighed(module), *orders] if len(orders[0]) * uses.total() <= _MOST_REWEIGHING else orders
