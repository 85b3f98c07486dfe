"""The last stage: the file that analysts open."""

from assets.night import final_stages
from assets.stage import Metadata, stage
from resources.errors import FleetError
from resources.fleet import Fleet
from resources.outputs.warehouse import WAREHOUSE, publish


@stage("warehouse", after=final_stages(), own_transactions=True)
def warehouse(fleet: Fleet) -> Metadata:
    """Keeps this date's forecasts, and publishes `warehouse.duckdb` whole or not at all."""
    store = fleet.store
    if missing := store.column(
        "SELECT tail_number FROM installations EXCEPT SELECT tail_number FROM system_rul ORDER BY 1"
    ):
        raise FleetError(f"system_rul is not materialised for {len(missing)} aircraft, such as {missing[0]}.")
    with store.transaction():
        store.empty("part_rul_history", "system_rul_history")
        store.transform("keep_forecasts")
    aside = publish(store, fleet.folder)
    path = fleet.folder / WAREHOUSE
    remarks = {"edited copy": str(aside or ""), "cluster": " ".join(fleet.compute.notes)}
    return {"path": str(path), "bytes": path.stat().st_size} | {key: text for key, text in remarks.items() if text}
