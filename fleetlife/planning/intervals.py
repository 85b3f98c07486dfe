"""A part number's replacement interval of least cost, beside its present one."""

from dataclasses import replace

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.history import UNITS
from fleetlife.methods.forecasts import PartForecaster, Parts
from fleetlife.planning.economics import interval_costs
from fleetlife.planning.settings import Costs


def interval_row(life_model: PartForecaster, places: Parts, limits: Floats, costs: Costs) -> dict[str, object] | None:
    """For new parts in those places, on average. `limits` has the present limit in each unit, or NaN."""
    unit, outlook = life_model.unit, places.outlook[0].unplanned()
    found = life_model.forecast_new(replace(places, outlook=np.full(len(places), outlook), limited=False))
    ages = outlook.ahead(unit)
    if not found.served.any() or not ages[-1] > 0:
        return None
    survival = found.survival if found.all_causes is None else found.all_causes
    present = np.fmin.reduce(limits / outlook.step) * outlook.step[UNITS.index(unit)]
    weighed = interval_costs(ages, survival[found.served].mean(axis=(0, 1)), costs.planned, costs.unplanned, present)
    return {"unit": unit, "present_interval": present, **vars(weighed)}
