"""A table saved any ordinary way reads as the clean one does; an ambiguous one says what settles it."""

import csv
import gzip
import io
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

from resources.intake import IntakeOptions, limits, read_file
from tests.support.archives import zipped

HEADER = "part_number,serial_number,tail_number,position,installed_at,removed_at,hours_flown"
ALIASES = ["P/N", "S/N", "Tail No.", " POSITION ", "Date Installed", "Date  removed", "Hours flown (h)"]


def read(content, path="registers/r.csv", **options):
    return read_file(content.encode() if isinstance(content, str) else content, path, IntakeOptions(**options))


def values(result, column):
    assert result.status == "loaded", result.reason
    return result.rows[column].to_pylist()


def register(rng):
    """The 25th and the half hour make the day's place and the decimal mark plain."""
    rows = [["HT-ACT", "00123", "D-EÄB", "L 1", datetime(2021, 3, 25), None, 1234.5]]
    for n in range(rng.integers(1, 12)):
        installed = datetime(1975, 1, 1) + timedelta(days=int(rng.integers(15000)), minutes=int(rng.integers(1440)))
        removed = installed + timedelta(days=int(rng.integers(900))) if rng.random() < 0.5 else None
        serial = str(rng.choice(["12E3", f"{n}", "10-11-12", "A,B;C", "NA"]))
        rows.append(["HT-ACT", serial, "N1", "R", installed, removed, rng.choice([None, rng.integers(40000) / 4])])
    return rows


def as_text(rows, rng):
    def pick(*choices):
        return choices[rng.integers(len(choices))]

    delimiter = pick(",", ";", "\t", "|")
    dates = pick(
        "%Y-%m-%dT%H:%M:%SZ",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M %p",
        "%d.%m.%Y %H:%M:%S",
        "%d-%b-%Y %H:%M",
        "%B %d, %Y %H:%M",
    )
    number = pick(
        str,
        lambda x: f"{x:,.2f}",
        lambda x: f"{x:,.2f}".translate(str.maketrans(",.", ".,")),
        lambda x: f"{x:,.2f}".translate(str.maketrans(",.", "\xa0,")),
        lambda x: f"{int(x)}:{round(x % 1 * 60):02d}",
    )
    pad = pick("", " ")
    cells = [
        [pad + cell + pad for cell in row[:4]]
        + [f"{x:{dates}}" if x else "" for x in row[4:6]]
        + ["" if row[6] is None else number(row[6])]
        for row in rows
    ]
    above = pick([], [["Equipment register, March"], []], [[f"sep={delimiter}"]])
    units = pick([], [["", "", "", "", "dd/mm/yyyy", "dd/mm/yyyy", "[h]"]])
    below = pick([], [[], [""] * 7], [["Total", "", "", "", "", "", "99"]])
    out = io.StringIO()
    writer = csv.writer(
        out,
        delimiter=delimiter,
        lineterminator=pick("\n", "\r\n", "\r"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    )
    writer.writerows([*above, pick(HEADER.split(","), ALIASES), *units, *cells, *below])
    return out.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")), "r.csv"


def as_xlsx(rows, rng):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Register")
    for row in [["Title"], [], ALIASES, *rows]:
        sheet.append(
            [
                None,
                *(int(cell) if isinstance(cell, str) and cell.isdigit() and cell[0] != "0" else cell for cell in row),
            ]
        )
    book.save(out)
    return out.getvalue(), "r.xlsx"


def as_xls(rows, rng):
    book, out, dated = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="dd/mm/yyyy hh:mm")
    sheet = book.add_sheet("Register")
    for r, row in enumerate([ALIASES, *rows]):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell, *([dated] if isinstance(cell, datetime) else []))
    book.save(out)
    return out.getvalue(), "r.xls"


def as_ods(rows, rng):
    out = io.BytesIO()
    pd.DataFrame(rows, columns=ALIASES).to_excel(out, engine="odf", index=False)
    return out.getvalue(), "r.ods"


def as_parquet(rows, rng):
    return pd.DataFrame(rows, columns=ALIASES).to_parquet(), "r.parquet"


@pytest.mark.parametrize("seed", range(120))
def test_a_register_round_trips_through_every_form(seed):
    rng = np.random.default_rng(seed)
    rows = register(rng)
    data, name = ([as_xlsx, as_xls, as_ods, as_parquet] + [as_text] * 8)[seed % 12](rows, rng)
    if seed % 5 == 1:
        data, name = gzip.compress(data), f"{name}.gz"
    elif seed % 5 == 2:
        data, name = zipped({f"export/{name}": data, "__MACOSX/._r": b"\1\2\3"}), "r.zip"
    result = read(data, f"registers/{name}")
    assert [list(row) for row in zip(*(values(result, name) for name in HEADER.split(",")), strict=True)] == rows


