"""Risk and remaining life for each installed part."""

from dataclasses import replace

import pandas as pd

import sql
from assets.assembly.doubts import record_doubts
from assets.condition.health import health_history
from assets.missions.laws import increment_laws
from assets.missions.sorties import planned_sorties
from assets.models.choices import method_choices
from assets.stage import Metadata, stage
from fleetlife.forecasting.parts import FleetToForecast, forecast_aircraft
from fleetlife.forecasting.tables import part_risk_rows, part_rul_rows
from fleetlife.status import Status
from resources.fleet import Fleet
from resources.store import Store
from resources.store.fleet_to_forecast import load_fleet_to_forecast
from resources.store.records import StoreRecords
from resources.store.scratch import PartForecasts


def _with_alarms_flagged(to_forecast: FleetToForecast, store: Store) -> FleetToForecast:
    places, alarms = to_forecast.places, store.frame(sql.text("reads/past_watched_thresholds"))
    lives = pd.MultiIndex.from_frame(places[alarms.columns])
    past = places["installed"] & lives.isin(pd.MultiIndex.from_frame(alarms))
    doubts = places["doubts"].mask(past, places["doubts"] + f" {Status.PAST_THRESHOLD}")
    return replace(to_forecast, places=places.assign(doubts=doubts))


@stage(
    "forecasts",
    after=[method_choices, health_history, increment_laws, planned_sorties, record_doubts],
    tables=["part_rul", "part_risk"],
    checks=["every_part_has_a_forecast", "risk_is_a_distribution"],
)
def part_rul(fleet: Fleet) -> Metadata:
    """Acuña's probability of failure and risk for each installed part, and its remaining-life quantiles."""
    store, settings = fleet.store, fleet.settings
    plan_days = settings.plan.days_from(store.value("SELECT as_of_date FROM run"))
    to_forecast = _with_alarms_flagged(load_fleet_to_forecast(StoreRecords(fleet)), store)
    kept = PartForecasts(store)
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
