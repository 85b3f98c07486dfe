"""Risk and remaining life for each installed part."""

import pandas as pd

from assets.assembly.doubts import record_doubts
from assets.missions.laws import increment_laws
from assets.missions.sorties import planned_sorties
from assets.models.choices import method_choices
from assets.stage import Metadata, stage
from fleetlife.forecasting.parts import forecast_aircraft
from fleetlife.forecasting.tables import part_risk_rows, part_rul_rows
from resources.fleet import Fleet
from resources.store.fleet_to_forecast import load_fleet_to_forecast
from resources.store.records import StoreRecords
from resources.store.scratch import PartForecasts


@stage(
    "forecasts",
    after=[method_choices, increment_laws, planned_sorties, record_doubts],
    tables=["part_rul", "part_risk"],
    checks=["every_part_has_a_forecast", "risk_is_a_distribution"],
)
def part_rul(fleet: Fleet) -> Metadata:
    """Acuña's probability of failure and risk for each installed part, and its remaining-life quantiles."""
    store, settings = fleet.store, fleet.settings
    plan_days = settings.plan.days_from(store.value("SELECT as_of_date FROM run"))
    to_forecast, kept = load_fleet_to_forecast(StoreRecords(fleet)), PartForecasts(store)
    kept.clear()
    batches = to_forecast.batches()
    for done, batch in enumerate(fleet.compute.map(forecast_aircraft, to_forecast, batches)):
        fleet.progress("forecasting parts", done, len(batches))
        store.insert(
            "part_rul", pd.concat(part_rul_rows(one, settings.forecast.risk_level, plan_days) for one in batch)
        )
        for forecast in batch:
            coarse = to_forecast.outlooks[forecast.parts.tail_number].options.coarse
            store.insert("part_risk", part_risk_rows(forecast, each_to_its_own_end=coarse))
            kept.save(forecast.parts)
    return dict(
        store.rows("SELECT 'status ' || status, count(*) FROM part_rul GROUP BY status ORDER BY 2 DESC LIMIT 20")
    )
