"""System-level remaining life, aircraft by aircraft."""

from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from assets.curves import Rows, curve, insert_rows, remaining_life, stored_steps
from assets.inbox import hums_recordings
from assets.parts import part_rul
from assets.stage import Metadata, stage
from fleetlife.arrays import Floats
from fleetlife.fault_tree import FaultTree
from fleetlife.forecast import with_paths
from fleetlife.systems import AIRCRAFT, SystemForecast, aircraft_tree, forecast_system
from resources.aircraft import RECORD_FLAGS, AircraftForecasts, InstalledPart
from resources.fleet import Fleet
from resources.forecasts import FleetForecasts


def _systems_of(fleet: AircraftForecasts, positions: Collection[str]) -> dict[str, FaultTree]:
    """The trees that name a position which the aircraft has ever had, and the whole aircraft."""
    systems = {name: tree for name, tree in fleet.systems.items() if any(event in positions for event in tree.events)}
    return systems if AIRCRAFT in systems else systems | {AIRCRAFT: aircraft_tree(systems, sorted(positions))}


def _position_survival(parts: list[InstalledPart]) -> Iterator[Floats]:
    """Nothing where no part has a forecast. Parts that share a position are in series."""
    known = [part.forecast.survival_all_causes for part in parts if part.forecast.survival_all_causes is not None]
    if known:
        yield np.prod([with_paths(each, max(map(len, known))) for each in known], axis=0)


def _evaluate(
    tree: FaultTree, fitted: dict[str, list[InstalledPart]], empty: set[str], in_trees: set[str], steps: int
) -> tuple[SystemForecast | None, list[str]]:
    events = set(tree.events)
    parts = [part for event in tree.events for part in fitted.get(event, [])]
    survival = {event: each for event in tree.events for each in _position_survival(fitted.get(event, []))}
    survival |= {event: np.zeros((1, steps)) for event in events & empty & in_trees}
    flags = [flag for part in parts for flag in part.flags if flag in RECORD_FLAGS]
    flags += ["empty_position"] if events & empty else []
    forecast = forecast_system(tree, survival) if survival else None
    unknown = events - empty - set(fitted) or any(part.forecast.method is None for part in parts)
    # A risk that never leaves 0 for want of forecasts is no forecast: the system only looks sound.
    if forecast is None or (unknown and not forecast.risk.any()):
        return None, [*flags, "no_evidence"]
    driving = [flag for part in fitted.get(forecast.driver_position, []) if part.forecast.method for flag in part.flags]
    return forecast, flags + driving + (["partial"] if unknown else [])


def _forecast_systems(forecasts: AircraftForecasts, tail: str) -> Rows:
    outlook, spelling, rows = forecasts.outlook(tail), forecasts.aircraft[tail].positions, Rows()
    in_trees = {each for tree in forecasts.systems.values() for each in tree.events}
    parts, fitted = forecasts.parts(outlook), defaultdict(list)
    for part in parts:
        fitted[part.row["position"].upper()].append(part)
    steps = stored_steps(parts)
    for system, tree in _systems_of(forecasts, spelling).items():
        forecast, flags = _evaluate(tree, dict(fitted), set(spelling) - set(fitted), in_trees, len(outlook.steps))
        keys = {"tail_number": tail, "system": system}
        life = remaining_life(
            outlook, forecast.risk if forecast else None, flags, forecasts.settings.forecast.risk_level
        )
        rows.single["system_rul"].append(
            keys | life | {"driver_position": forecast and spelling[forecast.driver_position]}
        )
        rows.curves["system_risk"] += [curve(outlook, steps, keys, risk=forecast.risk)] if forecast else []
    return rows


@stage(
    "forecasts",
    # A backfill of months reaches the tails only by a direct edge; without it, it would publish before they are done.
    after=[part_rul, hums_recordings],
    tables=["system_rul", "system_risk"],
    checks=["systems_are_fully_forecast"],
    own_transactions=True,
)
def system_rul(fleet: Fleet, tails: Collection[str] | None = None) -> Metadata:
    """Each aircraft's fault trees, evaluated exactly on its parts' shared paths, against removals of all causes."""
    store, forecasts = fleet.store, FleetForecasts(fleet)
    fitted = store.column("SELECT DISTINCT tail_number FROM installations ORDER BY 1")
    chosen = [tail for tail in fitted if tails is None or tail in tails]
    results = list(forecasts.for_each("forecasting aircraft", _forecast_systems, chosen))
    with store.transaction():
        for table in ("system_rul", "system_risk"):
            store.execute(f"DELETE FROM {table} WHERE tail_number IN (SELECT unnest(?::VARCHAR[]))", [chosen])
        insert_rows(store, results)
        store.execute("UPDATE system_rul SET as_of = (SELECT as_of FROM run)")
    return {"aircraft": len(chosen)}
