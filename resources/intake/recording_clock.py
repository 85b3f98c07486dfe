"""The time of each sample, from whichever clock a recording has."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from fleetlife.arrays import Floats
from resources.intake.dates import day_in_name
from resources.intake.headers import aliases, fold
from resources.intake.numbers import decimal_mark, parse_numbers
from resources.intake.options import zone_named
from resources.intake.recorders.format import Recorder
from resources.intake.recording_header import clock_column, metadata, roles
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source
from resources.intake.times import Moments, Written, date_order, duration, iso_moments, to_utc

_START_KEYS = aliases(
    "start, start time, started at, started, start utc, start time utc, start date time, recording start, flight start",
    "timestamp, date time, start date, flight date, date, time",
)
_ZONE_KEYS = aliases("time zone, tz, utc offset")
_SECONDS_IN = {"ms": 1e-3, "msec": 1e-3, "min": 60, "minutes": 60, "h": 3600, "hr": 3600, "hours": 3600}
_DAY = 86400


def _order(source: Source, sheet: Sheet, recorder: Recorder, column: int, written: Written) -> str:
    return recorder.date_order or date_order(source, sheet, {column: written}, day_in_name(source.path.name))


def _start(source: Source, sheet: Sheet, recorder: Recorder) -> tuple[np.datetime64, float, float]:
    """The day, time of day and offset at which the lines above the header, or else the file's name, start it."""
    facts = metadata(sheet)
    texts = [facts[key] for key in _START_KEYS if key in facts] + [row[0].lstrip("# ") for row in sheet.preamble if row]
    if day := day_in_name(source.path.name):
        clock = re.search(
            r"\d\d[-_.]?\d\d[-_.]?\d\d[-_T ]([01]\d|2[0-3])[-_.]?([0-5]\d)[-_.]?([0-5]\d)?(?!\d)", source.path.name
        )
        texts.append(f"{day} {':'.join(clock.groups('00')) if clock else ''}".strip())
    cells = pa.array(texts, pa.string())
    written = Written.of(cells)
    above = replace(sheet, header=["start"], columns={0: cells}, lines=np.ones(len(texts), dtype=int))
    moments = written.wall_clock(_order(source, above, recorder, 0, written))
    dated, timed = np.flatnonzero(~np.isnat(moments)), np.flatnonzero(np.isfinite(written.clock))
    if not dated.size:
        fix = "add a line such as `# start: 2024-03-31 09:30:00` above the header, or put that in the file's name"
        raise Unreadable(f"its times have no date; {fix}", sheet.header_line)
    day_only = moments[dated[0]].astype("M8[D]")
    return (day_only, written.clock[timed[0]], written.offset[timed[0]]) if timed.size else (day_only, np.nan, np.nan)


def _past_midnight(seconds: Floats, start: float = np.nan, fall: float = _DAY / 2) -> Floats:
    """A day more after each point where the clock falls back by over `fall`. `start` is a time that came before."""
    known = np.isfinite(seconds)
    steps = np.diff(seconds[known], prepend=start)
    days = np.zeros(len(seconds))
    days[known] = np.cumsum((steps > -_DAY - 1) & (steps < -fall)) - np.cumsum((steps > _DAY - 3600) & (steps < _DAY))
    return days * _DAY


def _from_numbers(source: Source, sheet: Sheet, recorder: Recorder, column: int, zone: str) -> Moments:
    """Unix time, or time elapsed since the start."""
    values, _ = parse_numbers(sheet.columns[column], decimal_mark(source, sheet, [column]))
    values = np.where(np.abs(values) < 1e19, values, np.nan)
    typical = np.nanmedian(values) if np.isfinite(values).any() else 0
    if typical > 3e8:
        seconds = values / 1000 ** np.floor(np.log10(typical / 3e8) / 3)
        return np.datetime64(0, "us") + duration(np.where(np.abs(seconds) < 7e9, seconds, np.nan))
    unit = re.findall(r"[a-z]+", sheet.header[column].lower())[-1:]
    return _after_start(source, sheet, recorder, values * _SECONDS_IN.get("".join(unit), 1), zone)


def _after_start(source: Source, sheet: Sheet, recorder: Recorder, seconds: Floats, zone: str) -> Moments:
    day, clock, offset = _start(source, sheet, recorder)
    if np.isnan(clock):
        fix = "add a line such as `# start: 2024-03-31 09:30:00` above the header"
        raise Unreadable(f"its times count from a start whose time of day it does not give; {fix}", sheet.header_line)
    start = to_utc(day + duration(np.array([clock])), np.array([offset]), zone)
    return start + duration(np.where(np.abs(seconds) < 1e9, seconds, np.nan))


def _stated_zone(source: Source, sheet: Sheet) -> str:
    """A name or an offset from the lines above the header, else the fleet's zone."""
    facts = metadata(sheet)
    stated = next((facts[key] for key in _ZONE_KEYS if key in facts), "local")
    if offset := re.fullmatch(r"(?:UTC|GMT)?\s*([-+])([01]?\d)(?::?([0-5]\d))?", stated):
        return f"{offset[1]}{int(offset[2]):02d}:{offset[3] or '00'}"
    try:
        return source.options.timezone if stated.lower() == "local" else zone_named(stated)
    except ValueError as error:
        raise Unreadable(f"above the header, {error}", sheet.header_line) from None


def sample_times(source: Source, sheet: Sheet, recorder: Recorder) -> Moments:
    """UTC; NaT where a row has no readable time."""
    found, column = roles(source, sheet.header), clock_column(source, sheet.header)
    cells, name = sheet.text(column), fold(sheet.header[column])
    zone = "UTC" if recorder.in_utc or "utc" in name or "gmt" in name else _stated_zone(source, sheet)
    if "offset" not in found and (iso := iso_moments(cells)) is not None:
        return to_utc(iso, np.full(len(iso), np.nan), zone, in_sequence=True)
    numeric = matches(cells, r"^[-+]?[\d.,]+([eE][-+]?\d+)?$").sum() > matches(cells, ":").sum()
    calendar = matches(cells, r"^((19|20)\d{12}|[34]\d{4}[.,]\d{5,})$").mean() > 0.5  # compact, or an Excel serial
    if numeric and not calendar:
        return _from_numbers(source, sheet, recorder, column, zone)
    written = Written.of(cells)
    if column in found.get("elapsed", ()):
        return _after_start(source, sheet, recorder, written.clock, zone)
    offset = written.offset
    if "offset" in found:
        signed = pa.array(
            np.char.add("00:00", np.array(sheet.text(found["offset"][0]).to_pylist(), dtype=str)), pa.string()
        )
        offset = np.where(np.isnan(offset), Written.of(signed).offset, offset)
    moments: Moments
    if matches(written.dates.dictionary_decode(), r"\d").mean() > 0.5:
        moments = written.wall_clock(_order(source, sheet, recorder, column, written))
    elif "date" in found:
        dates = Written.of(sheet.text(found["date"][0]))
        days = dates.wall_clock(_order(source, sheet, recorder, found["date"][0], dates)).astype("M8[D]")
        moments = np.add(days, duration(written.clock))
        # Some recorders leave the date as it was at midnight.
        if len(np.unique(days[~np.isnat(moments)])) == 1:
            moments = moments + duration(_past_midnight(written.clock, fall=_DAY - 3600))
    else:
        day, clock, start_offset = _start(source, sheet, recorder)
        moments = day + duration(written.clock + _past_midnight(written.clock, clock))
        offset = np.where(np.isnan(offset), start_offset, offset)
    return to_utc(moments, offset, zone, in_sequence=True)
