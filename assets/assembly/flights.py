"""The records as of the run's date."""

from datetime import UTC, datetime
from importlib.metadata import version

import sql
from assets import inbox
from assets.stage import Metadata, stage
from resources.fleet import Fleet
from resources.store.signals import SIGNAL_TABLES, assemble_signals


def _ledger_fingerprint(fleet: Fleet) -> object:
    return fleet.store.rows(
        "SELECT count(*), bit_xor(hash(path, content_hash, reading, status, present)) FROM inbox.files"
    )


@stage(
    "assembly",
    after=[
        inbox.hums_recordings,
        inbox.equipment_registers,
        inbox.removal_logs,
        inbox.flight_hour_logs,
        inbox.indicator_logs,
        inbox.mission_plans,
        inbox.stray_files,
    ],
    tables=["recorded_flights", "flight_moments", "unrecorded_flying", "aircraft", "files", "run", *SIGNAL_TABLES],
    checks=["no_file_is_rejected", "records_are_fresh"],
    outside=_ledger_fingerprint,
)
def flights(fleet: Fleet) -> Metadata:
    """The records as of the run's date: each flight once, its moments, and flying that has no recording."""
    store, settings = fleet.store, fleet.settings
    [(_, newest)] = store.rows(sql.text("reads/record_span"))
    as_of = fleet.as_of or newest or datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    store.execute(
        "INSERT INTO run VALUES ($1, $2, $3::TIMESTAMP, to_local($3::TIMESTAMP, $5)::DATE, $4, $5, $6, $7, $8, $9)",
        [
            settings.name or fleet.folder.name,
            settings.simulated,
            as_of,
            newest,
            settings.timezone,
            version("fleetlife"),
            fleet.caveat is None,
            fleet.replayed,
            fleet.caveat,
        ],
    )
    store.transform("snapshot", "flights", "flying")
    assemble_signals(store, settings)
    return {"as_of": str(as_of)} | dict(store.rows("SELECT 'files ' || status, count(*) FROM files GROUP BY status"))
