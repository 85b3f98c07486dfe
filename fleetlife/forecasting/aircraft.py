"""One aircraft's risk from its parts': stated fault trees by their diagrams, and all other parts in series."""

from collections.abc import Collection, Mapping
from functools import cached_property, lru_cache, reduce

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.forecasting.curves import hazard_of
from fleetlife.forecasting.parts import AircraftParts
from fleetlife.forecasting.systems import AIRCRAFT, aircraft_tree, chances_of_failure
from fleetlife.methods.prediction import with_paths
from fleetlife.trees.fault_tree import FaultTree

# The one event that stands for all parts in series. No position starts with a line break.
IN_SERIES = "\nin series"
_PROBE_HOURS = np.array([0, 1, 1e3, 1e6])
_EVERY_STEP = slice(None)


def multiplied(survivals: Collection[Floats]) -> Floats:
    """Survival of things in series, each with its own number of paths."""
    paths = max(map(len, survivals))
    return reduce(np.multiply, (rows if len(rows) == 1 else with_paths(rows, paths) for rows in survivals))


@lru_cache(maxsize=64)
def _whole_tree(stated: tuple[tuple[str, FaultTree], ...]) -> FaultTree:
    """Kept, so that aircraft with the same systems share its diagrams."""
    return dict(stated).get(AIRCRAFT) or aircraft_tree(dict(stated), [IN_SERIES])


def systems_on(
    parts: AircraftParts, systems: Mapping[str, FaultTree], by_type: Mapping[str, bool | None]
) -> dict[str, FaultTree]:
    """By the aircraft's type; else if it has ever had one of the tree's positions, or the tree has none."""
    positions = set(np.char.upper(parts.position).tolist())

    def applies(name: str, tree: FaultTree) -> bool:
        if (stated := by_type[name]) is not None:
            return stated
        return not positions.isdisjoint(tree.events) or len(tree.laws) == len(tree.events)

    return {name: tree for name, tree in systems.items() if applies(name, tree)}


