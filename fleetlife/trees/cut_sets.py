"""Minimal cut sets, kept as zero-suppressed diagrams (Rauzy 1993), so that billions can be counted without a list.

A cut set fails the system while all other events work; it is minimal when no part of it does.
"""

import contextlib
import sys
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from fleetlife.trees.diagrams import MOST_NODES, Diagram, TooLargeError, sum_of_products

_WORTH_A_MANAGER = 1000
_NO_SET = 1 << 40  # the size of the shortest set where there is none


def family_of(diagram: Diagram, coherent: bool) -> Diagram:
    """A module's minimal cut sets: each path to leaf 1 is the set of the variables at which it goes high."""
    if coherent and len(diagram) > _WORTH_A_MANAGER:
        with contextlib.suppress(DDMemoryError):
            return _by_difference(diagram)
    return _by_subsumption(diagram)


def _by_difference(diagram: Diagram) -> Diagram:
    """In a coherent function, a cut set needs the variable unless it is a minimal one without it."""
    manager = ZBDDManager(2 * MOST_NODES, min(4 * len(diagram), MOST_NODES), 1)
    variables = [manager.singleton(each) for each in manager.add_vars(len(diagram.variables))]
    sets = [manager.empty(), manager.base()]
    for level, high, low in diagram.rows():
        sets.append(variables[level].make_node(sets[high] - sets[low], sets[low]))
    return Diagram.flatten(sets[diagram.root], (sets[0], sets[1]), diagram.variables)


def _by_subsumption(diagram: Diagram) -> Diagram:
    """In any function, it needs the variable unless it contains one without it. oxidd has no operation for that."""
    level, high, low = [len(diagram.variables)] * 2, [0, 1], [0, 1]
    rows: dict[tuple[int, int, int], int] = {}
    known: dict[int, int] = {}

    def node(at: int, having: int, lacking: int) -> int:
        if not having:
            return lacking
        row = rows.setdefault((at, having, lacking), new := len(level))
        if row == new:
            level.append(at)
            high.append(having)
            low.append(lacking)
        return row

    def without(sets: int, others: int) -> int:
        """The sets that contain none of the others."""
        if not sets:
            return 0
        at = level[sets]
        while level[others] < at:
            others = low[others]
        if not others:
            return sets
        if others == 1 or others == sets:
            return 0
        if (row := known.get(key := sets << 32 | others)) is None:
            if len(known) > MOST_NODES:
                raise TooLargeError(f"the tree is too large: finding its cut sets takes over {MOST_NODES:,} steps")
            having = high[sets]
            if level[others] == at:
                having, others = without(having, high[others]), low[others]
            row = known[key] = node(at, without(having, others), without(low[sets], others))
        return row

    # `without` calls itself once a level, and such calls take nothing of the C stack.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), len(diagram.variables) + 500))
    minimal = [0, 1]
    for at, failed, working in diagram.rows():
        minimal.append(node(at, without(minimal[failed], minimal[working]), minimal[working]))
    known.clear()
    rows.clear()
    return Diagram.of(diagram.variables, level, high, low, minimal[diagram.root]).pruned()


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
