"""Columns of dates and times. Day or month first is decided for the whole file, never row by row."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fleetlife.arrays import Bools, Floats
from resources.intake.dates import ORDERS, readings
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source

Moments = NDArray[np.datetime64]
_OFFSET = r"(?P<zone>Z|UTC|GMT)?(?:(?P<sign>[-+])(?P<zone_hours>\d\d?):?(?P<zone_minutes>\d\d)?)?"
_DATE_AND_TIME = (
    r"(?is)^(?P<date>.*?)(?:(?:^|[\sT,_]+)(?P<hours>\d\d?):(?P<minutes>\d\d)(?::(?P<seconds>\d\d(?:[.,]\d+)?))?"
    rf"[\s\x{{202f}}\x{{a0}}]*(?P<half>[AP])?(?:\.?M\.?)?\s*{_OFFSET})?$"
)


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
        part = pc.extract_regex(cells, _DATE_AND_TIME).field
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

    def wall_clock(self, order: str) -> Moments:
        """NaT where the cell is no date."""
        days = np.array(
            [readings(text)[ORDERS.index(order)] for text in self.dates.dictionary.to_pylist()], dtype="M8[us]"
        )
        moments = days[self.dates.indices.to_numpy()] + duration(np.nan_to_num(self.clock))
        return np.where(self.bad_clock, np.datetime64("NaT"), moments)


def date_order(source: Source, sheet: Sheet, columns: dict[int, Written], near: date | None = None) -> str:
    """By the dates that can be read only one way, then the settings, then a day that the file is known to be `near`."""
    texts = {text: column for column, each in columns.items() for text in each.dates.dictionary.to_pylist()}
    open_texts = [text for text in texts if len(set(readings(text))) > 1]
    stated = source.setting("date_order")
    fits = {order: sum(readings(text)[n] is not None for text in open_texts) for n, order in enumerate(ORDERS)}
    # Nobody puts a two-digit year first with slashes or dots unless they say so, nor the month first with dots.
    if stated != "ymd" and not any("-" in text for text in open_texts):
        del fits["ymd"]
    orders = [order for order, count in fits.items() if count == max(fits.values())]
    if stated in orders:
        return str(stated)
    if near and open_texts and (close := [o for o in orders if _is_near(open_texts, o, near)]):
        orders = close
    if all("." in text for text in open_texts) and "dmy" in orders:
        return "dmy"
    for text in open_texts:
        meanings = {order: day for order in orders if (day := readings(text)[ORDERS.index(order)])}
        if len(set(meanings.values())) > 1:
            choices = " or ".join(f'{day:%d %B %Y} (date_order = "{order}")' for order, day in meanings.items())
            row = pc.index(columns[texts[text]].dates.dictionary_decode(), text).as_py()
            raise Unreadable.of([sheet.fault(row, texts[text], f"could be {choices}; set date_order in fleet.toml")])
    return orders[0]


def _is_near(texts: Iterable[str], order: str, near: date) -> bool:
    return any((day := readings(text)[ORDERS.index(order)]) and abs((day.date() - near).days) <= 1 for text in texts)


def iso_moments(cells: pa.Array) -> Moments | None:
    """The fast path: a column that is all ISO 8601 without a zone."""
    with suppress(pa.ArrowInvalid):
        moments = cells.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
        if len(moments) and np.datetime64("1900") <= moments.min() and moments.max() < np.datetime64("2200"):
            return moments
    return None


def to_utc(wall_clock: Moments, offset: Floats, timezone: str, *, in_sequence: bool = False) -> Moments:
    """Times without an offset are in `timezone`. A repeated hour is the first, until a sequence steps back."""
    local = wall_clock
    if timezone != "UTC":
        first, second = (
            pc.assume_timezone(pa.array(wall_clock), timezone, ambiguous=which, nonexistent="latest").to_numpy(
                zero_copy_only=False
            )
            for which in ("earliest", "latest")
        )
        stepped_back = np.logical_or.accumulate(np.diff(wall_clock, prepend=wall_clock[:1]) < np.timedelta64(-30, "m"))
        local = np.where(stepped_back & in_sequence, second, first)
    return np.where(np.isnan(offset), local, wall_clock - duration(np.nan_to_num(offset)))
