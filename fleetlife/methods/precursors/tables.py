"""An analyst's tables of stays, events and readings, checked. Each error names the column and the cause."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fleetlife.identifiers import folded, folded_tail
from fleetlife.methods.condition.reading_tables import NOT_INDICATORS, _need, _numbers
from fleetlife.methods.precursors.departures import gather_feeds
from fleetlife.methods.precursors.feeds import Feed
from fleetlife.methods.precursors.histories import Histories
from fleetlife.methods.precursors.timeline import DAY, between, on_axis, seconds
from fleetlife.survival.life_tables import as_words, read_truths, respelt

_PART = "part"
_FOLDS = {"tail_number": folded_tail, "position": folded, "serial_number": folded}


def read_moments(values: Any, name: str, blanks: bool = False) -> pd.Series:
    """In UTC, where they have a zone."""
    given = pd.Series(values if pd.api.types.is_list_like(values) else [values])
    if pd.api.types.is_numeric_dtype(given) and given.notna().any():
        raise ValueError(f"{name} must hold dates or times, not numbers")
    found = pd.to_datetime(given, errors="coerce", utc=True, format="ISO8601").dt.tz_localize(None)
    if (wrong := found.isna() & (given.notna() | (not blanks))).any():
        [(row, value)] = given[wrong][:1].items()
        raise ValueError(f"{name} must hold dates or times such as 2024-03-25 14:00, but row {row!r} has {value!r}")
    return found


def _words(table: pd.DataFrame, column: str, blanks: bool = False) -> pd.Series:
    words = as_words(table[column]) if column in table else pd.Series(None, table.index, dtype="str")
    if not blanks and words.isna().any():
        raise ValueError(f"column {column!r} must be filled, but row {words.index[words.isna()][0]!r} is blank")
    return words


def _names(table: pd.DataFrame, column: str, stays: pd.DataFrame | None = None) -> pd.Series:
    """Tails, positions or serials, each in the one spelling that it has in the stays. A position may be blank."""
    words = _words(table, column, blanks=column == "position")
    return respelt(words, (words if stays is None else stays[column]).unique(), _FOLDS[column])


def read_stays(stays: pd.DataFrame, failed: str, covariates: Sequence[str]) -> pd.DataFrame:
    """With the columns that `Histories` needs. A serial's age starts afresh after a failure."""
    _need(stays, ["tail_number", "installed_at", "removed_at", failed, *covariates], "stays")
    if "part_number" in stays and stays["part_number"].nunique() > 1:
        raise ValueError("column 'part_number' holds several; a model is of one, so keep only its rows")
    start, end = (
        read_moments(stays[name], f"column {name!r}", name == "removed_at") for name in ("installed_at", "removed_at")
    )
    failures = read_truths(stays, failed)
    for wrong, cause in ((end < start, "is before installed_at"), (end.isna() & failures, "is blank for a failure")):
        if wrong.any():
            raise ValueError(f"column 'removed_at' {cause} in row {stays.index[wrong][0]!r}")
    serials = _names(stays, "serial_number") if "serial_number" in stays else np.arange(len(stays)).astype(str)
    table = stays.assign(
        tail_number=_names(stays, "tail_number"),
        position=_names(stays, "position"),
        serial_number=serials,
        installed_at=start,
        ended_at=end,
        failed=failures,
    )
    table = table.reset_index(drop=True).sort_values(["serial_number", "installed_at", "ended_at"], ignore_index=True)
    left_before = table.groupby("serial_number")["ended_at"].shift() <= table["installed_at"]
    if (overlaps := table["serial_number"].duplicated() & ~left_before).any():
        serial, moment = table.loc[overlaps.idxmax(), ["serial_number", "installed_at"]]
        raise ValueError(f"column 'installed_at' has serial {serial!r} fitted at {moment}, while it was still on")
    if "life" not in table:
        table["life"] = 1 + table.groupby("serial_number")["failed"].cumsum() - table["failed"]
    life_index = table.groupby(["serial_number", "life"]).ngroup()
    days = ((table["ended_at"] - table["installed_at"]).dt.total_seconds() / DAY).fillna(0)
    return table.assign(
        life_index=life_index,
        days_at_start=days.groupby(life_index).cumsum() - days,
        entry_passed=0.0,
        exit_passed=1.0,
        excluded=False,
        infant=False,
    )


