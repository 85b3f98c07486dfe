"""The records as of the run's date."""

from datetime import UTC, datetime, timedelta
from importlib.metadata import version

import sql
from assets import inbox
from assets.stage import Metadata, stage
from resources.fleet import Fleet
from resources.store.renamings import spell_identifiers
from resources.store.signals import SIGNAL_TABLES, assemble_signals

# A record may be this far ahead of the clock, since it may be dated in another time zone.
_CLOCK_MARGIN = timedelta(days=1)


def _ledger_fingerprint(fleet: Fleet) -> object:
    return fleet.store.rows(
        "SELECT count(*), bit_xor(hash(path, content_hash, reading, status, present)) FROM inbox.files"
    )


def _start_run(fleet: Fleet) -> datetime:
    """Write the table `run`, and give the moment that the run is as of."""
    store, settings = fleet.store, fleet.settings
    now = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    believed_until = max(now + _CLOCK_MARGIN, fleet.as_of or now)
    if not fleet.as_of:
        believed_until = store.value(sql.text("reads/before_stray_days"), {"latest": believed_until}) or believed_until
    store.execute("SET VARIABLE believed_until = ?", [believed_until])
    [(_, newest)] = store.rows(sql.text("reads/record_span"))
    as_of = fleet.as_of or newest or now
    run = {
        "fleet": settings.name or fleet.folder.name,
        "simulated": settings.simulated,
        "as_of": as_of,
        "as_of_date": store.value("SELECT to_local(?::TIMESTAMP, ?)::DATE", [as_of, settings.timezone]),
        "newest_record": newest,
        "timezone": settings.timezone,
        "version": version("fleetlife"),
        "nightly": fleet.caveat is None,
        "replayed": fleet.replayed,
        "caveat": fleet.caveat,
    }
    store.execute(f"INSERT INTO run ({', '.join(run)}) VALUES ({', '.join('?' * len(run))})", list(run.values()))
    return as_of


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
    store = fleet.store
    as_of = _start_run(fleet)
    spell_identifiers(store, fleet.settings)
    store.transform("snapshot", "logged_days", "installations", "register", "flights")
    assemble_signals(store, fleet.settings)
    if store.rows("FROM work.usage_rows LIMIT 1"):
        store.transform("usage_flights")
    store.transform("flying")
    return {"as_of": str(as_of)} | dict(store.rows("SELECT 'files ' || status, count(*) FROM files GROUP BY status"))
