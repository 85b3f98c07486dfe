"""How much each event matters to the top event."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from oxidd.util import BooleanOperator, DDMemoryError

from fleetlife.arrays import Floats
from fleetlife.trees.diagrams import Diagram, new_manager

# Exact Fussell-Vesely takes a diagram for each variable of a module, and each a pass over the module's cut sets.
MOST_UNION_STEPS = 1 << 19
_MOST_UNION_NODES = 1 << 20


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


def completions(diagram: Diagram, family: Diagram, coherent: bool) -> dict[int, Diagram] | None:
    """For each variable, the function "the rest of one of its cut sets has failed"; None if that is too much work."""
    steps = len(family) * len(family.variables) + (0 if coherent else len(diagram))
    if steps > MOST_UNION_STEPS:
        return None
    try:
        manager, variables = new_manager(min(_MOST_UNION_NODES, max(1 << 12, 256 * steps)), len(family.variables))
        leaves = (manager.false(), manager.true())
        rows, whole, any_set = list(family.rows()), list(leaves), list(leaves)
        for level, high, low in rows:
            any_set.append(variables[level].ite(any_set[high] | any_set[low], any_set[low]))
        for level, high, low in () if coherent else diagram.rows():
            whole.append(variables[level].ite(whole[high], whole[low]))
        functions, kept = [], []
        for own, variable in enumerate(variables):
            rest = [leaves[0]] * 2
            for level, high, low in rows:
                if level < own:
                    rest.append(variables[level].ite(rest[high] | rest[low], rest[low]))
                else:
                    rest.append(any_set[high] if level == own else leaves[0])
            kept.append(rest)  # so that running out of room does not hang on when garbage is collected
            functions.append(rest[family.root])
            if not coherent:  # here a failed cut set does not always fail the system
                functions[-1] &= whole[diagram.root].apply_exists(BooleanOperator.AND, variable, variable)
    except DDMemoryError:
        return None
    if sum(each.node_count() for each in functions) > _MOST_UNION_NODES:
        return None
    flat = (Diagram.flatten(each, leaves, family.variables) for each in functions)
    return dict(zip(family.variables, flat, strict=True))


def shares(family: Diagram, exact: Mapping[int, Diagram] | None, chances: Mapping[int, Floats]) -> dict[int, Floats]:
    """For each variable, the chance that the rest of one of its cut sets has failed, or Boole's bound on that."""
    if exact is not None:
        return {variable: each.probability(chances) for variable, each in exact.items()}
    with np.errstate(over="ignore", invalid="ignore"):
        return {variable: np.fmin(total, 1) for variable, total in family.slopes(chances, of_sum=True).items()}
