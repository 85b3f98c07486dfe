"""One aircraft's fault trees, with the survival of each of their events."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.flying.outlook import Outlook
from fleetlife.forecasting.systems import AIRCRAFT, SystemForecast, aircraft_tree, forecast_system
from fleetlife.history import UNITS
from fleetlife.methods.prediction import with_paths
from fleetlife.trees.fault_tree import FaultTree
from resources.aircraft import RECORD_FLAGS, AircraftForecasts, InstalledPart


def in_series(survivals: list[Floats]) -> Floats:
    paths = max(map(len, survivals))
    return survivals[0] if len(survivals) == 1 else np.prod([with_paths(each, paths) for each in survivals], axis=0)


class AircraftSystems:
    def __init__(self, forecasts: AircraftForecasts, outlook: Outlook) -> None:
        self.forecasts, self.outlook, self.aircraft = forecasts, outlook, forecasts.aircraft[outlook.tail_number]
        self.parts = forecasts.parts(outlook)
        self.fitted: dict[str, list[InstalledPart]] = defaultdict(list)
        for part in self.parts:
            self.fitted[part.row["position"].upper()].append(part)
        self.empty = set(self.aircraft.positions) - set(self.fitted)
        self._stated = {name: tree for name, tree in forecasts.systems.items() if self._applies(name, tree)}
        self._new: dict[str, Floats | None] = {}

    def _applies(self, name: str, tree: FaultTree) -> bool:
        """By the aircraft's type; else if it has ever had one of the tree's positions, or the tree has none."""
        by_type = self.forecasts.settings.has_system(self.outlook.tail_number, name)
        has_one = any(event in self.aircraft.positions for event in tree.events) or len(tree.laws) == len(tree.events)
        return has_one if by_type is None else by_type

    @cached_property
    def trees(self) -> dict[str, FaultTree]:
        if AIRCRAFT in self._stated:
            return self._stated
        return self._stated | {AIRCRAFT: aircraft_tree(self._stated, sorted(self.aircraft.positions))}

    def spelling(self, event: str) -> str:
        return self.aircraft.positions.get(event, event)

    @cached_property
    def survival(self) -> dict[str, Floats]:
        """A fixed law stands where no part has a forecast. An empty position of a stated tree has failed."""
        hours, found = self.outlook.ahead("hours"), {}
        for tree in self._stated.values():
            for event, law in tree.laws.items():
                # Without flying hours, only a law that does not change with them can be used.
                if np.isfinite(hours).all() or not np.ptp(law.probability(np.array([0, 1, 1e3, 1e6]))):
                    found[event] = 1 - law.probability(np.nan_to_num(hours))[None]
            found |= {event: np.zeros((1, len(hours))) for event in self.empty.intersection(tree.events)}
        for event, parts in self.fitted.items():
            if known := [each for part in parts if (each := part.forecast.survival_all_causes) is not None]:
                found[event] = in_series(known)
        return found

    def forecast(self, system: str) -> tuple[SystemForecast | None, list[str]]:
        """With its flags."""
        tree = self.trees[system]
        parts = [part for event in tree.events for part in self.fitted.get(event, [])]
        flags = [flag for part in parts for flag in part.flags if flag in RECORD_FLAGS]
        flags += ["empty_position"] if self.empty.intersection(tree.events) else []
        forecast = forecast_system(tree, self.survival) if self.survival.keys() & tree.events else None
        unknown = set(tree.events) - self.empty - set(self.survival) or any(
            part.forecast.method is None and part.row["position"].upper() not in tree.laws for part in parts
        )
        # A risk that never leaves 0 for want of forecasts is no forecast: the system only looks sound.
        if forecast is None or (unknown and not forecast.risk.any()):
            return None, [*flags, "no_evidence"]
        driving = self.fitted.get(forecast.driver_position, [])
        flags += [flag for part in driving if part.forecast.method for flag in part.flags]
        return forecast, flags + (["partial"] if unknown else [])

    def new_part(self, part_number: str) -> Floats | None:
        """A new part's survival against all causes, by age or usage; None where they have no evidence."""
        if part_number not in self._new:
            fresh = self.forecasts.renewals[part_number].forecast(0, f"{part_number}\nnew", self.outlook)
            self._new[part_number] = fresh.survival_all_causes
        return self._new[part_number]

    def in_place_of(self, part: InstalledPart) -> tuple[Floats | None, list[str]]:
        """Without a law for new parts, the next is taken to last as long in all as this one will."""
        new, own = self.new_part(part.row["part_number"]), part.forecast.survival_all_causes
        ages = np.array([part.row[f"age_{unit}"] for unit in UNITS], dtype=float) / self.outlook.step
        if new is not None or own is None or not np.isfinite(ages).any():
            return new, []
        steps = self.outlook.steps
        return np.interp(steps - ages[np.isfinite(ages)][0], steps, own.mean(axis=0))[None], ["new_life_assumed"]

    def if_replaced(self, position: str) -> tuple[Floats | None, list[str]]:
        """An empty position gets the part number that it last had."""
        if position in self.empty:
            return self.new_part(self.aircraft.last_fitted[position]), []
        each = [self.in_place_of(part) for part in self.fitted[position]]
        known = [survival for survival, _ in each if survival is not None]
        return in_series(known) if known else None, [flag for _, flags in each for flag in flags]
