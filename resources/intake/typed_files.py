"""Formats whose cells have types: workbooks and Parquet."""

import json
import re
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from resources.intake import limits, workbook_cells
from resources.intake.archives import is_zip
from resources.intake.results import PassingError, Unreadable
from resources.intake.sheets import HeaderScore, Sheet, best_row, check_width, from_rows
from resources.intake.source import Source

_PARQUET, _OLD_EXCEL = b"PAR1", b"\xd0\xcf\x11\xe0"
SheetMaker = Callable[[list[list[str]], Sequence[int], HeaderScore], Sheet | None]


def is_typed(data: bytes) -> bool:
    return is_zip(data) or data.startswith((_PARQUET, _OLD_EXCEL))


def _one_row_header(rows: list[list[str]], lines: Sequence[int], score: HeaderScore) -> Sheet | None:
    points, at = best_row(rows, score)
    return from_rows(rows, lines, at, pad=True) if points else None


def _workbook_cells(data: bytes) -> dict[str, list[list[str]]]:
    """Each sheet's rows, by its name."""
    command = [sys.executable, "-P", workbook_cells.__file__, str(limits.MAX_SHEET_CELLS)]
    try:
        reader = subprocess.run(command, input=data, capture_output=True, check=False)
    except OSError as error:
        raise PassingError(f"the workbook reader could not start: {error}") from None
    if not reader.returncode:
        return json.loads(reader.stdout)
    # To ask for more memory at once than the reader may ever have is the workbook's fault, not the machine's.
    asked = re.search(rb"memory allocation of (\d+) bytes failed", reader.stderr)
    if reader.returncode == workbook_cells.UNREADABLE or (
        asked and int(asked[1]) > workbook_cells.MOST_MEMORY_BYTES / 2
    ):
        raise Unreadable(
            "the workbook is damaged, half copied or locked by a password, or a stray cell makes a sheet span over "
            f"{limits.MAX_SHEET_CELLS:,} cells; open it and save it again"
        )
    raise PassingError(f"the workbook reader was stopped (exit code {reader.returncode}), perhaps for lack of memory")


def _read_workbook(source: Source, score: HeaderScore, headed: SheetMaker) -> list[Sheet]:
    cells, wanted = _workbook_cells(source.data), source.section.sheet
    names = [name for name in cells if not wanted or name.casefold() == wanted.casefold()]
    if not names:
        raise Unreadable(f"it has no sheet {wanted!r}, which [{source.kind}] names; it has {', '.join(cells)}")
    sheets = {name: headed(cells[name], range(1, len(cells[name]) + 1), score) for name in names}
    return [replace(sheet, name=name) for name, sheet in sheets.items() if sheet]


def _plain(column: pa.ChunkedArray) -> pa.Array:
    cells = column.combine_chunks()
    if pa.types.is_floating(cells.type):
        return pc.if_else(pc.is_nan(cells), None, cells.cast(pa.float64()))
    if pa.types.is_duration(cells.type):
        return pa.array(
            ["" if span is None else workbook_cells.cell_text(span) for span in cells.to_pylist()], pa.string()
        )
    return pc.utf8_trim_whitespace(pc.fill_null(cells.cast(pa.string()), ""))


def _read_parquet(source: Source, score: HeaderScore) -> list[Sheet]:
    """Rows are numbered as in a spreadsheet, the header being the first."""
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(source.data))
        check_width(file.metadata.num_columns, 1)
        if 8 * file.metadata.num_rows * file.metadata.num_columns > 4 * limits.expansion_limit(len(source.data)):
            raise Unreadable(f"its {file.metadata.num_rows:,} rows are over the limit for its size; split it")
        table = file.read()
        table = table.select(
            [
                place
                for place, field in enumerate(table.schema)
                if not pa.types.is_nested(field.type) and not field.name.startswith("__index_level")
            ]
        )
        header, columns = [name.strip() for name in table.column_names], dict(enumerate(map(_plain, table.columns)))
    except MemoryError:
        raise
    except (pa.ArrowException, OSError) as error:
        raise Unreadable(f"the Parquet file is damaged or half copied ({error})") from None
    return [Sheet(header, 1, columns, 2 + np.arange(table.num_rows))] if score(header) else []


def read_typed(source: Source, score: HeaderScore, headed: SheetMaker = _one_row_header) -> list[Sheet]:
    """Every sheet that has a header."""
    return _read_parquet(source, score) if source.data.startswith(_PARQUET) else _read_workbook(source, score, headed)
