"""Serials followed across aircraft, and cut into lives."""

from assets.assembly.flights import flights
from assets.stage import Metadata, stage
from resources.fleet import Fleet


@stage("assembly", after=[flights], tables=["lives", "installations", "removal_rates"])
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