@pytest.mark.parametrize(
    "text",
    [
        "Part No  Serial No  Tail  Position  Date Installed    Date Removed  Hours Flown\n"
        "X        007        A     L 1       2024-03-01 10:00                12.5\n",
        'part_number serial_number tail_number position installed_at hours_flown\nX 007 A "L 1" 2024-03-01 '
        "10:00 12.5\n",
        '"Part\nNumber",S/N,Tail,Pos,"Date\nInstalled",Notes,Hours flown\nX,="007",A,L '
        '1,45352.4166667,"two\nlines",12.5 h\n',
        f"{HEADER}\nX,'007,A,L 1,2024-03-01T11:00+01:00,31/12/9999,12:30\n{HEADER}\nExported by the stores system\n",
    ],
)
def test_other_ordinary_layouts(text):
    [row] = read(text).rows.to_pylist()
    assert [row[name] for name in HEADER.split(",")] == ["X", "007", "A", "L 1", datetime(2024, 3, 1, 10), None, 12.5]


def dates(*cells, **options):
    return read("\n".join([HEADER, *(f"X,1,A,L,{cell},," for cell in cells)]), **options)


def test_day_or_month_first_is_decided_by_the_column_then_the_settings():
    assert values(dates("01/02/2024", "03/25/2024", date_order="dmy"), "installed_at")[0] == datetime(2024, 1, 2)
    assert values(dates("01/02/2024", date_order="mdy", registers={"date_order": "dmy"}), "installed_at") == [
        datetime(2024, 2, 1)
    ]
    assert values(dates("2024-07-01", timezone="Europe/Rome"), "installed_at") == [datetime(2024, 6, 30, 22)]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (f"{HEADER}\nX,1,A,L,02/02/2024,,\nX,1,A,L,01/02/2024,,", 3, ["installed_at", "01 February", "date_order"]),
        (f"{HEADER}\nX,1,A,L,25-11-12,,", 2, ["ymd", "date_order"]),
        (f"{HEADER}\nX,1,A,L,2024-02-30,,", 2, ["no date"]),
        (f"{HEADER}\nX,1,A,L,2024-02-01,soon,", 2, ["removed_at", "'soon'"]),
        (f"{HEADER.replace(',', ';')}\nX;1;A;L;2024-02-01;;1.234", 2, ["hours_flown", "decimal ="]),
        (f"{HEADER}\nX,1,A,L,2024-02-01,,12,5", 2, ["8 fields"]),
        (f"Title\n\n{HEADER}\nX,1,,L,2024-02-01,,", 4, ["tail_number", "empty"]),
        (f"{HEADER}\nX,1.23457E+11,A,L,2024-02-01,,", 2, ["lost digits"]),
        (f'{HEADER}\nX,1,A,L,2024-02-01,,"5\nX,2,A,L,2024-02-01,,5\n', 2, ["quote"]),
        ("P/N,Unit,Tail,Position,Installed\nX,1,A,L,2024-02-01", 1, ["no column serial_number", "[registers.columns]"]),
        ("P/N,S/N,Tail,Reg,Position,Installed\nX,1,A,B,L,2024-02-01", 1, ["'Tail' and 'Reg'", "[registers.columns]"]),
        (bytes(range(256)) * 9, 1, ["not text"]),
    ],
)
def test_an_ambiguous_or_bad_table_names_line_and_cause(text, line, words):
    result = read(text)
    assert (result.status, result.issues[0].line) == ("rejected", line)
    assert all(word in result.reason for word in [f"line {line}", *words]), result.reason


@pytest.mark.parametrize(
    ("row", "words", "serials"),
    [
        ("X,3,A,L,03/27/2024,,", "unlike the other rows", ["1", "2"]),
        ("X,3,A,L,TBC,,", "no date", ["1", "2"]),
        ("X,3,A,L,27/03/2024,#REF!,", "spreadsheet's error", ["1", "2"]),
        ("X,3,A,L,01/01/1900,,", "unknown date", ["1", "2"]),
        ("X,3,A,L,01/01/2000,,", "unknown date", ["1", "2"]),
        ("X,3,A,L,27/0", "cut short", ["1", "2"]),
        ("X,3,A,L,27/03/2024,,-3", "negative", ["1", "2", "3"]),
        ("X,3,A,L,27/03/2024,,#DIV/0!", "spreadsheet's error", ["1", "2", "3"]),
    ],
)
def test_a_bad_row_or_cell_is_left_out_and_named(row, words, serials):
    result = read(f"{HEADER}\nX,1,A,L,25/03/2024,,\nX,2,A,L,26/03/2024,,\n{row}")
    [issue] = result.issues
    assert (issue.line, issue.severity, words in issue.message) == (4, "error", True)
    assert (values(result, "serial_number"), set(values(result, "hours_flown"))) == (serials, {None})
    assert result.tables["left_out"].select(["line", "serial_number"]).to_pylist() == [
        {"line": 4, "serial_number": "3"}
    ]


