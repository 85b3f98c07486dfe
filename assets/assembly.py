"""SN-TN assembly: from the inbox's rows to flights, lives and the faults in the records."""

from datetime import UTC, datetime
from importlib.metadata import version

import sql
from assets import inbox
from assets.stage import Metadata, stage
from resources.fleet import Fleet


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
    tables=["flights", "flight_moments", "unrecorded_flying", "aircraft", "files", "run"],
    checks=["no_file_is_rejected", "records_are_fresh"],
)
def flights(fleet: Fleet) -> Metadata:
    """The records as of the run's date: each flight once, its moments, and flying that has no recording."""
    store, settings = fleet.store, fleet.settings
    [(_, newest)] = store.rows(sql.text("reads/record_span"))
    as_of = fleet.as_of or newest or datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    store.execute(
        "INSERT INTO run VALUES ($1, $2, $3::TIMESTAMP, to_local($3::TIMESTAMP, $5)::DATE, $4, $5, $6)",
        [
            settings.name or fleet.folder.name,
            settings.simulated,
            as_of,
            newest,
            settings.timezone,
            version("fleetlife"),
        ],
    )
    store.transform("snapshot", "flights", "flying")
    return {"as_of": str(as_of)} | dict(store.rows("SELECT 'files ' || status, count(*) FROM files GROUP BY status"))


@stage("assembly", after=[flights], tables=["lives", "installations", "part_flights", "removal_rates"])
def lives(fleet: Fleet) -> Metadata:
    """Each serial followed across aircraft, the shelf and repairs, and cut into lives at its unscheduled removals."""
    store = fleet.store
    store.execute(
        "CREATE OR REPLACE TABLE work.part_settings (part_number TEXT, min_flights INT, excluded_codes TEXT[])"
    )
    parts = {name: fleet.settings.part(name) for name in store.column("SELECT DISTINCT part_number FROM work.register")}
    store.insert(
        "work.part_settings",
        (
            {"part_number": name, "min_flights": part.min_flights}
            | {"excluded_codes": [str(code).strip().upper() for code in part.excluded_codes]}
            for name, part in parts.items()
        ),
    )
    store.transform("stays", "lives")
    return dict(store.rows("SELECT outcome, count(*) FROM lives GROUP BY outcome"))
