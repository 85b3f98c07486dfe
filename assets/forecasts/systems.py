"""System-level remaining life, aircraft by aircraft."""

from collections.abc import Collection

import pandas as pd

from assets.forecasts.by_aircraft import for_each_aircraft, insert_tables, registered_tails
from assets.forecasts.parts import part_rul
from assets.inbox import hums_recordings
from assets.stage import Metadata, stage
from fleetlife.forecasting.aircraft import Aircraft
from fleetlife.forecasting.system_tables import system_tables
from resources.fleet import Fleet

_TABLES = ("system_rul", "system_risk", "system_events", "system_gates", "system_cut_sets")


def _inputs(fleet: Fleet) -> str:
    parts_turn = fleet.store.value("SELECT turn FROM work.finished WHERE stage = ?", [part_rul.name])
    return f"{parts_turn} {fleet.trees_fingerprint}"


def _still_good(fleet: Fleet) -> list[str]:
    """The tails whose systems rest on today's parts and trees."""
    store = fleet.store
    store.execute("CREATE TABLE IF NOT EXISTS work.system_inputs (inputs VARCHAR)")
    fresh = store.column("FROM work.system_inputs") == [_inputs(fleet)]
    return store.column("SELECT DISTINCT tail_number FROM system_rul") if fresh else []


@stage(
    "forecasts",
    # A backfill of months reaches the tails only by a direct edge; without it, it would publish before they are done.
    after=[part_rul, hums_recordings],
    tables=_TABLES,
    checks=["systems_are_fully_forecast"],
    own_transactions=True,
    outside=lambda fleet: fleet.trees_fingerprint,
)
def system_rul(fleet: Fleet, tails: Collection[str] | None = None) -> Metadata:
    """Each aircraft's fault trees and parts in series, from its parts' forecasts against removals of all causes."""
    store, risk_level = fleet.store, fleet.settings.forecast.risk_level
    as_of = store.value("SELECT as_of FROM run")

    def rows(aircraft: Aircraft) -> list[dict[str, pd.DataFrame]]:
        systems = []
        for system in aircraft.trees:
            tables = system_tables(aircraft, system, risk_level)
            tables["system_rul"]["as_of"] = as_of
            keys = {"tail_number": aircraft.parts.tail_number, "system": system}
            systems.append({name: table.assign(**keys) for name, table in tables.items()})
        return systems

    # Some tails may be materialised alone, but none is left behind on earlier parts or trees.
    kept = [] if tails is None else [tail for tail in _still_good(fleet) if tail not in tails]
    chosen = [tail for tail in registered_tails(fleet) if tail not in kept]
    results = [tables for found in for_each_aircraft(fleet, "forecasting aircraft", rows, chosen) for tables in found]
    with store.transaction():
        for table in _TABLES:
            store.execute(f"DELETE FROM {table} WHERE tail_number NOT IN (SELECT unnest(?::VARCHAR[]))", [kept])
        store.execute("CREATE OR REPLACE TABLE work.system_inputs AS SELECT ? AS inputs", [_inputs(fleet)])
        insert_tables(store, results)
    return {"aircraft": len(chosen)}
