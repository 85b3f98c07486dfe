"""Serials followed across aircraft, and cut into lives."""

from assets.assembly.flights import flights
from assets.stage import Metadata, stage
from resources.fleet import Fleet


def _store_settings(fleet: Fleet) -> None:
    store = fleet.store
    store.transform("life_settings")
    parts = {name: fleet.settings.part(name) for name in store.column("SELECT DISTINCT part_number FROM work.register")}
    store.insert(
        "work.part_settings",
        (
            {
                "part_number": name,
                "min_flights": part.min_flights,
                "min_flights_stated": "min_flights" in part.model_fields_set,
                "since_loading": part.min_flights_since == "loading",
                "excluded_codes": [str(code).strip().upper() for code in part.excluded_codes],
            }
            for name, part in parts.items()
        ),
    )
    store.insert(
        "work.limits",
        (
            {"part_number": name, "kind": kind, "unit": unit, "interval": interval, "stated": True}
            for name, part in parts.items()
            for kind, limit in {"overhaul": part.overhaul, "life_limit": part.life_limit}.items()
            if limit
            for unit, interval in limit.by_unit.items()
        ),
    )


@stage(
    "assembly",
    after=[flights],
    tables=["lives", "installations", "log_coverage", "part_limits", "removal_rates", "monthly_removal_rates"],
)
def lives(fleet: Fleet) -> Metadata:
    """Each serial followed across aircraft, the shelf and repairs, and cut into lives at its removals and overhauls."""
    _store_settings(fleet)
    fleet.store.transform(
        "stays", "ages", "overhauls", "log_coverage", "exposure", "lives", "part_limits", "removal_rates"
    )
    return dict(fleet.store.rows("SELECT outcome, count(*) FROM lives GROUP BY outcome"))
