"""Binary decision diagrams: built once by oxidd, then kept as arrays and evaluated by NumPy a level at a time."""

import itertools
import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDFunction

from fleetlife.arrays import Floats, Ints
from fleetlife.trees.modules import Module, Node
from fleetlife.trees.variable_orders import as_written, candidates

MOST_NODES = 1 << 23
_BUDGETS = (1 << 14, 1 << 17, 1 << 20)  # of nodes, under which the orders of variables compete in turn
_SMALL_SHARE_OF_BUDGET = 16
_OPERATORS = {"and": operator.and_, "or": operator.or_, "odd": operator.xor}
_CACHED_FLOATS = 1 << 20  # what a processor's cache holds
_MOST_FLOATS = 1 << 24  # 128 MB
_LEAST_BLOCK = 1 << 13  # with fewer values at a time, NumPy's overhead outweighs the cache

Function = TypeVar("Function", BDDFunction, ZBDDFunction)
Rows = slice | int


class TooLargeError(ValueError):
    """A tree, or the list of its cut sets, is beyond a stated limit."""


@dataclass(frozen=True, eq=False)
class Diagram:
    """Rows 0 and 1 are the leaves. Any other row leads to `high` if its variable has failed, else to `low`.

    Rows come children first and a level together. `variables[level]` is the number of an event or of a module.
    """

    variables: Sequence[int]
    level: Ints
    high: Ints
    low: Ints
    root: int

    @classmethod
    def of(cls, variables: Sequence[int], level: ArrayLike, high: ArrayLike, low: ArrayLike, root: int) -> "Diagram":
        """From rows in any order after the leaves, whose level is the number of variables."""
        level, high, low = (np.asarray(column, np.int32) for column in (level, high, low))
        order = np.argsort(-level, kind="stable")
        moved = np.argsort(order).astype(np.int32)
        return cls(variables, level[order], moved[high[order]], moved[low[order]], int(moved[root]))

    @classmethod
    def flatten(cls, root: Function, leaves: tuple[Function, Function], variables: Sequence[int]) -> "Diagram":
        """From one of oxidd's functions. `leaves` are its false and its true."""
        row_of = {leaves[0]: 0, leaves[1]: 1}
        found: list[Any] = [] if root in row_of else [root]
        root_row = row_of.setdefault(root, 2)
        next_row = len(row_of)
        children = [0, 0, 1, 1]  # high and low of each row in turn; a leaf leads to itself
        for node in found:
            for child in node.cofactors():
                row = row_of.setdefault(child, next_row)
                children.append(row)
                if row == next_row:
                    found.append(child)
                    next_row += 1
        level = [len(variables)] * 2 + [node.node_level() for node in found]
        return cls.of(variables, level, children[::2], children[1::2], root_row)

    def pruned(self) -> "Diagram":
        """Without the rows that the root does not reach."""
        reached = np.zeros(len(self), bool)
        reached[[0, 1, self.root]] = True
        for _, rows in reversed(self.levels()):
            reached[self.high[rows][reached[rows]]] = reached[self.low[rows][reached[rows]]] = True
        moved = np.cumsum(reached, dtype=np.int32) - 1
        high, low = moved[self.high[reached]], moved[self.low[reached]]
        return Diagram(self.variables, self.level[reached], high, low, int(moved[self.root]))

    def __len__(self) -> int:
        return len(self.level)

    def levels(self) -> list[tuple[int, Rows]]:
        """Each variable with its rows, from the leaves up. A lone row is an index, so that NumPy copies nothing."""
        edges = [*(np.flatnonzero(np.diff(self.level)) + 1).tolist(), len(self)]
        return [
            (self.variables[self.level[start]], slice(start, stop) if stop > start + 1 else start)
            for start, stop in itertools.pairwise(edges)
        ]

    def rows(self) -> Iterator[tuple[int, int, int]]:
        """Level, high and low of each row after the leaves."""
        return zip(self.level[2:].tolist(), self.high[2:].tolist(), self.low[2:].tolist(), strict=True)

    def fold(
        self, values: Mapping[int, Any], combine: Callable[..., Any], leaves: tuple = (0, 1), dtype: type = float
    ) -> NDArray:
        """Each row's `combine(its variable's value, high, low)`. The values have one shape."""
        table: NDArray = np.empty((len(self), *np.shape(values[self.variables[0]])), dtype)
        table[0], table[1] = leaves
        for variable, rows in self.levels():
            table[rows] = combine(values[variable], table[self.high[rows]], table[self.low[rows]])
        return table

    def probability(self, chances: Mapping[int, Floats]) -> Floats:
        """The chance that the function is true, from its variables' chances."""
        return self.fold(chances, _shannon)[self.root].copy()

    def slopes(self, chances: Mapping[int, Floats], of_sum: bool = False) -> dict[int, Floats]:
        """The derivative of the probability by each variable's chance, all in one pass down from the root.

        With `of_sum`, the diagram is a family of sets, and it is the derivative of the sum of their probabilities.
        """
        table = self.fold(chances, sum_of_products if of_sum else _shannon)
        reach = np.zeros_like(table)  # the chance of coming to each row from the root
        reach[self.root] = 1
        slopes = dict.fromkeys(self.variables, table[0].copy())
        for variable, rows in reversed(self.levels()):
            rows = rows if isinstance(rows, slice) else slice(rows, rows + 1)
            here, chance = reach[rows].copy(), chances[variable]
            high, low = self.high[rows], self.low[rows]
            slopes[variable] = (here * (table[high] if of_sum else table[high] - table[low])).sum(axis=0)
            np.add.at(reach, high, here * chance)
            np.add.at(reach, low, here if of_sum else here * (1 - chance))
        return slopes


