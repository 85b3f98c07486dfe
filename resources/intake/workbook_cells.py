"""A script: a workbook on stdin, its sheets' cells as JSON text on stdout.

It runs in a process of its own, because a damaged or very sparse workbook can abort the one that reads it.
"""

import io
import json
import re
import sys
import zipfile
from contextlib import suppress
from datetime import timedelta
from typing import Any
from xml.etree import ElementTree

UNREADABLE = 3  # the exit code for a fault of the workbook's own; any other failure says nothing about it
MOST_MEMORY_BYTES = 4 << 30
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:(?!</c>).)*?<v>([^<]*)</v>', re.DOTALL)


def cell_text(value: object) -> str:
    """A whole number loses its `.0`, so that a serial which Excel made a number is a serial again."""
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    return str(value).strip()


def _fill_merged(rows: list[list[Any]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A cell merged down several rows belongs to each. An amount does not: it would count several times."""
    amounts = {
        column
        for column in {left for (_, left), _ in ranges}
        if any(
            isinstance(cell, timedelta) or (isinstance(cell, float) and cell % 1)
            for row in rows
            for cell in row[column : column + 1]
        )
    }
    for (top, left), (bottom, _) in ranges:
        if top < len(rows) and left < len(rows[top]) and left not in amounts:
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]


def _restore_errors(data: bytes, sheets: dict[str, list[list[str]]]) -> None:
    """The reader gives a cell such as #REF! as an empty one, which would mean something else."""
    with suppress(zipfile.BadZipFile, KeyError, ElementTree.ParseError):
        archive = zipfile.ZipFile(io.BytesIO(data))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "").removeprefix("/xl/") for link in links}
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            text, rows = archive.read(f"xl/{targets[link]}"), sheets[sheet.attrib["name"]]
            for letters, number, error in _ERROR_CELL.findall(text) if b't="e"' in text else ():
                column = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
                with suppress(IndexError):
                    rows[int(number) - 1][column] = error.decode()


def _read(data: bytes, most_cells: int) -> dict[str, list[list[str]]]:
    from python_calamine import CalamineWorkbook

    workbook, sheets = CalamineWorkbook.from_filelike(io.BytesIO(data)), {}
    for name in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        if (last_row + 1) * (last_column + 1) > most_cells:
            raise ValueError("too many cells")
        rows = sheet.to_python(skip_empty_area=False)
        _fill_merged(rows, sheet.merged_cell_ranges or [])
        sheets[name] = [list(map(cell_text, row)) for row in rows]
    _restore_errors(data, sheets)
    return sheets


def main(most_cells: int) -> None:
    with suppress(ImportError, ValueError):  # not every system has the limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY_BYTES, MOST_MEMORY_BYTES))
    data = sys.stdin.buffer.read()
    try:
        sheets = _read(data, most_cells)
    except (MemoryError, ImportError, KeyboardInterrupt):
        raise
    except BaseException:  # a panic in the reader is no Exception
        sys.exit(UNREADABLE)
    json.dump(sheets, sys.stdout)


if __name__ == "__main__":
    main(int(sys.argv[1]))
