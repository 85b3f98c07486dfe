"""Units, running totals, titles and the columns that change what a row means."""

import io
import re
import subprocess
from datetime import date, datetime, timedelta

import numpy as np
import openpyxl
import pytest

from resources.intake import IntakeOptions, PassingError, read_file
from resources.intake.kinds import KINDS
from resources.intake.record_columns import CHANGE_LOG
from resources.store import memory_store

LOG = "flight_hours"


def read(kind, *lines, **options):
    content = lines[0] if isinstance(lines[0], bytes) else "\n".join([*lines, ""]).encode()
    return read_file(content, f"{kind}/file.csv", IntakeOptions(**options))


def columns(result, *names, table=None):
    assert result.status == "loaded", result.reason
    rows = result.tables[table] if table else result.rows
    found = list(zip(*(rows[name].to_pylist() for name in names), strict=True))
    return found if len(names) > 1 else [value for (value,) in found]


def daily(header, values, step=1, **options):
    days = (date(2024, 1, 1) + timedelta(days=step * number) for number in range(len(values)))
    return read(
        LOG, f"Reg,Date,{header}", *(f"A,{day},{value}" for day, value in zip(days, values, strict=True)), **options
    )


def workbook(rows, merged=(), title="Sheet"):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active.title = title
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Flight Time (min)", [90, 45]),
        ("Flight Minutes", [90, 45]),
        ("duration_s", [5400, 2700]),
        ("Duration [ms]", [5_400_000, 2_700_000]),
        ("Flight Time (HHMM)", [130, 45]),
        ("Flight Time", ["0130", "0045"]),
        ("Hours (hh.mm)", ["1.3", "0.45"]),
        ("Hours (hh:mm)", ["1:30", "0:45"]),
        ("Hours", ["1h30", "0 h 45 min"]),
        ("Total time", [1.5, 0.75]),
        ("Tach Start,Tach End", ["998.5,1000", "0,0.75"]),
        ("Takeoff,Landing", ["23:00,00:30", "09:00,09:45"]),
    ],
)
def test_hours_are_read_in_their_unit(header, values):
    result = daily(header, values)
    assert (columns(result, "hours"), result.issues) == ([1.5, 0.75], [])


def test_a_units_row_gives_units_zones_and_the_order_of_dates():
    result = read(LOG, "Reg,Date,Flight Time", ",MM/DD/YYYY,min", "A,03/04/2024,90")
    assert columns(result, "date", "hours") == [(date(2024, 3, 4), 1.5)]
    events = read("events", "Tail,Date,Time (Z),Code", "A,01JAN24,1430,X", timezone="America/Denver")
    assert columns(events, "occurred_at") == [datetime(2024, 1, 1, 14, 30)]


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        ("01MAR24 1430Z", {"timezone": "Asia/Tokyo"}),
        ("2024-03-01 1430", {}),
        ("20240301T143000Z", {}),
        ("2024-061 14:30", {}),
        ("2024061 14:30", {}),
        ("24061 1430Z", {}),
        ("45352 14:30", {}),
        ("24-mar-01 14:30", {"date_order": "YMD"}),
        ("01-MAR-24 14:30", {"date_order": "mdy"}),
    ],
)
def test_forms_of_dates(cell, options):
    result = read("events", "Tail,Timestamp,Code", f"A,{cell},X", **options)
    assert columns(result, "occurred_at") == [datetime(2024, 3, 1, 14, 30)]


