"""Each part's health over its readings, and the alerts that it has raised."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from assets.models.choices import method_choices
from assets.stage import Metadata, stage
from fleetlife.methods.base import MethodChoice
from fleetlife.methods.condition.health import alert_spells, histories, stacked
from fleetlife.methods.condition.method import ReadingMethod, alerting_methods
from fleetlife.methods.condition.part_readings import PartReadings
from fleetlife.methods.precursors.method import Precursors
from fleetlife.methods.registry import nightly_methods
from resources.fleet import Fleet
from resources.store.models import load_models
from resources.store.part_readings import load_readings
from resources.store.records import StoreRecords, load_fitted

_NO_EPISODES = """
CREATE OR REPLACE TABLE work.episodes (
    part_number VARCHAR, serial_number VARCHAR, life INTEGER, method VARCHAR, indicator VARCHAR, level VARCHAR,
    raised_at TIMESTAMP, cleared_at TIMESTAMP, peak_index DOUBLE, evidence VARCHAR
)"""


def health_rows(
    method: ReadingMethod[Any], model: Any, found: PartReadings, part_number: str, levels: Mapping[str, float]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Tables, and this model's rows of each. Lives that have ended are followed only if the model raises alerts."""
    keys = {"part_number": part_number, "method": method.name}
    parameters = pd.DataFrame(model.parameters(), columns=["indicator", "parameter", "value"])
    yield "condition_models", parameters.assign(**keys, unit=found.unit)

    goes_on = found.lives["ended_at"].isna().to_numpy()
    names = found.lives[["serial_number", "life"]].to_dict("records")
    wanted = {row: series for row, series in enumerate(found.series) if series and (levels or goes_on[row])}
    blocks, episodes = [], []
    for health in histories(model, wanted):
        row = health.pop("row")
        times, life = found.measured_at[row][health.pop("reading")], names[row]
        blocks.append(health | life | {"measured_at": times})
        for spell in alert_spells(health, levels):
            raised, cleared = spell.pop("raised"), spell.pop("cleared")
            when = {
                "raised_at": times[raised],
                "cleared_at": np.datetime64("NaT", "us") if cleared is None else times[cleared],
            }
            episodes.append(keys | life | spell | when | {"indicator": health["indicator"]})
    yield "health_history", stacked(blocks).assign(**keys, unit=found.unit)
    yield "work.episodes", pd.DataFrame(episodes)
    curves = [curve | names[row] for row in wanted if goes_on[row] for curve in method.curves(model, wanted[row])]
    yield "health_curves", stacked(curves).assign(**keys, unit=found.unit)


@stage("condition", after=[method_choices], tables=["health_history", "health_curves", "condition_models"])
def health_history(fleet: Fleet) -> Metadata:
    """Health by the chosen method for every life, and by any other that could be fitted for the lives that go on."""
    store, tables = fleet.store, defaultdict(list)
    store.execute(_NO_EPISODES)
    readings, choices, precursors = load_readings(fleet), load_models(store, MethodChoice), Precursors()
    forewarned = [part_number for part_number, choice in choices.items() if choice.among([precursors])]
    inputs = StoreRecords(fleet).inputs() if readings or forewarned else {}
    for part_number, found in readings.items():
        models = load_fitted(store).get(part_number, {})
        methods = [m for m in nightly_methods() if isinstance(m, ReadingMethod) and m.name in models]
        alerting = alerting_methods(methods, choices[part_number].among(methods), inputs[part_number])
        for method in methods:
            levels = method.alert_levels(method in alerting)
            for table, rows in health_rows(method, models[method.name], found, part_number, levels):
                if len(rows):
                    tables[table, method.name].append(rows)
    for part_number in forewarned:
        model = load_fitted(store)[part_number][precursors.name]
        tables["work.episodes", precursors.name].append(precursors.episodes(model, inputs[part_number]))
    for (table, _), frames in tables.items():
        store.insert(table, pd.concat(frames))
    return {"spells at an alert level": store.value("SELECT count(*) FROM work.episodes")}


@stage("condition", after=[health_history], tables=["alerts"])
def alerts(fleet: Fleet) -> Metadata:
    """Each alert, where its part is now, and who has acknowledged it."""
    fleet.store.transform("alerts")
    return {"active alerts": fleet.store.value("SELECT count(*) FROM alerts WHERE active")}
