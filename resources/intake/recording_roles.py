"""Which columns of a recording are its clock, its tail and its altitude."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from resources.intake import headers
from resources.intake.headers import TAIL, aliases, fold
from resources.intake.recorders import all_recorders
from resources.intake.source import Source

Roles = Mapping[str, Sequence[int]]  # the columns that could play each role, the surest first
CALENDAR_PARTS, TIME_PARTS = ("year", "month", "day", "day_of_year"), ("hour", "minute", "second")


def _combined(names: str, endings: str) -> tuple[str, ...]:
    return aliases(*(f"{name} {ending}" for name in names.split(", ") for ending in endings.split(", ")))


def _part_of_clock(spellings: str) -> tuple[str, ...]:
    """Alone, or with a word before or after, as in GMT_HOUR."""
    words = "gmt, utc, date, time, gps, clock, gmt time, utc time, gmt date, utc date"
    return (*_combined(words, spellings), *_combined(spellings, words), *aliases(spellings))


_UNITS_OF_TIME = (
    "s, sec, secs, seconds, ms, min, minutes, h, hours, msec, millis, us, usec, micros, ns, milliseconds, microseconds"
)
_NAMES = {
    "timestamp": (
        *aliases(
            "timestamp, date time, timestamp utc, utc timestamp, date time utc, utc date time, lcl time, time",
            "local time, time utc, utc time, utc, gmt, time of day, unix time, epoch, epoch ms, timestamp ms",
            "time z, zulu time, time zulu, zulu, gmt time, time gmt, time local, date time z, gps date time",
        ),
        *_combined("timestamp, epoch, unix time", _UNITS_OF_TIME),
    ),
    "date": aliases("lcl date, date, local date, utc date, date utc, date z, zulu date, gmt date, date gmt"),
    "offset": aliases("utcofst, utc offset"),
    "elapsed": (
        *(key for key in _combined("elapsed, elapsed time, time, t, rel time", f", {_UNITS_OF_TIME}") if key != "time"),
        *aliases("seconds, secs, time boot ms, time since boot, uptime"),
    ),
    "year": _part_of_clock("year, yr, yyyy, yy"),
    "month": _part_of_clock("month, mon, mo"),
    "day": _part_of_clock("day, dd, day of month"),
    "day_of_year": _part_of_clock("doy, day of year, julian day"),
    "hour": _part_of_clock("hour, hours, hr, hrs, hh"),
    "minute": _part_of_clock("minute, minutes, min, mins, mm, mi"),
    "second": _part_of_clock("second, seconds, sec, secs, ss"),
    "tail_number": tuple(key for key in TAIL if key not in ("ac", "reg", "tn")),  # those are signals too
    "altitude": aliases(
        "altitude, altitude ft, altitude m, alt, alt ft, alt m, altmsl, altitude msl, pressure altitude",
        "pressure altitude ft, press alt, pressure alt, palt, alt std, baro altitude, baro alt, alt baro, altb, altind",
        "gps altitude, gps alt, altgps, height, altitude press, altitude pressure, press altitude, altp, alt press",
        "altitude std, alt std ft, baro corrected altitude, altitude baro, indicated altitude",
    ),
}
_FORMS_OF_DATE = (("year", "month", "day"), ("year", "day_of_year"))
_STARTS_AS_A_NUMBER = re.compile(r"[-+]?\d")


def _parts_of_clock(header: Sequence[str]) -> Roles:
    """The parts of a whole date and of a whole time. One alone is a signal, such as the engine's hours."""
    parts = headers.locate(header, {part: _NAMES[part] for part in (*CALENDAR_PARTS, *TIME_PARTS)}, {})
    if "month" not in parts and {"year", "day"} <= parts.keys():
        # MM is the month if it stands beside the day.
        minutes = parts.get("minute", [])
        parts["month"] = [n for n in minutes if fold(header[n]).endswith("mm") and abs(n - parts["day"][0]) == 1][:1]
        parts["minute"] = [n for n in minutes if n not in parts["month"]]
    found = {part for part, columns in parts.items() if columns}
    date = next((set(form) for form in _FORMS_OF_DATE if found.issuperset(form)), set())
    has_time = found.issuperset(TIME_PARTS[:2] if date else TIME_PARTS)
    return {part: parts[part] for part in found if part in date or (has_time and part in TIME_PARTS)}


@lru_cache(maxsize=256)
def _roles(header: tuple[str, ...], stated: tuple[tuple[str, str | None], ...]) -> Roles:
    names = {role: known for role, known in _NAMES.items() if role not in (*CALENDAR_PARTS, *TIME_PARTS)}
    for recorder in all_recorders():
        for role, own in recorder.roles.items():
            names[role] = (*names[role], *aliases(*own))
    return {**headers.locate(header, names, dict(stated)), **_parts_of_clock(header)}


def find_roles(header: Sequence[str], stated: Mapping[str, str | None]) -> Roles:
    """`stated` has the headers that the settings give."""
    return _roles(tuple(header), tuple(stated.items()))


def starts_as_a_number(cell: str) -> bool:
    return bool(_STARTS_AS_A_NUMBER.match(cell))


@lru_cache(maxsize=256)
def _score(row: tuple[str, ...], stated: tuple[tuple[str, str | None], ...]) -> float:
    named = sum(bool(cell) and not starts_as_a_number(cell) for cell in row)
    if named < 2 or 2 * named <= sum(map(bool, row)) or any(cell.endswith((":", "=")) for cell in row):
        return 0
    return named if {"timestamp", "date", "elapsed", "hour"} & _roles(row, stated).keys() else 0


def header_score(source: Source, row: Sequence[str]) -> float:
    """How much a row looks like the header, which names a clock and, unlike a line of metadata, holds few values."""
    return _score(tuple(row), tuple(vars(source.options.hums.columns).items()))
