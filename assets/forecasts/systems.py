"""System-level remaining life, aircraft by aircraft."""

from collections.abc import Collection, Iterator

import numpy as np

from assets.forecasts.curves import Rows, curve, insert_rows, remaining_life, stored_steps
from assets.forecasts.parts import SYSTEM_TABLES, part_rul
from assets.inbox import hums_recordings
from assets.stage import Metadata, stage
from fleetlife.forecasting.systems import AIRCRAFT, SystemForecast
from fleetlife.history import UNITS
from fleetlife.trees.fault_tree import FaultTree
from resources.aircraft import AircraftForecasts
from resources.aircraft_systems import AircraftSystems
from resources.fleet import Fleet
from resources.forecasts import FleetForecasts

LISTED_CUT_SETS = 100
_MOST_GATES = 100  # each needs a diagram of its own


def _events(aircraft: AircraftSystems, tree: FaultTree, forecast: SystemForecast) -> Iterator[Metadata]:
    then = {f"{unit}_ahead": aircraft.outlook.ahead(unit)[forecast.median_step] for unit in UNITS}
    for event, importance in forecast.importance.items():
        by_part = any(part.forecast.method for part in aircraft.fitted.get(event, []))
        known = event in aircraft.survival
        source = "part" if by_part else "empty" if event in aircraft.empty else "law" if known else "unknown"
        measures = {name: float(getattr(importance, name)) for name in ("birnbaum", "fussell_vesely", "criticality")}
        risk = forecast.failed_then[event].mean() if known else np.nan
        yield {"position": aircraft.spelling(event), "source": source, "risk": risk} | then | measures


def _gates(aircraft: AircraftSystems, tree: FaultTree, forecast: SystemForecast | None) -> Iterator[Metadata]:
    for name in tree.gate_order if len(tree.gate_order) <= _MOST_GATES else []:
        gate = tree.gates[name]
        risk = np.mean(FaultTree(name, tree.gates).probability(forecast.failed_then)) if forecast else np.nan
        inputs = [aircraft.spelling(each) for each in gate.inputs]
        yield {"gate": name, "kind": gate.label, "inputs": inputs, "top": name == tree.top, "risk": risk}


def _cut_sets(aircraft: AircraftSystems, tree: FaultTree, forecast: SystemForecast) -> Iterator[Metadata]:
    for cut in tree.minimal_cut_sets(LISTED_CUT_SETS):
        chances = np.broadcast_arrays(1.0, *(forecast.failed_then[event] for event in sorted(cut)))
        yield {
            "positions": [aircraft.spelling(event) for event in sorted(cut)],
            "risk": np.prod(chances, axis=0).mean(),
        }


def _forecast_systems(forecasts: AircraftForecasts, tail: str) -> Rows:
    aircraft, rows = AircraftSystems(forecasts, forecasts.outlook(tail)), Rows()
    outlook, level = aircraft.outlook, forecasts.settings.forecast.risk_level
    for system, tree in aircraft.trees.items():
        forecast, flags = aircraft.forecast(system)
        keys, count = {"tail_number": tail, "system": system}, tree.count_cut_sets()
        row = keys | {"as_of": forecasts.as_of, "cut_sets": float(count)}
        row |= remaining_life(outlook, forecast.risk if forecast else None, flags, level)
        rows.single["system_rul"].append(
            row | {"driver_position": forecast and aircraft.spelling(forecast.driver_position)}
        )
        if system != AIRCRAFT or AIRCRAFT in forecasts.systems:
            rows.single["system_gates"] += [keys | each for each in _gates(aircraft, tree, forecast)]
        if forecast:
            steps = stored_steps(aircraft.parts, *([forecast.risk] if tree.laws else []))
            rows.curves["system_risk"].append(curve(outlook, steps, keys, risk=forecast.risk))
            rows.single["system_events"] += [keys | each for each in _events(aircraft, tree, forecast)]
            rows.single["system_cut_sets"] += [keys | each for each in _cut_sets(aircraft, tree, forecast)]
            if count <= LISTED_CUT_SETS:
                bound = np.mean(tree.min_cut_upper_bound(forecast.failed_then))
                rows.single["system_rul"][-1] |= {"bound_excess": bound - forecast.risk[forecast.median_step]}
    return rows


@stage(
    "forecasts",
    # A backfill of months reaches the tails only by a direct edge; without it, it would publish before they are done.
    after=[part_rul, hums_recordings],
    tables=SYSTEM_TABLES,
    checks=["systems_are_fully_forecast"],
    own_transactions=True,
    outside=lambda fleet: fleet.trees_fingerprint,
)
def system_rul(fleet: Fleet, tails: Collection[str] | None = None) -> Metadata:
    """Each aircraft's fault trees, evaluated exactly on its parts' shared paths, against removals of all causes."""
    store, forecasts = fleet.store, FleetForecasts.of(fleet)
    chosen = [tail for tail in forecasts.registered if tails is None or tail in tails]
    results = list(forecasts.for_each("forecasting aircraft", _forecast_systems, chosen))
    with store.transaction():
        for table in SYSTEM_TABLES:
            store.execute(f"DELETE FROM {table} WHERE tail_number IN (SELECT unnest(?::VARCHAR[]))", [chosen])
        insert_rows(store, results)
    return {"aircraft": len(chosen)}
