"""How much each event matters to the top event."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from oxidd.bdd import BDDFunction
from oxidd.util import BooleanOperator, DDMemoryError

from fleetlife.arrays import Floats
from fleetlife.trees.diagrams import Diagram, new_manager

# Exact Fussell-Vesely takes a diagram for each variable of a module, and each a pass over the module's cut sets.
MOST_UNION_STEPS = 1 << 19
_LEAST_UNION_NODES, _MOST_UNION_NODES = 1 << 12, 1 << 20
_NODES_A_STEP = 256


@dataclass(frozen=True)
class Importance:
    """Three measures for one event. The last two are 0 where the top event cannot happen.

    birnbaum: the top event's chance with the event failed, less that with it working.
    criticality: given the top event, the chance that this event is failed and that mending it alone would end it.
    fussell_vesely: given the top event, the chance that a minimal cut set with this event has failed. Unlike
        criticality it also counts the cases where another cut set has failed too, so it is never the smaller in a
        coherent tree. Where the tree is too large for it to be `exact`, it is an upper bound.
    """

    birnbaum: Floats
    fussell_vesely: Floats
    criticality: Floats
    exact: bool = True


def _rests_of_cut_sets(diagram: Diagram, family: Diagram, coherent: bool, nodes: int) -> list[BDDFunction]:
    """For each variable in turn, the function that `completions` describes. Raises `DDMemoryError` beyond `nodes`."""
    manager, variables = new_manager(nodes, len(family.variables))
    never, always = manager.false(), manager.true()
    rows = list(family.rows())
    any_set = [never, always]  # by row of the family: one of its sets has failed
    for level, high, low in rows:
        any_set.append(variables[level].ite(any_set[high] | any_set[low], any_set[low]))
    module_fails = [never, always]  # by row of the diagram
    if not coherent:
        for level, high, low in diagram.rows():
            module_fails.append(variables[level].ite(module_fails[high], module_fails[low]))
    functions = []
    kept = []  # so that running out of room does not hang on when garbage is collected
    for own_level, variable in enumerate(variables):
        rest = [never, never]  # by row of the family: the rest of a set that has this variable has failed
        for level, high, low in rows:
            if level < own_level:
                rest.append(variables[level].ite(rest[high] | rest[low], rest[low]))
            else:
                rest.append(any_set[high] if level == own_level else never)
        kept.append(rest)
        function = rest[family.root]
        if not coherent:  # here a failed cut set does not always fail the system
            function &= module_fails[diagram.root].apply_exists(BooleanOperator.AND, variable, variable)
        functions.append(function)
    return functions


def completions(diagram: Diagram, family: Diagram, coherent: bool) -> dict[int, Diagram] | None:
    """For each variable, the function "the rest of one of its cut sets has failed"; None if that is too much work."""
    steps = len(family) * len(family.variables) + (0 if coherent else len(diagram))
    if steps > MOST_UNION_STEPS:
        return None
    nodes = min(_MOST_UNION_NODES, max(_LEAST_UNION_NODES, _NODES_A_STEP * steps))
    try:
        functions = _rests_of_cut_sets(diagram, family, coherent, nodes)
    except DDMemoryError:
        return None
    if sum(function.node_count() for function in functions) > _MOST_UNION_NODES:
        return None
    return {
        variable: Diagram.flatten(function, (function.manager.false(), function.manager.true()), family.variables)
        for variable, function in zip(family.variables, functions, strict=True)
    }


def shares(family: Diagram, exact: Mapping[int, Diagram] | None, chances: Mapping[int, Floats]) -> dict[int, Floats]:
    """For each variable, the chance that the rest of one of its cut sets has failed, or Boole's bound on that."""
    if exact is not None:
        return {variable: completion.probability(chances) for variable, completion in exact.items()}
    with np.errstate(over="ignore", invalid="ignore"):
        return {variable: np.fmin(total, 1) for variable, total in family.slopes(chances, of_sum=True).items()}
