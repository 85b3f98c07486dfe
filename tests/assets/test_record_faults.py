"""Identity, change logs, meters, summaries and impossible rows, across files. Each case has an aircraft of its own."""

from datetime import date, datetime, timedelta

import pytest

from assets.assembly.issues import data_issues
from fleetlife.identifiers import folded_tail
from tests.support.fleets import REGISTER, REMOVALS, run_in_memory, write, write_flight

pytestmark = pytest.mark.slow
JANUARY = [date(2024, 1, 1) + timedelta(days=day) for day in range(30)]
FILES = {
    "registers/identity.csv": [
        REGISTER,
        "MOD-1,M,MODS,L,2024-01-01,2024-01-11",
        "MOD-2,M,MODS,L,2024-01-11,2024-01-21",
        "MOD-3,M,MODS,L,2024-01-21,",
        "DASH-1,D,MODS,R,2024-01-01,2024-01-11",
        "DASH-3,D,MODS,R,2024-01-11,",
        "P,RENAMED,G-OLD,L,2024-01-01,",
        "P,HEIR,G-NEXT,L,2024-01-01,",
        "P,UNK,BLANKS,L,2024-01-01,",
        "P,UNK,BLANKS,L,2024-01-11,",
        "SEAT,A,BLANKS,,2024-01-01,",
        "SEAT,B,BLANKS,,2024-01-01,",
        *(
            f"P,{tail},{tail},L,2024-01-01,"
            for tail in ("METER", "USAGE", "CLEAN", "MONTHLY", "BADDAY", "CLOCK", "1-11")
        ),
        "P,11-1,11-1,L,2024-01-01,",
    ],
    "aircraft/a.csv": [
        "tail_number,former_tail_number,valid_from,status",
        "G-OLD,,2024-01-11,retired",
        "N1,G-OLD,2024-01-11,active",
        "GOLD,G-NEXT,2024-01-21,",
    ],
    "registers/faults.csv": [
        f"{REGISTER},hours_flown",
        "Q,TBC,TYPO,L,2024-01-01,TBC,",
        "Q,MATE,TYPO,R,2024-01-01,,",
        "R,OTHER,TYPO,C,2024-01-01,,",
        "Q,LATER,FUTURE,L,2024-01-01,2052-01-01,",
        "Q,HUGE,HUGE,L,2024-01-01,2024-01-11,5000",
    ],
    "removals/changes.csv": [
        "tail_number,position,changed_at,part_number,serial_number,scheduled,A/C Hours",
        "SWAPS,PUMP1,2024-01-01,OLDPUMP,A,,1000",
        "SWAPS,PUMP1,2024-01-11,NEWPUMP,B,no,1030",
        "SWAPS,PUMP1,2024-01-11,NEWPUMP,C,no,1030",
    ],
    "removals/off_on.csv": [
        "Reg,Pos,Date,P/N,S/N Off,S/N On",
        "SWAPS,FAN,2024-01-05,FAN,ANCIENT,F1",
        "SWAPS,FAN,2024-01-15,FAN,F1,F2",
    ],
    "removals/no_serials.csv": [
        "Tail,Position,Part,Removal date",
        "SWAPS,T,TYRE,2024-01-05",
        "SWAPS,T,TYRE,2024-01-15",
    ],
    "removals/future.csv": [REMOVALS, "Q,LATER,2052-01-01,"],
    "indicators/i.csv": ["part_number,serial_number,measured_at,leak", "Q,LATER,2052-01-01,1"],
    "events/e.csv": ["tail_number,occurred_at,code", "future,2052-01-01,X", "clean,2024-01-02,X"],
    "flight_hours/h.csv": [
        "tail_number,date,hours",
        *(f"{tail},{day},2" for day in JANUARY for tail in ("MODS", "BLANKS", "CLEAN", "TYPO", "FUTURE", "BADDAY")),
        *(f"{'G-OLD' if day.day < 11 else 'N1'},{day},2" for day in JANUARY),
        *(f"{'G-NEXT' if day.day < 21 else 'G-OLD'},{day},3" for day in JANUARY),
        *["BADDAY,2024-01-15,20"] * 2,
        *(f"MONTHLY,{day},1" for day in JANUARY[1:6]),
        "1-11,2024-01-02,1",
        "11-1,2024-01-02,2",
    ],
    "flight_hours/meters.csv": [
        "tail_number,date,Hobbs",
        *(f"METER,{day},{total}" for day, total in zip(JANUARY, [4500, 4502, 45040, 4506, 1, 3], strict=False)),
        "MONTHLY,2024-01-01,900",
        "MONTHLY,2024-01-30,963",
    ],
    "usage/days.csv": [
        "tail_number,date,hours,flights,hard_landings",
        "USAGE,2024-01-02,3,2,4",
        "USAGE,2024-01-03,1,1,0",
    ],
    "usage/flights.csv": [
        "tail_number,started_at,ended_at,torque",
        "USAGE,2024-01-04 08:00,2024-01-04 10:00,50",
        "USAGE,2024-01-05 10:05,2024-01-05 11:10,60",
    ],
}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    for path, lines in FILES.items():
        write(folder, f"inbox/{path}", *lines)
    write_flight(folder, "USAGE", "2024-01-05 10:00")
    write_flight(folder, "CLOCK", "2052-01-05 10:00")
    write(folder, "fleet.toml", 'parts.MOD-3.supersedes = ["mod-2"]', 'parts.MOD-2.supersedes = ["MOD-1"]')
    with run_in_memory(folder, data_issues) as opened:
        yield opened


