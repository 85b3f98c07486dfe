"""Tables as CSV files and an Excel workbook, in which users' text stays text and never becomes a formula."""

import csv
import io
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from resources.files import write_whole
from resources.store import Store

PLAN_TABLES = (
    "advised_replacements",
    "replacement_plan",
    "what_if",
    "sortie_plan",
    "spares_plan",
    "removal_calendar",
    "grounding_calendar",
    "due_list",
    "aircraft_outlook",
    "replacement_intervals",
)
WORKBOOK = "plan.xlsx"
Table = Sequence[Sequence[Any]]  # the header, then the rows


def _inert(cell: Any) -> Any:
    """A CSV file cannot mark a cell as text, so one that a spreadsheet would run gets an apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@＝＋－＠")) else cell


def as_csv(table: Table) -> bytes:
    text = io.StringIO()
    # Quoted, text stays in its cell even where the spreadsheet splits at semicolons. The mark tells Excel it is UTF-8.
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_inert, row) for row in table)
    return text.getvalue().encode("utf-8-sig")


def as_workbook(tables: Mapping[str, Table]) -> bytes:
    import xlsxwriter  # slow to import, and only `fleetlife plan` needs it

    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as workbook:
        bold, day, text = (
            workbook.add_format(style) for style in ({"bold": True}, {"num_format": "yyyy-mm-dd"}, {"num_format": "@"})
        )
        for name, (header, *rows) in tables.items():
            sheet = workbook.add_worksheet(name)
            sheet.write_row(0, 0, header, bold)
            for row, cells in enumerate(rows, 1):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        sheet.write_string(row, column, cell, text)
                    else:
                        sheet.write(row, column, cell, day if isinstance(cell, date) else None)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(rows), len(header) - 1)
            sheet.set_column(0, len(header) - 1, 18)
    return content.getvalue()


def export_plan(store: Store, folder: Path) -> None:
    tables: dict[str, Table] = {}
    for name in PLAN_TABLES:
        result = store.execute(f"FROM {name}")
        rows = [[", ".join(cell) if isinstance(cell, list) else cell for cell in row] for row in result.fetchall()]
        tables[name] = [[column for column, *_ in result.description], *rows]
        write_whole(folder / f"{name}.csv", as_csv(tables[name]))
    write_whole(folder / WORKBOOK, as_workbook(tables))
