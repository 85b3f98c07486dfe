"""A table that people keep, as text: cells may span lines, and rows may be short."""

import csv
import io
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from resources.intake import limits
from resources.intake.delimited import SPACES, find_header, head_lines, spaced_rows
from resources.intake.header_rows import headed_sheet
from resources.intake.html_tables import is_markup, markup_rows
from resources.intake.results import Unreadable
from resources.intake.sheets import HeaderScore, Sheet, is_blank_or_comment, matches
from resources.intake.source import Source
from resources.intake.text import to_utf8

_QUICK_FROM_LINES = 2 * limits.HEADER_WITHIN_LINES


def _swallows_rows(cell: str, delimiter: str, width: int) -> bool:
    return "\n" in cell and cell.rstrip().rpartition("\n")[2].count(delimiter) >= max(width - 1, 2)


def _whole_rows(text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """Rows and their first lines, where a quoted cell may hold line breaks."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    lines = [1]
    try:
        for row in reader:
            may_span = rows and (reader.line_num > lines[-1] or (row and "\n" in row[-1]))
            if may_span and any(_swallows_rows(cell, delimiter, len(rows[-1])) for cell in row):
                raise csv.Error("a quote opens here and swallows the rows below")
            rows.append([cell.strip() for cell in row])
            lines.append(reader.line_num + 1)
    except csv.Error as error:
        raise Unreadable(f"{error}; mend the quotes", lines[-1]) from None
    return rows, lines[:-1]


def _regular_lines(body: bytes, delimiter: str, width: int) -> list[pa.Array] | None:
    """The columns, if each line is one row of `width` fields."""
    if f'{delimiter} "'.encode() in body:
        return None
    names = list(map(str, range(width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(body),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != body.count(b"\n") + (not body.endswith(b"\n")):
        return None
    return [pc.utf8_trim_whitespace(column.combine_chunks()) for column in table.columns]


def _read_quickly(data: bytes, delimiter: str, score: HeaderScore) -> Sheet | None:
    """A long file's first lines read with care, and the rest by Arrow. None if the rest needs the same care."""
    *first_lines, body = data.split(b"\n", _QUICK_FROM_LINES)
    head = b"\n".join(first_lines)
    if len(first_lines) < _QUICK_FROM_LINES or head.count(b'"') % 2:
        return None
    rows, lines = _whole_rows(head.decode(), delimiter)
    sheet = headed_sheet(rows, lines, score)
    if not sheet or not (columns := _regular_lines(body, delimiter, len(sheet.header))):
        return None
    heading = [
        row for row, line in zip(rows, lines, strict=True) if sheet.header_line <= line < min(sheet.lines, default=0)
    ]
    kept = np.ones(len(columns[0]), dtype=bool)
    starts_alike = pc.is_in(columns[0], pa.array([row[0] for row in heading if row], pa.string())).to_numpy(False)
    doubtful = np.flatnonzero(matches(columns[0], "^(#|$)") | starts_alike)
    for index, *row in zip(doubtful, *(column.take(doubtful).to_pylist() for column in columns), strict=True):
        kept[index] = row not in heading and not is_blank_or_comment(row)
    return replace(
        sheet,
        columns={n: pa.concat_arrays([sheet.columns[n], column.filter(kept)]) for n, column in enumerate(columns)},
        lines=np.concatenate([sheet.lines, _QUICK_FROM_LINES + 1 + np.flatnonzero(kept)]),
    )


def _read_with_care(data: bytes, delimiter: str, score: HeaderScore) -> Sheet | None:
    rows, lines = _whole_rows(data.decode(), delimiter)
    sheet = headed_sheet(rows, lines, score)
    if sheet and len(sheet.lines) > 1 and sheet.lines[-1] == lines[-1] and not data.endswith(b"\n"):
        # Short rows are usual in some files. One alone, at the very end, is where the writing stopped.
        recorded = set(sheet.lines.tolist())
        widths = [len(row) for row, line in zip(rows, lines, strict=True) if line in recorded]
        return replace(sheet, cut_short=widths[-1] < len(sheet.header) <= min(widths[:-1]))
    return sheet


def read_table_text(source: Source, score: HeaderScore) -> Sheet | None:
    """None without a header."""
    data, assumed = to_utf8(source.data, source.setting("encoding"))
    if is_markup(data):
        sheet = headed_sheet(*markup_rows(data.decode()), score)
        return sheet and replace(sheet, assumed_code_page=assumed)
    # A header's cells may be wrapped too, so it is sought with the breaks inside quotes closed up.
    head = re.sub(r'"[^"]*"', lambda cell: cell[0].replace("\n", " "), "\n".join(head_lines(data))).split("\n")
    if not (found := find_header(head, score)):
        return None
    at, delimiter = found
    if delimiter == SPACES:
        rows = [[line.strip()] for line in head[:at]] + spaced_rows(data.decode().split("\n")[at:], score)
        sheet = headed_sheet(rows, range(1, len(rows) + 1), score)
    else:
        sheet = _read_quickly(data, delimiter, score) or _read_with_care(data, delimiter, score)
    return sheet and replace(sheet, delimiter=delimiter, assumed_code_page=assumed)
