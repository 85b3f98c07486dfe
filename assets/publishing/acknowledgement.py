"""Acknowledging alerts."""

from assets.condition.health import alerts
from assets.publishing.report import report
from assets.publishing.warehouse import warehouse
from resources.errors import FleetError, SettingsError
from resources.fleet import Fleet

_ACTIVE = (
    "alerts WHERE active AND upper(part_number) = upper(trim($part)) AND upper(serial_number) = upper(trim($serial))"
)


def acknowledge_alerts(fleet: Fleet, part_number: str, serial_number: str, by: str, note: str | None) -> list[str]:
    """Returns their levels."""
    store, part = fleet.store, {"part": part_number, "serial": serial_number}
    try:
        report.require_fresh_inputs(fleet)
    except FleetError:
        raise FleetError(
            "The alerts are out of date: the settings or files have changed, or the last night did not publish. "
            "Give `fleetlife run`, then acknowledge again."
        ) from None
    if not (levels := store.column(f"SELECT DISTINCT level FROM {_ACTIVE} ORDER BY 1", part)):
        raise SettingsError(f"{part_number} {serial_number} has no active alert. See the table alerts.")
    with store.transaction():
        store.execute(
            "INSERT INTO kept.acknowledgements SELECT DISTINCT part_number, serial_number, life, level, as_of, "
            f"date_trunc('second', timezone('UTC', now())), $by, $note FROM run, {_ACTIVE}",
            part | {"by": by, "note": note},
        )
    alerts(fleet)
    warehouse(fleet)
    report(fleet)
    return levels
