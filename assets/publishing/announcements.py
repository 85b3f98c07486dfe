"""What a night says when it has gone well: its new alerts, and a heartbeat."""

import json
from typing import Any

import sql
from fleetlife.identifiers import folded
from resources.files import write_whole
from resources.fleet import Fleet
from resources.notices import deliver, has_destinations, notify, send_heartbeat

_ALERTS_NAMED = 15


def _alert_key(alert: dict[str, Any]) -> str:
    return json.dumps([folded(alert["part_number"]), folded(alert["serial_number"]), alert["life"], alert["level"]])


def _described(alert: dict[str, Any]) -> str:
    place = " ".join(filter(None, [alert["tail_number"], alert["position"]]))
    evidence = f" ({alert['evidence']})" if alert["evidence"] else ""
    return f"{alert['level']} on {place}, {alert['part_number']} {alert['serial_number']}{evidence}"


def _in_words(alerts: list[dict[str, Any]]) -> str:
    named = [_described(alert) for alert in alerts[:_ALERTS_NAMED]]
    if len(alerts) > _ALERTS_NAMED:
        named.append(f"and {len(alerts) - _ALERTS_NAMED} more")
    return f"{len(alerts)} new alert{'s' if len(alerts) > 1 else ''}: {'; '.join(named)}."


def _tell_of_new_alerts(fleet: Fleet) -> None:
    """An alert is new if it was not active on the last night that told of any."""
    record = fleet.folder / ".state" / "alerts_told.json"
    try:
        told = set(json.loads(record.read_bytes()))
    except (OSError, ValueError, TypeError):
        told = set()
    active = {_alert_key(alert): alert for alert in fleet.store.records(sql.text("reads/active_alerts"))}
    if new := [alert for key, alert in active.items() if key not in told]:
        notify(fleet.folder, "new_alerts", _in_words(new))
    if set(active) != told:
        write_whole(record, json.dumps(sorted(active)))


def announce(fleet: Fleet, stage_name: str) -> str | None:
    """To be called after each stage. Returns why something was not delivered."""
    if fleet.replayed:
        return None
    if stage_name == "warehouse" and fleet.settings.notices.new_alerts and has_destinations(fleet.folder):
        _tell_of_new_alerts(fleet)
    if stage_name != "report":
        return None
    return "; ".join(filter(None, [deliver(fleet.folder), send_heartbeat(fleet.folder)])) or None
