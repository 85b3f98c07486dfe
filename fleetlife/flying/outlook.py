"""An aircraft's future: the steps ahead that all its parts share, and the flying that fills them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from fleetlife.arrays import Floats, Ints, generator_for
from fleetlife.flying.horizon import LONGEST_HORIZON, step_grid
from fleetlife.flying.projection import FutureFlights, draw_future, present_missions
from fleetlife.flying.timeline import Timeline
from fleetlife.history import UNITS, Flights, Unit

# A spell on the ground counts as flying this much slower, so that every step has a day.
_STANDSTILL = 1e-4


@dataclass(frozen=True)
class PaceChanges:
    """From each of `days` ahead, the first of which is 0, the aircraft flies that multiple of its pace."""

    days: tuple[float, ...] = (0.0,)
    paces: tuple[float, ...] = (1.0,)

    def days_to_fly(self, usual_days: Floats) -> Floats:
        """When it will have flown what would take those days at its pace."""
        days, paces = np.array(self.days), np.maximum(self.paces, _STANDSTILL)
        flown = np.cumulative_sum(np.diff(days) * paces[:-1], include_initial=True)
        spell = np.searchsorted(flown, usual_days, side="right") - 1
        return days[spell] + (usual_days - flown[spell]) / paces[spell]


@dataclass(frozen=True)
class ForecastOptions:
    particles: int = 1000
    horizon: int = LONGEST_HORIZON
    history_flights: int = 2000
    seed: int = 0
    every_step_to: int = 0  # the longest flying plan of any aircraft, so that all share their steps
    coarse: bool = False


def step_size(hours_per_flight: float, flights_per_day: float, hours_per_day: float, fallback: Unit) -> Floats:
    """Flights, hours and days in one step, NaN where unknown. A step is one of the first unit that is known."""
    if np.isfinite(hours_per_flight):
        return np.array([1, hours_per_flight, hours_per_flight / hours_per_day])
    if np.isfinite(flights_per_day):
        return np.array([flights_per_day, hours_per_day, 1]) / flights_per_day
    if np.isfinite(hours_per_day):
        return np.array([np.nan, 1, 1 / hours_per_day])
    return np.where(np.array(UNITS) == fallback, 1, np.nan)


@dataclass(frozen=True)
class Outlook:
    tail: int
    step: Floats  # from `step_size`
    flights: Flights
    mission_types: int
    options: ForecastOptions
    planned: Ints | Floats = field(default_factory=lambda: np.array([], dtype=int))  # as `draw_future` takes it
    idle: bool = False  # parked or retired; `step` is then its pace if it flew again
    retired: bool = False
    changes: PaceChanges | None = None

    @property
    def tail_number(self) -> str:
        return self.flights.tail_numbers[self.tail]

    @cached_property
    def steps(self) -> Floats:
        options = self.options
        return step_grid(options.horizon, max(len(self.planned), options.every_step_to), options.coarse)

    @cached_property
    def growth(self) -> WeakKeyDictionary[object, Floats]:
        """What each method has projected for this aircraft, kept for its other parts."""
        return WeakKeyDictionary()

    def ahead(self, unit: Unit) -> Floats:
        """A planned sortie lasts as long as its mission type usually does."""
        usual = self.step[UNITS.index(unit)]
        if unit == "days" and self.changes:
            return self.changes.days_to_fly(self.steps * usual)
        if unit != "hours" or not len(self.planned):
            return self.steps * usual
        hours = self.planned @ self.mission_hours if self.planned.ndim == 2 else self.mission_hours[self.planned]
        beyond_usual = np.cumulative_sum(hours - usual, include_initial=True)
        return self.steps * usual + beyond_usual[np.minimum(self.steps, len(hours)).astype(int)]

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(self.steps, np.array([self.ahead(unit) for unit in UNITS]))

    @cached_property
    def mission_hours(self) -> Floats:
        """The mean length of each type; the aircraft's usual flight for a type never flown."""
        flown, mission = self.fleet_missions, self.flights.mission % (self.mission_types + 1)
        hours = np.bincount(mission, self.flights.hours, len(flown))
        return np.divide(hours, flown, out=np.full(len(flown), self.step[1]), where=flown > 0)

    @cached_property
    def hours_severity(self) -> Floats:
        """Each type's length, in the aircraft's usual flights."""
        usual = self.step[UNITS.index("hours")]
        return self.mission_hours / usual if usual > 0 else np.ones(self.mission_types + 1)

    def time_to_risk(self, risk: Floats, levels: Floats) -> Floats:
        """(units, levels): when a risk curve on these steps reaches each level. Flights are whole."""
        return self.timeline.time_to_risk(risk, levels)

    def _counts(self, mission: Ints) -> Floats:
        """Flights without a profile count as one more type, the last."""
        return np.bincount(mission % (self.mission_types + 1), minlength=self.mission_types + 1).astype(float)

    @property
    def fleet_missions(self) -> Floats:
        return self._counts(self.flights.mission)

    @cached_property
    def future(self) -> FutureFlights:
        options, rng = self.options, generator_for(self.options.seed, "missions", self.tail_number)
        own = present_missions(
            self.flights, self.tail, self.mission_types, options.history_flights, options.particles, rng
        )
        return draw_future(self.steps, own, self.fleet_missions, rng, particles=options.particles, planned=self.planned)

    def on_the_ground(self) -> "Outlook":
        """A step is a day without flying."""
        return replace(self.unplanned(), step=np.array([0.0, 0.0, 1.0]))

    def unplanned(self) -> "Outlook":
        return replace(self, planned=np.array([], dtype=int))

    def up_to(self, horizon: int) -> "Outlook":
        return replace(self, options=replace(self.options, horizon=horizon))
