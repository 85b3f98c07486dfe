"""A script: a workbook on stdin, its sheets' cells as JSON text on stdout.

It runs in a process of its own, because a damaged or very sparse workbook can abort the one that reads it.
"""

import io
import json
import sys
from contextlib import suppress
from datetime import timedelta

_MOST_MEMORY_BYTES = 4 << 30


def cell_text(value: object) -> str:
    """A whole number loses its `.0`, so that a serial which Excel made a number is a serial again."""
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    return str(value).strip()


def main(most_cells: int) -> None:
    from python_calamine import CalamineWorkbook

    with suppress(ImportError, ValueError):  # not every system has the limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (_MOST_MEMORY_BYTES, _MOST_MEMORY_BYTES))
    workbook, sheets = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read())), {}
    for name in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (0, 0)
        if (last_row + 1) * (last_column + 1) > most_cells:
            sys.exit(1)
        sheets[name] = [list(map(cell_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    json.dump(sheets, sys.stdout)


if __name__ == "__main__":
    main(int(sys.argv[1]))
