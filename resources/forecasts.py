"""A fleet's stored models, put together to forecast its aircraft."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import sql
from fleetlife.age import AgeMethod, AgeModel
from fleetlife.choice import Choice
from fleetlife.forecast import Forecaster, Method, PartForecast
from fleetlife.history import Lives
from fleetlife.increments import IncrementLaw, donor_flights
from fleetlife.missions import MissionMap, flights_by_type, training_count
from fleetlife.other_removals import OtherRemovals
from fleetlife.outlook import Outlook, step_size
from fleetlife.usage import IncrementPools, Projector, UsageMethod
from fleetlife.wear import Terms, WearModel
from resources.fleet import Fleet
from resources.history import load_flights, load_lives
from resources.stored_models import load_models

RECORD_FLAGS = ("record_conflict", "rejected_records", "stale_records", "age_estimated")


@dataclass(frozen=True)
class InstalledPart:
    row: dict[str, Any]  # of reads/installed_parts.sql
    forecast: PartForecast
    flags: tuple[str, ...]


class FleetForecasts:
    """Forecasts are seeded by tail and serial, so any stage can work out the same paths again."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.store = fleet, fleet.store
        self.flights = load_flights(self.store)
        self.mission_map = next(iter(load_models(self.store, MissionMap).values()), None)
        self.choices = load_models(self.store, Choice)
        self.age_models = load_models(self.store, AgeModel)
        self.wear_models = load_models(self.store, WearModel)
        self.other_removals = load_models(self.store, OtherRemovals)
        self.installed: dict[str, list[dict[str, Any]]] = defaultdict(list)
        for row in self.store.records(sql.text("reads/installed_parts")):
            self.installed[row["tail_number"]].append(row)
        paces = self.store.rows("SELECT tail_number, hours_per_flight, flights_per_day, hours_per_day FROM aircraft")
        self._paces = {tail: np.array(pace, dtype=float) for tail, *pace in paces}
        self._tail_index = {tail: index for index, tail in enumerate(self.flights.tail_numbers)}
        self._off_the_map = set(self.store.column(sql.text("checks/results/missions_are_on_the_map")))
        self._plans: dict[str, list[int]] = defaultdict(list)
        for tail, mission in self.store.rows(
            "SELECT tail_number, mission_type FROM work.planned_missions WHERE mission_type >= 0 ORDER BY date, line"
        ):
            self._plans[tail].append(mission)
        self._forecasters: dict[str, Forecaster] = {}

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

    def outlook(self, tail: str) -> Outlook:
        units = [
            self.age_models[row["part_number"]].unit
            for row in self.installed[tail]
            if row["part_number"] in self.age_models
        ]
        hours_per_flight, flights_per_day, hours_per_day = self._paces[tail]
        return Outlook(
            self._tail_index[tail],
            step_size(hours_per_flight, flights_per_day, hours_per_day, units[0] if units else "days"),
            self.flights,
            self.mission_map.types if self.mission_map else 0,
            self.fleet.settings.forecast_options(),
            np.array(self._plans[tail], dtype=int),
        )

    def forecaster(self, part_number: str) -> Forecaster:
        if part_number not in self._forecasters:
            lives, choice = load_lives(self.store, part_number, self.flights), self.choices[part_number]
            methods = {name: method for name, build in METHODS.items() if (method := build(self, part_number, lives))}
            self._forecasters[part_number] = Forecaster(
                lives, methods, choice.weights, choice.flags, self.other_removals.get(part_number)
            )
        return self._forecasters[part_number]

    def parts(self, outlook: Outlook) -> list[InstalledPart]:
        parts = []
        for row in self.installed[outlook.tail_number]:
            name = f"{row['part_number']}\n{row['serial_number']}"
            forecast = self.forecaster(row["part_number"]).forecast(row["life_index"], name, outlook)
            flags = [*forecast.flags, *(flag for flag in RECORD_FLAGS if row[flag])]
            if forecast.method == "usage" and outlook.tail_number in self._off_the_map:
                flags.append("unusual_missions")
            parts.append(InstalledPart(row, forecast, tuple(flags)))
        return parts


def _age(fleet: FleetForecasts, part_number: str, lives: Lives) -> Method | None:
    model = fleet.age_models.get(part_number)
    return AgeMethod(model, lives) if model else None


def _usage(fleet: FleetForecasts, part_number: str, lives: Lives) -> Method | None:
    model, likelihood = fleet.wear_models.get(part_number), fleet.fleet.settings.part(part_number).likelihood
    return UsageMethod.of(model, lives, fleet.flights, fleet.pools, likelihood) if model else None


# How each method is built from what its stage stored; None where a part number has no such model.
METHODS: dict[str, Callable[[FleetForecasts, str, Lives], Method | None]] = {"age": _age, "usage": _usage}
