"""Precursors through the night's stages and the backtest."""

import numpy as np
import pandas as pd
import pytest

from assets.condition.health import alerts
from assets.models.fits import FITTING_STAGES
from assets.publishing.acknowledgement import acknowledge_alerts
from assets.publishing.backtest import backtest
from assets.publishing.report import report
from fleetlife.methods.precursors.method import Precursors
from resources.fleet import open_fleet
from tests.support.fleets import REGISTER, REMOVALS, run_in_memory, run_night, table, write
from tests.support.precursors import START, Signs, simulate

pytestmark = pytest.mark.slow
LAST_DAY = 500


def write_warned_fleet(folder):
    """Three part numbers of 30 failures each, and a warned and a quiet part of each.

    A day before each failure, MESSAGE has an event for its position, OWN a count among its own readings, and PLACED a
    reading of the aircraft for its position.
    """
    rng, now = np.random.default_rng(0), START + pd.Timedelta(days=200)
    stays, removals, events, own, placed = [], [], [], [], []
    for part in ("MESSAGE", "OWN", "PLACED"):
        lives = {f"S{n}": days for n, days in enumerate(rng.integers(20, 130, 30))} | {"WARNED": 40, "QUIET": 40}
        for serial, days in lives.items():
            failed, place = serial.startswith("S"), f"{'NEW' if serial[0] != 'S' else serial},{part}-{serial}"
            end = START + pd.Timedelta(days=int(rng.integers(60) + days)) if failed else now
            dates = pd.date_range(end=end, periods=days + 1)
            stays.append(f"{part},{serial},{place},{dates[0]},{end if failed else ''},{8 * days},{4 * days}")
            removals += [f"{part},{serial},{end},"] * failed
            for date in dates[1 : len(dates) - failed]:
                warned = serial != "QUIET" and date == dates[-1 - failed]
                if part == "MESSAGE" and warned:
                    events.append(f"{place},{date},E42")
                own += [f"{part},{serial},{date},{int(warned)}"] * (part == "OWN")
                placed += [f"{place},{date},{rng.normal(60 + 8 * warned):.2f}"] * (part == "PLACED")
    write(folder, "inbox/registers/r.csv", f"{REGISTER},hours_flown,flights_flown", *stays)
    write(folder, "inbox/removals/r.csv", REMOVALS, *removals)
    write(folder, "inbox/events/e.csv", "tail_number,position,occurred_at,code", *events)
    write(folder, "inbox/indicators/own.csv", "part_number,serial_number,measured_at,faults", *own)
    write(folder, "inbox/indicators/placed.csv", "tail_number,position,measured_at,temperature", *placed)


@pytest.fixture(scope="module")
def warned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("warned")
    write_warned_fleet(folder)
    run_night(folder, last=report)
    return folder


@pytest.mark.parametrize("part", ["MESSAGE", "OWN", "PLACED"])
def test_a_warned_part_has_a_day_left_and_its_neighbour_weeks(warned, part):
    found = table(warned, "FROM part_rul WHERE part_number = ?", [part]).set_index("serial_number")
    assert found["hours_p50"]["WARNED"] == pytest.approx(8, abs=2)
    assert 180 < found["hours_p50"]["QUIET"] < 400
    assert "precursor_seen" in found["status"]["WARNED"]
    assert "precursor_seen" not in found["status"]["QUIET"]


def test_an_alert_gives_its_record(warned):
    active = table(warned, "FROM alerts WHERE active AND level = 'alarm' ORDER BY part_number")
    assert active["serial_number"].tolist() == ["WARNED"] * 3
    assert active["indicator"].tolist() == ["E42", "faults", "temperature"]
    assert active["evidence"][0] == (
        "Message E42 for this position: this came within 2 days before 30 of 30 removals, and never otherwise."
    )


def test_a_reading_for_a_position_is_the_parts_own(warned):
    read = table(warned, "SELECT count(*) AS n FROM readings WHERE part_number = 'PLACED' AND serial_number = 'QUIET'")
    assert read["n"][0] == 40


def test_the_fit_is_kept_and_an_alert_can_be_acknowledged(warned):
    with open_fleet(warned) as fleet:
        assert acknowledge_alerts(fleet, "MESSAGE", "WARNED", "planner", None) == ["alarm", "warning"]
        fitting = next(stage for stage in FITTING_STAGES if stage.name == Precursors().asset)
        assert fitting(fleet) == {"fitted": 3, "refitted": 0}
    assert set(table(warned, "FROM alerts WHERE active")["part_number"]) == {"OWN", "PLACED"}


def test_the_backtest_scores_alerts_out_of_sample(tmp_path):
    signs = Signs(code="E1", lead=2, spread=0.2, shown=0.7, false_a_year=1, life_days=100)
    simulate({"P": signs}, tails=25, days=LAST_DAY, other_codes=5).write(tmp_path)
    write(tmp_path, "fleet.toml", "[backtest]", "dates = 2", "removals_left_out = 2")
    run_night(tmp_path, last=backtest)
    [row] = table(tmp_path, "FROM backtest_alerts WHERE level = 'warning' AND indicator IS NULL").itertuples()
    assert row.share_caught == pytest.approx(0.7, abs=0.15)
    assert row.precision == pytest.approx(0.72, abs=0.17)  # 2.6 true a year, to 1 false
    assert row.lead_days_p50 == pytest.approx(2, abs=0.3)
    assert row.removals < table(tmp_path, "SELECT count(ended_at) AS n FROM lives")["n"][0]
    schemes = table(tmp_path, "SELECT DISTINCT scheme FROM backtest_forecasts WHERE method = 'precursors'")
    assert {"replay", "leave_one_out"} <= set(schemes["scheme"])


def test_each_sensor_and_code_goes_to_its_own_part_number(tmp_path):
    parts = {
        "A": Signs(code="E1", sensor="volt", step=4, life_days=100),
        "B": Signs(sensor="speed", step=-4, life_days=100),
        "C": Signs(life_days=100),
    }
    simulate(parts, tails=15, days=LAST_DAY, other_codes=10, readings_a_day=2).write(tmp_path)
    with run_in_memory(tmp_path, alerts) as store:
        methods = dict(store.rows("SELECT part_number, method FROM method_choices"))
        speakers = store.rows("SELECT DISTINCT part_number, indicator FROM alerts ORDER BY ALL")
    assert methods == {"A": "precursors", "B": "precursors", "C": "age"}
    assert speakers == [("A", "E1"), ("A", "volt"), ("B", "speed")]
