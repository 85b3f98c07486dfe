"""Columns of numbers as people write them. The decimal mark is decided for the whole file, never cell by cell."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife.arrays import Bools, Floats
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source

NOTHING = r"(?i)^(|[-–—?*.]+|nan|n/?a|n\.a\.|null|none|nil|nat|[-+]?inf(inity)?|#[a-z/0]+[!?]?)$"
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_SPACE = "[ '’]"
_CLOCK = r"^(?P<hours>\d+)[:+](?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?$"
_ROWS_OF_EVIDENCE = 5000


def _either_way(mark: str) -> str:
    return rf"^[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}$"


def _tidy(cells: pa.Array) -> pa.Array:
    """Without a unit of hours, spaces between thousands, or a minus in any form but the plain one."""
    cells = pc.replace_substring_regex(pc.utf8_normalize(cells, "NFKC"), r"^\((.*\d)\)$|^(.*\d)-$", r"-\1\2")
    cells = pc.replace_substring_regex(pc.replace_substring(cells, "−", "-"), r"(?i)(\d)\s*(f?h|hrs?|hours?)$", r"\1")
    return pc.replace_substring_regex(cells, rf"{_SPACE}(\d{{3}})", r"\1")


def _as_clock(cells: pa.Array) -> pa.Array:
    """1h30, 1 h 5 min and PT1H30M as 1:30 and 1:05."""
    cells = pc.replace_substring_regex(cells, r"(?i)^(?:PT)?(\d+) ?h(?:rs?)? ?(\d\d?) ?(?:m|mins?)?$", r"\1:0\2")
    return pc.replace_substring_regex(cells, r"^(\d+):0(\d\d)$", r"\1:\2")


def _written_with(mark: str) -> str:
    group = "," if mark == "." else "."
    return rf"^[-+]?((\d*|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{mark}]\d*)?)([eE][-+]?\d+)?$"


def decimal_mark(source: Source, sheet: Sheet, columns: Iterable[int]) -> str:
    """By the cells that can be read only one way, then the settings, then the delimiter."""
    cells = {
        n: _tidy(sheet.columns[n][:_ROWS_OF_EVIDENCE]) for n in columns if pa.types.is_string(sheet.columns[n].type)
    }
    if not cells:
        return "."
    everything = pa.concat_arrays(list(cells.values()))
    point, comma = (matches(everything, _written_with(mark)) & matches(everything, r"\d") for mark in ".,")
    if (point & ~comma).any() or (comma & ~point).any():
        return "." if (point & ~comma).sum() >= (comma & ~point).sum() else ","
    if stated := source.setting("decimal"):
        return stated
    doubtful = {",": None, ";": _either_way(".,")}.get(sheet.delimiter or "", _either_way(","))
    for column, texts in cells.items():
        if doubtful and (rows := np.flatnonzero(matches(texts, doubtful))).size:
            cause = 'could have a decimal or a thousands mark; set decimal = "," or decimal = "." in fleet.toml'
            raise Unreadable.of([sheet.fault(rows[0], column, cause)])
    return "."


def _floats(cells: pa.Array, usable: Bools) -> Floats:
    return pc.if_else(usable, cells, None).cast(pa.float64()).to_numpy(zero_copy_only=False)


def parse_numbers(cells: pa.Array, mark: str, *, hours: bool = False) -> tuple[Floats, Bools]:
    """Values, NaN where there is none, and which cells are neither a number nor empty. `hours` allows 1234:30."""
    if pa.types.is_float64(cells.type):
        return cells.to_numpy(zero_copy_only=False), np.zeros(len(cells), dtype=bool)
    if mark == "." or not pa.types.is_string(cells.type):
        with suppress(pa.ArrowInvalid):
            plain = pc.if_else(pc.equal(cells, ""), None, cells) if pa.types.is_string(cells.type) else cells
            return plain.cast(pa.float64()).to_numpy(zero_copy_only=False), np.zeros(len(cells), dtype=bool)
    tidy = _tidy(_as_clock(cells) if hours else cells)
    plain = pc.replace_substring(pc.replace_substring(tidy, "," if mark == "." else ".", ""), ",", ".")
    values = _floats(plain, matches(tidy, _written_with(mark)) & matches(plain, _PLAIN))
    if hours and (clock := matches(tidy, _CLOCK)).any():
        parts = (
            _floats(part, clock & matches(part, r"\d")) for part in map(pc.extract_regex(tidy, _CLOCK).field, range(3))
        )
        values = np.where(clock, np.nansum([part / 60**place for place, part in enumerate(parts)], axis=0), values)
    return values, np.isnan(values) & ~matches(cells, NOTHING)