@pytest.mark.parametrize(
    ("values", "step", "hours", "totals"),
    [
        ([4500, 4502, 4502, 4505], 1, [None] * 4, [4500, 4502, 4502, 4505]),
        ([4500, 4502, 1, 3], 1, [None] * 4, [4500, 4502, 1, 3]),
        ([2, 9, 15, 18, 23, 27], 1, [None] * 6, [2, 9, 15, 18, 23, 27]),
        ([4500, 4620, 4700], 30, [None] * 3, [4500, 4620, 4700]),
        ([100, 120, 130], 30, [100, 120, 130], [None] * 3),
        ([2, 2, 4500, 2, 2], 1, [2] * 4, [None] * 4),
        ([2, 3, 45, 2], 7, [2, 3, 2], [None] * 3),
        ([2, "#DIV/0!", 3], 1, [2, 3], [None] * 2),
    ],
)
def test_running_totals_periods_and_slips_are_told_apart(values, step, hours, totals):
    result = daily("Hours", values, step)
    assert (columns(result, "hours"), columns(result, "total_hours")) == (hours, totals)
    assert sum(issue.severity == "error" for issue in result.issues) == len(values) - len(hours)


def test_minutes_without_a_unit_are_refused():
    assert "(min)" in daily("Flight Time", [90, 45, 120, 60]).reason


def test_a_slip_in_the_year_of_a_dense_log_is_left_out():
    rows = [f"A,2024-03-{day:02d},2" for day in range(1, 20)]
    result = read(LOG, "Reg,Date,Hours", "A,2014-03-05,2", *rows, "A,2025-03-20,2")
    assert ({day.year for day in columns(result, "date")}, [issue.line for issue in result.issues]) == ({2024}, [2, 22])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Removal Type", ["UNSCHEDULED", "Scheduled"]),
        ("Category", ["Unplanned", "Planned"]),
        ("Sched/Unsched", ["U", "S"]),
        ("Unscheduled", ["Y", "N"]),
        ("Unscheduled?", ["x", ""]),
        ("scheduled", ["0", "1"]),
        ("Reason", ["Leaking", "Time expired"]),
    ],
)
def test_a_scheduled_removal_is_known_however_it_is_said(header, cells):
    result = read("removals", f"P/N,S/N,Date,{header}", *(f"X,{n},2024-03-01,{cell}" for n, cell in enumerate(cells)))
    assert columns(result, "scheduled") == [False, True]


@pytest.mark.parametrize(
    ("header", "cells", "ages"),
    [
        ("TSN at Install,TSO (on),TSI", "3100:00,400,240", (3100, 400, 240)),
        ("TSN,TSO,TSI", "3340,640,240", (3100, 400, 240)),
        ("TSN On,TSN Off", "3100,3340", (3100, None, 240)),
        ("A/C Hours On,A/C Hours Off,TSN Off", "9000,9240,3340", (3100, None, 240)),
    ],
)
def test_a_parts_ages_follow_from_whichever_totals_are_given(header, cells, ages):
    result = read("registers", f"Reg,P/N,S/N,Installed,Removed,{header}", f"A,X,1,2024-01-01,2024-05-01,{cells}")
    assert (columns(result, "hours_before", "hours_since_overhaul", "hours_flown"), result.issues) == ([ages], [])


@pytest.mark.parametrize("header", ["Serial Number,Part Serial", "MSN,S/N", "A/C S/N,Serial No", "Serial,S/N"])
def test_the_parts_serial_is_not_the_airframes(header):
    result = read("registers", f"Reg,P/N,Installed,{header}", *(f"A,X,2024-01-01,172-1,S{n}" for n in range(3)))
    assert columns(result, "serial_number") == ["S0", "S1", "S2"]


def test_a_registers_status_is_no_action_but_a_removed_row_needs_its_date():
    result = read("registers", "Reg,P/N,S/N,Installed,Status", "A,X,1,2024-01-01,Removed", "A,X,2,2024-02-01,Installed")
    assert (columns(result, "serial_number"), [issue.line for issue in result.issues]) == (["2"], [2])


def test_a_units_row_leaves_an_indicator_its_name():
    result = read("indicators", "P/N,S/N,Date,hours,leak", "-,-,date,min,l/s", "X,1,2024-03-01,90,0.5")
    assert columns(result, "indicator", "hours") == [("leak", 1.5)]