def hours_of(store, serial):
    return store.rows("SELECT part_number, hours FROM lives WHERE serial_number = ? ORDER BY 1", [serial])


def flagged(store, flag):
    return set(store.column("SELECT serial_number FROM work.doubts WHERE flag = ?", [flag]))


def test_a_superseded_part_keeps_its_history_and_one_that_may_be_is_pointed_out(store):
    assert (hours_of(store, "M"), hours_of(store, "D")) == ([("MOD-3", 60)], [("DASH-1", 20), ("DASH-3", 40)])
    [message] = store.column("SELECT message FROM data_issues WHERE rule = 'serial_keeps_its_part_number'")
    assert 'supersedes = ["DASH-1"] under [parts."DASH-3"]' in message


def test_a_registration_may_pass_from_one_aircraft_to_another(store):
    query = "SELECT serial_number, tail_number, hours FROM installations WHERE serial_number IN ('HEIR', 'RENAMED')"
    assert sorted(store.rows(query)) == [("HEIR", "G-OLD", 90), ("RENAMED", "N1", 60)]
    assert store.column("SELECT status FROM work.aircraft_states WHERE tail_number = 'N1'") == ["active"]


def test_tails_fold_alike_in_python_and_sql_and_numbers_stay_apart(store):
    tails = ["G-ABCD", "g abcd", "9H-A.1", "86-0123", "N-1-2", "d-eäb", "-A-"]
    assert store.column("SELECT folded('tail', unnest(?))", [tails]) == list(map(folded_tail, tails))
    assert (hours_of(store, "1-11"), hours_of(store, "11-1")) == ([("P", 1)], [("P", 2)])


def test_parts_without_serials_or_positions_each_have_their_own(store):
    query = "SELECT serial_number, position, hours FROM installations WHERE tail_number = 'BLANKS' ORDER BY 1"
    assert store.rows(query) == [
        ("A", "SEAT", 60),
        ("B", "SEAT #2", 60),
        ("BLANKS/L/2024-01-01", "L", 20),
        ("BLANKS/L/2024-01-11", "L", 40),
    ]


def test_changes_end_and_begin_installations(store):
    query = (
        "SELECT serial_number, day(installed_at), day(removed_at), ended_at IS NOT NULL FROM installations "
        "JOIN lives USING (part_number, serial_number, life) WHERE tail_number = 'SWAPS' ORDER BY 1"
    )
    assert store.rows(query) == [
        ("A", 1, 11, True),
        ("B", 11, 11, True),
        ("C", 11, None, False),
        ("F1", 5, 15, True),
        ("F2", 15, None, False),
        ("SWAPS/T/2024-01-05", 5, 15, True),
        ("SWAPS/T/2024-01-15", 15, None, False),
    ]
    assert ("OLDPUMP", 30) in hours_of(store, "A")
    issues = store.rows("SELECT path, severity FROM data_issues WHERE rule = 'changes_are_understood'")
    assert sorted(issues) == [(f"removals/{name}.csv", "warning") for name in ("changes", "no_serials", "off_on")]


