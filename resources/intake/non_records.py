"""Rows that look like records and are none: cancelled entries, work still to be done, and totals that bear a date."""

import re

import numpy as np

from fleetlife.arrays import Bools
from resources.intake.headers import fold
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source

_LOGS = ("registers", "removals", "flight_hours", "usage")
_STATUS_HEADER = r"(wo|workorder|order|task|record|entry|line|transaction|trans|txn|flight)?(status|state)"
_VOID = r"cancell?ed|cnx|void(ed)?|deleted|reversed"
_VOID_HEADER = rf"(is)?({_VOID})(flag|yn)?"
_TICK = r"(?i)^(y|yes|true|t|x|1(\.0)?)$"
_NOT_YET = r"(?i)^(planned|scheduled|forecast)$"
_DONE = r"(?i)^(closed|completed?|done|performed|flown|landed|arrived|actual)$"
# The whole cell, since a remark may begin with such a word, as in "Total loss of pressure".
_DATED_TOTAL = (
    r"(?i)^(\S+ )?(sub-? ?)?totals?( (for|this|to) \S+( \d{4})?)?:?$|"
    r"^((totals?|balance) )?(brought|carried) (forward|fwd):?$"
)


def _did_not_happen(sheet: Sheet, place: int) -> Bools | None:
    header = fold(sheet.header[place])
    if re.fullmatch(_VOID_HEADER, header):
        return matches(sheet.text(place), _TICK)
    if not re.fullmatch(_STATUS_HEADER, header):
        return None
    states = sheet.text(place)
    # Beside "unscheduled", "scheduled" is a kind of removal. Only beside "closed" is it a stage of the work.
    is_to_come = matches(states, _NOT_YET) & matches(states, _DONE).any()
    return matches(states, rf"(?i)^({_VOID}|entered in error)$") | is_to_come


def without_non_records(source: Source, sheet: Sheet, places: dict[str, int]) -> Sheet:
    """The sheet without them, and a warning for each column that marks some."""
    if source.kind not in _LOGS:
        return sheet
    is_dropped = np.zeros(len(sheet.lines), dtype=bool)
    for place, header in enumerate(sheet.header):
        marked, meaning = _did_not_happen(sheet, place), "did not happen"
        may_name_totals = place == places.get("tail_number") or place not in places.values()
        if marked is None and source.kind == "flight_hours" and may_name_totals:
            marked, meaning = matches(sheet.text(place), _DATED_TOTAL), "are totals of other rows"
            # A log may consist of monthly totals, or give running totals on such rows.
            if 2 * marked.sum() > len(marked) or "hours" not in places:
                continue
        if marked is not None and marked.any():
            first = int(marked.argmax())
            mark = f"column {header!r} says {sheet.text(place)[first].as_py()!r}"
            message = f"{marked.sum():,} row(s) from here {meaning}, since {mark}, and are not counted"
            source.warn(message, int(sheet.lines[first]))
            is_dropped |= marked
    return sheet.rows(~is_dropped) if is_dropped.any() else sheet
