"""Each part's health over its readings, and the alerts that it has raised."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from assets.models.choices import method_choices
from assets.stage import Metadata, stage
from fleetlife.methods.condition.alerts import spells
from fleetlife.methods.condition.method import ReadingMethod
from fleetlife.methods.condition.series import ConditionModel
from fleetlife.methods.registry import method_named
from resources.fleet import Fleet
from resources.store.part_readings import PartReadings, load_readings
from resources.store.records import load_fitted

_KEYS = ["part_number", "serial_number", "life", "method", "indicator"]


def _histories(model: ConditionModel, found: PartReadings, wanted: np.ndarray) -> Iterator[pd.DataFrame]:
    for row in np.flatnonzero(wanted):
        series, life = found.series[row], found.lives.iloc[row]
        for health in model.history(series) if series else []:
            assert series is not None
            at = found.measured_at[row][np.minimum(np.searchsorted(series.age, health["age"]), len(series) - 1)]
            keys = {"serial_number": life["serial_number"], "life": life["life"], "unit": found.unit}
            yield pd.DataFrame(health | keys | {"measured_at": at})


def _episodes(history: pd.DataFrame, levels: dict[str, float]) -> Iterator[Metadata]:
    for name, level in levels.items():
        for raised, cleared, peak in spells(history["health_index"].to_numpy(float), level):
            at = history["measured_at"]
            times = {"raised_at": at[raised], "cleared_at": pd.NaT if cleared is None else at[cleared]}
            yield history.loc[raised, _KEYS].to_dict() | times | {"level": name, "peak_index": peak}


@stage("condition", after=[method_choices], tables=["health_history", "condition_models"])
def health_history(fleet: Fleet) -> Metadata:
    """Health by the chosen method for every life, and by any other that could be fitted for the lives that go on."""
    store, episodes = fleet.store, []
    chosen = dict(store.rows("SELECT part_number, method FROM method_choices"))
    for part_number, found in load_readings(fleet).items():
        for method, model in load_fitted(store)[part_number].items():
            if not isinstance(method_named(method), ReadingMethod):
                continue
            levels = dict(method_named(method).alert_levels(method == chosen[part_number]))
            keys, in_use = {"part_number": part_number, "method": method}, bool(levels)
            wanted = found.lives["ended_at"].isna().to_numpy() | in_use
            histories = [each.assign(**keys) for each in _histories(model, found, wanted)]
            store.insert("health_history", pd.concat(histories) if histories else [])
            parameters = pd.DataFrame(model.parameters(), columns=["indicator", "parameter", "value"])
            store.insert("condition_models", parameters.assign(**keys, unit=found.unit))
            episodes += [episode for each in histories for episode in _episodes(each, levels)]
    store.execute(
        f"CREATE OR REPLACE TABLE work.episodes AS SELECT {', '.join(_KEYS)}, "
        "level, raised_at, cleared_at, peak_index FROM alerts LIMIT 0"
    )
    store.insert("work.episodes", episodes)
    return {"spells at an alert level": len(episodes)}


@stage("condition", after=[health_history], tables=["alerts"])
def alerts(fleet: Fleet) -> Metadata:
    """Each alert, where its part is now, and who has acknowledged it."""
    fleet.store.transform("alerts")
    return {"active alerts": fleet.store.value("SELECT count(*) FROM alerts WHERE active")}
