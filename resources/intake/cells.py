"""Reading the cells of a table's names, words and numbers."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife.arrays import Bools, Floats, Ints
from resources.intake.column_units import TimeUnit, time_unit
from resources.intake.columns import Column, Holds
from resources.intake.numbers import NOTHING, parse_numbers
from resources.intake.read_rows import ReadRows
from resources.intake.results import Unreadable
from resources.intake.sheets import matches
from resources.intake.text import DEFAULT_CODE_PAGE

# A failed look-up, #N/A, is not here: it is how a spreadsheet says that there is no such value.
SPREADSHEET_ERROR = r"(?i)^(#(div/0|ref|value|name|num|null|spill|calc|wert|bezug|valeur)[!?]|#{3,}|err:\d+)$"
IS_ERROR = "is a spreadsheet's error; mend its formula"
_NO_NAME = r"^(|#[A-Z/0]+[!?]|#N/A|[\"”〃]+|(?i:ditto))$"
# NA and 0 are left alone: either may be a real serial.
_NO_SERIAL = (
    r"(?i)^([-–—?*./ ]*|unk(n|nown)?\.?|n/[aks]|n\.a\.?|nsn|none|nil|null|nan|tb[acd]|x{3,}|various|missing|"
    r"no ?(s/?n|serial( number)?)|not (known|recorded|available|applicable|seriali[sz]ed)|non-?seriali[sz]ed)$"
)
_LOST_DIGITS = r"^\d[.,]\d+[eE]\+\d+$"
# Western European words have few accents in a row; other scripts, read as cp1252, have nothing else.
_OTHER_SCRIPT = r"[^\x00-\x7f\x{a0}]{3}|\x{fffd}"
_LARGEST_NUMBER = 1e9
_PLACEHOLDER_HOURS = (99999, 99999.9, 99999.99, 999999, 999999.9, 9999999)
_LEAST_FRACTIONS = 8


def distinct(cells: pa.Array) -> tuple[pa.Array, Ints]:
    """Each different cell once, and each row's place among them. Records repeat themselves, so this saves work."""
    encoded = cells.dictionary_encode(null_encoding="encode")
    return encoded.dictionary, encoded.indices.to_numpy()


def refuse(rows: ReadRows, column: Column, bad: Bools, cause: str) -> None:
    """Leave out the rows, or only the cells if the rows can do without them."""
    if column.required or column.vital:
        rows.leave_out(bad, column.name, cause)
    else:
        rows.leave_out_cells(bad, column.name, cause)


def tidy_names(cells: pa.Array) -> pa.Array:
    """Without the marks that keep a spreadsheet from making a number of them, and with plain spaces."""
    if matches(cells, r"[^-\w/. ]|  ").any():
        cells = pc.replace_substring_regex(cells, r'^="(.*)"$|^\'(.*)$|[\x{200b}\x{feff}]', r"\1\2")
        cells = pc.utf8_normalize(pc.replace_substring_regex(cells, r"[\s\x{a0}]+", " "), "NFKC")
        cells = pc.utf8_trim_whitespace(pc.replace_substring_regex(cells, r"[\x{2010}-\x{2013}\x{2212}]", "-"))
    if matches(cells, r"^(\d+\.0)?$").all():  # a column that passed through floating point
        cells = pc.replace_substring_regex(cells, r"\.0$", "")
    return cells


def read_names(rows: ReadRows, column: Column) -> None:
    sheet, place = rows.sheet, rows.layout.places[column.name]
    written, at = distinct(sheet.text(place))
    names = tidy_names(written)
    if column.name == "position":
        names = pc.utf8_rtrim(names, ".")
    is_blank = matches(names, _NO_NAME)
    if column.holds is Holds.SERIAL:
        is_none = matches(names, _NO_SERIAL) & ~is_blank
        example = names.filter(is_none)[0].as_py() if is_none.any() else ""
        if not rows.layout.is_change_log or any(map(str.isalpha, example)):
            rows.warn(is_none[at], f"{{count}} row(s) from here have {example!r} or the like, which is no serial")
        if rows.source.kind == "registers" and not rows.layout.is_change_log:
            rows.warn(is_blank[at], "{count} row(s) from here have no serial, so each is taken for a new part")
        is_blank |= is_none
    elif column.name.startswith(("position", "part_number_", "former_")):
        is_blank |= matches(names, r"(?i)^([-–—?]+|n/a|none|null)$")
    is_lost = matches(names, _LOST_DIGITS)
    rows.values[column.name] = pc.if_else(is_blank | is_lost, None, names).take(at).to_pandas()
    refuse(rows, column, is_lost[at], "has lost digits in a spreadsheet; format the column as text and enter it again")
    refuse(rows, column, matches(names, SPREADSHEET_ERROR)[at], IS_ERROR)
    if sheet.assumed_code_page:
        _doubt_code_page(rows, place, written, at)


