"""Formats whose cells have types: workbooks and Parquet."""

import io
import re
import zipfile
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from resources.intake import limits
from resources.intake.archives import is_zip
from resources.intake.results import Unreadable
from resources.intake.sheets import HeaderScore, Sheet, best_row, check_width, from_rows
from resources.intake.source import Source

_PARQUET, _OLD_EXCEL = b"PAR1", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\b[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')


def is_typed(data: bytes) -> bool:
    return is_zip(data) or data.startswith((_PARQUET, _OLD_EXCEL))


def _cell_text(value: object) -> str:
    """A whole number loses its `.0`, so that a serial which Excel made a number is a serial again."""
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)
    return str(value).strip()


def _check_extent(data: bytes) -> None:
    """The reader sets aside memory for every cell up to the farthest, however few are filled."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    for name in (each for each in archive.namelist() if each.startswith("xl/worksheets/")):
        cells = _FILLED_CELL.findall(archive.read(name))
        letters = max((column for column, _ in cells), key=lambda column: (len(column), column), default=b"")
        width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
        if width * max((int(row) for _, row in cells), default=0) > limits.MAX_SHEET_CELLS:
            raise Unreadable(f"a sheet spans over {limits.MAX_SHEET_CELLS:,} cells, the limit; clear its stray cells")


def _read_workbook(source: Source, score: HeaderScore) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    sheets, wanted = [], source.section.sheet
    try:
        if is_zip(source.data):
            _check_extent(source.data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        names = [name for name in workbook.sheet_names if not wanted or name.casefold() == wanted.casefold()]
        if not names:
            raise Unreadable(
                f"it has no sheet {wanted!r}, which [{source.kind}] names; it has {', '.join(workbook.sheet_names)}"
            )
        for name in names:
            rows = [
                list(map(_cell_text, row)) for row in workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            ]
            points, at = best_row(rows, score)
            if points:
                sheets.append(replace(from_rows(rows, range(1, len(rows) + 1), at, pad=True), name=name))
    except (CalamineError, zipfile.BadZipFile) as error:
        raise Unreadable(f"the workbook is damaged, half copied or locked by a password ({error})") from None
    return sheets


def _plain(column: pa.ChunkedArray) -> pa.Array:
    cells = column.combine_chunks()
    if pa.types.is_floating(cells.type):
        return pc.if_else(pc.is_nan(cells), None, cells.cast(pa.float64()))
    if pa.types.is_duration(cells.type):
        return pa.array(["" if each is None else _cell_text(each) for each in cells.to_pylist()], pa.string())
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
                n
                for n, each in enumerate(table.schema)
                if not pa.types.is_nested(each.type) and not each.name.startswith("__index_level")
            ]
        )
        header, columns = [name.strip() for name in table.column_names], dict(enumerate(map(_plain, table.columns)))
    except (pa.ArrowException, OSError) as error:
        raise Unreadable(f"the Parquet file is damaged or half copied ({error})") from None
    return [Sheet(header, 1, columns, 2 + np.arange(table.num_rows))] if score(header) else []


def read_typed(source: Source, score: HeaderScore) -> list[Sheet]:
    """Every sheet that has a header."""
    return (_read_parquet if source.data.startswith(_PARQUET) else _read_workbook)(source, score)
