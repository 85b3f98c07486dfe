"""Minimal cut sets, kept as zero-suppressed diagrams (Rauzy 1993), so that billions can be counted without a list.

A cut set fails the system while all other events work; it is minimal when no part of it does. A module's cut sets
are its *family*: a `Diagram` in which each path to leaf 1 is the set of the variables at which it goes high. So row
0 is the family with no set, and row 1 the family whose only set is the empty one.
"""

import contextlib
import sys
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from fleetlife.trees.diagrams import MOST_NODES, Diagram, TooLargeError, sum_of_products
from fleetlife.trees.modules import ALWAYS, NEVER

_WORTH_A_MANAGER = 1000  # rows; for fewer, starting oxidd takes longer than the work in Python
_NO_SET = 1 << 40  # the size of the shortest set where there is none
_SPARE_FRAMES = 500


def family_of(diagram: Diagram, coherent: bool) -> Diagram:
    """The minimal cut sets of the module whose function is `diagram`."""
    if coherent and len(diagram) > _WORTH_A_MANAGER:
        with contextlib.suppress(DDMemoryError):
            return _by_difference(diagram)
    return _by_subsumption(diagram)


def _by_difference(diagram: Diagram) -> Diagram:
    """In a coherent function, a cut set needs the variable unless it is a minimal one without it."""
    manager = ZBDDManager(2 * MOST_NODES, min(4 * len(diagram), MOST_NODES), 1)
    variables = [manager.singleton(variable) for variable in manager.add_vars(len(diagram.variables))]
    sets = [manager.empty(), manager.base()]
    for level, high, low in diagram.rows():
        sets.append(variables[level].make_node(sets[high] - sets[low], sets[low]))
    return Diagram.flatten(sets[diagram.root], (sets[0], sets[1]), diagram.variables)


def _by_subsumption(diagram: Diagram) -> Diagram:
    """In any function, a cut set needs the variable unless it contains one without it.

    oxidd has no operation for that. Closures over lists are used, as this is the hot loop of a large tree.
    """
    level, high, low = [len(diagram.variables)] * 2, [0, 1], [0, 1]
    rows: dict[tuple[int, int, int], int] = {}
    solved: dict[int, int] = {}

    def node(at_level: int, having: int, lacking: int) -> int:
        """The row for the sets `having` with that level's variable added, and the sets `lacking`."""
        if not having:
            return lacking
        new_row = len(level)
        row = rows.setdefault((at_level, having, lacking), new_row)
        if row == new_row:
            level.append(at_level)
            high.append(having)
            low.append(lacking)
        return row

    def without(sets: int, others: int) -> int:
        """The row for those of the sets that contain none of the others."""
        if not sets:
            return 0
        at_level = level[sets]
        while level[others] < at_level:
            others = low[others]
        if not others:
            return sets
        if others == 1 or others == sets:
            return 0
        pair = sets << 32 | others  # one integer takes less memory than a tuple
        row = solved.get(pair)
        if row is None:
            if len(solved) > MOST_NODES:
                raise TooLargeError(f"the tree is too large: finding its cut sets takes over {MOST_NODES:,} steps")
            having = high[sets]
            if level[others] == at_level:
                having, others = without(having, high[others]), low[others]
            row = solved[pair] = node(at_level, without(having, others), without(low[sets], others))
        return row

    # `without` calls itself once a level, and such calls take nothing of the C stack.
    sys.setrecursionlimit(max(sys.getrecursionlimit(), len(diagram.variables) + _SPARE_FRAMES))
    minimal = [0, 1]
    for at_level, failed, working in diagram.rows():
        minimal.append(node(at_level, without(minimal[failed], minimal[working]), minimal[working]))
    solved.clear()
    rows.clear()
    return Diagram.of(diagram.variables, level, high, low, minimal[diagram.root]).pruned()


def count(families: Mapping[int, Diagram], events: range, top: int) -> int:
    """How many minimal cut sets the tree has. `families` are by module, lowest first."""
    counts = {NEVER: 0, ALWAYS: 1} | dict.fromkeys(events, 1)
    for module, family in families.items():
        counts[module] = family.fold(counts, sum_of_products, dtype=object)[family.root]
    return counts[top]


class _Rows(NamedTuple):
    """A family's columns as lists, which Python indexes faster than arrays."""

    variable: list[int]
    high: list[int]
    low: list[int]
    shortest: list[int]  # the number of events in the shortest set from this row on


def _shorter_branch(variable_size: int, high: Any, low: Any) -> Any:
    return np.minimum(variable_size + high, low)


def shortest_first(families: Mapping[int, Diagram], events: range, top: int) -> Iterator[tuple[int, ...]]:
    """The tree's minimal cut sets, as event numbers, in order of size.

    There is one walk for each size of set. A branch is entered only if its shortest set is short enough.
    """
    shortest = {NEVER: _NO_SET, ALWAYS: 0} | dict.fromkeys(events, 1)
    rows_of: dict[int, _Rows] = {}
    for module, family in families.items():
        by_row = family.fold(shortest, _shorter_branch, (_NO_SET, 0), np.int64)
        shortest[module] = int(by_row[family.root])
        variables = np.append(family.variables, 0)[family.level]
        rows_of[module] = _Rows(variables.tolist(), family.high.tolist(), family.low.tolist(), by_row.tolist())
    if top not in families:  # the tree came down to a constant or a single event
        if top != NEVER:
            yield () if top == ALWAYS else (top,)
        return
    size = shortest[top]
    while size < _NO_SET:
        # A state has the events chosen, the least size that it can end with, and the rows still to follow.
        # Those are a linked list of (module, row, rest), so that states share their tails.
        stack: list[tuple[tuple[int, ...], int, Any]] = [((), shortest[top], (top, families[top].root, None))]
        next_size = _NO_SET
        while stack:
            chosen, least_size, pending = stack.pop()
            while pending and least_size <= size:
                module, row, pending = pending
                if row == 1:
                    continue
                variable_at, high, low, shortest_at = rows_of[module]
                variable = variable_at[row]
                least_size -= shortest_at[row]
                if low[row]:
                    stack.append((chosen, least_size + shortest_at[low[row]], (module, low[row], pending)))
                least_size += shortest[variable] + shortest_at[high[row]]
                pending = (module, high[row], pending)
                if variable in families:
                    pending = (variable, families[variable].root, pending)
                else:
                    chosen += (variable,)
            if least_size > size:
                next_size = min(next_size, least_size)
            elif least_size == size:
                yield chosen
        size = next_size
