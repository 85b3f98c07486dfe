"""Minimal cut sets, kept as zero-suppressed diagrams (Rauzy 1993), so that billions can be counted without a list.

A cut set fails the system while all other events work; it is minimal when no part of it does.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from oxidd.bdd import BDDFunction
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from fleetlife.diagrams import MOST_NODES, Diagram, TooLargeError, new_manager, sum_of_products

_NO_SET = 1 << 40  # the size of the shortest set where there is none


def _with_room(work: Callable[[Diagram, int], Diagram], diagram: Diagram) -> Diagram:
    """Room costs time to prepare, so it starts in proportion to the diagram."""
    nodes = max(1 << 10, 8 * len(diagram))
    while True:
        try:
            return work(diagram, min(nodes, 2 * MOST_NODES))
        except DDMemoryError:
            if nodes >= 2 * MOST_NODES:
                raise TooLargeError(f"the tree is too large: its cut sets take over {2 * MOST_NODES:,} nodes") from None
            nodes *= 8


def _coherent_hull(diagram: Diagram, nodes: int) -> Diagram:
    """The function that is true wherever some of the failed events would fail the system. It has the same cut sets."""
    manager, variables = new_manager(nodes, len(diagram.variables))
    hull: list[BDDFunction] = [manager.false(), manager.true()]
    for level, high, low in diagram.rows():
        hull.append(variables[level].ite(hull[high] | hull[low], hull[low]))
    return Diagram.flatten(hull[diagram.root], (hull[0], hull[1]), diagram.variables)


def _minimal(diagram: Diagram, nodes: int) -> Diagram:
    """In a coherent function, a set needs the variable unless it is a minimal cut set without it."""
    manager = ZBDDManager(nodes + 2 * len(diagram.variables), nodes, 1)
    variables = [manager.singleton(each) for each in manager.add_vars(len(diagram.variables))]
    sets = [manager.empty(), manager.base()]
    for level, high, low in diagram.rows():
        sets.append(variables[level].make_node(sets[high] - sets[low], sets[low]))
    return Diagram.flatten(sets[diagram.root], (sets[0], sets[1]), diagram.variables)


def family_of(diagram: Diagram, coherent: bool) -> Diagram:
    """A module's minimal cut sets: each path to leaf 1 is the set of the variables at which it goes high."""
    return _with_room(_minimal, diagram if coherent else _with_room(_coherent_hull, diagram))


def count(families: Mapping[int, Diagram], events: range, top: int) -> int:
    counts = {0: 0, 1: 1} | dict.fromkeys(events, 1)
    for module, family in families.items():
        counts[module] = family.fold(counts, sum_of_products, dtype=object)[family.root]
    return counts[top]


def shortest_first(families: Mapping[int, Diagram], events: range, top: int) -> Iterator[tuple[int, ...]]:
    """One walk for each size of set. A branch is entered only if its shortest set is short enough."""
    least, tables = {0: _NO_SET, 1: 0} | dict.fromkeys(events, 1), {}
    for module, family in families.items():
        fewest = family.fold(least, lambda size, high, low: np.minimum(size + high, low), (_NO_SET, 0), np.int64)
        least[module] = int(fewest[family.root])
        variables = np.append(family.variables, 0)[family.level]
        tables[module] = (variables.tolist(), family.high.tolist(), family.low.tolist(), fewest.tolist())
    if top not in families:
        yield from [(top,) * least[top]] * (least[top] < _NO_SET)
        return
    size = least[top]
    while size < _NO_SET:
        # A state: the events chosen, the least size that it can end with, and a linked list of rows still to follow.
        stack: list[tuple[tuple[int, ...], int, Any]] = [((), least[top], (top, families[top].root, None))]
        next_size = _NO_SET
        while stack:
            chosen, bound, pending = stack.pop()
            while pending and bound <= size:
                module, row, pending = pending
                if row == 1:
                    continue
                variables, high, low, fewest_at = tables[module]
                variable, bound = variables[row], bound - fewest_at[row]
                if low[row]:
                    stack.append((chosen, bound + fewest_at[low[row]], (module, low[row], pending)))
                bound += least[variable] + fewest_at[high[row]]
                pending = (module, high[row], pending)
                if variable in families:
                    pending = (variable, families[variable].root, pending)
                else:
                    chosen += (variable,)
            if bound > size:
                next_size = min(next_size, bound)
            elif bound == size:
                yield chosen
        size = next_size
