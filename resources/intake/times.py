"""Columns of dates and times. Day or month first is decided for the whole file, never row by row."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fleetlife.arrays import Bools, Floats, Ints
from resources.intake.column_units import date_order_in
from resources.intake.dates import ORDERS, ORDINAL, has_month_name, readings, short_ordinal
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source
from resources.zones import zone

Moments = NDArray[np.datetime64]
_OFFSET = r"(?P<zone>Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<zone_hours>\d\d?):?(?P<zone_minutes>\d\d)?)?"
_DATE_AND_TIME = (
    r"(?is)^(?P<date>.*?)(?:(?:^|[\sT,_/]+)(?P<hours>\d\d?):(?P<minutes>\d\d)(?::(?P<seconds>\d\d(?:[.,]\d+)?))?"
    rf"[\s\x{{202f}}\x{{a0}}]*(?P<half>[AP])?(?:\.?M\.?)?\s*{_OFFSET})?$"
)
# 1430Z or 143005Z, alone or after a date; and 1430 or T143005 after a whole date.
_CLOCKS_WITHOUT_COLONS = (
    r"(?i)^(|.*[\sT/_])([0-2]\d)([0-5]\d)([0-5]\d)?\s*(Z|UTC|GMT)$",
    r"(?i)^((?:\d+[-/.]\w+[-/.]\d+|\d\d? ?[a-z]{3} ?\d+|\d{8}|\d{5})[\sT_]+)([0-2]\d)([0-5]\d)([0-5]\d)?()L?$",
)
_ENDS_LIKE_A_CLOCK = r"(?i)\d{4}\s*(Z|UTC|GMT|L)$|[\sT_]\d{4,6}$"
_FIRST_SERIAL_OF_2000, _FIRST_ORDINAL_OF_1960 = 36526, 60001
_LONG_SPAN_DAYS = 15 * 365


def _with_colons(cells: pa.Array) -> pa.Array:
    if pc.all(pc.match_substring(cells, ":")).as_py() or not matches(pc.unique(cells), _ENDS_LIKE_A_CLOCK).any():
        return cells
    for pattern in _CLOCKS_WITHOUT_COLONS:
        cells = pc.replace_substring_regex(cells, pattern, r"\1 \2:\3:\4\5")
    return pc.replace_substring_regex(cells, r"(?i)( \d\d:\d\d):(Z|UTC|GMT|)$", r"\1\2")


def _number(cells: pa.Array) -> Floats:
    return pc.if_else(pc.equal(cells, ""), "0", pc.replace_substring(cells, ",", ".")).cast(pa.float64()).to_numpy()


def duration(seconds: Floats) -> NDArray[np.timedelta64]:
    return np.round(seconds * 1e6).astype("m8[us]")


@dataclass(frozen=True)
class Written:
    """A column cut into its date's text, its time of day and its offset from UTC, in seconds; NaN where absent."""

    dates: pa.DictionaryArray
    clock: Floats
    offset: Floats
    bad_clock: Bools

    @classmethod
    def of(cls, cells: pa.Array) -> "Written":
        part = pc.extract_regex(_with_colons(cells), _DATE_AND_TIME).field
        hours, minutes, seconds = (_number(part(name)) for name in ("hours", "minutes", "seconds"))
        twelve, afternoon = matches(part("half"), "."), matches(part("half"), "[Pp]")
        clock = 3600 * np.where(twelve, hours % 12 + 12 * afternoon, hours) + 60 * minutes + seconds
        bad = (minutes > 59) | (seconds >= 61) | (clock > 86400) | (twelve & (hours > 12))
        offset = np.where(matches(part("sign"), "-"), -60, 60) * (
            60 * _number(part("zone_hours")) + _number(part("zone_minutes"))
        )
        zoned = matches(part("zone"), ".") | matches(part("sign"), ".")
        timed = matches(part("hours"), ".")
        return cls(
            part("date").dictionary_encode(),
            np.where(timed & ~bad, clock, np.nan),
            np.where(zoned, offset, np.nan),
            bad,
        )

    def take(self, rows: Ints) -> "Written":
        return Written(self.dates.take(rows), self.clock[rows], self.offset[rows], self.bad_clock[rows])

    def wall_clock(self, order: str) -> Moments:
        """NaT where the cell is no date."""
        days = np.array([_day(text, order) for text in self.dates.dictionary.to_pylist()], dtype="M8[us]")
        moments = days[self.dates.indices.to_numpy()] + duration(np.nan_to_num(self.clock))
        return np.where(self.bad_clock, np.datetime64("NaT"), moments)