def test_one_header_may_serve_as_two_columns():
    names = {"tail_number": "machine", "position": "comp", "part_number": "comp"}
    result = read("registers", "datetime,machine,comp", "2024-03-01,1,pump", registers={"columns": names})
    assert columns(result, "tail_number", "position", "part_number") == [("1", "pump", "pump")]


def following_the_advice(kind, *lines):
    """The file read again with every setting that its messages give."""
    first = read(kind, *lines)
    settings = dict(pair for issue in first.issues for pair in re.findall(r'set (\w+) = "([^"]+)"', issue.message))
    assert settings
    return read(kind, *lines, **{kind: {"columns": settings}})


def test_advice_is_safe_to_follow():
    register = "Reg,P/N,S/N,Installed,"
    totals = following_the_advice(LOG, "Reg,Date,Hours", "A,2024-01-01,4500", "A,2024-01-02,4502")
    assert (columns(totals, "hours", "total_hours"), totals.issues) == ([(None, 4500), (None, 4502)], [])
    past = following_the_advice("registers", f"{register}TSN hrs when put on", "A,X,1,2024-01-01,3100")
    assert (columns(past, "hours_before", "hours_flown"), past.issues) == ([(3100, None)], [])
    ended = following_the_advice("registers", f"{register}Taken off,Removed by", "A,X,1,2024-01-01,2024-03-01,Ann")
    assert columns(ended, "removed_at") == [datetime(2024, 3, 1)]
    serial = following_the_advice("registers", "Reg,P/N,Unit ID,Installed", "A,X,7,2024-01-01")
    assert columns(serial, "serial_number") == ["7"]
    changes = following_the_advice("registers", "Reg,P/N,S/N,Pos,Date", "A,X,7,L,2024-01-01")
    assert (columns(changes, "serial_number", "installed_at"), changes.issues) == ([("7", datetime(2024, 1, 1))], [])


def test_an_aircrafts_total_is_never_advised_as_a_parts_flying():
    result = read("registers", "Reg,P/N,S/N,Installed,Airframe hours,Total cycles", "A,X,1,2024-01-01,9000,4000")
    assert len(result.issues) == 2
    assert not [issue for issue in result.issues if re.search(r"set (hours|flights)_flown", issue.message)]


def test_settings_that_name_a_total_as_flying_do_no_harm():
    meter = daily("TTAF", [4500, 4502], flight_hours={"columns": {"hours": "TTAF"}})
    assert columns(meter, "hours", "total_hours") == [(None, 4500), (None, 4502)]
    settings = {"columns": {"hours_flown": "TSN at Install"}}
    register = read("registers", "Reg,P/N,S/N,Installed,TSN at Install", "A,X,1,2024-01-01,3100", registers=settings)
    assert columns(register, "hours_before", "hours_flown") == [(3100, None)]


HEADER, ONE, TWO = ["P/N", "S/N", "Installed"], ["X", "1", "2024-01-01"], ["X", "2", "2024-01-01"]
HTML = """<html><body><h1>Status</h1><table>
<tr><th rowspan=2>Reg<th colspan=2>Part<th rowspan=2>Install<br>Date</tr><tr><th>No.<th>Serial</tr>
<tr><td rowspan="2">G-ABCD</td><td>X</td><td><b>1</b>&nbsp;</td><td>2024-01-01</td></tr>
<tr><td>X</td><td>2</td><td>2024-01-01</td></tr></table></body></html>"""


@pytest.mark.parametrize(
    "content",
    [
        HTML.encode(),
        b"Aircraft: Cessna 172,Registration:,G-ABCD\nP/N,S/N,Installed\nX,1,2024-01-01\nX,2,2024-01-01\n",
        workbook([HEADER, ONE, TWO], title="G-ABCD"),
        workbook(
            [["Reg", "Part", None, "Installed"], [None, "Number", "Serial"], ["G-ABCD", *ONE], [None, *TWO]],
            ["A1:A2", "B1:C1", "A3:A4"],
        ),
    ],
    ids=["html", "title", "sheet's name", "merged"],
)
def test_forms_of_a_register(content):
    rows = columns(read("registers", content), "tail_number", "part_number", "serial_number", "installed_at")
    assert rows == [("G-ABCD", "X", serial, datetime(2024, 1, 1)) for serial in "12"]


