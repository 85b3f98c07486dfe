"""Serials across aircraft, ages, and records that disagree."""

import numpy as np
import pytest
from scipy import stats

from assets.assembly.issues import data_issues
from assets.assembly.lives import lives as lives_stage
from tests.support.fleets import REGISTER, REMOVALS, run_in_memory, write, write_flight

pytestmark = pytest.mark.slow


@pytest.fixture
def assemble(tmp_path):
    def run(*queries, register=(), removals=(), log=(), settings="", header=REGISTER, as_of=None):
        write(tmp_path, "fleet.toml", settings)
        write(tmp_path, "inbox/registers/r.csv", header, *register)
        write(tmp_path, "inbox/removals/r.csv", REMOVALS, *removals)
        write(tmp_path, "inbox/flight_hours/h.csv", "tail_number,date,hours,flights", *log)
        last = data_issues if any("data_issues" in query for query in queries) else lives_stage
        with run_in_memory(tmp_path, last, as_of) as store:
            found = [store.rows(query) for query in queries]
        return found if len(found) > 1 else found[0]

    return run


def fly_daily(folder, tails="AB", days=12):
    for tail in tails:
        for day in range(1, days + 1):
            write_flight(folder, tail, f"2024-03-{day:02d} 10:00", hours=1 if tail == "A" else 2)


def test_a_serial_is_followed_through_a_swap_the_shelf_and_a_repair(assemble, tmp_path):
    fly_daily(tmp_path)
    lives, flown = assemble(
        "SELECT life, outcome, flights, hours FROM lives",
        "SELECT life, string_agg(tail_number || day(started_at), ' ' ORDER BY started_at) "
        "FROM part_flights JOIN flights USING (flight_id, tail_number) GROUP BY 1 ORDER BY 1",
        register=["X,007,A,L,2024-03-01,2024-03-03", "X,007,B,R,2024-03-05,2024-03-07 18:00", "X,007,A,L,2024-03-11,"],
        removals=["X,007,2024-03-07,WEAR"],
        settings="parts.X.min_flights = 5",
    )
    assert flown == [(1, "A1 A2 B5 B6 B7"), (2, "A11 A12")]
    assert lives == [(1, "wear_out", 5, 8), (2, "installed", 2, 2)]


def test_a_date_only_swap_gives_the_days_flights_to_the_incoming_part_in_the_fleets_zone(assemble, tmp_path):
    write_flight(tmp_path, "A", "2024-03-04 23:00", hours=0.5)
    write_flight(tmp_path, "A", "2024-03-05 00:30")
    register = ["X,1,A,L,2024-03-01,2024-03-05", "X,2,A,L,2024-03-05,"]
    rows = assemble(
        "SELECT serial_number, hours FROM lives", register=register, settings='timezone = "Pacific/Auckland"'
    )
    assert rows == [("1", 0.5), ("2", 1.0)]


def test_removals_are_classed_with_their_reason(assemble, tmp_path):
    fly_daily(tmp_path, "A")
    rows = assemble(
        "SELECT outcome, reason FROM lives",
        register=[f"X,{n},A,P{n},2024-03-01,2024-03-{day:02d}" for n, day in enumerate([4, 11, 11, 11])],
        removals=["X,0,2024-03-04,WEAR", "X,1,2024-03-11,fod", "X,2,2024-03-11,"],
        settings='[parts.x]\nmin_flights = 10\nexcluded_codes = ["FOD"]',
    )
    assert rows == [
        ("infant", "removed after 3 flights, under min_flights = 10"),
        ("excluded_code", "failure code fod is in excluded_codes"),
        ("wear_out", "its failure code is not excluded, and 10 flights reach min_flights = 10"),
        ("shelf", None),
    ]


def test_min_flights_is_not_applied_where_flights_are_unknown(assemble):
    rows = assemble(
        "SELECT outcome, flights, hours FROM lives",
        header=f"{REGISTER},hours_flown",
        register=["X,1,A,L,2024-03-01,2024-03-04,3"],
        removals=["X,1,2024-03-04,"],
    )
    assert rows == [("wear_out", None, 3)]


def test_a_removal_ends_an_installation_that_the_register_left_open(assemble, tmp_path):
    fly_daily(tmp_path, "A")
    rows = assemble(
        "SELECT life, outcome, flights FROM lives",
        "FROM data_issues",
        register=["X,1,A,L,2024-03-01,", "X,1,A,L,2024-03-06,"],
        removals=["X,1,2024-03-06,"],
    )
    assert rows == [[(1, "infant", 5), (2, "installed", 7)], []]


