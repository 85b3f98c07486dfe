"""The `fleetlife` command, as real processes."""

import hashlib

import pytest

from assets.publishing.report import report
from tests.support.fleets import (
    REGISTER,
    assert_same_results,
    fleetlife,
    results,
    run_night,
    table,
    write,
    write_flight,
)


def snapshot(folder):
    return {path: hashlib.sha256(path.read_bytes()).digest() for path in folder.rglob("*") if path.is_file()}


def test_a_run_says_what_it_found_and_that_it_is_simulated(ran):
    output = (ran.parent / "output.txt").read_text(encoding="utf-8")
    riskiest = table(ran, "SELECT tail_number FROM riskiest_aircraft")["tail_number"]
    assert "simulated" in output
    assert str(ran / "warehouse.duckdb") in output
    assert sorted(riskiest, key=output.index) == riskiest.tolist()


def test_demo_runs_and_never_overwrites_another_folder(tmp_path):
    assert fleetlife("demo", tmp_path / "new", "--aircraft", 2, "--days", 20).returncode == 0
    assert table(tmp_path / "new", "SELECT count(*) AS n, bool_and(status = 'no_evidence') AS none FROM part_rul").iloc[
        0
    ].tolist() == [12, True]
    before = snapshot(tmp_path)
    refused = fleetlife("demo", tmp_path / "new", "--seed", 1)
    assert (refused.returncode, "not empty" in refused.stderr) == (2, True)
    assert snapshot(tmp_path) == before


def test_a_new_fleet_runs_empty_and_is_not_made_twice(tmp_path):
    assert fleetlife("init", tmp_path).returncode == 0
    run_night(tmp_path, last=report)
    assert set(table(tmp_path, "FROM files")["status"]) == {"skipped"}
    assert fleetlife("init", tmp_path).returncode == 2


def test_a_bad_file_is_named_with_its_line_and_the_rest_runs(tmp_path):
    write(tmp_path, "inbox/registers/good.csv", REGISTER, "X,[bold]1,A,L,2024-03-01,")
    write(tmp_path, "inbox/registers/bad.csv", REGISTER, "X,2,A,R,2024-03-01,", "X,3,A,C,last spring,")
    write_flight(tmp_path, "A", "2024-03-02 10:00")
    before = snapshot(tmp_path)
    checked = fleetlife("check", tmp_path)
    assert checked.returncode == 1
    assert "registers/bad.csv, line 3" in checked.stdout
    assert snapshot(tmp_path) == before
    process = fleetlife("run", tmp_path)
    assert process.returncode == 0
    assert all(word in process.stderr for word in ("registers/bad.csv", "line 3", "last spring"))
    assert table(tmp_path, "SELECT path, line FROM data_issues WHERE severity = 'error'").to_numpy().tolist() == [
        ["registers/bad.csv", 3]
    ]
    assert table(tmp_path, "SELECT serial_number, age_hours FROM part_rul").to_numpy().tolist() == [["[bold]1", 1]]


@pytest.mark.parametrize(
    ("path", "text", "options", "message"),
    [
        (
            "fleet.toml",
            "[parts.X]\nmin_flight = 3",
            [],
            "line 2: parts.X.min_flight: unknown key; did you mean min_flights?",
        ),
        ("systems/a.toml", 'top = "t"\ngates.t = { any = ["t"] }', [], "a.toml: the gates form a cycle"),
        ("fleet.toml", "", ["--as-of", "yesterday"], "is no date"),
    ],
)
def test_bad_settings_stop_the_run_before_anything_changes(tmp_path, path, text, options, message):
    write(tmp_path, "inbox/registers/r.csv", REGISTER)
    write(tmp_path, path, text)
    before = set(tmp_path.rglob("*"))
    process = fleetlife("run", tmp_path, *options)
    assert process.returncode == 2
    assert message in process.stderr
    assert set(tmp_path.rglob("*")) == before


def test_the_backtest_scores_every_method_on_the_same_forecasts_and_changes_none(copy):
    expected = results(copy)
    with (copy / "fleet.toml").open("a") as settings:
        settings.write("[backtest]\ndates = 3\nremovals_left_out = 2\n")
    process = fleetlife("backtest", copy)
    assert process.returncode == 0, process.stderr
    assert "Pinball loss" in process.stdout
    scores = table(copy, "FROM backtest_scores WHERE metric = 'pinball_loss' AND part_number = 'HT-ACT'").set_index(
        ["scheme", "method"]
    )
    assert set(scores.loc["replay"].index) == {"chosen", "usage", "age", "paper"}
    assert scores.loc["replay", "forecasts"].nunique() == 1
    assert scores.loc["leave_one_out", "forecasts"].tolist() == [18] * 3
    assert scores.loc[("leave_one_out", "usage"), "value"] < scores.loc[("leave_one_out", "age"), "value"]
    assert not table(copy, "FROM backtest_forecasts WHERE NOT wore_out").empty
    assert not table(copy, "FROM backtest_projections").empty
    assert_same_results(expected, results(copy))
    # The replay is the product itself: a run as of one of its dates publishes what it recorded.
    replayed = table(copy, "FROM backtest_forecasts WHERE method = 'chosen' QUALIFY as_of = max(as_of) OVER ()")
    run_night(copy, replayed["as_of"].iloc[0].isoformat())
    both = replayed.merge(table(copy, "FROM part_rul"), on=["part_number", "serial_number"])
    assert len(both) == len(replayed)
    assert (both["remaining_p50"] - both["flights_p50"]).abs().max() <= 2
    assert not table(copy, "FROM backtest_scores").empty
