"""The installed parts, each aircraft's future and the chosen models, gathered from the store for the engine."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import sql
from fleetlife.arrays import Floats
from fleetlife.flying.outlook import ForecastOptions, Outlook, PaceChanges, step_size
from fleetlife.forecasting.layers import LayeredForecaster
from fleetlife.forecasting.parts import FleetToForecast
from fleetlife.history import Unit
from fleetlife.methods.base import FitInputs, MethodChoice
from fleetlife.methods.registry import METHODS, method_named
from resources.store.models import load_models
from resources.store.records import StoreRecords, load_fitted

# A row for every step of the fine grid would make hundreds of millions in part_risk for a large fleet.
MOST_PARTS_ON_THE_FINE_GRID = 3000


def mission_mixes(records: StoreRecords) -> defaultdict[str, Floats]:
    """Each name's share of each mission type, by its upper case. An unknown name is the fleet's usual mix."""
    mission_map = records.mission_map()
    types = (mission_map.types if mission_map else 0) + 1
    named: dict[str, Floats] = defaultdict(lambda: np.zeros(types))
    for name, mission_type, share in records.store.rows("SELECT upper(name), mission_type, share FROM mission_names"):
        named[name][-1 if mission_type is None else mission_type] = share
    flown = np.bincount(records.flights().mission % types, minlength=types)
    return defaultdict(lambda: flown / flown.sum() if flown.any() else np.full(types, 1 / types), named)


def layered(choice: MethodChoice, models: Mapping[str, Any], inputs: FitInputs) -> LayeredForecaster:
    built = {
        layer.method: method_named(layer.method).forecaster(models[layer.method], inputs) for layer in choice.layers
    }
    return LayeredForecaster(choice.layers, list(built.values()), built[METHODS[0].name])


def load_outlooks(records: StoreRecords, installed: int, units: Mapping[str, Unit]) -> dict[str, Outlook]:
    """`units` says what a step is for an aircraft whose pace is unknown."""
    store, settings, flights = records.store, records.fleet.settings, records.flights().without_moments
    plans, mixes, mission_map = defaultdict(list), mission_mixes(records), records.mission_map()
    for tail, name in store.rows(
        "SELECT tail_number, name FROM work.sorties WHERE tail_number IS NOT NULL ORDER BY sortie"
    ):
        if len(flights.hours):
            plans[tail].append(mixes[name])
    steps = settings.forecast.steps
    options: ForecastOptions = replace(
        settings.forecast_options(),
        every_step_to=max(map(len, plans.values()), default=0),
        coarse=installed > MOST_PARTS_ON_THE_FINE_GRID if steps == "auto" else steps == "coarse",
    )
    outlooks = {}
    for pace in store.records(sql.text("reads/paces")):
        tail = pace["tail_number"]
        step = step_size(
            pace["hours_per_flight"], pace["flights_per_day"], pace["hours_per_day"], units.get(tail, "days")
        )
        # An aircraft with sorties in the plan is about to fly, whatever it has done lately.
        idle = pace["idle"] and not plans[tail]
        steady = pace["idle"] or plans[tail] or set(pace["change_paces"]) == {1}
        changes = None if steady else PaceChanges(tuple(pace["change_days"]), tuple(pace["change_paces"]))
        types = mission_map.types if mission_map else 0
        outlooks[tail] = Outlook(
            pace["tail_index"], step, flights, types, options, np.array(plans[tail]), idle, pace["retired"], changes
        )
    return outlooks


def _usual_units(places: pd.DataFrame, forecasters: Mapping[str, LayeredForecaster]) -> dict[str, Unit]:
    """For each tail, the clock of its first part; one with a method of its own comes before the others."""
    clocks = pd.DataFrame(
        [(name, found.forecasters[0].unit, -len(found.layers)) for name, found in forecasters.items()],
        columns=["part_number", "unit", "order"],
    )
    fitted = places.loc[places["installed"], ["tail_number", "part_number"]].merge(clocks)
    return fitted.sort_values("order", kind="stable").groupby("tail_number")["unit"].first().to_dict()


def load_fleet_to_forecast(records: StoreRecords) -> FleetToForecast:
    store, inputs = records.store, records.inputs()
    places, models = store.frame(sql.text("reads/places")), load_fitted(store)
    places["grounds"] = places["part_number"].isin([name for name, given in inputs.items() if given.settings.grounds])
    forecasters = {
        name: layered(choice, models[name], inputs[name]) for name, choice in load_models(store, MethodChoice).items()
    }
    return FleetToForecast(
        places,
        load_outlooks(records, int(places["installed"].sum()), _usual_units(places, forecasters)),
        forecasters,
        frozenset(store.column(sql.text("checks/results/missions_are_on_the_map"))),
        plans_sorties=bool(store.value("SELECT count(*) FROM work.sorties")),
    )
