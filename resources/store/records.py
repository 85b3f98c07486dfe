"""The store as the methods see it: `fleetlife.methods.base.Records`, and each part number's fitted models."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

import pandas as pd

import sql
from fleetlife.flying.increments import IncrementLaw, donor_flights
from fleetlife.flying.missions import MissionMap, flights_by_type, training_count
from fleetlife.history import Flights, Lives
from fleetlife.methods.adaptive.signal_model import SignalModel
from fleetlife.methods.base import FitInputs
from fleetlife.methods.precursors.feeds import Feeds
from fleetlife.methods.registry import nightly_methods
from fleetlife.methods.usage.lives import FOREVER, LIFE_TABLES
from fleetlife.methods.usage.projector import IncrementPools
from resources.fleet import Fleet
from resources.signal_models import signal_model_of
from resources.store import Store
from resources.store.feeds import load_feeds
from resources.store.history import life_table, load_flights, load_lives
from resources.store.models import load_models
from resources.store.part_readings import PartReadings, load_readings

Loaded = TypeVar("Loaded")


class StoreRecords:
    """For one stage: it does not notice tables that change while it is in use."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.store = fleet, fleet.store
        self._loaded: dict[Any, Any] = {}

    def _once(self, key: Any, load: Callable[[], Loaded]) -> Loaded:
        if key not in self._loaded:
            self._loaded[key] = load()
        return self._loaded[key]

    def table(self, name: str, part_number: str) -> pd.DataFrame:
        if name in LIFE_TABLES:
            return life_table(self.store, name, part_number)

        def load() -> dict[str | None, pd.DataFrame]:
            rows = self.store.frame(sql.text(f"reads/{name}"))
            groups = rows.groupby("part_number", sort=False)
            return {None: rows[:0]} | {key: group.reset_index(drop=True) for key, group in groups}

        # Every fit and forecast asks for the lives, so they are kept for the whole night.
        groups = self._once(
            name, lambda: self.store.remembered(name, ["lives"], load) if name in ("life_table", "stays") else load()
        )
        return groups.get(part_number, groups[None])

    def flights(self, until: datetime | None = None) -> Flights:
        return self._once(Flights, lambda: load_flights(self.store)).until(until or FOREVER)

    def lives(self, part_number: str, until: datetime | None = None) -> Lives:
        return load_lives(self.store, part_number, self.flights(until), until or FOREVER)

    def mission_map(self) -> MissionMap | None:
        return self._once(MissionMap, lambda: next(iter(load_models(self.store, MissionMap).values()), None))

    def increment_pools(self) -> IncrementPools:
        return self._once(IncrementPools, self._load_pools)

    def _load_pools(self) -> IncrementPools:
        flights = self.flights()
        laws: dict[int, list[IncrementLaw]] = defaultdict(list)
        for signal, moment, family, parameters, centre, scale in self.store.rows(
            "SELECT signal, moment, family, parameters, centre, scale FROM increment_laws "
            "ORDER BY mission_type NULLS LAST"
        ):
            laws[flights.features.index((signal, moment))].append(
                IncrementLaw(family, tuple(parameters), centre, scale)
            )
        groups = flights_by_type(flights.mission[: training_count(len(flights.mission))], self.mission_map())
        return IncrementPools(donor_flights(groups), laws)

    def readings(self, part_number: str) -> PartReadings | None:
        return self._once(PartReadings, lambda: load_readings(self.fleet)).get(part_number)

    def feeds(self) -> Feeds:
        return self._once(Feeds, lambda: load_feeds(self.store))

    def signal_model(self, part_number: str) -> SignalModel | None:
        stored = signal_model_of(self.fleet, part_number)
        return stored.model if stored else None

    def inputs(self) -> dict[str, FitInputs]:
        """For every part number."""
        settings = self.fleet.settings
        return {
            name: FitInputs(name, settings.part(name), self, settings.seed, settings.forecast.particles)
            for name in self.fleet.part_numbers()
        }


@dataclass(frozen=True)
class Unfitted:
    """Stored under the method's name and the part number."""

    reason: str


def load_fitted(store: Store) -> dict[str, dict[str, Any]]:
    """The night's models, by part number and then by method."""

    def load() -> dict[str, dict[str, Any]]:
        models: dict[str, dict[str, Any]] = {}
        for method in nightly_methods():
            for part_number, model in load_models(store, method.model).items():
                models.setdefault(part_number, {})[method.name] = model
        return models

    return store.remembered("fitted models", [method.asset for method in nightly_methods()], load)