def test_a_meter_survives_a_slip_and_its_replacement_and_adds_only_what_is_not_logged(store):
    assert (hours_of(store, "METER"), hours_of(store, "MONTHLY")) == ([("P", 9)], [("P", pytest.approx(63))])


def test_summaries_become_flights_and_give_way_to_recordings(store):
    flights = store.rows(
        "SELECT day(started_at), hours, m.signal, mean, value FROM recorded_flights JOIN flight_moments AS m "
        "USING (flight_id) JOIN flight_measures AS t USING (flight_id, signal) WHERE measure = 'total' ORDER BY 1"
    )
    assert flights == [
        *[(2, 1.5, "hard_landings", 4, 2)] * 2,
        (3, 1, "hard_landings", 0, 0),
        (4, 2, "torque", 50, 50),
        (5, 1, "torque", 60, 60),
    ]
    assert hours_of(store, "USAGE") == [("P", 7)]


def test_the_future_is_set_aside_in_every_kind_of_input(store):
    assert store.value("SELECT as_of FROM run") == datetime(2024, 1, 30)
    paths = store.column("SELECT path FROM data_issues WHERE rule = 'records_are_in_the_past' AND severity = 'error'")
    assert {path.split("/")[0] for path in paths} == {"registers", "removals", "indicators", "events", "hums"}
    assert store.rows("SELECT outcome, hours FROM lives WHERE serial_number = 'LATER'") == [("installed", 60)]
    assert store.rows("SELECT tail_number FROM work.events") == [("CLEAN",)]


def test_a_clock_that_is_years_out_does_not_move_the_fleet(tmp_path):
    write(tmp_path, "inbox/registers/r.csv", REGISTER, "P,1,A,L,1999-01-01,")
    write(tmp_path, "inbox/flight_hours/h.csv", "tail_number,date,hours", *(f"A,{day},1" for day in JANUARY))
    for start in ["2000-01-01 00:05", *(f"2024-02-0{day} 10:00" for day in range(1, 6)), "2025-02-06 10:00"]:
        write_flight(tmp_path, "A", start)
    with run_in_memory(tmp_path, data_issues) as fleet:
        assert fleet.rows("SELECT as_of, count(*) FROM run, recorded_flights GROUP BY 1") == [
            (datetime(2024, 2, 5, 11), 5)
        ]
        assert fleet.value("SELECT count(*) FROM data_issues WHERE severity = 'error'") == 2


def test_a_gain_is_cut_at_a_past_date_and_one_reading_alone_is_no_log(tmp_path):
    write(tmp_path, "inbox/registers/r.csv", REGISTER, "P,1,A,L,2024-01-01,", "P,2,B,L,2024-01-01,")
    totals = ["A,2024-01-01,4000", "A,2024-04-10,4200", "B,2024-01-01,7000"]
    write(tmp_path, "inbox/flight_hours/h.csv", "tail_number,date,TTAF", *totals)
    with run_in_memory(tmp_path, data_issues, as_of="2024-01-31") as fleet:
        assert fleet.rows("SELECT tail_number, total(hours) FROM work.logged_days GROUP BY 1") == [("A", 60)]
        assert fleet.column("SELECT estimated FROM lives ORDER BY serial_number") == [False, True]


def test_impossible_flying_is_left_out(store):
    assert hours_of(store, "BADDAY") == [("P", 58)]
    assert store.value("SELECT hours <= 240 FROM lives WHERE serial_number = 'HUGE'")


def test_rows_left_out_flag_what_they_touch_and_no_more(store):
    assert flagged(store, "rows_left_out") == {"MATE", "LATER", "BADDAY", "CLOCK"}