class Aircraft:
    def __init__(self, parts: AircraftParts, stated: Mapping[str, FaultTree]) -> None:
        self.parts, self.stated = parts, stated
        self.whole = _whole_tree(tuple(stated.items()))
        self.event = np.array([position.upper() for position in parts.position.tolist()])  # of each place
        self.in_a_tree: Bools = np.isin(self.event, [event for tree in stated.values() for event in tree.events])
        self.in_series: Bools = ~self.in_a_tree & parts.grounds & (AIRCRAFT not in stated)
        self.forecast: Bools = parts.own.known

    @property
    def trees(self) -> dict[str, FaultTree]:
        return {**self.stated, AIRCRAFT: self.whole}

    def places_of(self, event: str) -> Ints:
        return np.flatnonzero(self.in_series if event == IN_SERIES else self.event == event)

    def spelling(self, event: str) -> str:
        places = self.places_of(event)
        return str(self.parts.position[places[0]]) if len(places) else event

    def paths_of(self, place: int) -> Floats:
        """(paths, steps). In a tree, doubt about a model matters: it makes two parts of one kind fail together."""
        parts = self.parts
        if place in parts.sharing:
            return parts.paths[np.searchsorted(parts.sharing, place)].astype(float)
        own = parts.own[place : place + 1]
        return own.draws()[0] if own.log_spread.any() else own.survival

    @cached_property
    def _sharing_in_series(self) -> Bools:
        return self.in_series & np.isin(np.arange(len(self.event)), self.parts.sharing)

    @cached_property
    def _plain_hazard(self) -> Floats:
        """(steps,): of the parts in series that need no paths, whose hazards simply add."""
        return hazard_of(self.parts.own.survival[self.in_series & self.forecast & ~self._sharing_in_series]).sum(axis=0)

    @cached_property
    def _shared_hazard(self) -> Floats:
        """(paths, steps): of the parts in series that share missions."""
        total = np.zeros((1, len(self.parts.timeline.steps)))
        for place in np.flatnonzero(self._sharing_in_series).tolist():
            total = total + hazard_of(self.paths_of(place))
        return total

    @cached_property
    def survival(self) -> dict[str, Floats]:
        """Of each event. A fixed law stands where no part has a forecast. An empty position of a tree has failed."""
        hours, found = self.parts.timeline.hours, {}
        for tree in self.stated.values():
            for event, law in tree.laws.items():
                # Without flying hours, only a law that does not change with them can be used.
                if np.isfinite(hours).all() or not np.ptp(law.probability(_PROBE_HOURS)):
                    found[event] = 1 - law.probability(np.nan_to_num(hours))[None]
        for event in np.unique(self.event[self.in_a_tree]).tolist():
            places = self.places_of(event)
            if not self.parts.installed[places].any():
                found[event] = np.zeros((1, len(hours)))
            elif self.forecast[places].any():
                found[event] = multiplied([self.paths_of(place) for place in places[self.forecast[places]]])
        if (self.in_series & self.forecast).any():
            found[IN_SERIES] = np.exp(-self._shared_hazard - self._plain_hazard)
        return found

    def _trees_survival(self, changed: Mapping[str, Floats]) -> Floats:
        """(paths, steps): of the stated systems alone, with those events' survival in place of their own."""
        survival = {**self.survival, **changed, IN_SERIES: np.ones((1, len(self.parts.timeline.steps)))}
        if not self.stated or not survival.keys() & set(self.whole.events):
            return survival[IN_SERIES]
        return 1 - np.clip(self.whole.probability(chances_of_failure(self.whole, survival)), 0, 1)

    def survival_without_each(self, steps: slice = _EVERY_STEP) -> Floats:
        """(places, steps): the aircraft's survival if one part in series could not fail; NaN for any other place."""
        trees, own = self._trees_survival({})[:, steps], self.parts.own.survival[:, steps]
        plain, shared = self._plain_hazard[steps], self._shared_hazard[:, steps]
        result = np.full(own.shape, np.nan)
        rows = self.in_series & ~self._sharing_in_series
        own_hazard = np.nan_to_num(hazard_of(own[rows]))
        result[rows] = multiplied([trees, np.exp(-shared)]).mean(axis=0) * np.exp(own_hazard - plain)
        for place in np.flatnonzero(self._sharing_in_series).tolist():
            others = np.exp(hazard_of(self.paths_of(place)[:, steps]) - shared)
            result[place] = multiplied([trees, others]).mean(axis=0) * np.exp(-plain)
        return np.minimum(result, 1)

    def event_if_new(self, event: str, renewed: Collection[int]) -> Floats:
        """(paths, steps): a tree's event, with new parts in those of its places."""
        new = self.parts.new.survival
        places = [place for place in self.places_of(event) if place in renewed or self.forecast[place]]
        return multiplied([new[place][None] if place in renewed else self.paths_of(place) for place in places])

    @cached_property
    def replaceable(self) -> Bools:
        """An empty position outside the trees is left out of the risk, so filling it is no remedy."""
        in_the_whole = np.isin(self.event, self.whole.events) & (self.forecast | ~self.parts.installed)
        return self.parts.new.known & ((self.in_series & self.forecast) | in_the_whole)

    def survival_if_replaced(self) -> Floats:
        """(places, steps): the aircraft's survival with a new part in one place; NaN where that cannot be told."""
        result = self.survival_without_each() * self.parts.new.survival
        series = self.survival.get(IN_SERIES, np.ones((1, result.shape[1])))
        for place in np.flatnonzero(self.replaceable & self.in_a_tree).tolist():
            event = str(self.event[place])
            trees = self._trees_survival({event: self.event_if_new(event, [place])})
            result[place] = multiplied([trees, series]).mean(axis=0)
        result[~self.replaceable] = np.nan
        return result
