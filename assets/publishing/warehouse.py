"""The last stage: the file that analysts open."""

from pathlib import Path

from assets.night import final_stages
from assets.publishing.audit import audit, why_held
from assets.stage import Metadata, stage
from resources.errors import FleetError, NightHeld
from resources.fleet import Fleet
from resources.outputs.warehouse import WAREHOUSE, publish
from resources.store.audit import remember_night
from resources.store.issued import archive_old_forecasts, keep_forecasts


def publish_warehouse(fleet: Fleet) -> Path | None:
    """Returns where the previous warehouse was kept, if an analyst may have written to it."""

    def on_wait() -> None:
        fleet.progress(f"waiting for a program to close {WAREHOUSE}", 0, 1)

    return publish(fleet.store, fleet.output, fleet.settings.publish.wait_seconds, on_wait)


@stage("warehouse", after=[*final_stages(), audit], own_transactions=True)
def warehouse(fleet: Fleet) -> Metadata:
    """Keeps this date's forecasts, and publishes `warehouse.duckdb` whole or not at all."""
    store = fleet.store
    if held := why_held(store):
        raise NightHeld(held)
    if missing := store.column(
        "SELECT tail_number FROM installations EXCEPT SELECT tail_number FROM system_rul ORDER BY 1"
    ):
        raise FleetError(f"system_rul is not materialised for {len(missing)} aircraft, such as {missing[0]}.")
    keep_forecasts(store)
    if not fleet.scenario_folder:
        archive_old_forecasts(store, fleet.folder, fleet.settings.publish.history_rows)
    aside = publish_warehouse(fleet)
    remember_night(fleet)
    path = fleet.output / WAREHOUSE
    remarks = {"edited copy": str(aside or ""), "cluster": " ".join(fleet.compute.notes)}
    return {"path": str(path), "bytes": path.stat().st_size} | {key: text for key, text in remarks.items() if text}
