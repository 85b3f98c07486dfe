"""Delimited text: finding the header and the delimiter, then reading the rows."""

import csv
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from resources.intake import limits
from resources.intake.sheets import HeaderScore, Sheet, check_width, from_rows
from resources.intake.source import Source
from resources.intake.text import to_utf8

SPACES = " "
CUT_SHORT = "the last line is cut short, and is left out"
_DELIMITERS = (",", ";", "\t", "|", SPACES)
_HEAD_BYTES = 1 << 18
COMPILED_FROM_BYTES = 1 << 17
# Quoted text, or a date with its time, or a word with its unit in brackets.
_WORD = re.compile(r'"([^"]*)"|(\d\S*[-/.]\d+ \d\d?:\d\d\S*(?: [AP]M\b)?|\S+(?: [(\[][^)\]]*[)\]])?)')
_DATA_ROW = re.compile(r'\s*"?[-+]?\d')
# For a header: the columns to read, and those of them that are not numbers.
ColumnPlan = Callable[[Sequence[str]], tuple[list[int], set[int]]]


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [quoted or word for quoted, word in _WORD.findall(line)]
    cells = line.split(delimiter)
    if '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def find_header(head: list[str], score: HeaderScore, rows_start_with_digits: bool = False) -> tuple[int, str] | None:
    best, found, data_rows = 0.0, None, 0
    for at, line in enumerate(head):
        if rows_start_with_digits and _DATA_ROW.match(line):
            if found and (data_rows := data_rows + 1) >= 3:
                break
            continue
        for delimiter in (each for each in _DELIMITERS if each in line):
            check_width(line.count(delimiter) if delimiter != SPACES else 0, at + 1)
            rival = found is not None and delimiter == SPACES and found[0] == at
            splits = [split(line, delimiter), *([re.split(r"\s{2,}", line.strip())] if delimiter == SPACES else [])]
            if not rival and (points := max(map(score, splits))) > best:
                best, found = points, (at, delimiter)
    return found


def spaced_rows(lines: list[str], score: HeaderScore) -> list[list[str]]:
    """The first line is the header. Text set out in columns is cut at its gutters, so a blank cell keeps its place."""
    lines = [line if line.strip(" -=+") else "" for line in lines]
    rows, wide = [split(line, SPACES) for line in lines], re.split(r"\s{2,}", lines[0].strip())
    header = rows[0] = wide if wide != rows[0] and score(wide) >= score(rows[0]) else rows[0]
    if len(lines) * max(map(len, lines)) < limits.MAX_SHEET_CELLS:
        inked = "".join(np.where((np.array(lines)[:, None].view(np.uint32) > 32).any(axis=0), "x", " "))
        for column in (r"x+(?: x+)*", r"x+"):
            spans = [match.span() for match in re.finditer(column, inked)]
            cut = [[line[start:end].strip().strip('"') for start, end in spans] for line in lines]
            # Gutters that are only chance would join cells that the spacing sets apart.
            if cut[0] == header and not any("  " in cell for row in cut for cell in row):
                return cut
    return rows


def _read_fast(data: memoryview, header: list[str], delimiter: str, plan: ColumnPlan) -> dict[int, pa.Array] | None:
    """As numbers if all are clean, else as text. None where a row has the wrong number of fields."""
    wanted, not_numbers = plan(header)
    if delimiter != ";" and len(data) > COMPILED_FROM_BYTES:
        from resources.intake.plain_numbers import read_plain  # slow to import, which small files would not repay

        if plain := read_plain(data, delimiter, len(header), wanted, not_numbers):
            return {n: pc.utf8_trim_whitespace(each) if n in not_numbers else each for n, each in plain.items()}
    for text in (not_numbers, set(wanted)) if delimiter != ";" else (set(wanted),):
        with suppress(pa.ArrowInvalid):
            table = pyarrow.csv.read_csv(
                pa.py_buffer(data),
                pyarrow.csv.ReadOptions(
                    column_names=list(map(str, range(len(header)))), use_threads=False, block_size=1 << 20
                ),
                pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    column_types={str(n): pa.string() if n in text else pa.float64() for n in wanted},
                    include_columns=list(map(str, wanted)),
                ),
            )
            columns = {n: column.combine_chunks() for n, column in zip(wanted, table.columns, strict=True)}
            return {n: pc.utf8_trim_whitespace(each) if n in text else each for n, each in columns.items()}
    return None


def head_lines(data: bytes) -> list[str]:
    return (
        data[:_HEAD_BYTES].decode(errors="ignore").split("\n", limits.HEADER_WITHIN_LINES)[: limits.HEADER_WITHIN_LINES]
    )


def read_recorder_text(source: Source, score: HeaderScore, plan: ColumnPlan) -> Sheet | None:
    """A recorder's file: a row a line, mostly numbers, and perhaps cut short. None without a header."""
    data, _ = to_utf8(source.data, source.setting("encoding"))
    head = head_lines(data)
    if not (found := find_header(head, score, rows_start_with_digits=True)):
        return None
    at, delimiter = found
    header, preamble = (
        split(head[at], delimiter),
        [[line] if delimiter == SPACES else split(line, delimiter) for line in head[:at]],
    )
    start = sum(len(line.encode()) + 1 for line in head[:at])
    body, last_line = start + len(head[at].encode()) + 1, data.rfind(b"\n") + 1
    last = split(data[last_line:].decode(), delimiter)
    if last_line >= body and any(last) and (len(last) < len(header) or source.data.endswith(b"\0\0")):
        data = data[:last_line]
        source.warn(CUT_SHORT, data.count(b"\n") + 1)
    # A stray quote would make Arrow join lines, so a body with quotes is read line by line.
    if (
        delimiter != SPACES
        and data.find(b'"', body) < 0
        and (columns := _read_fast(memoryview(data)[body:], header, delimiter, plan))
    ):
        lines = at + 2 + np.arange(len(next(iter(columns.values()))))
        return Sheet(header, at + 1, columns, lines, preamble, delimiter=delimiter)
    text = data[start:].decode().split("\n")
    rows = spaced_rows(text, score) if delimiter == SPACES else [split(line, delimiter) for line in text]
    return replace(
        from_rows(rows, range(at + 1, at + 1 + len(rows)), 0, pad=False), preamble=preamble, delimiter=delimiter
    )
