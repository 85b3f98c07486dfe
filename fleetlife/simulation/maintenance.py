"""The life of one part number's serials: wear, failures, repairs, the shelf and cannibalisation."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fleetlife.arrays import Bools, Floats
from fleetlife.simulation.scenario import Scenario
from fleetlife.simulation.thresholds import threshold_law

FOREIGN_OBJECT_CODE = "FOD"
_FOREIGN_OBJECT_A_FLIGHT = 2e-4
_PLANNED_A_FLIGHT = 3e-4


@dataclass
class Serial:
    name: str
    threshold: float = 0.0
    infant_flight: float = np.inf
    wear: float = 0.0
    flights: int = 0
    hours: float = 0.0
    ready_on_day: int = 0


@dataclass
class Maintenance:
    """Wear is counted so that the mean threshold is 1. Work is done in the evening, after the day's flight."""

    part_number: str
    positions: tuple[str, ...]
    scenario: Scenario
    rng: np.random.Generator
    register: list[dict[str, Any]] = field(default_factory=list)
    removals: list[dict[str, Any]] = field(default_factory=list)
    fitted: dict[tuple[int, str], tuple[Serial, dict[str, Any]]] = field(default_factory=dict)
    shelf: list[Serial] = field(default_factory=list)
    bought: int = 0

    def run(self, flies: Bools, hours: Floats, wear: Floats) -> None:
        """All three have shape (days, aircraft). `wear` may add an axis of positions."""
        for tail in range(flies.shape[1]):
            for position in self.positions:
                self._fit_first((tail, position), self.felt(wear[:, tail], position).mean(), hours[:, tail].mean())
        for day in range(len(flies)):
            self.pass_day(day, flies[day], hours[day], wear[day])

    def pass_day(self, day: int, flies: Bools, hours: Floats, wear: Floats) -> None:
        slots = list(self.fitted)
        for slot, luck in zip(slots, self.rng.random(len(slots)), strict=True):
            if flies[slot[0]]:
                self._fly(slot, day, hours[slot[0]], self.felt(wear, slot[1])[slot[0]], luck)
        if self.rng.random() < self.scenario.swaps_a_day * len(slots):
            self._swap(slots[self.rng.integers(len(slots))], slots[self.rng.integers(len(slots))], day)

    def felt(self, wear: Floats, position: str) -> Floats:
        """That position's column, where `wear` has one for each."""
        return wear[:, self.positions.index(position)] if wear.ndim == 2 else wear

    def replace(self, slot: tuple[int, str], day: int) -> Serial:
        """Scrap a part that has not failed, and fit a new one."""
        scrapped = self._take_off(slot, day)
        self._fit(slot, self._buy(), day)
        return scrapped

    def _renew(self, serial: Serial) -> Serial:
        serial.wear, serial.flights, serial.hours = 0.0, 0, 0.0
        serial.threshold = float(threshold_law(self.scenario).ppf(self.rng.random()))
        serial.infant_flight = (
            int(self.rng.integers(3, 40)) if self.rng.random() < self.scenario.infant_share else np.inf
        )
        return serial

    def _buy(self) -> Serial:
        self.bought += 1
        return self._renew(Serial(f"{self.part_number[0]}{self.bought:04d}"))

    def _fit(self, slot: tuple[int, str], serial: Serial, day: int, **before: float) -> None:
        row = {"part_number": self.part_number, "serial_number": serial.name, "tail": slot[0], "position": slot[1]}
        self.register.append(row | {"installed": day, "removed": None} | before)
        self.fitted[slot] = serial, self.register[-1]

    def _fit_first(self, slot: tuple[int, str], wear_a_flight: float, hours_a_flight: float) -> None:
        serial = self._buy()
        if self.rng.random() >= self.scenario.used_share:
            self._fit(slot, serial, -1)
            return
        serial.flights = int(self.rng.uniform(0.1, 0.6) / wear_a_flight)
        serial.wear, serial.infant_flight = serial.flights * wear_a_flight, np.inf
        serial.hours = round(serial.flights * hours_a_flight, 1)
        while serial.threshold <= serial.wear:
            serial.threshold = float(threshold_law(self.scenario).ppf(self.rng.random()))
        self._fit(slot, serial, -1, flights_before=serial.flights, hours_before=serial.hours)

    def _take_off(self, slot: tuple[int, str], day: int) -> Serial:
        serial, row = self.fitted[slot]
        row["removed"] = day
        return serial

    def _swap(self, one: tuple[int, str], other: tuple[int, str], day: int) -> None:
        if one[0] != other[0] and day not in (self.fitted[one][1]["installed"], self.fitted[other][1]["installed"]):
            first, second = self._take_off(one, day), self._take_off(other, day)
            self._fit(one, second, day)
            self._fit(other, first, day)

    def _fly(self, slot: tuple[int, str], day: int, hours: float, wear: float, luck: float) -> None:
        serial = self.fitted[slot][0]
        serial.wear += wear
        serial.flights += 1
        serial.hours += hours
        causes = {
            "WEAR": serial.wear >= serial.threshold,
            "LEAK": serial.flights >= serial.infant_flight,
            FOREIGN_OBJECT_CODE: luck < _FOREIGN_OBJECT_A_FLIGHT,
        }
        code = next((cause for cause, happened in causes.items() if happened), None)
        if code is None and luck < 1 - _PLANNED_A_FLIGHT:
            return
        self._take_off(slot, day)
        serial.ready_on_day = day + int(self.rng.integers(30, 90))
        if code:
            row = {"part_number": self.part_number, "serial_number": serial.name, "removed": day, "failure_code": code}
            self.removals.append(row)
            self._renew(serial)
        spare = next((waiting for waiting in self.shelf if waiting.ready_on_day <= day), None)
        if spare:
            self.shelf.remove(spare)
        self.shelf.append(serial)
        self._fit(slot, spare or self._buy(), day)
