"""Condition-based methods through the nightly stages, from files as users keep them."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from assets.assembly.issues import data_issues
from assets.condition.health import alerts as alerts_stage
from assets.publishing.backtest import backtest
from assets.publishing.report import report
from examples import cmapss, degradation
from fleetlife.methods.vibration.trackers import Tracker, TrackerSettings
from fleetlife.simulation import actuator
from fleetlife.simulation.actuator_runs import runs_to_failure
from pipelines.cli import main
from resources.demo import write_tables
from resources.errors import SettingsError
from tests.support.fleets import (
    REGISTER,
    REMOVALS,
    fleetlife,
    run_in_memory,
    run_night,
    table,
    write,
    write_flight,
    write_worn_fleet,
)

START = pd.Timestamp("2024-01-01")


def write_readings(folder, hours, serial="1", part="X", kind="indicators", **columns):
    """Ten hours a day."""
    times = (START + pd.to_timedelta(np.asarray(hours) * 2.4, "h")).round("s")
    rows = pd.DataFrame({"part_number": part, "serial_number": serial, "measured_at": times, "hours": hours, **columns})
    write_tables(folder, {kind: rows}, f"{part}{serial}")


def fit(folder, *serials, settings=()):
    write(folder, "inbox/registers/r.csv", REGISTER, *(f"X,{each},A{each},L,2024-01-01," for each in serials))
    write(folder, "fleet.toml", "[parts.X]", *settings)


@pytest.mark.parametrize("method", ["trend", "adaptive", "auto"])
def test_a_register_and_readings_alone_give_a_forecast(tmp_path, rng, method):
    fit(
        tmp_path,
        "1",
        "2",
        settings=[f'method = "{method}"', "threshold = { mean = 1, sd = 0.005 }", 'conditions = ["OAT"]'],
    )
    hours = np.arange(10.0, 601, 10)
    write_readings(tmp_path, hours, wear=hours / 1000 + rng.normal(0, 0.005, 60), oat=rng.normal(15, 5, 60))
    with run_in_memory(tmp_path) as store:
        read, unread = store.records("FROM part_rul ORDER BY serial_number")
        assert (read["method"], read["age_hours"], read["hours_p50"]) == (
            method.replace("auto", "trend"),
            600,
            pytest.approx(400, rel=0.12),
        )
        assert read["fault_mode"] == ("wear" if method == "adaptive" else None)
        assert read["days_p50"] == pytest.approx(read["hours_p50"] / 10)
        assert (unread["method"], unread["status"]) == (None, "no_evidence, too_few_readings, age_estimated")
        assert store.value("SELECT hours_p50 FROM system_rul WHERE tail_number = 'A1'") == pytest.approx(
            read["hours_p50"]
        )


def test_each_life_starts_afresh_and_flying_since_the_last_reading_counts(tmp_path):
    write(
        tmp_path,
        "inbox/registers/r.csv",
        REGISTER,
        "X,1,A,L,2024-01-01,2024-01-21",
        "X,1,A,L,2024-01-25,2024-02-04",
        "X,1,B,L,2024-02-10,",
    )
    write(tmp_path, "inbox/removals/r.csv", REMOVALS, "X,1,2024-01-21,WEAR")
    days = pd.date_range("2024-01-01", "2024-02-29")
    write(
        tmp_path,
        "inbox/flight_hours/h.csv",
        "tail,date,hours,flights",
        *(f"{tail},{day:%F},2,1" for day in days for tail in "AB"),
    )
    first, second = days[:20], days[24:34].append(days[40:50])
    rows = [
        f"x,1,{day:%F} 18:00,{(n + 1) / life}" for its, life in ((first, 20), (second, 50)) for n, day in enumerate(its)
    ]
    write(tmp_path, "inbox/indicators/i.csv", "P/N,S/N,Date,Wear", *rows, "x,9,2024-02-01,0.5")
    write(
        tmp_path,
        "fleet.toml",
        "[parts.X]",
        'method = "trend"',
        "threshold = { mean = 1.001, sd = 0 }",
        "min_flights = 0",
    )
    with run_in_memory(tmp_path) as store:
        assert store.rows("SELECT life, count(*), max(flights), max(hours) FROM readings GROUP BY 1 ORDER BY 1") == [
            (1, 20, 20, 40),
            (2, 20, 20, 40),
            (None, 1, None, None),
        ]
        assert store.rows("SELECT age_flights, flights_p50, status FROM part_rul") == [(30, 21, "stale_readings")]
        assert "X 9 has 1 reading(s)" in store.value("SELECT message FROM data_issues")


def test_a_signals_scatter_in_each_flight_is_a_reading_of_the_part_in_its_position(tmp_path):
    write(tmp_path, "inbox/registers/r.csv", REGISTER, "X,1,A,Left,2024-01-01,", "X,2,A,Right,2024-01-01,")
    for day in range(1, 11):
        write_flight(
            tmp_path,
            "A",
            f"2024-01-{day:02d} 10:00",
            p1=40 + day * np.tile([1, -1], 6),
            p2=40 + day / 2 * np.tile([1, -1], 6),
        )
    tied = 'from_hums.scatter = { statistic = "sd", signal = { left = "P1", right = "p2" } }'
    write(tmp_path, "fleet.toml", "[parts.X]", "threshold = { mean = 15.25, sd = 0 }", tied)
    with run_in_memory(tmp_path) as store:
        assert store.rows("SELECT method, flights_p50 FROM part_rul ORDER BY position") == [("trend", 6), ("trend", 21)]


def test_a_part_without_readings_falls_back_to_age_and_a_long_table_reads_like_a_wide_one(tmp_path):
    write_worn_fleet(tmp_path, [800, 900, 1000, 1100, 1200], part="X")
    write(
        tmp_path,
        "inbox/registers/r.csv",
        f"{REGISTER},hours_flown",
        "X,1,A,L,2024-01-01,,100",
        "X,2,B,L,2024-01-01,,100",
    )
    rows = [
        f"X;1;2024-01-{n + 1:02d};{10 * n};{name};{n * rate}".replace(".", ",")
        for n in range(1, 11)
        for name, rate in (("a", 0.5), ("b", 0.1))
    ]
    write(tmp_path, "inbox/indicators/i.csv", "part;serial;date;hours;parameter;value", *rows)
    write(tmp_path, "fleet.toml", "[parts.X]", 'method = "trend"', "threshold.mean = 10")
    with run_in_memory(tmp_path) as store:
        found = store.rows("SELECT method, hours_p50, status FROM part_rul ORDER BY serial_number")
    assert found[0][:2] == ("trend", pytest.approx(100, abs=2))
    assert found[1] == ("age", pytest.approx(900, rel=0.1), "too_few_readings, too_few_recordings, flights_unknown")


def test_the_papers_damage_bands_from_the_settings_and_others_from_bench_records(tmp_path, rng):
    stated = [f"edges = {list(range(5, 51, 5))}", f"mean_hours = {list(range(1000, 5001, 500))}", "indicator_sd = 8"]
    fit(
        tmp_path,
        "1",
        settings=[
            'method = "damage_bands"',
            "[parts.X.damage_bands]",
            *stated,
            "sd_hours = [150, 200, 300, 400, 500, 400, 300, 200, 100]",
        ],
    )
    write_readings(tmp_path, [2100.0], backlash=[26.0])
    with run_in_memory(tmp_path, alerts_stage) as store:
        assert store.rows("SELECT round(reliability, 4), round(expected_age, 1), pace FROM health_history") == [
            (0.7849, 2856.9, "faster")
        ]
    hours = np.arange(100.0, 2001, 100)
    for n, pace in enumerate(rng.lognormal(0, 0.1, 8)):
        write_readings(
            tmp_path, hours, f"bench{n}", damage=pace * hours / 40, backlash=pace * hours / 80 + rng.normal(0, 0.5, 20)
        )
    fit(tmp_path, "1", settings=["damage_bands.failure = 80"])
    with run_in_memory(tmp_path) as store:
        [(method, hours_left, status)] = store.rows("SELECT method, hours_p50, status FROM part_rul")
        assert (method, hours_left) == ("damage_bands", pytest.approx(2100 * (80 / 52 - 1), rel=0.2))
        assert "extrapolated_bands" in status
        assert not store.rows("FROM data_issues")


def test_vibration_alerts_are_raised_acknowledged_and_raised_anew_and_the_tracker_runs_on_board(tmp_path, rng):
    fit(tmp_path, "1", "2", settings=['method = "vibration"'])
    hours = np.arange(1.0, 401)
    energies = rng.rayleigh(1, (2, 2, 400))
    energies[0, 0] += 13 * np.exp((hours - 370) / 60)
    for serial, (inner, outer) in zip("12", energies, strict=True):
        write_readings(tmp_path, hours, serial, inner=inner, outer=outer)
    alerts = "SELECT serial_number, level, active, acknowledged_by FROM alerts ORDER BY raised_at"
    run_night(tmp_path, "2024-02-05T12:00")
    assert table(tmp_path, alerts).to_numpy()[:, :3].tolist() == [["1", "warning", True]]
    command = ["acknowledge", str(tmp_path), "x", "1", "--by", "duty planner", "--note", "<b>ordered"]
    assert [CliRunner().invoke(main, command).exit_code for _ in range(2)] == [0, 2]
    assert "&lt;b&gt;ordered" in (tmp_path / "reports/index.html").read_text()
    run_night(tmp_path)
    assert table(tmp_path, alerts).fillna("").to_numpy().tolist() == [
        ["1", "warning", False, "duty planner"],
        ["1", "alarm", True, ""],
    ]
    assert [each.split(", ")[:2] for each in table(tmp_path, "FROM part_rul ORDER BY 2")["status"]] == [
        ["past_threshold", "thin_baseline"],
        ["no_evidence", "no_degradation"],
    ]
    exported = json.loads(CliRunner().invoke(main, ["onboard", str(tmp_path), "X"]).output)
    tracker = Tracker(TrackerSettings(**exported["tracker"]))
    for age, reading in zip(hours, energies[0].T, strict=True):
        tracker.update(age, np.linalg.norm((reading - exported["offset"]) @ exported["scale"]))
    assert tracker.level == pytest.approx(
        table(tmp_path, "FROM health_history WHERE serial_number = '1' AND age = 400")["level"].item()
    )


def test_a_trained_signal_model_turns_test_signals_into_a_life_and_flags_a_strange_one(tmp_path, rng):
    fit(tmp_path, "1", "2", settings=['method = "adaptive"'])
    signals, faults, failed = actuator.training_set(900, rng)
    cases = pd.concat([pd.DataFrame(faults, columns=actuator.FAULTS), pd.DataFrame(signals).add_prefix("s")], axis=1)
    cases.assign(failed=failed).to_parquet(tmp_path / "cases.parquet")
    [run] = runs_to_failure(1, rng, spacing_hours=50)
    seen = run.hours < run.life_hours - 1000
    samples = pd.DataFrame(actuator.recorded_signals(run.faults[seen], rng)).add_prefix("s")
    write_readings(tmp_path, run.hours[seen], kind="test_signals", **samples)
    write_readings(tmp_path, [10.0], "2", kind="test_signals", **5 - samples[:1])
    with run_in_memory(tmp_path, data_issues) as store:
        assert "fleetlife train" in store.value("SELECT message FROM data_issues")
    process = fleetlife("train", tmp_path, "x", tmp_path / "cases.parquet")
    assert (process.returncode, "version: 1" in process.stdout) == (0, True), process.stderr
    run_night(tmp_path, last=report)
    sound, strange = table(tmp_path, "FROM part_rul ORDER BY serial_number").itertuples()
    assert sound.hours_p05 < run.life_hours - run.hours[seen][-1] < sound.hours_p95 < 4000
    assert sound.fault_mode in actuator.FAULTS
    assert "unfamiliar_readings" in strange.status
    assert table(tmp_path, "FROM signal_models")["fault"].tolist() == list(actuator.FAULTS)
    (tmp_path / "models/X/2.json").write_text('{"format": 2}')
    with pytest.raises(SettingsError, match="Upgrade Fleetlife"):
        run_night(tmp_path)


def test_auto_takes_the_trend_that_beats_age_and_the_backtest_agrees(tmp_path, rng):
    lives = (rng.weibull(3, 9) * 600 + 200).round(-1)
    ends = [f"{START + pd.Timedelta(days=life / 10):%F}" for life in lives]
    write(
        tmp_path, "inbox/registers/r.csv", REGISTER, *(f"X,{n},A{n},L,2024-01-01,{end}" for n, end in enumerate(ends))
    )
    write(tmp_path, "inbox/removals/r.csv", REMOVALS, *(f"X,{n},{end}," for n, end in enumerate(ends)))
    for n, life in enumerate(lives):
        hours = np.arange(10, life + 1, 10)
        write_readings(tmp_path, hours, str(n), leak=hours / life + rng.normal(0, 0.02, len(hours)))
    write(tmp_path, "fleet.toml", "forecast.particles = 200", "backtest = { dates = 2, removals_left_out = 3 }")
    night = run_night(tmp_path, last=backtest)
    assert "The trend method beats age" in night["method_choices"]["for X"]
    assert "needs 15" in night["learned_models"]["not for X"]
    loss = table(tmp_path, "FROM backtest_scores WHERE metric = 'pinball_loss' AND scheme = 'leave_one_out'").set_index(
        "method"
    )["value"]
    assert loss["trend"] < 0.6 * loss["age"]
    assert run_night(tmp_path)["method_choices"]["compared afresh"] == 0


def test_turbofans_come_out_near_the_published_error(public_data, tmp_path):
    cmapss.write_fleet(public_data / "cmapss", "FD001", tmp_path)
    with run_in_memory(tmp_path) as store:
        low, median, high = store.frame("SELECT COLUMNS('flights_p') FROM part_rul ORDER BY serial_number").to_numpy().T
    true = cmapss.read(public_data / "cmapss", "RUL_FD001")[0].to_numpy()
    # Published: 10.61. Another processor's rounding grows other trees, so the benchmark holds the exact figure.
    assert np.sqrt(np.mean((np.minimum(median, 125) - np.minimum(true, 125)) ** 2)) < 11
    assert 0.85 <= ((low <= true) & (true <= high)).mean() <= 0.95


def test_the_real_bearing_that_failed_raises_the_first_alarm(public_data, tmp_path):
    degradation.write_fleet(degradation.ims_bearings(public_data / "degradation"), tmp_path)
    with run_in_memory(tmp_path, alerts_stage) as store:
        [(serial, raised_at)] = store.rows("SELECT serial_number, raised_at FROM alerts ORDER BY raised_at LIMIT 1")
    assert serial == "Bearing 1"
    # Its damage first shows at about 88 h, and the test ended at 163.5 h.
    assert 88 < (raised_at - degradation.START) / pd.Timedelta(hours=1) < 163


def test_an_indicator_keeps_its_identity_when_respelt_and_samples_their_order(tmp_path):
    fit(tmp_path, "1")
    for day, name in enumerate(["inner_race", "Inner Race"], 2):
        write(tmp_path, f"inbox/indicators/{day}.csv", f"part,serial,date,{name}", f"X,1,2024-01-0{day},{day}")
    write(tmp_path, "inbox/test_signals/t.csv", "part,serial,date,s1,s10,s2", "X,1,2024-01-02,1,10,2")
    with run_in_memory(tmp_path, alerts_stage) as store:
        assert store.rows("SELECT indicator, count(*) FROM readings GROUP BY 1") == [("Inner Race", 2)]
        assert store.value("SELECT samples FROM inbox.test_signals") == [1, 2, 10]
