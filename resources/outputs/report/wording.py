"""How the first page and the terminal write figures, and how the report names its files.

`static/wording.js` does the same for the pages that are drawn in the browser.
"""

import math
import re
from collections.abc import Callable
from datetime import date, datetime
from typing import Any

import xxhash

from fleetlife.status import MEANINGS, OK

UNKNOWN = "–"
PAGE_NAMES = "*-" + "[0-9a-f]" * 10 + ".html"
# These say what a figure leaves out, not how far to trust it.
HARMLESS_FLAGS = {OK, "flights_unknown", "hours_unknown", "beyond_horizon", "limit_not_reached"}
_FLAG_LABELS = {"rul_not_valid": "unsteady trend", "no_degradation": "no wear seen yet", "partial": "parts left out"}


def page_name(folder: str, *names: str) -> str:
    """Users' text may hold anything, so only its plain letters name the file. The hash keeps look-alikes apart."""
    plain = re.sub(r"[^A-Za-z0-9]+", "-", " ".join(names)).strip("-")[:60] or "x"
    return f"{folder}/{plain}-{xxhash.xxh3_64_hexdigest(ascii(names).encode())[:10]}.html"


def percent(share: float | None) -> str:
    """Never 0% or 100%, which no forecast can promise."""
    if share is None or math.isnan(share):
        return UNKNOWN
    if share < 0.01:
        return "<1%"
    return ">99%" if share > 0.99 else f"{share:.0%}"


def counted(count: int, one: str, many: str | None = None) -> str:
    """Such as `1 part` and `1,200 parts`."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def some_of(names: list[str], most: int = 3) -> str:
    """Such as `T01, T02, T03 and 9 more`."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def day(moment: date | datetime | None) -> str:
    return UNKNOWN if moment is None else f"{moment.day} {moment:%b %Y}"


def flag_label(flag: str) -> str:
    return _FLAG_LABELS.get(flag, flag.replace("_", " "))


def doubtful_flags(status: str | None) -> list[str]:
    return [flag for flag in (status or OK).split(", ") if flag not in HARMLESS_FLAGS]


def doubts(status: str | None) -> list[tuple[str, str]]:
    """Each flag that bears on trust, in words, with its meaning."""
    return [(flag_label(flag), MEANINGS.get(flag, "")) for flag in doubtful_flags(status)]


FILTERS: dict[str, Callable[..., Any]] = {function.__name__: function for function in (percent, counted, day, doubts)}
