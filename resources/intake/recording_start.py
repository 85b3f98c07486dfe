"""When a recording started and in which zone its clock runs, by its headers, the lines above them and its name."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time

import numpy as np
import pyarrow as pa

from fleetlife.arrays import Floats
from resources.intake.dates import day_in_name
from resources.intake.headers import aliases, fold
from resources.intake.options import zone_named
from resources.intake.recording_header import Heading, facts_of_row
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet
from resources.intake.source import Source
from resources.intake.times import Moments, Written, date_order, to_utc

Zone = str | int  # a name, or seconds ahead of UTC
START_ADVICE = "add a line such as `# start: 2024-03-31 09:30:00` above the header, with the time of the first sample"
_LOCAL_KEYS = aliases(
    "start, start time, started at, started, start date time, recording start, flight start, start date, flight date",
    "local time, local start",
)
_UTC_KEYS = aliases("start utc, start time utc, utc start, start z, start time z, start gmt, zulu time, utc time")
# These may date something else, such as the recorder's firmware.
_VAGUE_KEYS = aliases("timestamp, date time, date, time")
_ABOUT_SOFTWARE = re.compile(r"(?i)\b(sw|fw|firmware|software|version|build|built|compiled|release|calibrat\w+)\b")
_ZONE_KEYS = aliases("time zone, tz, utc offset")
_OFFSET = r"\s*([-+])([01]?\d)(?::?([0-5]\d))?"
_SAYS_UTC = re.compile(r"(?i)utc|gmt|zulu|(?<![a-z])z(?![a-z])|^gps[\W_]*(date|time)")
_SAYS_LOCAL = re.compile(r"(?i)local|lcl")
_TIME_IN_NAME = re.compile(
    r"(?<!\d)(?:(?:19|20)\d\d[-_.]?\d\d[-_.]?\d\d[-_T ]?|\d{6}[-_T ])"
    r"([01]\d|2[0-3])[-_.:h]?([0-5]\d)[-_.:]?([0-5]\d)?(?!\d)"
)
_QUARTER_HOUR, _LARGEST_OFFSET = 900, 14 * 3600


@dataclass(frozen=True)
class Start:
    """In seconds, and NaN where the file does not say."""

    day: np.datetime64
    clock: float  # the time of day
    offset: float  # from UTC


def start_in_name(name: str) -> datetime | None:
    """The date and time of day in a file's name, if it has both."""
    day, clock = day_in_name(name), _TIME_IN_NAME.search(name)
    return datetime.combine(day, time(*map(int, clock.groups("00")))) if day and clock else None  # type: ignore[arg-type]


def order_of_dates(source: Source, heading: Heading, sheet: Sheet, column: int, written: Written) -> str:
    recorder, hums = heading.recorder, source.options.hums
    if recorder.usual_date_order and not hums.date_order:
        usual = hums.model_copy(update={"date_order": recorder.usual_date_order})
        source = replace(source, options=source.options.model_copy(update={"hums": usual}))
    return recorder.date_order or date_order(source, sheet, {column: written}, day_in_name(source.path.name))


def padded(text: str) -> str:
    """9:5:0 as 9:05:00."""
    return re.sub(r"(?<=\d):(\d)(?!\d)", r":0\1", text)


def _start_texts(source: Source, heading: Heading) -> list[tuple[str, bool]]:
    """All that may give the start, the surest first, each with whether it is said to be UTC."""
    facts = heading.facts
    stated = [(facts[key], key in _UTC_KEYS) for key in (*_LOCAL_KEYS, *_UTC_KEYS) if key in facts]
    vague: list[str] = []
    doubtful: list[str] = []  # just below a line about software
    after_software = False
    for row in filter(any, heading.above):
        about_software = bool(_ABOUT_SOFTWARE.search(" ".join(row)))
        if not about_software:
            in_row = facts_of_row(row)
            texts = [in_row[key] for key in _VAGUE_KEYS if key in in_row] or [row[0].lstrip("# ")]
            (doubtful if after_software and not any(map(_has_time, texts)) else vague).extend(texts)
        after_software = about_software
    named: date | None = start_in_name(source.path.name) or day_in_name(source.path.name)
    return stated + [(text, False) for text in (*vague, *([str(named)] if named else []), *doubtful)]


