"""A fleet's stored models, put together to forecast its aircraft."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

import sql
from fleetlife.arrays import Floats
from fleetlife.flying.increments import IncrementLaw, donor_flights
from fleetlife.flying.missions import MissionMap, flights_by_type, training_count
from fleetlife.flying.outlook import Outlook, step_size
from fleetlife.history import Lives, Unit
from fleetlife.methods.age.model import AgeMethod, AgeModel
from fleetlife.methods.condition.series import ConditionMethod
from fleetlife.methods.prediction import Forecaster, Method
from fleetlife.methods.usage.comparison import Choice
from fleetlife.methods.usage.projector import IncrementPools, Projector, UsageMethod
from fleetlife.methods.usage.wear import Terms, WearModel
from fleetlife.survival.other_removals import OtherRemovals
from resources.aircraft import Aircraft, AircraftForecasts
from resources.condition_methods import load_condition_models
from resources.fleet import Fleet
from resources.store.history import load_flights, load_lives
from resources.store.models import load_models
from resources.store.part_readings import load_readings

Item = TypeVar("Item")
Result = TypeVar("Result")


class FleetForecasts:
    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.store = fleet, fleet.store
        self.flights = load_flights(self.store)
        self.mission_map = next(iter(load_models(self.store, MissionMap).values()), None)
        self.mission_types = self.mission_map.types if self.mission_map else 0
        self.choices = load_models(self.store, Choice)
        self.age_models = load_models(self.store, AgeModel)
        self.wear_models = load_models(self.store, WearModel)
        self.other_removals = load_models(self.store, OtherRemovals)
        self.readings, self.condition_models = load_readings(fleet), load_condition_models(self.store)
        self.installed: dict[str, list[dict[str, Any]]] = defaultdict(list)
        for row in self.store.records(sql.text("reads/installed_parts")):
            self.installed[row["tail_number"]].append(row)
        self.registered = self.store.column("SELECT DISTINCT tail_number FROM installations ORDER BY 1")
        self._forecasters: dict[str, Forecaster] = {}

    @classmethod
    def of(cls, fleet: Fleet) -> "FleetForecasts":
        """Put together once for all the stages of a run."""
        stages = ["increment_laws", "record_doubts", "planned_sorties"]
        return fleet.store.remembered(cls, stages, lambda: cls(fleet))

    def mission(self, name: str) -> Floats:
        """Its share of each mission type. An unknown name is the fleet's usual mix."""
        return self._missions[name]

    @cached_property
    def _missions(self) -> dict[str, Floats]:
        shares: dict[str, Floats] = defaultdict(lambda: np.zeros(self.mission_types + 1))
        for name, mission_type, share in self.store.rows("SELECT upper(name), mission_type, share FROM mission_names"):
            shares[name][-1 if mission_type is None else mission_type] = share
        flown = np.bincount(self.flights.mission % (self.mission_types + 1), minlength=self.mission_types + 1)
        return defaultdict(lambda: flown / flown.sum() if flown.any() else np.ones(len(flown)) / len(flown), shares)

    @cached_property
    def pools(self) -> IncrementPools:
        flights = self.flights
        laws: dict[int, list[IncrementLaw]] = defaultdict(list)
        for signal, moment, family, parameters, centre, scale in self.store.rows(
            "SELECT signal, moment, family, parameters, centre, scale FROM increment_laws "
            "ORDER BY mission_type NULLS LAST"
        ):
            laws[flights.features.index((signal, moment))].append(
                IncrementLaw(family, tuple(parameters), centre, scale)
            )
        groups = flights_by_type(flights.mission[: training_count(len(flights.mission))], self.mission_map)
        return IncrementPools(donor_flights(groups), laws)

    def selected_features(self, part_number: str) -> tuple[list[tuple[str, str]], Projector]:
        """Signal and moment of each, best first, and a projector with a column for each."""
        query = "SELECT signal, moment FROM feature_ranking WHERE selected AND part_number = ? ORDER BY rank"
        selected = self.store.rows(query, [part_number])
        terms = Terms.plain(np.array([self.flights.features.index(each) for each in selected], dtype=int))
        return selected, Projector(terms, np.eye(len(selected)), self.flights, self.pools)

    @cached_property
    def portable(self) -> AircraftForecasts:
        store, plans = self.store, defaultdict(list)
        positions, last_fitted = defaultdict[str, dict[str, str]](dict), defaultdict[str, dict[str, str]](dict)
        for tail, name in store.rows(
            "SELECT tail_number, name FROM work.sorties WHERE tail_number IS NOT NULL ORDER BY sortie"
        ):
            plans[tail].append(self.mission(name))
        for tail, position, part_number in store.rows(
            "SELECT tail_number, position, arg_max(part_number, (installed_at, part_number)) FROM installations "
            "GROUP BY 1, 2 ORDER BY 1, 2"
        ):
            positions[tail][position.upper()], last_fitted[tail][position.upper()] = position, part_number
        off_the_map = set(store.column(sql.text("checks/results/missions_are_on_the_map")))
        aircraft = {
            tail: Aircraft(
                index,
                step_size(hours_per_flight, flights_per_day, hours_per_day, self._unit_of(tail)),
                np.array(plans[tail] if len(self.flights.hours) else []),
                self.installed.get(tail, []),
                positions[tail],
                last_fitted[tail],
                tail in off_the_map,
            )
            for tail, index, hours_per_flight, flights_per_day, hours_per_day in store.rows(sql.text("reads/paces"))
        }
        return AircraftForecasts(
            self.fleet.settings,
            self.fleet.systems,
            self.flights.without_moments,
            self.mission_types,
            {name: self.forecaster(name) for name in self.choices},
            {name: _for_a_new_part(self.forecaster(name)) for name in self.choices},
            aircraft,
            store.value("SELECT as_of FROM run"),
        )

    def _unit_of(self, tail: str) -> Unit:
        """For an aircraft whose pace is unknown: the unit of its first part that has a model."""
        names = [row["part_number"] for row in self.installed.get(tail, [])]
        units = [self.readings[name].unit for name in names if self.choices[name].condition]
        return next(iter(units + [self.age_models[name].unit for name in names if name in self.age_models]), "days")

    def outlook(self, tail: str) -> Outlook:
        return self.portable.outlook(tail)

    def for_each(
        self, doing: str, work: Callable[[AircraftForecasts, Item], Result], tails: Iterable[Item]
    ) -> Iterator[Result]:
        """Aircraft by aircraft, on the fleet's compute."""
        chosen = list(tails)
        for done, result in enumerate(self.fleet.compute.map(work, self.portable, chosen)):
            self.fleet.progress(doing, done, len(chosen))
            yield result

    def forecaster(self, part_number: str) -> Forecaster:
        if part_number not in self._forecasters:
            lives, choice = load_lives(self.store, part_number, self.flights), self.choices[part_number]
            methods = {name: method for name, build in METHODS.items() if (method := build(self, part_number, lives))}
            for name, model in self.condition_models.get(part_number, {}).items():
                found = self.readings[part_number]
                methods[name] = ConditionMethod(model, found.unit, found.series, found.age)
            self._forecasters[part_number] = Forecaster(
                lives, methods, choice.weights, choice.flags, self.other_removals.get(part_number), choice.condition
            )
        return self._forecasters[part_number]


def _for_a_new_part(installed: Forecaster) -> Forecaster:
    """A new part has no readings, so age and usage alone speak for it."""
    new, methods = installed.lives.new(), dict[str, Method]()
    for name, method in installed.methods.items():
        if isinstance(method, AgeMethod):
            methods[name] = AgeMethod(method.model, new)
        elif isinstance(method, UsageMethod):
            methods[name] = UsageMethod(method.model, method.projector, new, method.likelihood)
    return replace(installed, lives=new, methods=methods, condition=None)


def _age(fleet: FleetForecasts, part_number: str, lives: Lives) -> Method | None:
    model = fleet.age_models.get(part_number)
    return AgeMethod(model, lives) if model else None


def _usage(fleet: FleetForecasts, part_number: str, lives: Lives) -> Method | None:
    model, likelihood = fleet.wear_models.get(part_number), fleet.fleet.settings.part(part_number).likelihood
    return UsageMethod.of(model, lives, fleet.flights, fleet.pools, likelihood) if model else None


# How age and usage are built from what their stages stored; None where a part number has no such model.
METHODS: dict[str, Callable[[FleetForecasts, str, Lives], Method | None]] = {"age": _age, "usage": _usage}
