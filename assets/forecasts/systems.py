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


def _forget_other_runs(fleet: Fleet) -> None:
    """One tail may be materialised alone, but not beside others that rest on earlier parts or trees."""
    store = fleet.store
    parts_turn = store.value("SELECT turn FROM work.finished WHERE stage = ?", [part_rul.name])
    inputs = f"{parts_turn} {fleet.trees_fingerprint}"
    store.execute("CREATE TABLE IF NOT EXISTS work.system_inputs (inputs VARCHAR)")
    if store.column("FROM work.system_inputs") != [inputs]:
        store.empty(*_TABLES)
        store.execute("CREATE OR REPLACE TABLE work.system_inputs AS SELECT ? AS inputs", [inputs])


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

    chosen = [tail for tail in registered_tails(fleet) if tails is None or tail in tails]
    results = [tables for found in for_each_aircraft(fleet, "forecasting aircraft", rows, chosen) for tables in found]
    with store.transaction():
        _forget_other_runs(fleet)
        for table in _TABLES:
            store.execute(f"DELETE FROM {table} WHERE tail_number IN (SELECT unnest(?::VARCHAR[]))", [chosen])
        insert_tables(store, results)
    return {"aircraft": len(chosen)}
