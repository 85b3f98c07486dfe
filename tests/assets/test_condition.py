"""Condition-based methods through the nightly stages, from files as users keep them."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from assets.assembly.issues import data_issues
from assets.condition.health import alerts as alerts_stage
from assets.models.choices import method_choices
from assets.publishing.backtest import backtest
from assets.publishing.report import report
from examples import degradation
from fleetlife.methods.condition.names import indicator_key
from fleetlife.methods.vibration.trackers import Tracker, TrackerSettings
from fleetlife.simulation import actuator
from fleetlife.simulation.actuator_runs import runs_to_failure
from pipelines.cli import main
from resources.demo import write_tables
from resources.errors import SettingsError
from tests.support.fleets import (
    REGISTER,
    REMOVALS,
    run_in_memory,
    run_night,
    table,
    write,
    write_flight,
    write_worn_fleet,
)

pytestmark = pytest.mark.slow
START = pd.Timestamp("2024-01-01")


def write_readings(folder, hours, serial="1", part="X", kind="indicators", **columns):
    """Ten hours a day."""
    times = (START + pd.to_timedelta(np.asarray(hours) * 2.4, "h")).round("s")
    rows = pd.DataFrame({"part_number": part, "serial_number": serial, "measured_at": times, "hours": hours, **columns})
    write_tables(folder, {kind: rows}, f"{part}{serial}")


def fit(folder, *serials, settings=()):
    write(folder, "inbox/registers/r.csv", REGISTER, *(f"X,{serial},A{serial},L,2024-01-01," for serial in serials))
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
        f"x,1,{day:%F} 18:00,{(n + 1) / life}"
        for read_on, life in ((first, 20), (second, 50))
        for n, day in enumerate(read_on)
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
    assert found[1] == ("age", pytest.approx(900, rel=0.1), "too_few_readings, flights_unknown")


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
        ages, reliability = store.frame("SELECT age, value FROM health_curves ORDER BY age").to_numpy().T
        assert np.interp(2100, ages, reliability) == pytest.approx(0.7849, abs=0.003)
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
    fit(tmp_path, "1", "2", settings=['method = "vibration"', "spares.stock = 3"])
    assert "Give `fleetlife run`, then acknowledge again" in CliRunner().invoke(main, command).output
    run_night(tmp_path)
    assert table(tmp_path, alerts).fillna("").to_numpy().tolist() == [
        ["1", "warning", False, "duty planner"],
        ["1", "alarm", True, ""],
    ]
    assert [status.split(", ")[:2] for status in table(tmp_path, "FROM part_rul ORDER BY 2")["status"]] == [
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
    trained = CliRunner().invoke(main, ["train", str(tmp_path), "x", str(tmp_path / "cases.parquet")])
    assert (trained.exit_code, "version: 1" in trained.output) == (0, True), trained.output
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
    assert run_night(tmp_path, last=method_choices)["method_choices"]["compared afresh"] == 0


def test_real_bearings_that_fail_are_warned_of_in_time_and_none_in_the_first_half(public_data, tmp_path):
    def first_alerts(load):
        given = load(public_data / "degradation")
        degradation.write_fleet(given, folder := tmp_path / load.__name__)
        with run_in_memory(folder, alerts_stage) as store:
            rows = store.rows("SELECT serial_number, min(raised_at) FROM alerts GROUP BY 1 ORDER BY 2")
        hours = {serial: (raised_at - degradation.START) / pd.Timedelta(hours=1) for serial, raised_at in rows}
        assert min(hours.values()) > given.lives.max() / 2
        return {serial: given.lives.max() - hour for serial, hour in hours.items()}

    [(first, hours_ahead), *_] = first_alerts(degradation.ims_bearings).items()
    assert first == "Bearing 1"
    assert hours_ahead >= 40
    assert list(first_alerts(degradation.ims_bearings_test_1))[:2] == ["Bearing 4", "Bearing 3"]


def test_a_part_past_its_threshold_quiet_bearings_and_the_settings_that_steer_them(tmp_path, rng):
    parts = {"LEAK": 1, "SEAL": 1, "QUIET": 6, "GATED": 1}
    rows = [f"{part},{n},A{n},{part},2024-01-01," for part, count in parts.items() for n in range(count)]
    write(tmp_path, "inbox/registers/r.csv", REGISTER, *rows)
    write(
        tmp_path,
        "fleet.toml",
        "[parts]",
        'LEAK = { method = "trend", threshold = { mean = 0.975, sd = 0.008 } }',
        'SEAL = { method = "adaptive", threshold = { mean = 1, direction = "rising" }, adaptive.nominal.leak = 0.2 }',
        'QUIET = { method = "vibration", vibration.design_life_hours = 20000 }',
        'GATED = { method = "vibration", vibration = { load = "Torque", min_load = 30, alerting_hours = 50 } }',
    )
    hours, torque = np.arange(4.0, 241, 4), np.tile([80, 80, 10], 20)
    write_readings(tmp_path, hours, "0", "LEAK", leak=np.linspace(1.02, 1.6, 60))
    write_readings(tmp_path, hours, "0", "SEAL", leak=rng.normal(1.3, 0.01, 60))
    growing = 1 + 6 * np.exp((hours - 240) / 40) * (hours > 80) + rng.normal(0, 0.5, 60)
    write_readings(tmp_path, hours, "0", "GATED", rms=np.where(torque < 30, 99, growing), torque=torque)
    for n in range(6):
        write_readings(tmp_path, hours, str(n), "QUIET", rms=(0.05 + n / 100) * rng.normal(1, 0.01, 60))
    with run_in_memory(tmp_path) as store:
        found = store.frame("FROM part_rul ORDER BY serial_number").set_index("part_number")
    assert (found.loc[["LEAK", "SEAL"], "hours_p95"] <= 1).all()
    assert found["status"]["LEAK"].startswith("past_threshold, direction_unknown")
    assert "direction_unknown" not in found["status"]["SEAL"]
    assert found["hours_p05"]["QUIET"].tolist() == pytest.approx([20000 * np.exp(-0.5 * 1.645) - 240] * 6, rel=0.02)
    with run_in_memory(tmp_path, alerts_stage) as store:
        assert store.rows("SELECT part_number, level FROM alerts ORDER BY 1") == [("LEAK", "alarm"), ("SEAL", "alarm")]
        assert store.value("SELECT count(*) FROM health_history WHERE part_number = 'GATED'") == 40
        assert store.rows("SELECT indicator_key(' Inner race')") == [(indicator_key(" Inner race"),)]


@pytest.mark.parametrize("method", ["age", "usage", "learned", "precursors"])
def test_a_stated_threshold_is_watched_whichever_method_is_asked_for(tmp_path, method):
    fit(tmp_path, "1", "2", settings=[f'method = "{method}"', 'threshold = { mean = 1, direction = "rising" }'])
    write_worn_fleet(tmp_path, [800, 900, 1000, 1100, 1200], part="X")
    hours = np.arange(10.0, 101, 10)
    write_readings(tmp_path, hours, "1", leak=np.linspace(0.5, 1.6, 10))
    write_readings(tmp_path, hours, "2", leak=np.linspace(0.1, 0.2, 10))
    with run_in_memory(tmp_path) as store:
        flagged = store.column("SELECT serial_number FROM part_rul WHERE status LIKE '%past_threshold%'")
        assert store.rows("SELECT serial_number, level FROM work.episodes") == [("1", "alarm")]
    assert flagged == ["1"]


def test_an_indicator_keeps_its_identity_when_respelt_and_samples_their_order(tmp_path):
    fit(tmp_path, "1")
    for day, name in enumerate(["inner_race", "Inner Race"], 2):
        write(tmp_path, f"inbox/indicators/{day}.csv", f"part,serial,date,{name}", f"X,1,2024-01-0{day},{day}")
    write(tmp_path, "inbox/test_signals/t.csv", "part,serial,date,s1,s10,s2", "X,1,2024-01-02,1,10,2")
    with run_in_memory(tmp_path, alerts_stage) as store:
        assert store.rows("SELECT indicator, count(*) FROM readings GROUP BY 1") == [("Inner Race", 2)]
        assert store.value("SELECT samples FROM inbox.test_signals") == [1, 2, 10]
