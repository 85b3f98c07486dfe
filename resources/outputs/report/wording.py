"""How the report writes figures, and names its files."""

import re
from collections.abc import Callable
from datetime import date, datetime
from typing import Any

import xxhash

from fleetlife.status import MEANINGS, OK

UNKNOWN = "–"
PAGE_NAMES = "*-" + "[0-9a-f]" * 10 + ".html"
# These say what a figure leaves out, not how far to trust it.
_HARMLESS = {OK, "flights_unknown", "hours_unknown", "beyond_horizon", "past_threshold", "limit_not_reached"}
_LABELS = {"rul_not_valid": "unsteady trend", "no_degradation": "no wear seen yet", "partial": "parts left out"}
_LEVELS = ((0.5, "severe", "▲▲"), (0.1, "high", "▲"), (0, "low", ""))


def page_name(folder: str, *names: str) -> str:
    """Users' text may hold anything, so only its plain letters name the file. The hash keeps look-alikes apart."""
    plain = re.sub(r"[^A-Za-z0-9]+", "-", " ".join(names)).strip("-")[:60] or "x"
    return f"{folder}/{plain}-{xxhash.xxh3_64_hexdigest(ascii(names).encode())[:10]}.html"


def _missing(value: Any) -> bool:
    return value is None or value != value


def number(value: float | None) -> str:
    if _missing(value) or value is None:
        return UNKNOWN
    return f"{value:,.0f}" if 10 <= abs(value) < 1e9 or value == 0 else f"{value:.2g}"


def figure(value: float | None) -> str:
    return (
        UNKNOWN if _missing(value) or value is None else f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.3g}"
    )


def percent(share: float | None) -> str:
    """Never 0% or 100%, which no forecast can promise."""
    if _missing(share) or share is None:
        return UNKNOWN
    return "<1%" if share < 0.01 else ">99%" if share > 0.99 else f"{share:.0%}"


def level(share: float | None) -> tuple[str, str]:
    """A risk's class for its colour, and a mark that says the same without colour."""
    return next(
        ((name, mark) for least, name, mark in _LEVELS if share is not None and share >= least), ("unknown", "")
    )


def day(moment: date | datetime | None) -> str:
    return UNKNOWN if moment is None else f"{moment.day} {moment:%b %Y}"


def doubts(status: str | None) -> list[tuple[str, str]]:
    """Each flag that bears on trust, in words, with its meaning."""
    flags = [flag for flag in (status or OK).split(", ") if flag not in _HARMLESS]
    return [(_LABELS.get(flag, flag.replace("_", " ")), MEANINGS[flag]) for flag in flags]


FILTERS: dict[str, Callable[..., Any]] = {each.__name__: each for each in (number, figure, percent, level, day, doubts)}
