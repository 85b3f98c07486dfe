"""Reading a table of any kind. A bad row is left out; a table that is ambiguous, or mostly bad, is rejected."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyarrow as pa

from resources.intake import cells, change_rows, flying_rows, measurements, record_rows
from resources.intake.columns import Holds
from resources.intake.date_cells import read_dates
from resources.intake.header_rows import headed_sheet
from resources.intake.headers import fold
from resources.intake.non_records import without_non_records
from resources.intake.numbers import decimal_mark
from resources.intake.read_rows import ReadRows
from resources.intake.record_columns import INSTALL_DATES
from resources.intake.results import FileResult, NoData, Unreadable, joined_tables
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source
from resources.intake.table_layout import Layout, LayoutFinder
from resources.intake.table_text import read_table_text
from resources.intake.titles import TAIL_HEADER
from resources.intake.typed_files import is_typed, read_typed

_TOTAL = r"(?i)^((grand|sub)[ -]?)?(totals?|totale|sum|summe|gesamt|count|average)\b|\btotal$|^(brought|carried) f"
_NOTE = r"\pL.*\s|^[-=*_]+$|^```"
_RULE = r"^[-=+:| ]*$"
# What a missing column must hold, where a column that looks like it may hold something else.
_MEANINGS = {"hours": " (each row's own hours; for a running total, set total_hours instead)"}


def _plain_tables(rows: ReadRows) -> dict[str, pa.Table]:
    names = [name for name in rows.layout.finder.columns if name != "time_of_day"]
    table = rows.table(**rows.named(*names))
    for place, name in enumerate(table.column_names):
        if name in names and rows.layout.finder.columns[name].holds is Holds.DAY:
            table = table.set_column(place, name, table[name].cast(pa.date32()))
    return {rows.source.kind: table}


def _aircraft_tables(rows: ReadRows) -> dict[str, pa.Table]:
    if "hours_per_month" in rows:
        is_impossible = rows["hours_per_month"] > 31 * flying_rows.MOST_A_DAY["hours"]
        rows.leave_out_cells(is_impossible, "hours_per_month", "is more hours than a month has")
    return {"aircraft": _plain_tables(rows)["aircraft"].append_column("attributes", measurements.attributes(rows))}


# The kinds whose rows are not stored just as they are read.
_SHAPES: dict[str, Callable[[ReadRows], dict[str, pa.Table]]] = {
    "registers": record_rows.register_tables,
    "removals": record_rows.removal_tables,
    "flight_hours": flying_rows.flight_hour_tables,
    "usage": flying_rows.usage_tables,
    "indicators": measurements.indicator_tables,
    "test_signals": measurements.test_signal_tables,
    "aircraft": _aircraft_tables,
}


def sheets_of(source: Source, finder: LayoutFinder) -> list[Sheet]:
    """Each sheet with a row that looks like a header."""
    if is_typed(source.data):
        return read_typed(source, finder.score, headed_sheet)
    sheet = read_table_text(source, finder.score)
    return [sheet] if sheet else []


def _layouts(source: Source) -> list[Layout]:
    """Of the file's sheets, those that hold its kind of table."""
    finder = LayoutFinder(source)
    found = [finder.layout(sheet) for sheet in sheets_of(source, finder)]
    whole = [layout for layout in found if not layout.missing]
    if not whole:
        nearest = min(found, key=lambda layout: len(layout.missing), default=None)
        names = nearest.missing if nearest else finder.missing([])
        setting = f'{names[0]} = "ITS HEADER" under [{source.kind}.columns]{_MEANINGS.get(names[0], "")}'
        message = f"there is no column {', '.join(names)}. If the file names it otherwise, set {setting}"
        raise Unreadable(message, nearest.sheet.header_line if nearest else 1)
    if source.kind == "removals":
        # A register has a removal log's columns too, but lists swaps and planned removals as well.
        logs = [layout for layout in whole if not set(map(fold, layout.sheet.header)).intersection(INSTALL_DATES)]
        return logs or whole
    if source.kind == "registers":
        # Beside a register, a sheet with just a date is its removal log.
        return [layout for layout in whole if not layout.is_change_log] or whole
    return whole