def read_events(events: pd.DataFrame | None, stays: pd.DataFrame) -> pd.DataFrame:
    if events is None or (isinstance(events, pd.DataFrame) and events.empty):
        return pd.DataFrame({"occurred_at": pd.to_datetime([])})
    _need(events, ["tail_number", "occurred_at", "code"], "events")
    columns = {name: _names(events, name, stays) for name in ("tail_number", "position")}
    columns["code"] = _words(events, "code")
    return pd.DataFrame(columns).assign(occurred_at=read_moments(events["occurred_at"], "column 'occurred_at'"))


def read_readings(
    readings: pd.DataFrame | None, indicators: Sequence[str] | None, stays: pd.DataFrame | None = None
) -> pd.DataFrame:
    """A row a value. Its `owner` is a serial where `is_own`, and otherwise a tail."""
    if readings is None:
        return pd.DataFrame(
            {"owner": "", "is_own": False, "indicator": "", "measured_at": pd.to_datetime([]), "value": 0.0}
        )
    is_own = "serial_number" in getattr(readings, "columns", ())
    owner = "serial_number" if is_own else "tail_number"
    _need(readings, [owner, "measured_at", *(() if "indicator" in readings else indicators or ())], "readings")
    keys = pd.DataFrame({"owner": _names(readings, owner, stays), "is_own": is_own})
    keys["measured_at"] = read_moments(readings["measured_at"], "column 'measured_at'")
    where = "" if is_own else (" at " + _names(readings, "position", stays)).fillna("")
    if {"indicator", "value"} <= set(readings.columns):
        rows = keys.assign(indicator=_words(readings, "indicator") + where, value=_numbers(readings, "value"))
        if indicators and not readings["indicator"].isin(indicators).any():
            raise ValueError(f"column 'indicator' has none of {list(indicators)}")
        return rows[readings["indicator"].isin(indicators)] if indicators else rows
    names = indicators or [column for column in readings if column not in NOT_INDICATORS]
    if not names:
        raise ValueError(f"the readings have no column of an indicator; they have {list(readings.columns)}")
    return pd.concat([keys.assign(indicator=str(name) + where, value=_numbers(readings, name)) for name in names])


def feeds_of(
    stays: pd.DataFrame, histories: Histories, events: pd.DataFrame, readings: pd.DataFrame, as_of: int
) -> dict[str, Feed]:
    """Of the records up to `as_of`. A serial's reading goes to the life that it was taken in."""
    for name, column, owners in (
        ("events", "tail_number", events.get("tail_number")),
        ("readings", "serial_number" if readings["is_own"].any() else "tail_number", readings["owner"]),
    ):
        if owners is not None and len(owners) and not owners.isin(stays[column]).any():
            raise ValueError(f"column {column!r} of the {name} names none that the stays have")
    events = events[seconds(events["occurred_at"]) <= as_of]
    readings = readings[(seconds(readings["measured_at"]) <= as_of) & readings["value"].notna()]
    if readings["is_own"].any():
        serial, serials = pd.factorize(stays["serial_number"])
        axis = on_axis(serials.get_indexer(readings["owner"]), seconds(readings["measured_at"]))
        order = np.argsort(axis, kind="stable")
        stay, row = between(axis[order], serial, histories.start, histories.end)
        readings = readings.iloc[order[row]].assign(part_number=_PART, place=histories.serial_life[stay])
    else:
        readings = readings.assign(part_number="", place=readings["owner"])
    # A model that is applied to other records must see even a single event.
    return gather_feeds(events, readings.assign(readings=1), as_of, fewest=1).of(_PART)
