"""One date as people write it, and every day that it could mean."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = (
    "jan ene gen|feb fev|mar mrz mrt|apr avr abr|may mai mag mei|jun juin giu|jul juil lug|aug aou ago|sep set|"
    "oct okt ott out|nov|dec dez dic"
)
_MONTH_OF = {name: number for number, names in enumerate(_MONTHS.split("|"), 1) for name in names.split()}
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(st|nd|rd|th)\b|\b(of|de|at)\b|[年月日]")
_EXCEL_EPOCH = datetime(1899, 12, 30)


def _day(year: str, month: str | int, day: str) -> datetime | None:
    with suppress(ValueError):
        if len(year) == 2:
            return datetime(int(year) + (2000 if int(year) < 60 else 1900), int(month), int(day))
        if len(year) == 4 and 1900 <= int(year) < 2200:
            return datetime(int(year), int(month), int(day))
    return None


def _number(text: str) -> datetime | None:
    """20240301, 20240301123000, or an Excel serial."""
    value = float(text)
    if 10_000 <= value < 100_000:
        return _EXCEL_EPOCH + timedelta(seconds=round(value * 86400))
    if text.isdigit() and len(text) in (8, 12, 14) and text.startswith(("19", "20")):
        with suppress(ValueError):
            return datetime.strptime(text.ljust(14, "0"), "%Y%m%d%H%M%S")
    return None


@lru_cache(maxsize=1 << 16)
def readings(text: str) -> tuple[datetime | None, ...]:
    """What the text means under each of `ORDERS`; None where it means nothing."""
    if re.fullmatch(r"\d{1,14}([.,]\d+)?", text):
        return (_number(text.replace(",", ".")),) * len(ORDERS)
    folded = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).lower()
    parts = re.findall(r"[0-9]+|[^\W\d]+", _FILLER.sub(" ", folded))
    words = [part for part in parts if not part.isdigit()]
    if len(parts) != 3 or len(words) > 1 or re.search(r"[^\w\s,./'-]", folded):
        return (None,) * len(ORDERS)
    if words:
        month = _MONTH_OF.get(words[0][:4]) or _MONTH_OF.get(words[0][:3], 0)
        first, last = (part for part in parts if part.isdigit())
        return (_day(first, month, last) if len(first) == 4 else _day(last, month, first),) * len(ORDERS)
    first, second, last = parts
    if len(first) == 4:
        return (_day(first, second, last),) * len(ORDERS)
    return _day(last, second, first), _day(last, first, second), _day(first, second, last)


def day_in_name(name: str) -> date | None:
    """The date that a file's name holds as 2024-03-01, 20240301 or 240301."""
    found = re.search(r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)", name) or re.search(
        r"(?<!\d)(\d\d)(\d\d)(\d\d)(?!\d)", name
    )
    day = _day(*found.groups()) if found else None
    return day.date() if day else None
