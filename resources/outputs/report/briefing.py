"""The morning's briefing, which opens both the report and the terminal summary."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

import sql
from resources.outputs.report.wording import counted, day, percent, some_of
from resources.settings import Settings
from resources.store import Store

Row = dict[str, Any]

_ACTIONS_SHOWN = 6
_WARNINGS_SHOWN = 4
_VERBS = {
    "inspect": "Inspect",
    "overdue": "Overdue",
    "advised": "Replace",
    "due": "Due",
    "no_spare": "Order",
    "shortage": "Order",
}
_PRESSING = {
    "overdue": ("part is past its limit", "parts are past their limits"),
    "alerts": ("health alert needs a look", "health alerts need a look"),
    "no_spare": ("part is worth replacing but has no spare", "parts are worth replacing but have no spare"),
    "due": ("overhaul or life limit falls due", "overhauls or life limits fall due"),
}
_CHANGES = {
    "unscheduled removal": ("unscheduled removal", "unscheduled removals"),
    "taken off": ("other part taken off", "other parts taken off"),
    "fitted": ("part fitted", "parts fitted"),
    "new method": ("part has a new forecasting method", "parts have a new forecasting method"),
}


@dataclass(frozen=True)
class Briefing:
    warnings: list[str]  # what a reader must know before trusting this run
    headline: str
    explanation: str
    actions: list[Row]  # the most pressing few: the columns of sql/report/briefing/actions.sql, and `verb`
    more_actions: int
    acknowledged: list[Row]  # standing alerts that someone has taken in hand
    last_run: date | None
    changes: list[str]
    troubles: list[str]
    gaps: list[str]  # the first of the troubles: records that are lacking, which no forecast's status shows
    track_record: str | None
    aircraft: int
    parts: int


def _statements(counts: Row) -> list[str]:
    """What the plan comes to, the headline first."""
    if not counts["aircraft"]:
        return ["No aircraft is in the register yet"]
    statements = []
    if counts["advised_parts"]:
        statements.append(
            f"Replace {counted(counts['advised_parts'], 'part')} on {counts['advised_aircraft']:,} aircraft"
        )
    pressing = {"alerts": counts["alerts"]} | (counts["due"] or {})
    statements += [counted(pressing[kind], *words) for kind, words in _PRESSING.items() if pressing.get(kind)]
    if counts["over_limit"]:
        aircraft = counted(counts["over_limit"], "aircraft stays", "aircraft stay")
        statements.append(f"{aircraft} over the risk limit of {percent(counts['risk_limit'])}")
    if counts["aircraft_without_forecast"] == counts["aircraft"]:
        return [*statements, "Too little data to forecast any aircraft"]
    if not counts["advised_parts"] and "no_spare" not in pressing:
        statements.append("Nothing is worth replacing early" if statements else "Nothing is worth replacing")
    if counts["until"]:
        statements.append(f"The plan runs until {day(counts['until'])}{' at most' if counts['plan_dates'] > 1 else ''}")
    return statements


def _changes(store: Store, last_run: date) -> list[str]:
    parts = store.rows("SELECT change, count(*) FROM report_changes GROUP BY change ORDER BY change DESC")
    changes = [counted(count, *_CHANGES[change]) for change, count in parts]
    if alerts := store.value("SELECT count(*) FROM report_alerts WHERE raised_at::DATE > ?", [last_run]):
        changes.insert(0, counted(alerts, "new health alert"))
    if sooner := store.column("SELECT tail_number FROM report_aircraft WHERE much_sooner ORDER BY days_moved, 1"):
        changes.insert(0, f"Trouble is now expected much sooner on {some_of(sooner)}")
    return changes


def _track_record(store: Store) -> str | None:
    for since, foreseen, seen in store.rows(
        "SELECT first_date, removals_foreseen, removals_seen FROM track_record WHERE part_number IS NULL"
    ):
        return f"Forecasts since {day(since)} foresaw {counted(round(foreseen), 'removal')}, and {seen:,} came."
    return None


def _warnings(store: Store) -> list[str]:
    """Stale tables may be many, so they come last and are the ones cut short."""
    warnings = store.column("SELECT message FROM run_warnings ORDER BY kind = 'stale_table', rank")
    if len(warnings) > _WARNINGS_SHOWN:
        warnings[_WARNINGS_SHOWN - 1 :] = [
            f"The report's Data page has {len(warnings) - _WARNINGS_SHOWN + 1} more warnings."
        ]
    return warnings


def _gaps(store: Store, settings: Settings) -> list[str]:
    gaps = []
    [(simulated, as_of, newest)] = store.rows("SELECT simulated, as_of, newest_record FROM run")
    if newest and not simulated and as_of >= newest:
        days_old = (datetime.now(UTC).replace(tzinfo=None) - newest).days
        if days_old > settings.records.fresh_days:
            gaps.append(f"The newest record is {days_old:,} days old: flying since then is not counted.")
    # Large losses are among the warnings. A small one may be the only sign of an export cut between two rows.
    if losses := store.rows("SELECT measure, last_night, tonight FROM audit WHERE share_lost > 0 AND NOT large"):
        falls = (f"{measure.replace('_', ' ')} fell from {before:,} to {now:,}" for measure, before, now in losses)
        gaps.append(f"Since the last night, {', '.join(falls)}. If an export was cut short, risks may be understated.")
    return gaps


def _troubles(store: Store, counts: Row) -> list[str]:
    troubles = []
    if rejected := store.column("SELECT path FROM files WHERE status = 'rejected' ORDER BY path"):
        troubles.append(f"{counted(len(rejected), 'file was', 'files were')} rejected: {some_of(rejected, 2)}.")
    if issues := counts["errors"] + counts["warnings"]:
        left_out = f"; {counts['errors']:,} left a file or row out" if counts["errors"] else ""
        troubles.append(f"{counted(issues, 'data issue')}{left_out}.")
    if tails := store.column("SELECT DISTINCT tail_number FROM sensor_faults WHERE ongoing ORDER BY 1"):
        troubles.append(f"A sensor looks faulty on {some_of(tails)}.")
    if unforecast := counts["aircraft_without_forecast"]:
        troubles.append(f"{counted(unforecast, 'aircraft has', 'aircraft have')} no forecast.")
    if unforecast := counts["parts_without_forecast"]:
        troubles.append(f"{counted(unforecast, 'part has', 'parts have')} no forecast, so risks are lower bounds.")
    return troubles


def read_briefing(store: Store, settings: Settings) -> Briefing:
    """Call it within `report_views`."""
    [counts] = store.records(sql.text("report/briefing/counts"))
    actions = store.records(sql.text("report/briefing/actions"), {"most": _ACTIONS_SHOWN}) if counts["aircraft"] else []
    actions.sort(key=lambda action: (action["urgency"], action["place"]))
    headline, *explanation = _statements(counts)
    gaps = _gaps(store, settings)
    return Briefing(
        warnings=_warnings(store),
        headline=headline,
        explanation=" ".join(f"{statement}." for statement in explanation),
        actions=[action | {"verb": _VERBS[action["kind"]]} for action in actions],
        more_actions=actions[0]["actions"] - len(actions) if actions else 0,
        acknowledged=store.records(f"FROM report_alerts WHERE acknowledged_at IS NOT NULL LIMIT {_ACTIONS_SHOWN}"),
        last_run=counts["last_run"],
        changes=_changes(store, counts["last_run"]) if counts["last_run"] else [],
        troubles=gaps + _troubles(store, counts),
        gaps=gaps,
        track_record=_track_record(store) if counts["last_run"] else None,
        aircraft=counts["aircraft"],
        parts=counts["parts"],
    )
