"""Replacement intervals of least cost."""

import numpy as np

import sql
from assets.assembly.doubts import record_doubts
from assets.missions.sorties import planned_sorties
from assets.models.life_models import life_models
from assets.stage import Metadata, stage
from assets.usage.sensors import sensor_checks
from fleetlife import status
from fleetlife.forecasting.parts import parts_of
from fleetlife.history import UNITS
from fleetlife.methods.age.method import Age
from fleetlife.planning.intervals import interval_row
from resources.fleet import Fleet
from resources.store.fleet_to_forecast import load_outlooks
from resources.store.models import load_models
from resources.store.records import StoreRecords


@stage("planning", after=[life_models, planned_sorties, record_doubts, sensor_checks], tables=["replacement_intervals"])
def replacement_intervals(fleet: Fleet) -> Metadata:
    """For each part number that wears out, the age of least cost at which to replace it."""
    wearing, rows = fleet.store.frame(sql.text("reads/wearing_parts")), []
    if wearing.empty:
        return {"part numbers that wear out": 0}
    records, models = StoreRecords(fleet), load_models(fleet.store, Age.model)
    inputs, outlooks = records.inputs(), load_outlooks(records, len(wearing), {})
    for name, places in wearing.groupby("part_number"):
        life_model = Age().forecaster(models[name], inputs[name])
        limits = places[list(UNITS)].to_numpy(float, na_value=np.nan)[0]
        if row := interval_row(life_model, parts_of(places, outlooks), limits, inputs[name].settings.prices):
            doubts = status.LASTING.intersection(" ".join(places["doubts"]).split())
            rows.append({"part_number": name, "status": status.describe([*models[name].flags, *doubts])[0]} | row)
    fleet.store.insert("replacement_intervals", rows)
    return {"part numbers that wear out": len(rows)}