def _day(text: str, order: str) -> datetime | None:
    if order == ORDINAL:
        return short_ordinal(text) or readings(text)[0]
    return readings(text)[ORDERS.index(order)]


def _are_ordinal(texts: Iterable[str]) -> bool:
    """Whether the five-digit dates are a year and its day: as a spreadsheet's, none would be of these decades."""
    numbers = [text for text in texts if len(text) == 5 and text.isascii() and text.isdigit()]
    if not numbers or any(_FIRST_SERIAL_OF_2000 <= int(text) < _FIRST_ORDINAL_OF_1960 for text in numbers):
        return False
    return sum(short_ordinal(text) is not None for text in numbers) >= 0.8 * len(numbers)


def _span_days(texts: Iterable[str], order: str) -> int:
    days = [day for text in texts if (day := _day(text, order))]
    return (max(days) - min(days)).days if days else 0


def _may_start_with_year(texts: list[str]) -> bool:
    """Nobody puts a two-digit year first with slashes or dots, nor before a month's name unless the dates show it."""
    if any("-" in text and not has_month_name(text) for text in texts):
        return True
    named = [text for text in texts if has_month_name(text)]
    return len(named) > 3 and _span_days(named, "dmy") > max(_LONG_SPAN_DAYS, 5 * _span_days(named, "ymd"))


def date_order(source: Source, sheet: Sheet, columns: dict[int, Written], near: date | None = None) -> str:
    """The order of day, month and year in these columns, for `Written.wall_clock`.

    By the dates that can be read only one way, then a header's pattern, then the settings, then a day that the
    file is known to be `near`.
    """
    column_of = {text: column for column, written in columns.items() for text in written.dates.dictionary.to_pylist()}
    open_texts = [text for text in column_of if len(set(readings(text))) > 1]
    if not open_texts:
        return ORDINAL if _are_ordinal(column_of) else ORDERS[0]
    shown = (date_order_in(sheet.header[column]) for column in columns)
    stated = next(filter(None, shown), None) or source.setting("date_order")
    fits = {order: sum(_day(text, order) is not None for text in open_texts) for order in ORDERS}
    if stated != "ymd" and not _may_start_with_year(open_texts):
        del fits["ymd"]
    orders = [order for order, count in fits.items() if count == max(fits.values())]
    if stated in orders:
        return str(stated)
    if near and (close := [order for order in orders if _is_near(open_texts, order, near)]):
        orders = close
    if all("." in text for text in open_texts) and "dmy" in orders:  # nobody puts the month first with dots
        return "dmy"
    for text in open_texts:
        meanings = {order: day for order in orders if (day := _day(text, order))}
        if len(set(meanings.values())) > 1:
            choices = " or ".join(f'{day:%d %B %Y} (date_order = "{order}")' for order, day in meanings.items())
            row = pc.index(columns[column_of[text]].dates.dictionary_decode(), text).as_py()
            cause = f"could be {choices}; set date_order in fleet.toml"
            raise Unreadable.of([sheet.fault(row, column_of[text], cause)])
    return orders[0]


def _is_near(texts: Iterable[str], order: str, near: date) -> bool:
    return any((day := _day(text, order)) and abs((day.date() - near).days) <= 1 for text in texts)


def iso_moments(cells: pa.Array) -> Moments | None:
    """The fast path: a column that is all ISO 8601 without a zone."""
    with suppress(pa.ArrowInvalid):
        cells[:1].cast(pa.timestamp("us"))  # Arrow fails slowly, on every cell, so the first is tried alone
        moments = cells.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
        if len(moments) and np.datetime64("1900") <= moments.min() and moments.max() < np.datetime64("2200"):
            return moments
    return None


def to_utc(wall_clock: Moments, offset: Floats, timezone: str, *, in_sequence: bool = False) -> Moments:
    """Times without an offset are in `timezone`. A repeated hour is the first, until a sequence steps back."""
    local = wall_clock
    if timezone != "UTC":
        first, second = (zone(timezone).to_utc(wall_clock, later=later) for later in (False, True))
        stepped_back = np.logical_or.accumulate(np.diff(wall_clock, prepend=wall_clock[:1]) < np.timedelta64(-30, "m"))
        local = np.where(stepped_back & in_sequence, second, first)
    return np.where(np.isnan(offset), local, wall_clock - duration(np.nan_to_num(offset)))
