"""Reading a table's dates, and leaving out those that cannot be true."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife.arrays import Bools, Ints
from resources.intake.cells import IS_ERROR, SPREADSHEET_ERROR, distinct, refuse
from resources.intake.column_units import is_in_utc
from resources.intake.columns import Column, Holds
from resources.intake.dates import ORDINAL, day_in_name
from resources.intake.numbers import NOTHING
from resources.intake.read_rows import ReadRows
from resources.intake.sheets import matches
from resources.intake.times import Moments, Written, date_order, iso_moments, to_utc

_STILL_ON = r"(?i)^((still )?(installed|fitted)|open|current|present|on wing)$"
# What databases and spreadsheets write for no date.
_PLACEHOLDER = (
    r"^(0|00:00(:00)?|.*\b(9999|2999|1899|1753|0000)\b.*|0001-01-01.*|0?1[/.]0?1[/.]0001.*|99991231|0{8}|"
    r"00[/.]0[01][/.](19)?00|1/0/1900)$"
)
_EARLIEST = np.datetime64("1905-01-01")
_NEVER = np.array(["2049-12-31", "2079-06-06", "2099-01-01", "2099-12-31", "2100-01-01", "2199-12-31"], dtype="M8[D]")
# Days that clocks and databases start from, but which a real record may also bear.
EPOCHS = np.array(["1970-01-01", "1980-01-01", "1980-01-06", "2000-01-01", "2001-01-01"], dtype="M8[D]")
_FAR_FROM_AN_EPOCH = np.timedelta64(3 * 365, "D")
_BARE_CLOCK = r"(?i)^(\d\d?:\d\d(:\d\d(\.\d+)?)? ?([AP]M|Z|UTC)?|[0-2]\d[0-5]\d ?(Z|UTC|L)?)$"
# Logs with a row every few days, in which a date that stands a year apart is a slip.
_DENSE_KINDS = ("flight_hours", "usage", "indicators", "test_signals", "events")
_LEAST_DAYS, _MOST_STRAY_DAYS, _STRAY_GAP_DAYS, _STRAY_GAP_STEPS = 10, 2, 300, 20
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first", ORDINAL: "year and day of the year"}


def _is_clock(cells: pa.Array) -> bool:
    return bool(2 * matches(cells, _BARE_CLOCK).sum() > matches(cells, ".").sum())


def _text(rows: ReadRows, column: Column) -> tuple[pa.Array, str]:
    """The cells and their headers, with a date and a time of day joined where each has a column of its own."""
    places, sheet = rows.layout.places, rows.sheet
    cells, header = sheet.text(places[column.name]), rows.header(column.name)
    if column.holds is Holds.DAY:
        return cells, header
    if "date" in places and _is_clock(cells):
        joined = pc.binary_join_element_wise(sheet.text(places["date"]), cells, " ")
        return pc.if_else(pc.equal(cells, ""), "", joined), f"{rows.header('date')} {header}"
    if "time_of_day" in places and column.required and not matches(cells, ":").any():
        joined = pc.binary_join_element_wise(cells, sheet.text(places["time_of_day"]), " ")
        return pc.utf8_trim_whitespace(joined), f"{header} {rows.header('time_of_day')}"
    return cells, header


@dataclass(frozen=True)
class DateCells:
    """One column of dates, on its way to being read."""

    column: Column
    header: str
    texts: pa.Array  # each different cell once
    at: Ints  # each row's place among them
    iso: Moments | None  # the rows' dates, if all are plain ISO 8601
    written: Written | None  # if they are not

    @classmethod
    def of(cls, rows: ReadRows, column: Column) -> "DateCells":
        cells, header = _text(rows, column)
        texts, at = distinct(cells)
        is_filled = pc.not_equal(texts, "").to_numpy(False)
        if (filled := iso_moments(texts.filter(is_filled))) is None:
            return cls(column, header, texts, at, None, Written.of(texts).take(at))
        iso = np.full(len(texts), np.datetime64("NaT", "us"))
        iso[is_filled] = filled
        return cls(column, header, texts, at, iso[at], None)

    def match(self, pattern: str) -> Bools:
        return matches(self.texts, pattern)[self.at]

    def wall_clock(self, order: str) -> Moments:
        return self.written.wall_clock(order) if self.written else np.asarray(self.iso)


def read_dates(rows: ReadRows) -> None:
    """All the columns of dates together, since they share the order of day and month."""
    places = rows.layout.places
    if "time_of_day" in places and not _is_clock(rows.sheet.text(places["time_of_day"])):
        del places["time_of_day"]
    columns = [DateCells.of(rows, column) for column in rows.layout.columns if column.holds.is_date]
    written = {places[cells.column.name]: cells.written for cells in columns if cells.written}
    order = date_order(rows.source, rows.sheet, written, day_in_name(rows.source.path.name))
    wall_clocks = [cells.wall_clock(order) for cells in columns]
    for cells, moments in zip(columns, wall_clocks, strict=True):
        is_placeholder = (cells.match(_PLACEHOLDER) & np.isnat(moments)) | (moments < _EARLIEST)
        is_placeholder |= np.isin(moments.astype("M8[D]"), _NEVER)
        if cells.column.required:
            is_placeholder |= _at_a_lonely_epoch(rows, moments, wall_clocks)
        _keep(rows, cells, np.where(is_placeholder, np.datetime64("NaT"), moments), order)
        _refuse_unread(rows, cells, np.isnat(moments), is_placeholder)
        if rows.source.kind in _DENSE_KINDS and cells.column.name != "ended_at":
            _leave_out_strays(rows, cells.column.name)


def _keep(rows: ReadRows, cells: DateCells, wall_clock: Moments, order: str) -> None:
    """Note the column's values, a day as written and a moment in UTC, and how they were read."""
    name, notes = cells.column.name, []
    if cells.written and (order == ORDINAL or matches(cells.texts, r"^\d\d?[-/. ]\d").any()):
        notes.append(_ORDERS[order])
    if cells.column.holds is Holds.DAY:
        values = wall_clock.astype("M8[D]").astype("M8[us]")
    else:
        zone = "UTC" if is_in_utc(cells.header) else rows.source.options.timezone
        values = to_utc(wall_clock, cells.written.offset if cells.written else np.full(len(wall_clock), np.nan), zone)
        notes.append(zone)
    rows.values[name], rows.read_as[name] = pd.Series(values), ", ".join(notes)


