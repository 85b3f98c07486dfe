"""Delimited text: finding the header and the delimiter, and splitting lines."""

import csv
import re
from contextlib import suppress

import numpy as np

from resources.intake import limits
from resources.intake.sheets import HeaderScore, check_width

SPACES = " "
_DELIMITERS = (",", ";", "\t", "|", SPACES)
_HEAD_BYTES = 1 << 18
# Quoted text, or a date with its time, or a word with its unit in brackets.
_WORD = re.compile(r'"([^"]*)"|(\d\S*[-/.]\d+ \d\d?:\d\d\S*(?: [AP]M\b)?|\S+(?: [(\[][^)\]]*[)\]])?)')


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [quoted or word for quoted, word in _WORD.findall(line)]
    cells = line.split(delimiter)
    if '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def find_header(head: list[str], score: HeaderScore) -> tuple[int, str] | None:
    """The place of the likeliest header among the lines, and its delimiter."""
    best, found = 0.0, None
    for at, line in enumerate(head):
        for delimiter in (mark for mark in _DELIMITERS if mark in line):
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


def head_lines(data: bytes) -> list[str]:
    return (
        data[:_HEAD_BYTES].decode(errors="ignore").split("\n", limits.HEADER_WITHIN_LINES)[: limits.HEADER_WITHIN_LINES]
    )
