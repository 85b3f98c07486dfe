"""One date as people write it, and every day that it could mean."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache

ORDERS = ("dmy", "mdy", "ymd")
ORDINAL = "yyddd"  # five digits are a year and its day, not a spreadsheet's count of days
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


def _ordinal(year: str, day: str) -> datetime | None:
    new_year = _day(year, 1, "1")
    moment = new_year and new_year + timedelta(days=int(day) - 1)
    return moment if moment and new_year and moment.year == new_year.year else None


def short_ordinal(text: str) -> datetime | None:
    """24061 as the 61st day of 2024."""
    return _ordinal(text[:2], text[2:]) if len(text) == 5 and text.isascii() and text.isdigit() else None


def has_month_name(text: str) -> bool:
    return bool(re.search(r"[^\W\d]{3}", _FILLER.sub(" ", text.lower())))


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
    if ordinal := re.fullmatch(r"((?:19|20)\d\d)[-/ .]?(\d{3})|(\d\d)[-/](\d{3})", text):
        return (_ordinal(*filter(None, ordinal.groups())),) * len(ORDERS)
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
        year_first, year_last = _day(first, month, last), _day(last, month, first)
        if len(first) == 4:
            return (year_first,) * len(ORDERS)
        may_start_with_year = len(first) == 2 and len(last) <= 2 and parts[1] == words[0]
        return year_last, year_last, year_first if may_start_with_year else year_last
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
