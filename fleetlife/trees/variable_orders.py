"""Orders for a module's variables. The size of its diagram hangs on the order, and no one rule suits all trees."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from fleetlife.trees.gates import inputs_first
from fleetlife.trees.modules import Module

_MOST_REWEIGHING = 3_000_000  # variables × inputs, which is what reweighing costs


def _depth_first(module: Module, key: Callable[[int], Any]) -> list[int]:
    """The variables as they are met when each gate's inputs are visited in the order of `key`."""
    gates = module.gates
    order = inputs_first([module.top], lambda number: sorted(gates[number].inputs, key=key) if number in gates else ())
    return [number for number in order if number not in gates]


def _weights(top: int, inputs: Mapping[int, Sequence[int]]) -> dict[int, float]:
    """The top weighs 1, and each gate shares its weight among its inputs."""
    weight: dict[int, float] = defaultdict(float, {top: 1.0})
    for gate in reversed(list(inputs)):
        share = weight[gate] / len(inputs[gate])
        for below in inputs[gate]:
            weight[below] += share
    return weight


def _reweighed(module: Module) -> list[int]:
    """Minato's dynamic weights: take the heaviest variable out of the tree, and weigh again."""
    order: list[int] = []
    inputs: dict[int, Sequence[int]] = {number: node.inputs for number, node in module.gates.items()}
    while inputs:
        weight = _weights(module.top, inputs)
        order.append(max((number for number in weight if number not in inputs), key=weight.__getitem__))
        gone = {order[-1]}
        for gate in list(inputs):
            if not gone.isdisjoint(inputs[gate]):
                inputs[gate] = [number for number in inputs[gate] if number not in gone]
                if not inputs[gate]:
                    gone.add(gate)
                    del inputs[gate]
    return order


def as_written(module: Module) -> list[int]:
    """Depth first, but a gate's own variables before those of its gates, which keeps a long chain of gates cheap."""
    return _depth_first(module, lambda number: number in module.gates)


def candidates(module: Module) -> list[list[int]]:
    """Orders to try where the written one fails, the likeliest first."""
    inputs = {number: node.inputs for number, node in module.gates.items()}
    uses = Counter(number for below in inputs.values() for number in below)
    weight = _weights(module.top, inputs)
    size: dict[int, float] = defaultdict(lambda: 1.0)  # the events below a node, each as often as it is reached
    for gate, below in inputs.items():
        size[gate] = sum(size[number] for number in below)
    orders = [
        _depth_first(module, lambda number: -weight[number]),
        _depth_first(module, lambda number: (size[number], -uses[number])),
        _depth_first(module, lambda number: -size[number]),
    ]
    if len(orders[0]) * uses.total() <= _MOST_REWEIGHING:
        orders.insert(0, _reweighed(module))
    return orders
