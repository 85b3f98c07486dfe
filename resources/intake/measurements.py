"""The open-ended columns of a table: indicators, a test signal's samples, measures of usage, aircraft's attributes."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa

from fleetlife.arrays import Bools, Floats
from fleetlife.methods.condition.names import indicator_key
from resources.intake.cells import tidy_names
from resources.intake.headers import TAIL, aliases, fold
from resources.intake.numbers import NOTHING, decimal_mark, parse_numbers
from resources.intake.read_rows import ReadRows
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source

_SAMPLE = re.compile(r"(?i)(?:s|t|sample)?[ _=]?(\d+(?:[.,]\d+)?(?:e-?\d+)?)")
_NOT_INDICATORS = (*TAIL, *aliases("position, pos, line, row, index, id, work order"))
_NOT_MEASURES = (*_NOT_INDICATORS, *aliases("flight, flight no, flight id, flt no, leg, sortie no, log no, unnamed 0"))
_NOT_ATTRIBUTES = aliases("remark, remarks, note, notes, comment, comments")
_INDICATOR_NAMES = aliases("indicator, parameter, sensor, signal, metric, measurement, channel, name")
_LARGEST_READING = 1e30


def numeric_columns(source: Source, sheet: Sheet, columns: list[int]) -> dict[int, Floats]:
    """A column that is mostly text is no measurement. A stray word in another is a missing reading, with a warning."""
    mark, found = decimal_mark(source, sheet, columns), {}
    for place in columns:
        values, unread = parse_numbers(sheet.columns[place], mark)
        if unread.any() and unread.sum() > np.isfinite(values).sum():
            continue
        if (rows := np.flatnonzero(unread)).size:
            cause = f"is no number (the first of {len(rows)} here)" if len(rows) > 1 else "is no number"
            fault = sheet.fault(rows[0], place, cause)
            source.warn(f"{fault.message}, and is left out", fault.line)
        found[place] = values
    return found


def _readings(rows: ReadRows, columns: list[int]) -> dict[int, Floats]:
    """The numeric ones among the columns, in the rows that are kept, with NaN for the marks of no reading."""
    marks = rows.source.section.missing_values
    return {
        place: np.where(np.isin(values, marks) | ~(np.abs(values) < _LARGEST_READING), np.nan, values)
        for place, values in numeric_columns(rows.source, rows.sheet.rows(rows.kept), columns).items()
    }


def _other_columns(rows: ReadRows, ignored: tuple[str, ...] = ()) -> list[int]:
    taken = set(rows.layout.places.values())
    return [n for n, name in enumerate(rows.sheet.header) if n not in taken and name and fold(name) not in ignored]


def _names_once(rows: ReadRows, columns: list[int], meaning: str) -> list[str]:
    names = [rows.sheet.header[place] for place in columns]
    keys = Counter(map(indicator_key, names))
    if repeated := [name for name in names if keys[indicator_key(name)] > 1]:
        raise Unreadable(f"there are two columns {repeated[0]!r}; rename one", rows.sheet.header_line)
    rows.others |= dict.fromkeys(columns, meaning)
    return names


def indicator_tables(rows: ReadRows) -> dict[str, pa.Table]:
    """A row for each value read. The file may have a column for each indicator, or the columns indicator and value."""
    of_a_serial = rows["serial_number"].notna() & rows["part_number"].notna()
    lacking = next(name for name in ("serial_number", "tail_number") if name in rows)
    rows.leave_out(
        ~of_a_serial & rows["tail_number"].isna(), lacking, "names no part: give part and serial, or the tail"
    )
    sheet, others = rows.sheet, _other_columns(rows, _NOT_INDICATORS)
    values = _readings(rows, others)
    names = _names_once(rows, list(values), "indicator")
    if rows.kept.any() and not values:
        raise Unreadable("it has no column of numbers beside the age, so no indicator", sheet.header_line)
    block = np.array(list(values.values())).reshape(len(values), rows.kept.sum())
    column, row = np.nonzero(np.isfinite(block))
    indicator = pa.array(names, pa.string()).take(column)
    naming = [place for place in others if place not in values and fold(sheet.header[place]) in _INDICATOR_NAMES]
    if naming and len(values) == 1:
        indicator = sheet.text(naming[0]).filter(rows.kept).take(row)
        rows.others[naming[0]] = "indicator's name"
    keys = rows.table(
        **rows.named("part_number", "serial_number", "tail_number", "position", "measured_at", "hours", "flights")
    )
    readings = keys.take(row).append_column("indicator", indicator).append_column("value", pa.array(block[column, row]))
    has_serial = of_a_serial.to_numpy()[rows.kept][row]
    return {
        "indicators": readings.filter(has_serial),
        "tail_readings": readings.filter(~has_serial).drop_columns("serial_number"),
    }


def sample_columns(sheet: Sheet) -> list[int]:
    """In the order of their numbers, since a tool that sorts columns puts s10 before s2."""
    found = {place: match for place, name in enumerate(sheet.header) if (match := _SAMPLE.fullmatch(name))}
    return sorted(found, key=lambda place: float(found[place][1].replace(",", ".")))


def test_signal_tables(rows: ReadRows) -> dict[str, pa.Table]:
    """A row for each test, with its samples."""
    if len(columns := sample_columns(rows.sheet)) < 2:
        raise Unreadable("it has no samples; head their columns s0, s1, s2 and so on", rows.sheet.header_line)
    values = _readings(rows, columns)
    if text := [place for place in columns if place not in values]:
        raise Unreadable.of([rows.sheet.fault(0, text[0], "starts a column of text among the samples")])
    rows.others |= dict.fromkeys(columns, "sample")
    samples = pa.FixedSizeListArray.from_arrays(np.column_stack(list(values.values())).ravel(), len(columns))
    keys = rows.table(**rows.named("part_number", "serial_number", "measured_at", "hours", "flights"))
    return {"test_signals": keys.append_column("samples", samples.cast(pa.list_(pa.float64())))}


def _by_name(names: list[str], cells: pa.Array, is_filled: Bools) -> pa.MapArray:
    """Each row's filled cells by name. `cells` runs column by column, and `is_filled` is (columns, rows)."""
    row, column = np.nonzero(is_filled.T)
    offsets = np.concatenate([[0], np.cumsum(is_filled.sum(axis=0))]).astype(np.int32)
    keys = pa.array(names, pa.string()).take(column)
    return pa.MapArray.from_arrays(offsets, keys, cells.take(column * is_filled.shape[1] + row))


def measures(rows: ReadRows) -> pa.MapArray:
    """Each kept row's other numbers."""
    values = _readings(rows, _other_columns(rows, _NOT_MEASURES))
    block = np.array(list(values.values()), dtype=float).reshape(len(values), rows.kept.sum())
    return _by_name(_names_once(rows, list(values), "measure"), pa.array(block.ravel()), np.isfinite(block))


def attributes(rows: ReadRows) -> pa.MapArray:
    """Each kept row's other cells, as text, under their headers in lower case with underscores."""
    columns = _other_columns(rows, _NOT_ATTRIBUTES)
    names = [indicator_key(name).lower() for name in _names_once(rows, columns, "attribute")]
    texts = [tidy_names(rows.sheet.text(place).filter(rows.kept)) for place in columns]
    cells = pa.concat_arrays([pa.array([], pa.string()), *texts])
    return _by_name(names, cells, ~matches(cells, NOTHING).reshape(len(columns), rows.kept.sum()))