def _shannon(chance: Floats, high: Floats, low: Floats) -> Floats:
    """chance × high + (1 − chance) × low, with one new array."""
    result = high - low
    result *= chance
    result += low
    return result


def sum_of_products(value: Any, high: Any, low: Any) -> Any:
    """For a family of sets: the sum over its sets of the product of their variables' values."""
    return low + value * high


def blocks(shape: tuple[int, ...], rows: int) -> Iterator[tuple[slice, ...]]:
    """Pieces of an array, so small that `rows` copies of one fit the processor's cache, or failing that 128 MB."""
    most = max(1, min(max(_CACHED_FLOATS // rows, _LEAST_BLOCK), _MOST_FLOATS // rows))
    steps = [max(1, most // max(1, math.prod(shape[axis + 1 :]))) for axis in range(len(shape))]
    slices_by_axis = [
        [slice(start, start + step) for start in range(0, size, step)] for size, step in zip(shape, steps, strict=True)
    ]
    return itertools.product(*slices_by_axis)


def new_manager(nodes: int, variables: int) -> tuple[BDDManager, list[BDDFunction]]:
    """A manager with room for that many nodes, and its variables."""
    # With a cache much smaller than the diagram, oxidd repeats work, and one operation can take minutes.
    manager = BDDManager(nodes, nodes, 1)
    return manager, [manager.var(number) for number in manager.add_vars(variables)]


def _steps(node: Node, inputs: list[BDDFunction], manager: BDDManager) -> Iterator[BDDFunction]:
    """The functions on the way to a gate's, which is the last."""
    # From the lowest input up, each step adds nodes above what is there and need not copy it.
    inputs.sort(key=lambda function: function.node_level() or 0, reverse=True)
    if node.kind == "not":
        yield ~inputs[0]
    elif node.kind == "at_least":
        # at_least[k] is "k of the inputs seen so far have failed". Counts that can no longer matter are skipped.
        at_least = [manager.true()] + [manager.false()] * node.at_least
        for seen, failed in enumerate(inputs, 1):
            unseen = len(inputs) - seen
            for count in range(min(seen, node.at_least), max(0, node.at_least - unseen - 1), -1):
                at_least[count] = failed.ite(at_least[count - 1], at_least[count])
                yield at_least[count]
    else:
        yield from itertools.accumulate(inputs, _OPERATORS[node.kind])


def _attempt(module: Module, order: list[int], budget: int) -> tuple[BDDFunction | None, int]:
    """The module's function if it can be built within the budget of nodes, and how many steps were taken."""
    # Every step is kept, so that the outcome does not hang on when oxidd's own thread collects garbage.
    steps: list[BDDFunction] = []
    try:
        manager, variables = new_manager(budget, len(order))
        functions = dict(zip(order, variables, strict=True))
        for number, node in module.gates.items():
            steps.extend(_steps(node, [functions[below] for below in node.inputs], manager))
            functions[number] = steps[-1]
    except DDMemoryError:
        return None, len(steps)
    return steps[-1], len(steps)


def _search(module: Module) -> tuple[BDDFunction, list[int]]:
    """The module's function, and the order of its variables.

    Orders compete under growing budgets. Only the one that got furthest is given the whole limit.
    """
    order = as_written(module)
    function, _ = _attempt(module, order, _BUDGETS[0])
    if function is not None:
        return function, order
    orders = [*candidates(module), order]
    for budget in _BUDGETS[1:]:
        steps_taken = []
        built_by_size: dict[int, tuple[BDDFunction, list[int]]] = {}
        for order in orders:
            function, steps = _attempt(module, order, budget)
            steps_taken.append(steps)
            if function is not None:
                built_by_size[function.node_count()] = function, order
                if min(built_by_size) < budget // _SMALL_SHARE_OF_BUDGET:
                    break  # another try would cost more than it could save
        if built_by_size:
            return built_by_size[min(built_by_size)]
        orders = [orders[place] for place in np.argsort(np.negative(steps_taken), kind="stable")]
    function, _ = _attempt(module, orders[0], MOST_NODES)
    if function is None:
        raise TooLargeError(f"the tree is too large: building its decision diagram takes over {MOST_NODES:,} nodes")
    return function, orders[0]


def build(module: Module) -> Diagram:
    """The diagram of the module's top gate. Raises `TooLargeError` beyond `MOST_NODES`."""
    function, order = _search(module)
    return Diagram.flatten(function, (function.manager.false(), function.manager.true()), order)
