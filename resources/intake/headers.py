"""The names under which people keep each column."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

_UNIT = re.compile(r"\s*[(\[][^)\]]*[)\]]\s*$")


@lru_cache(maxsize=1 << 14)
def fold(header: str) -> str:
    """Without case, accents, spacing or punctuation; `#`, `no` and `nr` all read `number`."""
    text = unicodedata.normalize("NFKD", header.replace("°", "").replace("º", "")).casefold()
    text = re.sub(r"(?<=\w)\s*#|(?<![^\W_])(?:no|nr|num|nbr)(?![^\W_])", "number", text)
    return re.sub(r"[\W_]+", "", text)


def without_unit(header: str) -> str:
    return _UNIT.sub("", header)


def aliases(*names: str) -> tuple[str, ...]:
    """Folded names, the surest first."""
    return tuple(fold(name) for listed in names for name in listed.split(", "))


TAIL = aliases(
    "tail number, tail, tailno, tailnum, t/n, tail id, registration, aircraft registration, a/c reg, a/c registration",
    "aircraft reg, reg, reg no, aircraft tail, aircraft tail number, aircraft id, aircraft ident, "
    "aircraft no, aircraft, a/c, acft",
)


def rank_of(header: str, names: Sequence[str]) -> int | None:
    """Its place among the aliases, with or without a unit in brackets."""
    return next((names.index(key) for key in (fold(header), fold(without_unit(header))) if key in names), None)


def locate(
    header: Sequence[str], wanted: Mapping[str, Sequence[str]], stated: Mapping[str, str | None]
) -> dict[str, list[int]]:
    """The columns that could be each wanted one, the surest first. A header stated in the settings is the only one."""
    found = {
        name: [n for n, cell in enumerate(header) if text and fold(cell) == fold(text)] for name, text in stated.items()
    }
    taken = {n for columns in found.values() for n in columns}
    for name, names in wanted.items():
        if not found.get(name):
            ranks = ((rank_of(cell, names), n) for n, cell in enumerate(header) if n not in taken)
            found[name] = [n for _, n in sorted((rank, n) for rank, n in ranks if rank is not None)]
    return {name: columns for name, columns in found.items() if columns}
