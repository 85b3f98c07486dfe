"""The `fleetlife` command."""

import pytest

from assets.publishing.report import report
from tests.support.accidents import command
from tests.support.fleets import (
    REGISTER,
    assert_same_results,
    results,
    run_night,
    table,
    write,
    write_flight,
)
from tests.support.kept_fleet import INSTALLED, contents_of, history, kept_fleet

pytestmark = pytest.mark.slow


def test_a_run_says_what_it_found_and_that_it_is_simulated(ran):
    output = (ran.parent / "output.txt").read_text(encoding="utf-8")
    riskiest = table(ran, "SELECT tail_number FROM riskiest_aircraft")["tail_number"]
    assert "simulated" in output
    assert str(ran / "warehouse.duckdb") in output
    assert all(tail in output for tail in riskiest)
    assert len(output.splitlines()) <= 24


def test_demo_runs_and_never_overwrites_another_folder(tmp_path):
    assert command("demo", tmp_path / "new", "--aircraft", 2, "--days", 20).exit_code == 0
    assert table(tmp_path / "new", "SELECT count(*) AS n, bool_and(status = 'no_evidence') AS none FROM part_rul").iloc[
        0
    ].tolist() == [12, True]
    before = contents_of(tmp_path)
    refused = command("demo", tmp_path / "new", "--seed", 1)
    assert (refused.exit_code, "not empty" in refused.stderr) == (2, True)
    assert contents_of(tmp_path) == before


def test_a_new_fleet_runs_empty_and_is_not_made_twice(tmp_path):
    assert command("init", tmp_path).exit_code == 0
    run_night(tmp_path, last=report)
    assert set(table(tmp_path, "FROM files")["status"]) == {"skipped"}
    assert command("init", tmp_path).exit_code == 2


def test_a_bad_file_is_named_with_its_line_and_the_rest_runs(tmp_path):
    write(tmp_path, "inbox/registers/good.csv", REGISTER, "X,[bold]1,A,L,2024-03-01,")
    write(tmp_path, "inbox/registers/bad.csv", REGISTER, "X,2,A,R,2024-03-01,", "X,3,A,C,last spring,")
    write_flight(tmp_path, "A", "2024-03-02 10:00")
    before = contents_of(tmp_path)
    checked = command("check", tmp_path)
    assert checked.exit_code == 1
    assert "registers/bad.csv, line 3" in checked.stdout
    assert contents_of(tmp_path) == before
    ended = command("run", tmp_path)
    assert ended.exit_code == 0
    assert all(word in ended.stderr for word in ("registers/bad.csv", "line 3", "last spring"))
    assert table(tmp_path, "SELECT path, line FROM data_issues WHERE severity = 'error'").to_numpy().tolist() == [
        ["registers/bad.csv", 3]
    ]
    parts = table(tmp_path, "SELECT serial_number, age_hours FROM part_rul ORDER BY 1")
    assert parts.to_numpy().tolist() == [["2", 1], ["[bold]1", 1]]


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
    ended = command("run", tmp_path, *options)
    assert ended.exit_code == 2
    assert message in ended.stderr
    assert set(tmp_path.rglob("*")) == before


def test_a_held_night_exits_1_and_is_published_when_accepted(tmp_path):
    fleet = kept_fleet(tmp_path)
    write(fleet, "fleet.toml", "publish.hold_loss = 0.2")
    write(fleet, "inbox/registers/r.csv", REGISTER, *INSTALLED[:4])
    held = command("run", fleet)
    assert (held.exit_code, "parts fell from 10 to 4" in held.stderr, "--accept" in held.stderr) == (1, True, True)
    assert len(table(fleet, "FROM part_rul")) == 10
    accepted = command("run", fleet, "--accept")
    assert (accepted.exit_code, len(table(fleet, "FROM part_rul"))) == (0, 4)
    for shown in (accepted.output, (fleet / "reports/index.html").read_text(encoding="utf-8")):
        assert "parts fell from 10 to 4" in " ".join(shown.split())


def test_a_plan_with_flags_says_that_it_is_not_the_nights_result(tmp_path):
    fleet = kept_fleet(tmp_path)
    planned = command("plan", fleet, "--days", 5)
    report_page = (fleet / "reports/index.html").read_text(encoding="utf-8")
    for shown in (planned.output, report_page, table(fleet, "FROM run")["caveat"].item()):
        assert "it was run with plan.days=5" in shown


def test_a_scenario_takes_other_settings_and_new_files_and_leaves_the_fleet_untouched(tmp_path):
    fleet, out = kept_fleet(tmp_path), tmp_path / "what if"
    write(fleet, "fleet.toml", "publish.hold_loss = 0.2", "parts.PUMP.min_flights = 0")
    write_flight(fleet, "A", "2024-03-03 10:00")
    before = contents_of(fleet)
    options = ["--set", 'parts.pump.excluded_codes=["WEAR"]', "--set", "name=What if", "--days", 7]
    for _ in range(2):
        ended = command("scenario", fleet, out, *options)
        assert (ended.exit_code, "it is a scenario" in ended.output) == (0, True)
    assert contents_of(fleet) == before
    assert sorted(path.name for path in out.glob("[!.]*")) == ["reports", "warehouse.duckdb"]
    assert table(out, "SELECT fleet, nightly FROM run").iloc[0].tolist() == ["What if", False]
    assert set(table(out, "FROM lives")["outcome"]) == {"excluded_code", "installed"}
    assert history(out) == [*history(fleet), ("2024-03-03", 3, True)]


@pytest.mark.parametrize(
    ("out", "option", "message"),
    [
        ("../out", "plan.dais=3", "--set plan.dais: unknown key"),
        ("../out", "seed", "KEY=VALUE"),
        ("../out", "seed=many", "--set seed: Input should be a valid integer"),
        (".", "seed=1", "is a fleet"),
        ("inbox/out", "seed=1", "in the fleet's inbox/"),
    ],
)
def test_a_scenario_that_is_badly_asked_for_writes_nothing(tmp_path, out, option, message):
    write(fleet := tmp_path / "fleet", "inbox/registers/r.csv", REGISTER)
    before = set(tmp_path.rglob("*"))
    refused = command("scenario", fleet, fleet / out, "--set", option)
    assert (refused.exit_code, message in refused.stderr, set(tmp_path.rglob("*"))) == (2, True, before)


def test_the_backtest_scores_every_method_on_the_same_forecasts_and_changes_none(copy):
    expected = results(copy)
    with (copy / "fleet.toml").open("a") as settings:
        settings.write("[backtest]\ndates = 3\nremovals_left_out = 2\n")
    ended = command("backtest", copy)
    assert ended.exit_code == 0, ended.stderr
    assert "Pinball loss" in ended.stdout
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