def _doubt_code_page(rows: ReadRows, place: int, written: pa.Array, at: Ints) -> None:
    if (garbled := np.flatnonzero(matches(written, _OTHER_SCRIPT)[at])).size:
        cause = 'is in a code page that cannot be told; save the file as UTF-8, or set one such as encoding = "gbk"'
        raise Unreadable.of([rows.sheet.fault(garbled[0], place, cause)])
    if (accented := np.flatnonzero(matches(written, r"[^\x00-\x7f\x{a0}]")[at])).size:
        cause = f"is read as {DEFAULT_CODE_PAGE}; if it looks wrong, set encoding in fleet.toml"
        fault = rows.sheet.fault(accented[0], place, cause)
        rows.source.warn(fault.message, fault.line)


def read_words(rows: ReadRows, column: Column) -> None:
    written, at = distinct(rows.sheet.text(rows.layout.places[column.name]))
    words = pa.array([column.word_for(text) for text in written.to_pylist()], pa.string())
    rows.values[column.name] = words.take(at).to_pandas()
    is_odd = (words.is_null().to_numpy(False) & ~matches(written, NOTHING) & ~matches(written, _NO_SERIAL))[at]
    choices = ", ".join(word for word in column.words if word != "other")
    if column.name == "condition":
        rows.warn(is_odd, f"{{count}} row(s) from here have a condition that is none of {choices}, so it is unknown")
    else:
        refuse(rows, column, is_odd, f"is none of {choices}")


def _unit_of(header: str, cells: pa.Array) -> TimeUnit:
    """The header's, unless it says only hours and the cells show HHMM, as 0130 does."""
    unit = time_unit(header)
    if unit in (TimeUnit.HOURS, TimeUnit.CLOCK) and matches(cells, r"^(\d{1,2}[0-5]\d)?$").all():
        has_padding = matches(cells, r"^0\d{3}$").any()
        if has_padding or unit is TimeUnit.CLOCK:
            return TimeUnit.HHMM
    return unit


def _seems_dotted(hours: Floats) -> bool:
    """Decimal hours have all fractions. Hours and minutes written with a point have none from .60 up."""
    hundredths = np.unique(np.round(hours[np.isfinite(hours)] % 1 * 100, 6))
    return len(hundredths) >= _LEAST_FRACTIONS and hundredths.max() < 60 and not (hundredths % 1).any()


def read_numbers(rows: ReadRows, column: Column, mark: str) -> None:
    cells, at = distinct(rows.sheet.columns[rows.layout.places[column.name]])
    text = cells if pa.types.is_string(cells.type) else pc.fill_null(cells.cast(pa.string()), "")
    numbers, is_unread = parse_numbers(cells, mark, hours=column.holds is Holds.HOURS)
    is_absurd = (numbers < 0) | np.isinf(numbers)
    if column.holds is Holds.HOURS:
        header = rows.header(column.name)
        unit = _unit_of(header, text)
        is_clock = matches(text, r"\d[:+hH] ?\d") & (unit.to_an_hour == 1)
        with np.errstate(invalid="ignore"):
            hours = np.where(is_clock, numbers, unit.in_hours(numbers))
        is_absurd |= np.isin(numbers, _PLACEHOLDER_HOURS) | (np.isnan(hours) & ~np.isnan(numbers))
        numbers, rows.read_as[column.name] = hours, unit.description
        if unit is TimeUnit.HOURS and not is_clock.any() and _seems_dotted(numbers):
            advice = f'if they are hours and minutes, head it "{header} (hh.mm)"'
            rows.source.warn(f"column {header!r} is read as decimal hours, but has no fraction from .60 up; {advice}")
    is_absurd |= numbers > _LARGEST_NUMBER
    rows.values[column.name] = pd.Series(np.where(is_absurd, np.nan, numbers)[at])
    refuse(rows, column, matches(text, SPREADSHEET_ERROR)[at], IS_ERROR)
    is_unread &= ~matches(text, f"{SPREADSHEET_ERROR}|{_NO_SERIAL}")
    refuse(rows, column, is_unread[at], f'is no number with "{mark}" as its decimal mark')
    refuse(rows, column, is_absurd[at], "is negative or absurd")
