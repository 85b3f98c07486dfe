"""What a header says beside the column's name: the unit of its hours, the zone of its times, the order of its dates."""

import re
from enum import Enum

import numpy as np

from fleetlife.arrays import Floats

_BRACKETS = re.compile(r"\s*[(\[]([^)\]]*)[)\]]")
_LAST_WORD = re.compile(r"(?i)^(?:(.*?)[\s_,-]+(?:in[\s_]+)?)?([a-z:.]+)$")
_UTC = re.compile(r"(?i)(?<![a-z])(z|utc|gmt|zulu)(?![a-z])")
_ZONES = {"z", "utc", "gmt", "zulu", "local", "lt"}


class TimeUnit(Enum):
    """How hours are written: a description, a pattern for the unit's spellings, and how many make an hour."""

    HOURS = "hours", r"h|hrs?|hours?|fh|dec(imal)?( h(ours|rs)?)?", 1
    MINUTES = "minutes", r"m|mn|mins?|minutes?|minuten", 60
    SECONDS = "seconds", r"s|secs?|seconds?", 3600
    MILLISECONDS = "milliseconds", r"ms|msecs?|milliseconds?", 3.6e6
    MICROSECONDS = "microseconds", r"[uµμ]s|usecs?|microseconds?", 3.6e9
    TENTHS = "tenths of an hour", r"tenths( of (an )?hours?)?|1/10 ?h|0\.1 ?h", 10
    HHMM = "hours and minutes as HHMM", r"h+mm", 1
    DOTTED = "hours and minutes as hh.mm", r"(h+|hrs?|hours)[.,](mm?|mins?|minutes)", 1
    CLOCK = "hours and minutes as hh:mm", r"(h+|hrs?|hours):(mm?|mins?|minutes)(:ss)?", 1

    def __init__(self, description: str, pattern: str, to_an_hour: float) -> None:
        self.description, self.pattern, self.to_an_hour = description, re.compile(pattern), to_an_hour

    @classmethod
    def spelt(cls, text: str) -> "TimeUnit | None":
        word = text.strip().casefold().removeprefix("in ").rstrip(".")
        return next((unit for unit in cls if unit.pattern.fullmatch(word)), None)

    def in_hours(self, numbers: Floats) -> Floats:
        """NaN where the minutes are 60 or more."""
        if self not in (TimeUnit.HHMM, TimeUnit.DOTTED):
            return numbers / self.to_an_hour
        hours, minutes = np.divmod(np.round(numbers * (100 if self is TimeUnit.DOTTED else 1), 6), 100)
        return np.where((minutes < 60) & (minutes % 1 == 0), hours + minutes / 60, np.nan)


def without_brackets(header: str) -> str:
    return _BRACKETS.sub("", header)


def _last_word(header: str) -> tuple[str, str]:
    found = _LAST_WORD.match(without_brackets(header).strip())
    return (found[1] or "", found[2]) if found else (header, "")


def names_for_hours(header: str) -> list[str]:
    """What a header that ends in a unit would be without it: `Flight Minutes` is `Flight hours`."""
    name, word = _last_word(header)
    # A lone `min` or `s` is more likely a statistic or a flag.
    return [name, f"{name} hours"] if TimeUnit.spelt(word) and (name or len(word) > 3) else []


def names_for_dates(header: str) -> list[str]:
    """What a header that ends in a zone would be without it."""
    name, word = _last_word(header)
    return [name] if word.casefold() in _ZONES else []


def time_unit(header: str) -> TimeUnit:
    """By its brackets, then by its last word."""
    words = [word for inside in _BRACKETS.findall(header) for word in (inside, *re.split(r"[,;]\s*|\s+", inside))]
    units = (TimeUnit.spelt(word) for word in [*words, _last_word(header)[1]])
    return next(filter(None, units), TimeUnit.HOURS)


def is_in_utc(header: str) -> bool:
    return bool(_UTC.search(header))


def date_order_in(header: str) -> str | None:
    """The order that a pattern such as `Date (MM/DD/YYYY)` shows."""
    found = re.search(r"\b([dmy])\1*[-/. ]([dmy])\2*[-/. ]([dmy])\3*\b", header.casefold())
    return "".join(found.groups()) if found else None
