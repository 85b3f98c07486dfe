"""Fault trees, evaluated exactly through binary decision diagrams (the S-RUL of Gomes et al. 2013)."""

import itertools
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import CHANCE_ROUNDING, Floats
from fleetlife.trees import cut_sets
from fleetlife.trees.diagrams import Diagram, TooLargeError, blocks, build
from fleetlife.trees.event_laws import EventLaw
from fleetlife.trees.gates import Gate, inputs_first
from fleetlife.trees.importance import Importance, completions, shares
from fleetlife.trees.modules import ALWAYS, FIRST_EVENT, NEVER, split

__all__ = ["MOST_CUT_SETS", "FaultTree", "Gate", "Importance", "TooLargeError"]

MOST_CUT_SETS = 100_000
MOST_EVENTS = 50_000


def _check(name: str, gate: Gate) -> None:
    if isinstance(gate.inputs, str):
        raise ValueError(f"gate {name!r} needs a tuple of names as its inputs, not the text {gate.inputs!r}")
    if gate.kind in ("true", "false"):
        if gate.inputs:
            raise ValueError(f"gate {name!r} is a constant but has inputs")
    elif not 1 <= gate.at_least <= len(gate.inputs):
        raise ValueError(f"gate {name!r} needs {gate.at_least} failures but has {len(gate.inputs)} inputs")


def _chances_of(event: str, failed: Mapping[str, ArrayLike]) -> Floats:
    if event not in failed:
        raise KeyError(f"no chance of failure is given for the event {event!r}")
    chances = np.asarray(failed[event])
    if chances.min(initial=0) < -CHANCE_ROUNDING or chances.max(initial=0) > 1 + CHANCE_ROUNDING:
        raise ValueError(f"the chance of failure of the event {event!r} must be from 0 to 1")
    return chances