def _refuse_unread(rows: ReadRows, cells: DateCells, is_unread: Bools, is_placeholder: Bools) -> None:
    column = cells.column
    is_blank = cells.match(NOTHING) | is_placeholder
    if column.required:
        cause = "stands for an unknown date; enter the real one, or your best estimate"
        rows.leave_out(is_placeholder, column.name, cause)
    else:
        is_blank |= cells.match(_STILL_ON)
    refuse(rows, column, cells.match(SPREADSHEET_ERROR), IS_ERROR)
    cause = "is no date, or orders day and month unlike the other rows; write it as 2024-03-31"
    refuse(rows, column, is_unread & ~is_blank, cause)


def _at_a_lonely_epoch(rows: ReadRows, moments: Moments, columns: list[Moments]) -> Bools:
    """Rows dated at an epoch, years from every other date of the table. Stated hours make the date matter little."""
    days = moments.astype("M8[D]")
    is_lonely = np.zeros(len(days), dtype=bool)
    for epoch in EPOCHS[np.isin(EPOCHS, days)]:
        others = np.concatenate(columns).astype("M8[D]")
        others = others[~np.isnat(others) & (others != epoch)]
        if others.size and np.abs(others - epoch).min() > _FAR_FROM_AN_EPOCH:
            is_lonely |= days == epoch
    return is_lonely & rows["hours_flown"].isna().to_numpy() if "hours_flown" in rows else is_lonely


def _leave_out_strays(rows: ReadRows, name: str) -> None:
    """A day or two that stand far apart at either end of a dense log have a slip in their year."""
    dated = rows[name].to_numpy().astype("M8[D]")
    days = np.unique(dated[rows.kept & ~np.isnat(dated)])
    _compare_with_name(rows, days)
    if len(days) < _LEAST_DAYS:
        return
    gaps = np.diff(days).astype(int)
    is_wide = gaps > max(_STRAY_GAP_DAYS, _STRAY_GAP_STEPS * np.quantile(gaps, 0.75))
    advice = "correct it, or if it is right, move the row to a file of its own"
    for gap in np.flatnonzero(is_wide):
        if gap < _MOST_STRAY_DAYS:
            cause = f"is {gaps[gap]:,} days or more before the file's other dates; {advice}"
            rows.leave_out(dated <= days[gap], name, cause)
        elif gap >= len(gaps) - _MOST_STRAY_DAYS:
            cause = f"is {gaps[gap]:,} days or more in the future of the file's other dates; {advice}"
            rows.leave_out(dated > days[gap], name, cause)


def _compare_with_name(rows: ReadRows, days: Moments) -> None:
    name = rows.source.path.name
    named = day_in_name(name) if re.search(r"(?<!\d)(19|20)\d\d[-_.]?\d\d[-_.]?\d\d(?!\d)", name) else None
    if named and days.size and (days.min() - np.datetime64(named)).astype(int) > _STRAY_GAP_DAYS:
        rows.source.warn(f"its rows start on {days.min()}, long after the {named} of its name; check their year")
