"""An aircraft's chance of getting through a span of days, with any of its parts changed."""

from collections.abc import Collection
from functools import cached_property

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.forecasting.aircraft import IN_SERIES, Aircraft, multiplied
from fleetlife.forecasting.curves import TINY, hazard_of
from fleetlife.methods.prediction import with_paths
from fleetlife.planning.economics import survival_from


class Window:
    """From day `start` to day `end`, given that each part is still on at the start. It keeps no curves."""

    def __init__(self, aircraft: Aircraft, days: Floats, start: float, end: float) -> None:
        parts, self.start, self.end = aircraft.parts, start, end

        def through(survival: Floats) -> Floats:
            return survival_from(days, survival, start, [end - start])[:, 0]

        self.tree, self.event = aircraft.whole, aircraft.event
        self.in_a_tree = np.isin(aircraft.event, self.tree.events)
        self.in_series = aircraft.in_series & aircraft.forecast
        self.own = np.where(parts.installed, through(parts.own.survival), 0)  # for each place; NaN without a forecast
        self.new = survival_from(days, parts.new.survival, 0, [end - start])[:, 0]
        with_own_paths = (self.in_a_tree & aircraft.forecast) | (
            self.in_series & np.isin(np.arange(len(self.own)), parts.sharing)
        )
        self._paths = {place: through(aircraft.paths_of(place)) for place in np.flatnonzero(with_own_paths).tolist()}
        self._events = {event: through(found) for event, found in aircraft.survival.items() if event != IN_SERIES}

    @cached_property
    def _path_count(self) -> int:
        return max(map(len, [*self._paths.values(), *self._events.values(), np.ones(1)]))

    def with_new(self, places: Collection[int]) -> Floats:
        """For `hazard` and `failed`."""
        return np.where(np.isin(np.arange(len(self.own)), list(places)), self.new, np.nan)

    def failed(self, changed: Floats) -> dict[str, Floats]:
        """Each event's chance on each path. `changed` has a survival for some places, and NaN for the rest."""
        survival = dict.fromkeys(self.tree.events, np.ones(1)) | self._events
        for event in set(self.event[self.in_a_tree & np.isfinite(changed)].tolist()):
            places = np.flatnonzero(self.event == event).tolist()
            lasting = [
                changed[[place]] if np.isfinite(changed[place]) else self._paths.get(place, np.ones(1))
                for place in places
            ]
            survival[event] = multiplied(lasting)
        return {event: 1 - with_paths(lasting, self._path_count) for event, lasting in survival.items()}

    def hazard(self, changed: Floats | None = None) -> float:
        """−log of the chance of getting through. Unlike a risk, it does not saturate on an aircraft with many parts."""
        changed = self.with_new([]) if changed is None else changed
        kept = np.isnan(changed)
        on_paths = [place for place in self._paths if self.in_series[place] and kept[place]]
        plain = self.in_series & ~np.isin(np.arange(len(kept)), on_paths)
        trees = 1 - np.clip(np.atleast_1d(self.tree.probability(self.failed(changed))), 0, 1)
        together = multiplied([trees, *(self._paths[place] for place in on_paths)]).mean()
        return float(hazard_of(np.where(kept, self.own, changed)[plain]).sum() - np.log(max(together, TINY)))

    def importance(self, place: int, renewed: Collection[int]) -> float:
        """The chance that the trees fail if this part does, and not otherwise, with those others new."""
        failed = self.failed(self.with_new(renewed))
        lost, kept = (self.tree.probability(failed | {self.event[place]: np.full(1, chance)}) for chance in (1.0, 0.0))
        return float(np.mean(lost - kept))