def _has_time(text: str) -> bool:
    return bool(re.search(r"\d:\d", text))


def find_start(source: Source, heading: Heading) -> Start | None:
    """None if nothing gives a date. A start given in both local time and UTC shows the offset of the local one."""
    found = _start_texts(source, heading)
    cells = pa.array([padded(text) for text, _ in found], pa.string())
    said_utc = np.array([is_utc for _, is_utc in found], dtype=bool)
    written = Written.of(cells)
    texts = Sheet(["start"], 1, {0: cells}, np.ones(len(cells), dtype=int))
    moments = written.wall_clock(order_of_dates(source, heading, texts, 0, written))
    # A bare number above the header is a serial number or a count, though it could be read as an Excel date.
    dated = ~np.isnat(moments) & np.array([not re.fullmatch(r"\d{1,7}", text) for text, _ in found], dtype=bool)
    timed = np.isfinite(written.clock)
    if not dated.any():
        return None
    day = moments[dated.argmax()].astype("M8[D]")
    if not timed.any():
        return Start(day, np.nan, np.nan)
    first = timed.argmax()
    offset = 0.0 if said_utc[first] and np.isnan(written.offset[first]) else written.offset[first]
    if np.isnan(offset) and (utc_starts := said_utc & dated & timed).any():
        ahead = (day - moments[utc_starts.argmax()]) / np.timedelta64(1, "s") + written.clock[first]
        offset = _QUARTER_HOUR * round(ahead / _QUARTER_HOUR) if abs(ahead) <= _LARGEST_OFFSET else np.nan
    return Start(day, written.clock[first], offset)


def _fixed_zone(offset: re.Match[str]) -> Zone:
    seconds = 3600 * int(offset[2]) + 60 * int(offset[3] or 0)
    return (-seconds if offset[1] == "-" else seconds) or "UTC"


def in_utc(wall_clock: Moments, offsets: Floats, zone: Zone) -> Moments:
    """Samples in their order. Those without an offset of their own are in `zone`."""
    if isinstance(zone, str):
        return to_utc(wall_clock, offsets, zone, in_sequence=True)
    return to_utc(wall_clock, np.where(np.isnan(offsets), zone, offsets), "UTC")


def zone_of_clock(heading: Heading) -> Zone | None:
    """The zone that the clock's own header or unit states, as `Time (Z)` and `Time (UTC+2)` do, or else its date's."""
    if heading.recorder.in_utc:
        return "UTC"
    beside = [heading.roles[role][0] for role in ("date", "minute") if role in heading.roles]
    for column in (heading.clock, *beside):
        label = heading.label(column)
        if _SAYS_LOCAL.search(label):
            return None
        if offset := re.search(rf"(?i)(?:utc|gmt){_OFFSET}", label):
            return _fixed_zone(offset)
        if _SAYS_UTC.search(label) or fold(label) == "timez":
            return "UTC"
    return None


def zone_of_file(source: Source, heading: Heading) -> Zone:
    """A name or an offset from the lines above the header, else the fleet's zone."""
    stated = next((heading.facts[key] for key in _ZONE_KEYS if key in heading.facts), "local")
    if offset := re.fullmatch(rf"(?:UTC|GMT)?{_OFFSET}", stated):
        return _fixed_zone(offset)
    if stated.lower() in ("local", "z", "zulu"):
        return source.options.timezone if stated.lower() == "local" else "UTC"
    try:
        return zone_named(stated)
    except ValueError as error:
        raise Unreadable(f"above the header, {error}", heading.line) from None