def test_identifiers_match_whatever_their_case_and_keep_their_zeros(assemble, tmp_path):
    fly_daily(tmp_path, ["g-abcd"], days=2)
    rows = assemble(
        "SELECT serial_number, flights, ended_at IS NOT NULL FROM lives",
        "SELECT DISTINCT tail_number FROM flights",
        register=["X,00123,G-ABCD,L,2024-03-01,", "X,123,G-ABCD,R,2024-03-01,", "X,12E3,G-ABCD,C,2024-03-01,"],
        removals=["x, 12e3 ,2024-03-02,"],
    )
    assert rows == [[("00123", 2, False), ("123", 2, False), ("12E3", 1, True)], [("G-ABCD",)]]


def test_successive_exports_of_a_register_are_one_register(assemble, tmp_path):
    write(tmp_path, "inbox/registers/older.csv", REGISTER, "X,1,A,L,2024-03-01,")
    register = ["X,1,A,L,2024-03-01,2024-03-05", "X,2,A,L,2024-03-05,"]
    assert assemble("SELECT outcome FROM lives", "FROM data_issues", register=register) == [
        [("shelf",), ("installed",)],
        [],
    ]


def test_the_log_fills_in_flying_that_has_no_recording(assemble, tmp_path):
    fly_daily(tmp_path, "A", days=3)
    log = ["A,2024-03-01,1.1,1", "A,2024-03-02,3,2", "A,2024-03-03,0.9,", "A,2024-03-04,4,"]
    rows = assemble("SELECT flights, hours, recorded_share FROM lives", register=["X,1,A,L,2024-03-01,"], log=log)
    assert rows == [(8, 9, pytest.approx(1 / 3))]


def test_a_monthly_total_does_not_count_on_top_of_its_recordings(assemble, tmp_path):
    fly_daily(tmp_path, "A", days=10)
    rows = assemble("SELECT flights, hours FROM lives", register=["X,1,A,L,2024-03-01,"], log=["A,2024-03-31,14,14"])
    assert rows == [(pytest.approx(14), pytest.approx(14))]


def test_the_registers_hours_count_only_where_the_flying_records_say_nothing(assemble, tmp_path):
    fly_daily(tmp_path, "A", days=4)
    rows = assemble(
        "SELECT hours, hours_before, flights, estimated FROM lives",
        header=f"{REGISTER},hours_flown,hours_before",
        register=[
            "X,1,A,L,2024-03-01,,999,",
            "X,2,A,R,2022-01-01,,500,",
            "X,3,A,C,2024-03-01,,,70",
            "X,4,B,L,2024-03-01,,8,",
        ],
    )
    assert rows == [(4, 0, 4, False), (500, 0, 500, False), (74, 70, 74, False), (8, 0, 8, False)]


def test_flying_from_long_before_the_records_is_estimated_and_marked(assemble):
    log = [f"A,2024-03-{day:02d},2,1" for day in range(1, 31)]
    [(hours, estimated)] = assemble("SELECT hours, estimated FROM lives", register=["X,1,A,L,2023-03-01,"], log=log)
    assert (hours, estimated) == (pytest.approx(2 * 366.5 + 60), True)


def test_later_records_are_unseen(assemble, tmp_path):
    fly_daily(tmp_path, "A")
    register = ["X,1,A,L,2024-03-01,2024-03-09", "X,2,A,L,2024-03-09,"]
    rows = assemble(
        "SELECT outcome, flights FROM lives", register=register, removals=["X,1,2024-03-09,"], as_of="2024-03-05"
    )
    assert rows == [("installed", 5)]


def test_one_flight_in_two_files_equals_the_whole(assemble, tmp_path, rng):
    load, altitude = rng.gamma(2, 1, 1802) + np.linspace(0, 3, 1802), np.linspace(0, 9000, 1802)
    write_flight(tmp_path, "A", "2024-03-01 10:00:00", 600 / 3600, load=load[:601], altitude=altitude[:601], flat=0.1)
    write_flight(tmp_path, "A", "2024-03-01 10:10:01", 1200 / 3600, load=load[601:], altitude=altitude[601:], flat=0.1)
    flights, moments, profile = assemble(
        "SELECT hours FROM flights",
        "SELECT mean, variance, skewness, kurtosis FROM flight_moments WHERE signal <> 'altitude' ORDER BY signal",
        "SELECT altitude_profile FROM work.profiles",
    )
    assert flights == [(pytest.approx(0.5),)]
    assert moments[0] == (0.1, 0, None, None)
    assert moments[1] == pytest.approx((load.mean(), load.var(), stats.skew(load), stats.kurtosis(load)), rel=1e-9)
    np.testing.assert_allclose(profile[0][0], (np.arange(32) + 0.5) / 32 * 9000, atol=130)


def test_the_same_flight_in_two_files_counts_once_and_the_longer_wins(assemble, tmp_path):
    write_flight(tmp_path, "A", "2024-03-01 10:00", 0.5, name="a-cut")
    write_flight(tmp_path, "A", "2024-03-01 10:00", 1.0, name="b-whole")
    files, flights = assemble("SELECT status, reason FROM files WHERE kind = 'hums'", "SELECT hours FROM flights")
    assert files == [("duplicate", "the same flight as hums/A/b-whole.csv"), ("loaded", None)]
    assert flights == [(1,)]


