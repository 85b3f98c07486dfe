"""The risk of each aircraft's planned sorties, and aircraft for the open ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assets.forecasts.by_aircraft import for_each_aircraft, registered_tails
from assets.forecasts.parts import part_rul
from assets.missions.sorties import planned_sorties
from assets.stage import Metadata, stage
from fleetlife import status
from fleetlife.arrays import Floats
from fleetlife.forecasting.aircraft import Aircraft
from fleetlife.forecasting.system_tables import assess_system
from fleetlife.forecasting.systems import AIRCRAFT
from fleetlife.planning.sorties import UNASSIGNED, SortieRisk, assign_sorties, sortie_risk
from fleetlife.status import Status
from resources.fleet import Fleet
from resources.store.fleet_to_forecast import mission_mixes
from resources.store.records import StoreRecords

_GROUNDED = 0.999
_COLUMNS = ["date", "slot", "mission", "tail_number", "assigned", "sortie_risk", "risk", "status", "path", "line"]


@dataclass(frozen=True)
class _Weighed:
    risk: SortieRisk | None  # None without a forecast in flights
    flags: list[str]
    available: bool  # one with no forecast, idle, or grounded already must not pass as the safest


def _weigh(aircraft: Aircraft, missions: Floats) -> _Weighed:
    result = assess_system(aircraft, AIRCRAFT)
    if result.forecast is None:
        return _Weighed(None, result.flags, False)
    if not aircraft.parts.timeline.flights[-1] > 0:
        return _Weighed(None, [*result.flags, Status.FLIGHTS_UNKNOWN], False)
    return _Weighed(sortie_risk(aircraft, missions), result.flags, result.forecast.risk[0] <= _GROUNDED)


def _assigned(sorties: pd.DataFrame, aircraft: dict[str, _Weighed], missions: int) -> pd.Series:
    risks = {tail: found.risk for tail, found in aircraft.items() if found.risk and found.available}
    fixed = pd.Index(list(risks), dtype=object).get_indexer(sorties["tail_number"])
    counted = (fixed != UNASSIGNED) | sorties["assigned"].to_numpy()
    slot, mission = sorties["slot_number"].to_numpy()[counted], sorties["mission_number"].to_numpy()[counted]
    chosen = assign_sorties(list(risks.values()), slot, mission, fixed[counted], missions)
    return pd.Series(np.array([*risks, None], dtype=object)[chosen], sorties.index[counted])


@stage(
    "planning", after=[part_rul, planned_sorties], tables=["sortie_plan"], outside=lambda fleet: fleet.trees_fingerprint
)
def sortie_plan(fleet: Fleet) -> Metadata:
    """An aircraft for each open sortie, so that the fewest are expected to be grounded; and every sortie's risk."""
    sorties = fleet.store.frame("SELECT *, tail_number IS NULL AS assigned FROM work.sorties ORDER BY sortie")
    if sorties.empty:
        return {"sorties": 0}
    sorties = sorties.astype({"tail_number": object}).assign(risk=np.nan, sortie_risk=np.nan)
    sorties["mission_number"], names = pd.factorize(sorties["name"])
    mixes, tails = mission_mixes(StoreRecords(fleet)), registered_tails(fleet)
    missions = np.array([mixes[name] for name in names])
    weighed = for_each_aircraft(fleet, "weighing sorties", lambda aircraft: _weigh(aircraft, missions), tails)
    aircraft = dict(zip(tails, weighed, strict=True))
    if sorties["assigned"].any():
        sorties["tail_number"] = sorties["tail_number"].fillna(_assigned(sorties, aircraft, len(names)))
    sorties["status"] = np.where(sorties["registered"], Status.NO_AIRCRAFT_FREE, Status.NO_EVIDENCE).astype(object)
    for tail, flown in sorties[sorties["registered"]].groupby("tail_number"):
        found = aircraft[tail]
        if found.risk:
            risk = found.risk(
                np.cumulative_sum(np.eye(len(names))[flown["mission_number"]], axis=0, include_initial=True)
            )
            sorties.loc[flown.index, ["risk", "sortie_risk"]] = np.c_[risk[1:], np.diff(risk)]
        sorties.loc[flown.index, "status"] = [
            status.describe(found.flags if known else [*found.flags, Status.MISSION_UNKNOWN])[0]
            for known in flown["known"]
        ]
    fleet.store.insert("sortie_plan", sorties.rename(columns={"mission_type": "mission"})[_COLUMNS])
    return {"sorties": len(sorties), "expected groundings": float(sorties["sortie_risk"].sum())}