def test_each_section_of_a_report_has_its_own_aircraft():
    lines = ["Aircraft: G-ABCD", *map(",".join, [HEADER, ONE]), "", "Aircraft: N12", *map(",".join, [HEADER, TWO])]
    assert columns(read("registers", *lines), "tail_number") == ["G-ABCD", "N12"]


def test_an_error_in_a_workbook_is_not_taken_for_a_blank():
    book = workbook([["Reg", *HEADER, "Removed"], ["A", *ONE, "#REF!"], ["A", *TWO]])
    assert columns(read("registers", book), "serial_number") == ["2"]


def test_a_killed_workbook_reader_is_no_verdict_on_the_file(monkeypatch):
    monkeypatch.setattr(subprocess, "run", lambda command, **_: subprocess.CompletedProcess(command, -9, b"", b""))
    with pytest.raises(PassingError, match="stopped"):
        read("registers", workbook([HEADER, ONE]))


def test_a_long_file_reads_as_a_short_one_does():
    rows = [f'A,X,"S,{number}",2024-01-01' for number in range(1500)]
    rows[1200:1200] = ["Reg,P/N,S/N,Installed", ",,,", "A,X,bad,TBC"]
    result = read("registers", "Title", "Reg,P/N,S/N,Installed", *rows)
    assert columns(result, "serial_number") == [f"S,{number}" for number in range(1500)]
    assert ([issue.line for issue in result.issues], columns(result, "line")[-1]) == ([1205], 1505)


def test_aircraft_keep_their_other_columns_and_readings_may_name_only_a_tail():
    aircraft = read("aircraft", "Reg,Status,Engine Mod,Next visit", "A,Stored,B2,2090-05-01", "B,,,")
    assert columns(aircraft, "status", "next_visit", "attributes") == [
        ("parked", date(2090, 5, 1), [("engine_mod", "B2")]),
        (None, None, []),
    ]
    readings = read("indicators", "Tail,Pos,Date,leak", "A,L,2024-03-01,0.5")
    assert columns(readings, "tail_number", "position", "value", table="tail_readings") == [("A", "L", 0.5)]
    assert columns(readings, "value") == []