# By rule: rows of the register and of the removal log, and the lines that are named in one of them.
DISAGREEMENTS = {
    "serial_on_one_aircraft": (["1,A,L,2024-03-01,", "1,A,R,2024-03-05,"], [], "registers", [2]),
    "one_serial_in_a_position": (["1,A,L,2024-03-01,", "2,A,L,2024-03-05,"], [], "registers", [2, 3]),
    "removed_after_installed": (["1,A,L,2024-03-01,", "2,A,R,2024-03-05,2024-03-02"], [], "registers", [3]),
    "removal_has_an_installation": (["1,A,L,2024-03-01,"], ["9,2024-03-05,"], "removals", [2]),
    "removal_logged_once": (["1,A,L,2024-03-01,"], ["1,2024-03-05,", "1,2024-03-06,"], "removals", [3]),
    "removal_agrees_with_register": (["1,A,L,2024-03-01,2024-03-25"], ["1,2024-03-05,"], "removals", [2]),
    "records_are_in_the_past": (["1,A,L,2024-03-01,2124-03-01"], [], "registers", [2]),
    "tail_is_known": (["1,A,L,2024-03-01,", "2,Z,L,2024-03-01,"], [], "registers", [3]),
}


def test_records_that_disagree_are_named(assemble, tmp_path):
    expected = []
    for rule, (register, removals, folder, lines) in DISAGREEMENTS.items():
        write(tmp_path, f"inbox/registers/{rule}.csv", REGISTER, *(f"{rule},{rule}{row}" for row in register))
        if removals:
            write(tmp_path, f"inbox/removals/{rule}.csv", REMOVALS, *(f"{rule},{rule}{row}" for row in removals))
        expected += [(rule, f"{folder}/{rule}.csv", line) for line in lines]
    assert assemble("SELECT rule, path, line FROM data_issues ORDER BY ALL", log=["A,2024-03-02,1,1"]) == sorted(
        expected
    )


def test_misspelt_names_in_the_settings_are_named(assemble, tmp_path):
    write(tmp_path, "systems/s.toml", 'top = "t"', 'gates.t = { any = ["l", "LL"] }')
    found = assemble(
        "SELECT path, message FROM data_issues", register=["X,1,A,L,2024-03-01,"], settings="parts.Y.min_flights = 1"
    )
    assert [path for path, _ in found] == ["../fleet.toml", "../systems/s"]
    assert "part number Y" in found[0][1]
    assert found[1][1].startswith("LL is neither")


def test_removal_rates_divide_by_the_hours_flown_at_that_age(assemble):
    rows = assemble(
        "SELECT hours_from, lives, exposure_hours, wear_out_removals, removals_per_1000_hours FROM removal_rates",
        header=f"{REGISTER},hours_flown,hours_before",
        register=[
            "X,1,A,L,2023-01-01,2024-01-01,50,",
            "X,2,B,L,2023-01-01,2024-01-01,1000,",
            "X,3,C,L,2023-01-01,,100,850",
        ],
        removals=["X,1,2024-01-01,", "X,2,2024-01-01,"],
    )
    assert (rows[0], rows[9]) == (
        (0, 2, 150, 1, pytest.approx(1000 / 150)),
        (900, 2, 150, 1, pytest.approx(1000 / 150)),
    )


def test_a_derived_signal_that_no_flight_has_is_named(assemble, tmp_path):
    write_flight(tmp_path, "A", "2024-03-01 10:00")
    settings = 'hums.derived = { double = "2 * load", work = "2 * laod" }'
    [(message,)] = assemble("SELECT message FROM data_issues", register=["X,1,A,L,2024-03-01,"], settings=settings)
    assert "signal work" in message


def test_a_serial_that_lost_its_zeros_is_not_matched_but_is_pointed_out(assemble):
    query = "SELECT serial_number, message FROM data_issues"
    [(serial, message)] = assemble(query, register=["X,00123,A,L,2024-03-01,"], removals=["X,123,2024-03-05,"])
    assert (serial, "dropped its zeros" in message) == ("00123", True)


def test_min_flights_may_count_from_the_last_loading(assemble, tmp_path):
    fly_daily(tmp_path, "A")
    rows = assemble(
        "SELECT outcome, reason FROM lives",
        register=["X,1,A,L,2024-03-01,2024-03-09", "X,1,A,R,2024-03-09,2024-03-11"],
        removals=["X,1,2024-03-11,"],
        settings='[parts.X]\nmin_flights = 5\nmin_flights_since = "loading"',
    )
    assert rows == [("infant", "removed after 2 flights since loading, under min_flights = 5")]
