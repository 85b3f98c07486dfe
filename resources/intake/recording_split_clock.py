"""A clock in several columns, as decoded flight-recorder data have it. Each part may be sampled at its own rate."""

import numpy as np

from fleetlife.arrays import Floats
from resources.intake.numbers import decimal_mark, parse_numbers
from resources.intake.recording_counters import past_midnight
from resources.intake.recording_header import Heading
from resources.intake.recording_roles import CALENDAR_PARTS, TIME_PARTS
from resources.intake.sheets import Sheet
from resources.intake.source import Source
from resources.intake.times import Moments, duration

_VALID = {
    "year": (1, 2199),
    "month": (1, 12),
    "day": (1, 31),
    "day_of_year": (1, 366),
    "hour": (0, 23),
    "minute": (0, 59),
    "second": (0, 60.999),
}
_LAST_TWO_DIGIT_YEAR = 59
_LONGEST_BRIDGE_SECONDS = 64  # a superframe, in which every part is recorded once


def _parts(source: Source, heading: Heading, sheet: Sheet, names: tuple[str, ...]) -> list[Floats]:
    """NaN where a part is blank or impossible. A part that the file lacks is 0, if it can be."""
    columns = {name: heading.roles[name][0] for name in names if name in heading.roles}
    mark, parts = decimal_mark(source, sheet, columns.values()), []
    for name in names:
        values = parse_numbers(sheet.columns[columns[name]], mark)[0] if name in columns else np.zeros(len(sheet.lines))
        lowest, highest = _VALID[name]
        parts.append(np.where((values >= lowest) & (values <= highest), values, np.nan))
    return parts


def _held(values: Floats) -> Floats:
    """A blank repeats the value above it, or at the top the first that there is."""
    known = np.isfinite(values)
    return values[np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))]


def _carried(slow: Floats, fast: Floats, period: float) -> Floats:
    """slow + fast, where `fast` wraps at `period`. Until `slow` is next recorded, it gains a period at each wrap."""
    wraps = period * np.cumsum(np.diff(_held(fast), prepend=np.nan) < -period / 2)
    return _held(slow - wraps) + wraps + fast


def split_time_of_day(source: Source, heading: Heading, sheet: Sheet) -> Floats:
    """Seconds since midnight. Rows between two readings of the clock are spread evenly between them."""
    hours, minutes, seconds = _parts(source, heading, sheet, TIME_PARTS)
    clock = _carried(3600 * hours, _carried(60 * minutes, seconds, 60) % 3600, 3600) % 86400
    known = np.flatnonzero(np.isfinite(clock))
    if not 1 < len(known) < len(clock):
        return clock
    running, rows = (clock + past_midnight(clock))[known], np.arange(len(clock))
    gap = np.diff(running)[np.clip(np.searchsorted(known, rows) - 1, 0, len(known) - 2)]
    bridged = np.where(np.abs(gap) <= _LONGEST_BRIDGE_SECONDS, np.interp(rows, known, running) % 86400, np.nan)
    return np.where(np.isfinite(clock), clock, bridged)


def split_days(source: Source, heading: Heading, sheet: Sheet, clock: Floats) -> Moments:
    """Each row's date. Where the day is not recorded, it follows from the last that was and from the time of day."""
    years, months, days, days_of_year = _parts(source, heading, sheet, CALENDAR_PARTS)
    if "day_of_year" in heading.roles:
        months, days = np.ones(len(years)), days_of_year
    years = _held(np.where(years < 100, years + np.where(years <= _LAST_TWO_DIGIT_YEAR, 2000, 1900), years))
    first_of_month = (12 * (years - 1970) + _held(months) - 1).astype("m8[M]") + np.datetime64("1970-01")
    since_1970 = (first_of_month.astype("M8[s]") - np.datetime64(0, "s")) / np.timedelta64(1, "s") + 86400 * (days - 1)
    midnights = past_midnight(_held(clock))
    return np.datetime64(0, "us") + duration(_held(since_1970 - midnights) + midnights)
