"""The morning's briefing, which opens both the report and the terminal summary."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

import sql
from resources.outputs.report.wording import counted, day, percent
from resources.settings import Settings
from resources.store import Store

Row = dict[str, Any]

_ACTIONS_SHOWN = 6
_WARNINGS_SHOWN = 4
_REJECTED_FILES_NAMED = 2
_VERBS = {"alarm": "Inspect", "warning": "Inspect", "advised": "Replace"}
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
    aircraft: int
    parts: int


def _headline(counts: Row) -> str:
    if not counts["aircraft"]:
        return "No aircraft is in the register yet"
    if counts["advised_parts"]:
        return f"Replace {counted(counts['advised_parts'], 'part')} on {counts['advised_aircraft']:,} aircraft"
    if counts["alerts"]:
        return f"{counted(counts['alerts'], 'health alert needs', 'health alerts need')} a look"
    if counts["aircraft_without_forecast"] == counts["aircraft"]:
        return "Too little data to forecast any aircraft"
    if counts["over_limit"]:
        return f"{counted(counts['over_limit'], 'aircraft is', 'aircraft are')} over the risk limit"
    return "Nothing is worth replacing"


def _explanation(counts: Row) -> str:
    sentences = []
    if counts["aircraft"] > counts["aircraft_without_forecast"] and counts["until"]:
        sentences.append(f"The plan runs until {day(counts['until'])}.")
    if counts["over_limit"]:
        limit = percent(counts["risk_limit"])
        sentences.append(f"No replacement brings {counts['over_limit']:,} aircraft under the risk limit of {limit}.")
    return " ".join(sentences)


def _troubles(store: Store, settings: Settings, counts: Row) -> list[str]:
    troubles = []
    [(simulated, as_of, newest)] = store.rows("SELECT simulated, as_of, newest_record FROM run")
    if newest and not simulated and as_of >= newest:
        days_old = (datetime.now(UTC).replace(tzinfo=None) - newest).days
        if days_old > settings.records.fresh_days:
            troubles.append(f"The newest record is {days_old:,} days old: flying since then is not counted.")
    if rejected := counts["rejected_files"]:
        named = store.column(
            f"SELECT path FROM files WHERE status = 'rejected' ORDER BY 1 LIMIT {_REJECTED_FILES_NAMED}"
        )
        others = f" and {rejected - len(named):,} more" if rejected > len(named) else ""
        troubles.append(f"{counted(rejected, 'file was', 'files were')} rejected: {', '.join(named)}{others}.")
    if issues := counts["errors"] + counts["warnings"]:
        left_out = f", of which {counts['errors']:,} left a file or row out" if counts["errors"] else ""
        troubles.append(f"{counted(issues, 'data issue')}{left_out}.")
    if unforecast := counts["aircraft_without_forecast"]:
        troubles.append(f"{counted(unforecast, 'aircraft has', 'aircraft have')} no forecast.")
    if unforecast := counts["parts_without_forecast"]:
        troubles.append(f"{counted(unforecast, 'part has', 'parts have')} no forecast, so risks are lower bounds.")
    return troubles


def read_briefing(store: Store, settings: Settings) -> Briefing:
    """Call it within `report_views`."""
    [counts] = store.records(sql.text("report/briefing/counts"))
    actions = store.records(sql.text("report/briefing/actions"))
    changes = store.rows("SELECT change, count(*) FROM report_changes GROUP BY change ORDER BY change DESC")
    warnings = store.column("SELECT message FROM run_warnings ORDER BY rank")
    if len(warnings) > _WARNINGS_SHOWN:
        warnings[_WARNINGS_SHOWN - 1 :] = [
            f"The report's Data page has {len(warnings) - _WARNINGS_SHOWN + 1} more warnings."
        ]
    return Briefing(
        warnings=warnings,
        headline=_headline(counts),
        explanation=_explanation(counts),
        actions=[action | {"verb": _VERBS.get(action["kind"], "Inspect")} for action in actions[:_ACTIONS_SHOWN]],
        more_actions=max(len(actions) - _ACTIONS_SHOWN, 0),
        acknowledged=store.records(f"FROM report_alerts WHERE acknowledged_at IS NOT NULL LIMIT {_ACTIONS_SHOWN}"),
        last_run=counts["last_run"],
        changes=[counted(count, *_CHANGES[change]) for change, count in changes],
        troubles=_troubles(store, settings, counts),
        aircraft=counts["aircraft"],
        parts=counts["parts"],
    )
