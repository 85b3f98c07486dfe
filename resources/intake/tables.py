"""Registers, removal logs, flight hours and plans. One bad cell rejects the file: half a register is a wrong one."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetlife.arrays import Bools
from resources.intake import headers
from resources.intake.delimited import read_table_text
from resources.intake.measurements import with_indicators, with_samples
from resources.intake.numbers import NOTHING, decimal_mark, parse_numbers
from resources.intake.results import MOST_ISSUES, FileResult, Issue, NoData, Unreadable
from resources.intake.sheets import Sheet, matches
from resources.intake.source import Source
from resources.intake.table_layouts import LAYOUTS
from resources.intake.text import DEFAULT_CODE_PAGE
from resources.intake.times import Written, date_order, to_utc
from resources.intake.typed_files import is_typed, read_typed

_TYPES = {
    "name": pa.string(),
    "moment": pa.timestamp("us"),
    "day": pa.date32(),
    "hours": pa.float64(),
    "count": pa.float64(),
}
_OPEN_ENDED = {"indicators": with_indicators, "test_signals": with_samples}
_STILL_ON = (
    r"(?i)^((still )?(installed|fitted)|open|current|present|on wing|0|00:00(:00)?|.*\b9999\b.*|0000-00-00.*|"
    r"00[/.]01[/.]1900|1/0/1900)$"
)
_UNITS = (
    r"(?i)^(|[-=]+|[(\[].*[)\]]|[ymdhs:/. -]+|date(time)?|time|text|utc|local|h(ou)?rs?|fh|fc|cyc(les)?|count|"
    r"no\.?|n|#|id|code)$"
)
_TOTAL = r"(?i)^((grand|sub)[ -]?)?(totals?|totale|sum|summe|gesamt|count|average)\b|\btotal$"
_LOST_DIGITS = r"^\d[.,]\d+[eE]\+\d+$"


def _locate(source: Source, header: Sequence[str], kind: str) -> dict[str, list[int]]:
    stated = vars(getattr(source.options, kind).columns)
    return headers.locate(header, {name: column.aliases for name, column in LAYOUTS[kind].items()}, stated)


def _missing(source: Source, sheet: Sheet, kind: str) -> list[str]:
    found = _locate(source, sheet.header, kind)
    return [name for name, column in LAYOUTS[kind].items() if column.required and name not in found]


def _sheets(source: Source) -> list[Sheet]:
    """Those that hold this table."""

    def score(row: Sequence[str]) -> float:
        return len(_locate(source, row, source.kind))

    found = read_typed(source, score) if is_typed(source.data) else list(filter(None, [read_table_text(source, score)]))
    whole = [sheet for sheet in found if not _missing(source, sheet, source.kind)]
    if not whole:
        nearest = min(found, key=lambda sheet: len(_missing(source, sheet, source.kind)), default=None)
        names = (
            _missing(source, nearest, source.kind)
            if nearest
            else [n for n, c in LAYOUTS[source.kind].items() if c.required]
        )
        fix = f'If the file names it otherwise, set {names[0]} = "ITS HEADER" under [{source.kind}.columns]'
        raise Unreadable(f"there is no column {', '.join(names)}. {fix}", nearest.header_line if nearest else 1)
    if source.kind == "removals":
        # A register has a removal log's columns too, but lists swaps and planned removals as well.
        whole = [sheet for sheet in whole if _missing(source, sheet, "registers")] or whole
    return whole


def _records_only(source: Source, sheet: Sheet, found: dict[str, int]) -> Sheet:
    """Without a units row, totals, notes that stand alone in their row, and days left blank."""
    layout = LAYOUTS[source.kind]
    dated = next(found[name] for name, column in layout.items() if column.required and column.kind in ("moment", "day"))
    undated = ~matches(sheet.text(dated), r"\d")
    cells = [sheet.text(n) for n in sheet.columns] if undated.any() else [sheet.text(dated)]
    units = np.all([matches(sheet.text(n), _UNITS) for n in found.values()], axis=0) & (np.arange(len(undated)) < 2)
    totals = np.any([matches(each, _TOTAL) for each in cells], axis=0)
    notes = (np.sum([matches(each, ".") for each in cells], axis=0) == 1) & matches(
        sheet.text(0), r"\pL.*\s|^[-=*_]+$|^```"
    )
    for row in np.flatnonzero(undated & notes & ~totals & ~units):
        source.warn(
            f"{sheet.text(0)[int(row)].as_py()[:60]!r} is taken for a note, and left out", int(sheet.lines[row])
        )
    left_out = undated & (units | totals | notes)
    if source.kind == "flight_hours":
        counts = [sheet.text(found[name]) for name in ("hours", "flights") if name in found]
        idle = ~undated & matches(counts[0], r"^[-–]?$") & matches(counts[-1], r"^[-–0]?$")
        if idle.any():
            source.warn(
                f"{idle.sum()} row(s) from here have no hours, and are taken as days without flying",
                int(sheet.lines[idle][0]),
            )
        left_out |= idle
    return sheet.rows(~left_out)


def _names(source: Source, sheet: Sheet, column: int) -> tuple[pa.Array, dict[str, Bools]]:
    cells = pc.replace_substring_regex(sheet.text(column), r'^="(.*)"$|^\'(.*)$|[\x{200b}\x{feff}]', r"\1\2")
    cells = pc.utf8_trim_whitespace(pc.utf8_normalize(pc.replace_substring_regex(cells, r"[\s\x{a0}]+", " "), "NFKC"))
    if matches(cells, r"^(\d+\.0)?$").all():  # a column that passed through floating point
        cells = pc.replace_substring_regex(cells, r"\.0$", "")
    if sheet.assumed_code_page and (rows := np.flatnonzero(matches(cells, r"[^\x00-\x7f]"))).size:
        fault = sheet.fault(
            rows[0], column, f"is read as {DEFAULT_CODE_PAGE}; if it looks wrong, set encoding in fleet.toml"
        )
        source.warn(fault.message, fault.line)
    lost = {
        "has lost digits in a spreadsheet; format the column as text and enter it again": matches(cells, _LOST_DIGITS),
        # Western European words have few accents in a row; other scripts, read as cp1252, have nothing else.
        'is in a code page that cannot be told; save the file as UTF-8, or set one such as encoding = "gbk"': matches(
            sheet.text(column), r"[^\x00-\x7f\x{a0}]{3}|\x{fffd}"
        )
        & sheet.assumed_code_page,
    }
    return pc.if_else(matches(cells, r"^(|#[A-Z/0]+[!?]|#N/A)$"), None, cells), lost


def _warn_of_unread_columns(source: Source, sheet: Sheet, found: dict[str, int]) -> None:
    for name, column in LAYOUTS[source.kind].items():
        for n, header in enumerate(sheet.header):
            if (
                column.hint
                and name not in found
                and n not in found.values()
                and re.search(column.hint, headers.fold(header))
            ):
                fix = f'if it is {name}, set {name} = "{header}" under [{source.kind}.columns]'
                source.warn(f"column {header!r} is not read; {fix}", sheet.header_line)


def _parse(source: Source, sheet: Sheet) -> pa.Table:
    layout, zone = LAYOUTS[source.kind], source.options.timezone
    candidates = _locate(source, sheet.header, source.kind)
    found = {
        name: headers.only(name, each, sheet.header, source.kind, sheet.header_line)
        for name, each in candidates.items()
    }
    _warn_of_unread_columns(source, sheet, found)
    sheet = _records_only(source, sheet, found)
    written = {n: Written.of(sheet.text(n)) for name, n in found.items() if layout[name].kind in ("moment", "day")}
    order = date_order(source, sheet, written)
    mark = decimal_mark(source, sheet, (n for name, n in found.items() if layout[name].kind in ("hours", "count")))
    columns = {"line": pa.array(sheet.lines, pa.int64())}
    faults = [replace(each, message=f"{each.message}; quote a cell that holds the delimiter") for each in sheet.ragged]
    for name, column in layout.items():
        if (n := found.get(name)) is None:
            columns[name] = pa.nulls(len(sheet.lines), _TYPES[column.kind])
            continue
        if column.kind == "name":
            values, bad = _names(source, sheet, n)
        elif column.kind in ("moment", "day"):
            moments = written[n].wall_clock(order)
            empty = matches(sheet.text(n), NOTHING) | (matches(sheet.text(n), _STILL_ON) & (not column.required))
            values = pa.array(
                moments.astype("M8[D]") if column.kind == "day" else to_utc(moments, written[n].offset, zone)
            )
            bad = {
                "is no date, or orders day and month unlike the other rows; write it as 2024-03-31": np.isnat(moments)
                & ~empty
            }
        else:
            numbers, unread = parse_numbers(sheet.columns[n], mark, hours=column.kind == "hours")
            values = pa.array(numbers, from_pandas=True)
            bad = {
                f'is no number with "{mark}" as its decimal mark': unread,
                "is negative or absurd": (numbers < 0) | (numbers > 1e9),
            }
        if column.required:
            bad[f"is empty, but every row needs {name}"] = values.is_null().to_numpy(False) & ~np.any(
                list(bad.values()), axis=0
            )
        faults += [
            sheet.fault(row, n, cause) for cause, rows in bad.items() for row in np.flatnonzero(rows)[:MOST_ISSUES]
        ]
        columns[name] = values
    if faults:
        raise Unreadable.of(faults)
    if widen := _OPEN_ENDED.get(source.kind):
        return widen(source, sheet, pa.table(columns), found.values())
    return pa.table(columns)


def read_table(source: Source) -> FileResult:
    tables = []
    for sheet in _sheets(source):
        try:
            tables.append(_parse(source, sheet))
        except Unreadable as error:
            where = f"sheet {sheet.name!r}, " if sheet.name else ""
            raise Unreadable.of([Issue(each.line, "error", where + each.message) for each in error.issues]) from None
    rows = pa.concat_tables(tables)
    if not rows.num_rows:
        raise NoData("it has a header and no rows")
    return FileResult("loaded", issues=source.issues, rows=rows)