def _records_only(source: Source, layout: Layout) -> Sheet:
    """The sheet without totals, rules, and notes that stand alone in their row."""
    sheet = layout.sheet
    key = next(
        (column for column in layout.columns if column.holds.is_date and (column.required or source.kind == "usage")),
        None,
    )
    is_undated = ~matches(sheet.text(layout.places[key.name]), r"\d") if key else np.ones(len(sheet.lines), dtype=bool)
    if not is_undated.any():
        return sheet
    undated = sheet.rows(is_undated)
    texts = [undated.text(place) for place, name in enumerate(sheet.header) if name != TAIL_HEADER]
    is_total = np.any([matches(text, _TOTAL) for text in (texts if key else texts[:1])], axis=0)
    is_rule = np.all([matches(text, _RULE) for text in texts], axis=0)
    is_note = (
        (np.sum([matches(text, ".") for text in texts], axis=0) == 1) & matches(texts[0], _NOTE) & (len(texts) > 1)
    )
    for row in np.flatnonzero(is_note & ~is_total & ~is_rule):
        source.warn(f"{texts[0][int(row)].as_py()[:60]!r} is taken for a note, and left out", int(undated.lines[row]))
    is_undated[is_undated] = is_total | is_rule | is_note
    return sheet.rows(~is_undated)


def _read_cells(source: Source, layout: Layout) -> ReadRows:
    layout.finder.advise_on_unread(layout.sheet, layout.places)
    rows = ReadRows(source, layout, without_non_records(source, _records_only(source, layout), layout.places))
    if rows.sheet.cut_short:
        is_last = rows.sheet.lines == layout.sheet.lines[-1]
        rows.leave_out(is_last, layout.columns[0].name, "starts a last line that is cut short; save the file again")
    numbers = [layout.places[column.name] for column in layout.columns if column.holds.is_number]
    mark = decimal_mark(source, rows.sheet, numbers)
    for column in layout.columns:
        if column.holds.is_number:
            cells.read_numbers(rows, column, mark)
        elif column.holds is Holds.WORD:
            cells.read_words(rows, column)
        elif not column.holds.is_date and column.name != "time_of_day":
            cells.read_names(rows, column)
    read_dates(rows)
    for column in layout.columns:
        if column.required:
            rows.leave_out(rows[column.name].isna(), column.name, f"is empty, but every row needs {column.name}")
    return rows


def _columns_read(rows: ReadRows) -> pa.Table:
    """A row for each of the sheet's columns, with what it was taken for."""
    names: dict[int, str] = {}
    for name, place in rows.layout.places.items():
        names.setdefault(place, name)
    places = [place for place, header in enumerate(rows.sheet.header) if header]
    columns = {
        "sheet": [rows.sheet.name] * len(places),
        "header": [rows.sheet.header[place] for place in places],
        "name": [names.get(place) or rows.others.get(place) for place in places],
        "read_as": [rows.read_as.get(names.get(place, "")) or None for place in places],
    }
    return pa.table({"place": places} | {name: pa.array(texts, pa.string()) for name, texts in columns.items()})


def _read_sheet(source: Source, layout: Layout) -> FileResult:
    rows = _read_cells(source, layout)
    shape = change_rows.change_tables if layout.is_change_log else _SHAPES.get(source.kind, _plain_tables)
    tables = shape(rows)
    errors = rows.verdict()
    has_rows = any(table.num_rows for table in tables.values())
    tables |= {"left_out": rows.left_out(), "columns_read": _columns_read(rows)}
    return FileResult("loaded" if has_rows else "skipped", issues=errors, tables=tables, cut_short=rows.sheet.cut_short)


def read_table(source: Source) -> FileResult:
    results, errors = [], []
    for layout in _layouts(source):
        where = f"sheet {layout.sheet.name!r}, " if layout.sheet.name else ""
        try:
            results.append(_read_sheet(source, layout))
        except Unreadable as error:
            raise Unreadable.of([replace(issue, message=where + issue.message) for issue in error.issues]) from None
        errors += [replace(issue, message=where + issue.message) for issue in results[-1].issues]
    loaded = [result for result in results if result.status == "loaded"]
    if not loaded:
        raise NoData("it has a header and no rows")
    tables = joined_tables([result.tables for result in loaded])
    cut_short = any(result.cut_short for result in loaded)
    return FileResult("loaded", issues=[*errors, *source.issues], tables=tables, cut_short=cut_short)