class FaultTree:
    """Which failures of parts fail a system, and the exact chance that they do.

    A name that is no gate is a basic event. An event may feed any number of gates. In the methods, `failed` maps every
    event, those with a law too, to its chance from 0 to 1. Events are independent, and arrays broadcast.

    Parameters
    ----------
    top : str
        The name of the gate whose failure is the system's.
    gates : dict of Gate
        By name.
    laws : dict, optional
        For those events that have a fixed law, their chance of being failed by flight hours from now, such as
        `Exponential(rate_per_hour)` from `fleetlife.trees.event_laws`.

    Examples
    --------
    >>> tree = FaultTree("loss", {"loss": Gate.all_of("left", "right")})
    >>> float(tree.probability({"left": 0.5, "right": 0.25}))
    0.125
    """

    def __init__(self, top: str, gates: Mapping[str, Gate], laws: Mapping[str, EventLaw] | None = None) -> None:
        if top not in gates:
            raise ValueError(f"the top event {top!r} is not a gate")
        for name, gate in gates.items():
            _check(name, gate)
        self.top, self.gates = top, dict(gates)
        reached = inputs_first([top], lambda name: gates[name].inputs if name in gates else ())
        self.events = tuple(name for name in reached if name not in gates)
        self.gate_order = [name for name in reached if name in gates]
        self.laws: Mapping[str, EventLaw] = {name: laws[name] for name in self.events if laws and name in laws}
        self._numbers = range(FIRST_EVENT, FIRST_EVENT + len(self.events))
        self._modules, self._top = split(gates, self.gate_order, self.events)

    @property
    def coherent(self) -> bool:
        """No NOT or XOR is left once house events are set, so that a failure never mends the system."""
        return all(module.coherent for module in self._modules)

    @cached_property
    def _diagrams(self) -> dict[int, Diagram]:
        """By the number of a module's top, lowest first."""
        if len(self.events) > MOST_EVENTS:
            raise TooLargeError(f"the tree is too large: it has over {MOST_EVENTS:,} basic events")
        return {module.top: build(module) for module in self._modules}

    @cached_property
    def _families(self) -> dict[int, Diagram]:
        """Each module's minimal cut sets."""
        return {module.top: cut_sets.family_of(self._diagrams[module.top], module.coherent) for module in self._modules}

    @cached_property
    def _completions(self) -> dict[int, dict[int, Diagram] | None]:
        return {
            module.top: completions(self._diagrams[module.top], self._families[module.top], module.coherent)
            for module in self._modules
        }

    def size(self) -> int:
        """The nodes of its diagrams, which are built on first use. Raises `TooLargeError` beyond the limit."""
        return sum(map(len, self._diagrams.values()))

    def _broadcast(self, failed: Mapping[str, ArrayLike]) -> dict[int, Floats]:
        """By number, with the two constants, as views of one shape."""
        given: dict[int, Floats] = {NEVER: np.zeros(()), ALWAYS: np.ones(())}
        given |= {number: _chances_of(event, failed) for number, event in zip(self._numbers, self.events, strict=True)}
        shape = np.broadcast_shapes(*{chance.shape for chance in given.values()})
        return {
            number: chance if chance.shape == shape else np.broadcast_to(chance, shape)
            for number, chance in given.items()
        }

    def _evaluated(self, given: dict[int, Floats], rows: int) -> Iterator[tuple[tuple[slice, ...], dict[int, Floats]]]:
        """Block by block, the chances of all events and modules."""
        for block in blocks(given[NEVER].shape, rows + len(self._modules) + 1):
            chances = {number: chance[block] for number, chance in given.items()}
            for module, diagram in self._diagrams.items():
                chances[module] = diagram.probability(chances)
            yield block, chances

    def probability(self, failed: Mapping[str, ArrayLike]) -> Floats:
        """The exact chance of the top event."""
        given = self._broadcast(failed)
        result = np.empty(given[NEVER].shape)
        for block, chances in self._evaluated(given, max(map(len, self._diagrams.values()), default=0)):
            result[block] = chances[self._top]
        return result[()]

    def count_cut_sets(self) -> int:
        """How many minimal cut sets there are, without listing them."""
        return cut_sets.count(self._families, self._numbers, self._top)

    def minimal_cut_sets(self, limit: int = MOST_CUT_SETS) -> list[frozenset[str]]:
        """The smallest sets of events that fail the system while all others work: the shortest `limit` of them."""
        found = itertools.islice(cut_sets.shortest_first(self._families, self._numbers, self._top), limit)
        named = (sorted(self.events[number - FIRST_EVENT] for number in cut) for cut in found)
        return [frozenset(cut) for cut in sorted(named, key=lambda cut: (len(cut), cut))]

    def min_cut_upper_bound(self, failed: Mapping[str, ArrayLike]) -> Floats:
        """Equations 1 and 2 of Gomes et al. They are exact only where no event is in two cut sets."""
        if self.count_cut_sets() > MOST_CUT_SETS:
            raise TooLargeError(f"the tree has more than {MOST_CUT_SETS:,} minimal cut sets")
        found = cut_sets.shortest_first(self._families, self._numbers, self._top)
        by_size = [np.array(list(group), np.intp) for _, group in itertools.groupby(found, len)]
        given = self._broadcast(failed)
        log_none = np.zeros(given[NEVER].shape)  # of the chance that no cut set has failed, were they independent
        for block in blocks(log_none.shape, len(given) + max((cuts.size for cuts in by_size), default=0)):
            chances = np.array([chance[block] for chance in given.values()], float)
            with np.errstate(divide="ignore"):
                log_none[block] = sum(np.log1p(-chances[cuts].prod(axis=1)).sum(axis=0) for cuts in by_size)
        return 0 - np.expm1(log_none)

    def importance(self, failed: Mapping[str, ArrayLike]) -> dict[str, Importance]:
        """The first axis of arrays is the Monte-Carlo path, and any other axes are kept.

        Numerators and the top event's chance are averaged over the paths before one is divided by the other.
        """
        given = {number: np.atleast_1d(chance) for number, chance in self._broadcast(failed).items()}
        paths, *other_axes = given[NEVER].shape
        top_sum = np.zeros(other_axes)
        sums = np.zeros((len(self.events), 3, *other_axes))  # over the paths: the numerators of the three measures
        unions = [union for by_variable in self._completions.values() for union in (by_variable or {}).values()]
        largest = max(map(len, [*self._diagrams.values(), *self._families.values(), *unions]), default=0)
        for block, chances in self._evaluated(given, 2 * (largest + len(given))):
            slope, share = self._slopes_and_shares(chances)
            top_sum[block[1:]] += chances[self._top].sum(axis=0)
            for number in self._numbers:
                if number in slope:  # else the tree does not depend on it
                    in_failed_cut = np.minimum(chances[number] * share[number], chances[self._top])
                    critical = chances[number] * slope[number]
                    sums[number - FIRST_EVENT][:, *block[1:]] += np.sum(
                        [slope[number], in_failed_cut, critical], axis=1
                    )
        only_bounded = self._without_exact_shares()
        divisor = np.where(top_sum > 0, top_sum, np.inf)
        return {
            event: Importance(birnbaum / paths, in_cut / divisor, critical / divisor, number not in only_bounded)
            for event, number, (birnbaum, in_cut, critical) in zip(self.events, self._numbers, sums, strict=True)
        }

    def _slopes_and_shares(self, chances: dict[int, Floats]) -> tuple[dict[int, Floats], dict[int, Floats]]:
        """For each event and module: the top's derivative by its chance, and the chance that it completes a cut set.

        Modules are independent, so both multiply on the way down from the top.
        """
        slope, share = {self._top: chances[ALWAYS]}, {self._top: chances[ALWAYS]}
        for module, diagram in reversed(self._diagrams.items()):
            slopes_within = diagram.slopes(chances)
            shares_within = shares(self._families[module], self._completions[module], chances)
            slope |= {variable: slope[module] * within for variable, within in slopes_within.items()}
            share |= {variable: share[module] * within for variable, within in shares_within.items()}
        return slope, share

    def _without_exact_shares(self) -> set[int]:
        """All that lies in or below a module that was too large for exact Fussell-Vesely."""
        numbers: set[int] = set()
        for module, diagram in reversed(self._diagrams.items()):
            if module in numbers or self._completions[module] is None:
                numbers.update(diagram.variables)
        return numbers
