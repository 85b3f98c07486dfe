"""The time of each sample, from whichever clock a recording has."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife.arrays import Floats
from resources.intake import recording_counters as counters
from resources.intake.numbers import decimal_mark, parse_numbers
from resources.intake.recording_counters import DAY, past_midnight
from resources.intake.recording_header import Heading
from resources.intake.recording_split_clock import split_days, split_time_of_day
from resources.intake.recording_start import (
    START_ADVICE,
    find_start,
    in_utc,
    order_of_dates,
    zone_of_clock,
    zone_of_file,
)
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source
from resources.intake.times import Moments, Written, duration, iso_moments

_ROWS_OF_EVIDENCE = 400
# A clock that begins at 00:00:00 is a stopwatch, unless the stated start is this near to midnight.
_NEAR_MIDNIGHT_SECONDS = 120
_ISO_START = re.compile(r"\d{4}-\d\d-\d\d")
_NUMBER = r"^[-+]?[\d.,]+([eE][-+]?\d+)?$"
_NUMERIC_DATE = r"^((19|20)\d{12}|[34]\d{4}[.,]\d{5,})$"  # compact, or an Excel serial
_MINUTES_FIRST = re.compile(r"(?i)(?<![:a-z])m(m|in)?:s")
_SINCE_MIDNIGHT = re.compile(r"(?i)utc|gmt|zulu|\(z\)|of.?day|midnight")


def _with_offsets(cells: pa.Array) -> Moments | None:
    """The quick way with a column that is all ISO 8601 with a zone."""
    if re.search(r"(Z|[-+]\d\d:\d\d)$", cells[0].as_py()):
        with suppress(pa.ArrowInvalid):
            moments: Moments = cells.cast(pa.timestamp("us", "UTC")).to_numpy(zero_copy_only=False)
            if np.datetime64("1900") <= moments.min() and moments.max() < np.datetime64("2200"):
                return moments
    return None


@dataclass(frozen=True)
class _Clock:
    source: Source
    heading: Heading
    sheet: Sheet

    def _offsets(self) -> Floats:
        """From a column of offsets, which does not apply to a clock that states its own zone."""
        if "offset" not in self.heading.roles or zone_of_clock(self.heading):
            return np.full(len(self.sheet.lines), np.nan)
        cells = self.sheet.text(self.heading.roles["offset"][0]).dictionary_encode()
        as_times = pa.array([f"00:00{offset}" for offset in cells.dictionary.to_pylist()], pa.string())
        return Written.of(as_times).offset[cells.indices.to_numpy()]

    def _in_utc(self, wall_clock: Moments, offset: Floats | float = np.nan) -> Moments:
        zone = zone_of_clock(self.heading) or zone_of_file(self.source, self.heading)
        if zone == "UTC" and "offset" not in self.heading.roles and np.isnan(offset).all():
            return wall_clock
        offsets = np.where(np.isnan(offset), self._offsets(), offset)
        return in_utc(wall_clock, offsets, zone)

    def _dates(self, column: int, written: Written) -> Moments:
        return written.wall_clock(order_of_dates(self.source, self.heading, self.sheet, column, written))

    def _from_time_of_day(self, clock: Floats, offset: Floats | float = np.nan) -> Moments:
        """The day comes from the date's columns, or else from the start."""
        roles = self.heading.roles
        if "year" in roles:
            days = split_days(self.source, self.heading, self.sheet, clock)
        elif "date" in roles:
            days = self._dates(roles["date"][0], Written.of(self.sheet.text(roles["date"][0]))).astype("M8[D]")
        else:
            return self._on_day_of_start(clock, offset)
        moments = np.add(days, duration(clock))
        dated = days[~np.isnat(moments)]
        if dated.size and dated.min() == dated.max():  # some recorders leave the date as it was at midnight
            moments = moments + duration(past_midnight(clock, fall=DAY - 3600))
        return self._in_utc(moments, offset)

    def _on_day_of_start(self, clock: Floats, offset: Floats | float) -> Moments:
        if not (start := find_start(self.source, self.heading)):
            raise Unreadable(f"its times have no date; {START_ADVICE}, or put that in its name", self.heading.line)
        if (
            clock[np.isfinite(clock).argmax()] <= 1
            and _NEAR_MIDNIGHT_SECONDS < start.clock < DAY - _NEAR_MIDNIGHT_SECONDS
        ):
            return self._from_elapsed(clock)
        began, start_offset = start.clock, start.offset
        if zone_of_clock(self.heading) == "UTC" and np.isfinite(start_offset):
            began, start_offset = began - start_offset, 0
        day = start.day + np.timedelta64(int(np.nan_to_num(began) // DAY), "D")
        moments = day + duration(clock + past_midnight(clock, began % DAY))
        return self._in_utc(moments, np.where(np.isnan(offset), start_offset, offset))

    def _from_elapsed(self, seconds: Floats) -> Moments:
        heading, start = self.heading, find_start(self.source, self.heading)
        if not start or np.isnan(start.clock):
            is_dated = start or {"date", "year"} & heading.roles.keys()
            if is_dated and _SINCE_MIDNIGHT.search(heading.header[heading.clock]) and np.nanmax(seconds) < 2 * DAY:
                return self._from_time_of_day(seconds % DAY)
            lacking = "whose time of day it does not give" if start else "that it does not give"
            raise Unreadable(f"its times count from a start {lacking}; {START_ADVICE}", heading.line)
        zone = zone_of_clock(heading) or zone_of_file(self.source, heading)
        began = in_utc(start.day + duration(np.array([start.clock])), np.array([start.offset]), zone)
        seconds = counters.since_start(heading, seconds)
        return began + duration(np.where(np.abs(seconds) < 1e9, seconds, np.nan))

    def _from_numbers(self) -> Moments:
        source, heading, sheet = self.source, self.heading, self.sheet
        values, _ = parse_numbers(sheet.columns[heading.clock], decimal_mark(source, sheet, [heading.clock]))
        values = np.where(np.abs(values) < 1e19, values, np.nan)
        if np.isnan(values).all():
            return np.datetime64(0, "us") + duration(values)
        if (unix := counters.unix_seconds(source, heading, values)) is not None:
            return np.datetime64(0, "us") + duration(unix)
        if (clock := counters.time_of_day(heading, values)) is not None:
            return self._from_time_of_day(clock)
        return self._from_elapsed(counters.counted_seconds(source, heading, sheet, values))

    def _from_text(self, cells: pa.Array, evidence: pa.Array) -> Moments:
        if matches(evidence, r"\d:\d(:|$)").any():  # 9:5:0
            for _ in range(2):
                cells = pc.replace_substring_regex(cells, r":(\d)(:|$)", r":0\1\2")
        if _MINUTES_FIRST.search(self.heading.label(self.heading.clock)):
            parts = pc.extract_regex(cells, r"^(?:(?P<minutes>\d+):(?P<seconds>[0-5]\d(?:\.\d+)?)|.*)$").flatten()
            minutes, seconds = (parse_numbers(part, ".")[0] for part in parts)
            return self._from_elapsed(counters.unbroken(self.heading, self.sheet, 60 * minutes + seconds))
        written = Written.of(cells)
        if self.heading.clock in self.heading.roles.get("elapsed", ()):
            return self._from_elapsed(written.clock)
        if matches(written.dates.dictionary_decode(), r"\d").mean() > 0.5 * max(matches(cells, r"\d").mean(), 0.01):
            return self._in_utc(self._dates(self.heading.clock, written), written.offset)
        return self._from_time_of_day(written.clock, written.offset)

    def times(self) -> Moments:
        if self.heading.is_split:
            return self._from_time_of_day(split_time_of_day(self.source, self.heading, self.sheet))
        cells = self.sheet.text(self.heading.clock)
        if _ISO_START.match(cells[0].as_py()):
            if (moments := _with_offsets(cells)) is not None:
                return moments
            if (moments := iso_moments(cells)) is not None:
                return self._in_utc(moments)
        evidence = cells.take(np.arange(0, len(cells), 1 + len(cells) // _ROWS_OF_EVIDENCE))
        if matches(evidence, _NUMBER).sum() > matches(evidence, ":").sum():
            is_date = self.heading.clock in self.heading.roles.get("date", ())
            if not is_date and matches(evidence, _NUMERIC_DATE).mean() <= 0.5:
                return self._from_numbers()
        return self._from_text(cells, evidence)


def sample_times(source: Source, heading: Heading, sheet: Sheet) -> Moments:
    """UTC; NaT where a row has no readable time."""
    return _Clock(source, heading, sheet).times()