def test_settings_settle_what_a_file_cannot():
    text = "P/N;Unit;Tail;Position;Installed;Hours flown\nX;Б1;A;L;2024-02-01;1.234".encode("cp1251")
    result = read(text, decimal=",", encoding="cp1251", registers={"columns": {"serial_number": "unit"}})
    assert (values(result, "serial_number"), values(result, "hours_flown"), result.issues) == (["Б1"], [1234], [])


def test_a_column_that_may_matter_is_not_passed_over_in_silence():
    [issue] = read("P/N,S/N,Tail,Position,Installed,Taken off\nX,1,A,L,2024-02-01,2024-03-01").issues
    assert 'removed_at = "Taken off"' in issue.message


def test_a_workbook_with_both_tables_gives_each_folder_its_own():
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in (ALIASES, ["X", 1, "A", "L", "2024-01-01", "2024-02-01"]):
        book.active.append(row)
    log = book.create_sheet("Removals")
    for row in (["P/N", "S/N", "Date"], ["X", 2, "2024-03-01"]):
        log.append(row)
    book.save(out)
    assert [values(read(out.getvalue(), f"{kind}/b.xlsx"), "serial_number") for kind in ("registers", "removals")] == [
        ["1"],
        ["2"],
    ]
    assert "no sheet 'Stock'" in read(out.getvalue(), "registers/b.xlsx", registers={"sheet": "Stock"}).reason


@pytest.mark.parametrize(
    ("name", "content"),
    [("~$r.xlsx", b"\5lock"), ("r.csv", b""), ("r.csv", HEADER), ("README.txt", "Hello"), ("r.csv.part", "P")],
)
def test_what_is_not_data_is_skipped(name, content):
    assert read(content, f"registers/{name}").status == "skipped"


def test_limits(monkeypatch):
    monkeypatch.setattr(limits, "ALWAYS_EXPANDED_BYTES", 100_000)
    bomb, nested = b"0" * 5_000_000, f"{HEADER}\nX,1,A,L,2024-02-01,,".encode()
    for _ in range(limits.MAX_ARCHIVE_DEPTH + 2):
        nested = gzip.compress(nested)
    book, sparse = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "P/N", 1
    book.save(sparse)
    cases = [
        (gzip.compress(bomb), "expands"),
        (zipped({"a": bomb}), "expands"),
        (nested, "nested"),
        ("a," * 20_000, "columns"),
        (sparse.getvalue(), "cells"),
    ]
    for content, word in cases:
        assert word in read(content).reason


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_a_damaged_file_never_crashes_the_reader(seed):
    rng = np.random.default_rng(seed)
    data, name = [as_xlsx, as_xls, as_ods, as_parquet, as_text, as_text][seed % 6](register(rng), rng)
    for _ in range(15):
        damaged = np.frombuffer(data, np.uint8)[: rng.choice([len(data), rng.integers(len(data))])].copy()
        damaged[rng.integers(max(len(damaged), 1), size=3 * bool(len(damaged)))] = rng.integers(256)
        result = read(damaged.tobytes(), f"registers/{name}")
        assert result.rows is not None or result.reason


def test_days_left_blank_in_a_flight_hour_log_are_days_without_flying():
    log = "Tail,Date,Hours,Flights\nA,2024-03-01,１．５,1\nA,2024-03-02,,\n"
    result = read(log, "flight_hours/h.csv")
    assert (values(result, "hours"), [issue.line for issue in result.issues]) == ([1.5], [3])
    flown = read(log + "A,2024-03-03,,2", "flight_hours/h.csv")
    assert [issue.line for issue in flown.issues if issue.severity == "error"] == [4]


def test_a_legacy_byte_in_a_utf8_file_is_read_and_noted():
    result = read(f"{HEADER}\nX,1,D-EÄB,Süd ".encode() + b"\xe9,2024-02-01,,")
    assert (values(result, "position"), "encoding" in result.issues[0].message) == (["Süd é"], True)
