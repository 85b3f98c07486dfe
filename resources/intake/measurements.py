"""The open-ended columns of a table of readings: one for each indicator, or one for each sample of a test signal."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np
import pyarrow as pa

from fleetlife.arrays import Floats
from resources.intake.headers import TAIL, aliases, fold
from resources.intake.numbers import decimal_mark, parse_numbers
from resources.intake.results import Unreadable
from resources.intake.sheets import Sheet
from resources.intake.source import Source

_SAMPLE = re.compile(r"(?i)(?:s|t|sample)?[ _=]?(\d+(?:[.,]\d+)?(?:e-?\d+)?)")
_NOT_INDICATORS = (*TAIL, *aliases("position, pos, line, row, index, id, work order"))
_INDICATOR_NAMES = aliases("indicator, parameter, sensor, signal, metric, measurement, channel, name")


def indicator_key(name: str) -> str:
    """`Inner Race` is `inner_race`. transforms/readings.sql folds them alike."""
    return name.strip().upper().replace(" ", "_")


def numeric_columns(source: Source, sheet: Sheet, columns: list[int]) -> dict[int, Floats]:
    """A column that is mostly text is no measurement. A stray word in another is a missing reading, with a warning."""
    mark, found = decimal_mark(source, sheet, columns), {}
    for n in columns:
        values, unread = parse_numbers(sheet.columns[n], mark)
        if unread.any() and unread.sum() > np.isfinite(values).sum():
            continue
        if (rows := np.flatnonzero(unread)).size:
            cause = f"is no number (the first of {len(rows)} here)" if len(rows) > 1 else "is no number"
            fault = sheet.fault(rows[0], n, cause)
            source.warn(f"{fault.message}, and is left out", fault.line)
        found[n] = values
    return found


def _readings(source: Source, sheet: Sheet, columns: list[int]) -> dict[int, Floats]:
    marks = source.section.missing_values
    return {
        n: np.where(np.isin(values, marks) | ~(np.abs(values) < 1e30), np.nan, values)
        for n, values in numeric_columns(source, sheet, columns).items()
    }


def with_indicators(source: Source, sheet: Sheet, table: pa.Table, taken: Collection[int]) -> pa.Table:
    """A row for each value read. The file may have a column for each indicator, or the columns indicator and value."""
    others = [n for n, name in enumerate(sheet.header) if n not in taken and name and fold(name) not in _NOT_INDICATORS]
    values = _readings(source, sheet, others)
    names = [sheet.header[n] for n in values]
    keys = Counter(map(indicator_key, names))
    if repeated := [name for name in names if keys[indicator_key(name)] > 1]:
        raise Unreadable(f"there are two columns {repeated[0]!r}; rename one", sheet.header_line)
    if len(sheet.lines) and not values:
        raise Unreadable("it has no column of numbers beside the age, so no indicator", sheet.header_line)
    block = np.array(list(values.values())).reshape(len(values), len(sheet.lines))
    column, row = np.nonzero(np.isfinite(block))
    indicator = pa.array(names, pa.string()).take(column)
    naming = [n for n in others if n not in values and fold(sheet.header[n]) in _INDICATOR_NAMES]
    if naming and len(values) == 1:
        indicator = sheet.text(naming[0]).take(row)
    return table.take(row).append_column("indicator", indicator).append_column("value", pa.array(block[column, row]))


def sample_columns(sheet: Sheet) -> list[int]:
    """In the order of their numbers, since a tool that sorts columns puts s10 before s2."""
    found = {n: match for n, name in enumerate(sheet.header) if (match := _SAMPLE.fullmatch(name))}
    return sorted(found, key=lambda n: float(found[n][1].replace(",", ".")))


def with_samples(source: Source, sheet: Sheet, table: pa.Table, taken: Collection[int]) -> pa.Table:
    """A row for each test, with its samples."""
    if len(columns := sample_columns(sheet)) < 2:
        raise Unreadable("it has no samples; head their columns s0, s1, s2 and so on", sheet.header_line)
    values = _readings(source, sheet, columns)
    if text := [n for n in columns if n not in values]:
        raise Unreadable.of([sheet.fault(0, text[0], "starts a column of text among the samples")])
    samples = pa.FixedSizeListArray.from_arrays(np.column_stack(list(values.values())).ravel(), len(columns))
    return table.append_column("samples", samples.cast(pa.list_(pa.float64())))
