"""The risk of each aircraft's planned sorties, and aircraft for the open ones."""

from dataclasses import replace

import numpy as np
import pandas as pd

from assets.forecasts.systems import system_rul
from assets.stage import Metadata, stage
from fleetlife import status
from fleetlife.arrays import Floats
from fleetlife.forecasting.systems import AIRCRAFT, chances_of_failure
from fleetlife.methods.usage.projector import UsageMethod
from fleetlife.planning.sorties import UNASSIGNED, SortieRisk, assign_sorties
from resources.aircraft import AircraftForecasts
from resources.aircraft_systems import AircraftSystems
from resources.fleet import Fleet
from resources.forecasts import FleetForecasts

_GROUNDED = 0.999


def _severity(aircraft: AircraftSystems, event: str) -> Floats:
    """Of each mission type, in usual flights: by wear for a part forecast by usage, else by hours or by flights."""
    outlook = aircraft.outlook
    by_hours = np.nan_to_num(outlook.mission_hours / outlook.step[1], nan=1)
    for part in (each for each in aircraft.fitted.get(event, []) if each.forecast.method):
        method = aircraft.forecasts.forecasters[part.row["part_number"]].methods[str(part.forecast.method)]
        if isinstance(method, UsageMethod):
            return method.severity(outlook)
        return by_hours if getattr(method, "unit", None) == "hours" else np.ones(len(by_hours))
    return by_hours


def _sortie_risk(forecasts: AircraftForecasts, job: tuple[str, Floats]) -> SortieRisk | None:
    """None for an aircraft that must not pass as the safest: one with no forecast, or grounded already."""
    tail, missions = job
    aircraft = AircraftSystems(forecasts, forecasts.outlook(tail).unplanned())
    forecast, tree = aircraft.forecast(AIRCRAFT)[0], aircraft.trees[AIRCRAFT]
    if forecast is None or forecast.risk[0] > _GROUNDED or np.isnan(aircraft.outlook.step[0]):
        return None
    failed = np.array([each.mean(axis=0) for each in chances_of_failure(tree, aircraft.survival).values()])
    return SortieRisk(
        tree, aircraft.outlook.steps, failed, np.array([missions @ _severity(aircraft, each) for each in tree.events])
    )


def _sequence_risk(forecasts: AircraftForecasts, job: tuple[str, Floats]) -> tuple[Floats, list[str]]:
    """By the whole Monte Carlo: now, and after each sortie."""
    tail, missions = job
    outlook = forecasts.outlook(tail)
    aircraft = AircraftSystems(
        forecasts, replace(outlook, planned=missions) if len(forecasts.flights.hours) else outlook
    )
    forecast, flags = aircraft.forecast(AIRCRAFT)
    if forecast is None or np.isnan(outlook.step[0]):
        return np.full(len(missions) + 1, np.nan), [*flags, *["flights_unknown"] * bool(forecast)]
    return np.interp(np.arange(len(missions) + 1), aircraft.outlook.steps, forecast.risk, right=np.nan), flags


def _assign(forecasts: FleetForecasts, sorties: pd.DataFrame) -> pd.Series:
    mission, names = pd.factorize(sorties["name"])
    missions = np.array([forecasts.mission(name) for name in names])
    found = forecasts.for_each("weighing sorties", _sortie_risk, ((tail, missions) for tail in forecasts.registered))
    risks = {tail: risk for tail, risk in zip(forecasts.registered, found, strict=True) if risk}
    fixed = pd.Index(list(risks), dtype=object).get_indexer(sorties["tail_number"])
    counted = (fixed != UNASSIGNED) | sorties["assigned"].to_numpy()
    chosen = assign_sorties(
        list(risks.values()), sorties["slot_number"].to_numpy()[counted], mission[counted], fixed[counted], len(names)
    )
    return pd.Series(np.array([*risks, None], dtype=object)[chosen], sorties.index[counted])


@stage("planning", after=[system_rul], tables=["sortie_plan"])
def sortie_plan(fleet: Fleet) -> Metadata:
    """An aircraft for each open sortie, so that the fewest are expected to be grounded; and every sortie's risk."""
    forecasts = FleetForecasts.of(fleet)
    sorties = fleet.store.frame("SELECT *, tail_number IS NULL AS assigned FROM work.sorties ORDER BY sortie")
    sorties = sorties.astype({"tail_number": object}).assign(risk=np.nan, sortie_risk=np.nan)
    if sorties["assigned"].any():
        sorties["tail_number"] = sorties["tail_number"].fillna(_assign(forecasts, sorties))
    sorties["status"] = np.where(sorties["registered"], "no_aircraft_free", "no_evidence").astype(object)
    flying = dict(list(sorties[sorties["registered"]].groupby("tail_number")))
    jobs = ((tail, np.array([forecasts.mission(name) for name in its["name"]])) for tail, its in flying.items())
    for its, (risk, flags) in zip(
        flying.values(), forecasts.for_each("flying the plan", _sequence_risk, jobs), strict=True
    ):
        sorties.loc[its.index, ["risk", "sortie_risk"]] = np.c_[risk[1:], np.diff(risk)]
        sorties.loc[its.index, "status"] = [
            status.describe(flags + ["mission_unknown"] * (not known))[0] for known in its["known"]
        ]
    columns = ["date", "slot", "mission", "tail_number", "assigned", "sortie_risk", "risk", "status", "path", "line"]
    fleet.store.insert("sortie_plan", sorties.rename(columns={"mission_type": "mission"})[columns])
    return {"sorties": len(sorties), "expected groundings": float(sorties["sortie_risk"].sum())}
