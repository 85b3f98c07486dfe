"""A recorder's delimited text: a row a line, mostly numbers, and perhaps cut short."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fleetlife.arrays import Floats
from fleetlife.signals.expressions import parse_expression
from resources.intake import limits
from resources.intake.delimited import SPACES, spaced_rows, split
from resources.intake.numbers import decimal_mark
from resources.intake.recording_header import MOST_ROWS_BELOW, Heading, describe, rows_before_samples
from resources.intake.recording_roles import header_score, starts_as_a_number
from resources.intake.sheets import Sheet, check_width, from_rows
from resources.intake.source import Source
from resources.intake.text import to_utf8

COMPILED_FROM_BYTES = 1 << 17
_DELIMITERS = (",", ";", "\t", "|")
_HEAD_BYTES = 1 << 18
_DATA_ROW = re.compile(r'\s*"?[-+]?\d')
_DATA_ROWS_TO_SEE = 3


@dataclass(frozen=True)
class RecorderTable:
    """A recording's columns. Those that were read straight to numbers are in a block, and not in the sheet."""

    heading: Heading
    sheet: Sheet
    number_columns: list[int] = field(default_factory=list)
    numbers: Floats | None = None  # (rows, number_columns)


def wanted_columns(source: Source, heading: Heading) -> set[int]:
    """The columns worth parsing."""
    hums = source.options.hums
    wanted = {place for place, name in enumerate(heading.header) if name}
    if hums.signals is not None:
        expressions = [*hums.derived.values(), *hums.exceedances.values(), *filter(None, [hums.airborne])]
        inputs = [name for text in expressions for name in parse_expression(text).signals]
        names = {name.strip().casefold() for name in [*hums.signals, *hums.fatigue, *inputs, *heading.recorder.needs]}
        wanted = {
            place
            for place, column in enumerate(heading.columns)
            if column.name.casefold() in names or (column.long_name and column.long_name.casefold() in names)
        }
    return wanted | set(heading.roles.get("altitude", ())) | heading.not_signals


def _lines(data: bytes, start: int, most: int) -> list[tuple[str, int]]:
    """The next lines, each with the place where the one after it starts."""
    lines: list[tuple[str, int]] = []
    while len(lines) < most and start < len(data):
        end = data.find(b"\n", start) + 1 or len(data)
        lines.append((data[start:end].decode(errors="ignore").rstrip("\r\n"), end))
        start = end
    return lines


def _best_split(source: Source, line: str, number: int) -> tuple[float, str]:
    """The line's score as a header, and the delimiter that gives it. Spaces serve only if no other does."""
    present = [delimiter for delimiter in _DELIMITERS if delimiter in line]
    check_width(max(map(line.count, present), default=0), number)
    scores = [(header_score(source, split(line, delimiter)), delimiter) for delimiter in present]
    points, delimiter = max(scores, key=lambda scored: scored[0], default=(0, SPACES))
    if points or SPACES not in line:
        return points, delimiter
    return max(
        header_score(source, cells) for cells in (split(line, SPACES), re.split(r"\s{2,}", line.strip()))
    ), SPACES


def _is_data(line: str, delimiter: str) -> bool:
    cells = [cell for cell in split(line, delimiter) if cell]
    return 2 * sum(map(starts_as_a_number, cells)) > len(cells)


class _Candidate(NamedTuple):
    points: float
    lines: list[str]  # down to the one that may be the header
    body: int  # where the next line starts
    delimiter: str


def _suiting(candidates: list[_Candidate], row: str) -> list[_Candidate]:
    """Where a row of data has another delimiter, a word such as Time between spaces is only part of a name."""
    fields = {delimiter: row.count(delimiter) for delimiter in _DELIMITERS}
    if any(2 * fields.get(found.delimiter, -1) >= found.lines[-1].count(found.delimiter) for found in candidates):
        return [found for found in candidates if found.delimiter != SPACES]
    return [
        found
        for found in candidates
        if found.delimiter != SPACES or not any(0 < found.lines[-1].count(mark) == fields[mark] for mark in fields)
    ]


def _find_header(source: Source, data: bytes) -> _Candidate | None:
    """The likeliest of the lines above the data; of equals, the first."""
    seen: list[str] = []
    candidates: list[_Candidate] = []
    start, data_rows = 0, 0
    while len(seen) < limits.HEADER_WITHIN_LINES and start < min(len(data), _HEAD_BYTES):
        [(line, start)] = _lines(data, start, 1)
        seen.append(line)
        if _DATA_ROW.match(line) or (candidates and _is_data(line, candidates[-1].delimiter)):
            candidates = _suiting(candidates, line)
            data_rows += bool(candidates)
            if data_rows >= _DATA_ROWS_TO_SEE:
                break
            continue
        points, delimiter = _best_split(source, line, len(seen))
        if points:
            candidates.append(_Candidate(points, list(seen), start, delimiter))
    return max(candidates, key=lambda found: found.points, default=None)