CELLS = {
    "NAME": ["A", "B", "10:30"],
    "SERIAL": ["1", "2", "UNK"],
    "WORD": ["install", "remove", "yes", "no", "new", "active", "scheduled"],
    "MOMENT": ["2024-03-01", "25/03/2024 10:00", "10:30"],
    "DAY": ["2024-03-01", "2024-03-02", "2024-04-25"],
    "HOURS": ["1.5", "2:30", "4500"],
    "COUNT": ["0", "2", "4500"],
}
ODD_CELLS = ["", "", "-", "TBC", "#REF!", "1900-01-01", "1e400", "-1", "Total", "a,b"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_any_mix_of_columns_and_cells_is_stored_or_refused_with_a_reason(kind):
    rng, declared, loaded = np.random.default_rng(len(kind)), KINDS[kind], 0
    with memory_store() as store:
        for _ in range(10):
            layout = CHANGE_LOG if declared.may_be_change_log and rng.random() < 0.5 else declared.columns
            chosen = [column for column in layout if column.required or rng.random() < 0.6]
            rows = [
                [rng.choice(ODD_CELLS if rng.random() < 0.08 else CELLS[column.holds.name]) for column in chosen]
                for _ in range(rng.integers(5))
            ]
            header = ",".join(column.name for column in chosen)
            result = read(kind, f"{header},,s0,s1", *(",".join([*row, "", "1", "2"]) for row in rows))
            assert bool(result.tables) != bool(result.reason)
            assert result.tables.keys() <= set(declared.tables)
            for name, table in result.tables.items():
                store.insert(f"inbox.{name}", table)
            loaded += bool(result.tables)
    assert loaded


@pytest.mark.parametrize(
    ("reason", "scheduled", "warning"),
    [
        ("Cannibalised for G-ABCD", True, "count as scheduled"),
        ("Robbed to service N123AB", True, "count as scheduled"),
        ("CANN", True, "count as scheduled"),
        ("Scheduled 1500 hr overhaul", True, "count as scheduled"),
        ("Time expired (TBO)", True, "count as scheduled"),
        ("Life limit reached", True, "count as scheduled"),
        ("Removed for access", True, "count as scheduled"),
        ("Cracked at scheduled overhaul", False, "may be a planned reason"),
        ("SB 29-12", False, "may be a planned reason"),
        ("Overhaul", False, "may be a planned reason"),
        ("Access panel cracked", False, None),
        ("Failed before TBO", False, None),
        ("29-11", False, None),
    ],
)
def test_a_reason_is_planned_only_if_it_says_nothing_else(reason, scheduled, warning):
    result = read("removals", "P/N,S/N,Date,Reason", f"P,S,2024-01-01,{reason}")
    assert columns(result, "scheduled") == [scheduled]
    assert [warning in issue.message for issue in result.issues] == ([True] if warning else [])


def test_a_removal_type_may_have_its_code_in_front():
    rows = ["P,A,2024-01-01,S - Scheduled", "P,B,2024-01-01,U - Unscheduled"]
    result = read("removals", "P/N,S/N,Date,Removal Type", *rows)
    assert columns(result, "scheduled") == [True, False]
    assert not result.issues


@pytest.mark.parametrize(
    ("header", "cells", "kept"),
    [
        ("WO Status", ["Closed", "Cancelled", "Planned"], "A"),
        ("Status", ["Open", "VOID", "Closed"], "AC"),
        ("Deleted", ["N", "Y", ""], "AC"),
        ("Status", ["Unscheduled", "Scheduled", "Scheduled"], "ABC"),
        ("Remarks", ["Cancelled", "Total", ""], "ABC"),
    ],
)
def test_entries_that_did_not_happen_are_not_counted(header, cells, kept):
    rows = [f"P,{serial},2024-01-01,{cell}" for serial, cell in zip("ABC", cells, strict=True)]
    result = read("removals", f"P/N,S/N,Date,{header}", *rows)
    assert columns(result, "serial_number") == list(kept)
    assert any("did not happen" in issue.message for issue in result.issues) == (kept != "ABC")


@pytest.mark.parametrize(
    ("header", "rows", "hours"),
    [
        ("Hours,Remarks", ["9,Brought forward", "2,", "3,Total loss of pressure", "1,", "6,Monthly total"], [2, 3, 1]),
        ("Hours,Remarks", ["9,Monthly total", "7,Monthly total"], [9, 7]),
        ("Hrs,Mins", ["1,45", ",30", "2,"], [1.75, 0.5, 2]),
        ("Hours,Minutes", ["1.5,90", "0.5,30"], [1.5, 0.5]),
        ("Hours,Minutes", ["1,60", "2,120"], [1, 2]),
    ],
)
def test_a_logbook_gives_its_own_hours(header, rows, hours):
    assert columns(daily(header, rows), "hours") == hours


def test_a_ditto_mark_is_no_tail():
    result = read(LOG, "Reg,Date,Hours", "A,2024-01-01,1", "A,2024-01-02,2", "ditto,2024-01-03,3")
    assert columns(result, "tail_number") == ["A", "A"]
    assert [(issue.line, issue.severity) for issue in result.issues] == [(4, "error")]