def _read_by_arrow(
    body: memoryview, delimiter: str, width: int, wanted: list[int], not_numbers: Collection[int]
) -> dict[int, pa.Array] | None:
    """As numbers if all are clean, else as text. None where a row has the wrong number of fields."""
    for text in (not_numbers, wanted):
        with suppress(pa.ArrowInvalid):
            table = pyarrow.csv.read_csv(
                pa.py_buffer(body),
                pyarrow.csv.ReadOptions(column_names=list(map(str, range(width))), use_threads=False),
                pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    column_types={str(n): pa.string() if n in text else pa.float64() for n in wanted},
                    include_columns=list(map(str, wanted)),
                ),
            )
            columns = {n: column.combine_chunks() for n, column in zip(wanted, table.columns, strict=True)}
            return {n: pc.utf8_trim_whitespace(cells) if n in text else cells for n, cells in columns.items()}
    return None


def _read_whole_rows(
    source: Source, heading: Heading, empty: Sheet, body: memoryview, line: int
) -> RecorderTable | None:
    """The quick ways, for a body without quotes whose every row is whole. `line` is that of its first row."""
    delimiter, width, wanted = str(empty.delimiter), len(heading.header), sorted(wanted_columns(source, heading))
    # With semicolons, 1.234 may be a thousand and more: only the text can tell.
    not_numbers = set(wanted) if delimiter == ";" else heading.not_signals
    if delimiter != ";" and len(body) > COMPILED_FROM_BYTES:
        from resources.intake.plain_numbers import read_plain  # slow to import, which small files would not repay

        if plain := read_plain(body, delimiter, width, wanted, not_numbers):
            sheet = replace(empty, columns=plain.texts, lines=line + np.arange(len(plain.numbers)))
            if delimiter == "," or decimal_mark(source, sheet, plain.texts.keys() - not_numbers) == ".":
                return RecorderTable(heading, sheet, plain.number_columns, plain.numbers)
    if columns := _read_by_arrow(body, delimiter, width, wanted, not_numbers):
        return RecorderTable(heading, replace(empty, columns=columns, lines=line + np.arange(len(columns[wanted[0]]))))
    return None


def _end_of_whole_lines(source: Source, heading: Heading, data: bytes, body: int, delimiter: str) -> int:
    """Where the body ends, without blank lines and a last line that is cut short."""
    last_line = data.rfind(b"\n") + 1
    last = split(data[last_line:].decode(), delimiter)
    if last_line >= body and any(last) and (len(last) < len(heading.header) or source.data.endswith(b"\0\0")):
        if not heading.recorder.ends_mid_line:
            source.warn("the last line is cut short, and is left out", data.count(b"\n") + 1)
        return last_line
    end = len(data)
    while end > body and data.endswith((b"\n\n", b"\n\r\n"), 0, end):
        end = data.rfind(b"\n", 0, end - 1) + 1
    return end


def _as_utf8(source: Source) -> tuple[bytes, bool]:
    """The text, and whether its code page was assumed. A large ASCII file is not copied for its line endings' sake."""
    data, head = source.data, source.data[:4096]
    if len(data) > COMPILED_FROM_BYTES and b"\r" not in head.replace(b"\r\n", b"")[:-1] and data.endswith(b"\n"):
        codes = np.frombuffer(data, np.int8)  # NumPy's search, unlike that of bytes, lets other threads run
        if codes.min() > 0:
            return data, False
    return to_utf8(data, source.setting("encoding"))


def read_recorder_text(source: Source) -> RecorderTable | None:
    """None without a header."""
    data, assumed = _as_utf8(source)
    if not (found := _find_header(source, data)):
        return None
    _, (*preamble, header_text), body, delimiter = found
    line = len(preamble) + 1
    above = [[text] if delimiter == SPACES else split(text, delimiter) for text in preamble]
    next_rows: Iterable[list[str]]
    if delimiter == SPACES:
        rows = spaced_rows([header_text, *data[body:].decode().splitlines()], lambda row: header_score(source, row))
        header, next_rows = rows[0], rows[1:]
    else:
        next_lines = _lines(data, body, MOST_ROWS_BELOW)
        header, next_rows = split(header_text, delimiter), (split(text, delimiter) for text, _ in next_lines)
    below = rows_before_samples(next_rows)
    heading, first_line = describe(source, header, line, above, below), line + 1 + len(below)
    empty = Sheet(header, line, {}, np.arange(0), above, delimiter=delimiter, assumed_code_page=assumed)
    end = _end_of_whole_lines(source, heading, data, body, delimiter)
    if delimiter == SPACES:
        rows = rows[1 + len(below) : len(rows) - bool(data[end:].strip())]
    else:
        body = next_lines[len(below) - 1][1] if below else body
        # A stray quote would make Arrow join lines, so a body with quotes is read line by line.
        unquoted = body < end and data.find(b'"', body) < 0
        if unquoted and (table := _read_whole_rows(source, heading, empty, memoryview(data)[body:end], first_line)):
            return table
        rows = [split(text, delimiter) for text in re.split(r"\r*\n|\r", data[body:end].decode())]
    lines = [line, *range(first_line, first_line + len(rows))]
    read = from_rows([header, *rows], lines, 0, pad=heading.recorder.short_rows)
    return RecorderTable(heading, replace(empty, columns=read.columns, lines=read.lines, ragged=read.ragged))
