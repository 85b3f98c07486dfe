"""Lives as real fleets have them, from the inbox to the forecasts. The truth is the simulator's own."""

import numpy as np
import pandas as pd
import pytest

from assets.assembly.issues import data_issues
from assets.forecasts.parts import part_rul
from assets.planning.intervals import replacement_intervals
from fleetlife.simulation.lives import FIRST_DAY, Cause, PartKind, Situation
from tests.support.fleets import REGISTER, REMOVALS, run_in_memory, write, write_worn_fleet
from tests.support.lives import KINDS, NEAT, REPAIRABLE, score_parts, summarise, write_lives

pytestmark = pytest.mark.slow
TABLES = (
    "part_rul part_risk part_reliability life_findings life_laws life_curves rogue_serials part_limits log_coverage "
    "monthly_removal_rates data_issues lives aircraft"
)


def tables_of(folder, last=part_rul):
    with run_in_memory(folder, last) as store:
        return {name: store.frame(f"FROM {name}") for name in TABLES.split()}


def rows_of(tables, name, part_number):
    return tables[name][tables[name]["part_number"] == part_number]


def risk_by(tables, serial, ahead, unit="hours", column="risk_all_causes"):
    curve = tables["part_risk"].query("serial_number == @serial").sort_values(f"{unit}_ahead")
    return np.interp(ahead, curve[f"{unit}_ahead"], curve[column])


FOUND = {
    "neat": set(),
    "random": set(),
    "repaired": {"condition"},
    "bad-batch": {"first fitted"},
    "harsh-base": {"base"},
    "by-calendar": {"days"},
    "overhauls": set(),
    "two-modes": {"SEAL", "WEAR"},
    "rogues": {"serial"},
    "short-lived": {"flights"},
}


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Many kinds of part on aircraft of which some are parked, with a log that starts a year after the register."""
    folder = tmp_path_factory.mktemp("mixed")
    kinds = {name: KINDS[name] for name in FOUND} | {"never-failed": PartKind((Cause(1, 1e9),), positions=1)}
    situation = Situation(kinds, aircraft=20, log_from=365, parked=0.15)
    simulated = write_lives(folder, situation, np.random.default_rng(1))
    tables = tables_of(folder)
    return simulated, tables | {"scores": summarise(score_parts(simulated, tables["part_risk"]))}


@pytest.mark.parametrize("kind", FOUND)
def test_forecasts_are_near_the_true_model_and_the_findings_say_why(mixed, kind):
    tables = mixed[1]
    score = tables["scores"].loc[kind]
    assert score["loss"] < 1.1
    assert 0.85 < score["inside"] < 0.95
    assert 0.75 < score["foreseen"] < 1.25  # one small fleet
    assert set(rows_of(tables, "life_findings", kind)["subject"].dropna()) == FOUND[kind]


def test_the_start_of_the_log_is_found_and_reported(mixed):
    tables = mixed[1]
    days = (tables["log_coverage"]["covered_from"] - FIRST_DAY).dt.days
    assert days.between(360, 370).all()
    [message] = tables["data_issues"]["message"]
    assert "seems to start about" in message


def test_a_part_number_without_removals_borrows_and_says_so(mixed):
    parts = rows_of(mixed[1], "part_rul", "never-failed")
    assert parts["status"].str.contains("borrowed").all()
    assert (parts["hours_p50"] > 20_000).all()


def test_a_silent_aircraft_adds_risk_only_by_the_calendar(mixed):
    tables = mixed[1]
    silent = tables["aircraft"].query("status == 'silent'")["tail_number"]
    parts = tables["part_rul"][tables["part_rul"]["tail_number"].isin(silent)]
    risks = tables["part_risk"].merge(parts[["part_number", "serial_number"]]).groupby("part_number")["risk_all_causes"]
    assert len(silent) == 3
    assert parts["status"].str.contains("aircraft_idle").all()
    assert (risks.max()["neat"], risks.max()["by-calendar"]) == (0, pytest.approx(1))


def test_reliability_figures_hold_the_truth(mixed):
    simulated, tables = mixed
    figures = tables["part_reliability"].set_index("part_number")
    assert figures.loc["neat", "b10"] == pytest.approx(2000 * (-np.log(0.9)) ** (1 / 3), rel=0.12)
    assert (figures["b10_p05"] < figures["b10"]).all() and (figures["b10"] < figures["b10_p95"]).all()
    assert figures.loc["random", "mtbur_hours"] == pytest.approx(4000, rel=0.2)
    assert figures.loc[["neat", "random", "two-modes"], "pattern"].tolist() == ["wear_out", "random", "bathtub"]
    rogues = rows_of(tables, "rogue_serials", "rogues").query("installed")["serial_number"]
    assert {simulated.installed["rogues", serial].factor for serial in rogues} == {0.25}
    curve = rows_of(tables, "life_curves", "neat").dropna()
    np.testing.assert_allclose(curve["share_removed"], curve["share_seen"], atol=0.07)
    assert rows_of(tables, "part_limits", "overhauls")["interval"].tolist() == pytest.approx([1500] * 80, rel=0.01)
    assert tables["monthly_removal_rates"].query("name == 'bad-batch'").nlargest(6, "month")["alert"].any()


@pytest.mark.parametrize(
    ("situation", "column", "days"),
    [
        (Situation({"P": REPAIRABLE}, aircraft=15, days=2500, records_from=1800), "covered_from", (1790, 1810)),
        (Situation({"P": NEAT}, aircraft=30, days=1000, log_delay=60), "covered_to", (820, 990)),
    ],
)
def test_a_register_of_survivors_and_a_log_that_lags_are_noticed(tmp_path, situation, column, days):
    write_lives(tmp_path, situation, np.random.default_rng(2))
    tables = tables_of(tmp_path, data_issues)
    [coverage] = tables["log_coverage"].to_dict("records")
    assert days[0] < (coverage.pop(column) - FIRST_DAY).days < days[1]
    assert pd.isna(coverage.get("covered_from", coverage.get("covered_to")))
    assert tables["data_issues"]["rule"].tolist() == ["removal_log_covers_the_register"]


def test_one_early_failure_in_a_young_fleet_is_no_sign_of_a_late_log(tmp_path):
    worn_out = {n: f"2022-02-{10 + n}" for n in range(5)}
    first = [f"P,{n},T{n},L,2021-01-01,{worn_out.get(n, '')}" for n in range(60)]
    second = [f"P,B{n},T{n},L,{day},{'2022-02-20' if n == 0 else ''}" for n, day in worn_out.items()]
    write(tmp_path, "inbox/registers/r.csv", REGISTER, *first, *second, "P,C,T0,L,2022-02-20,")
    removals = [f"P,{n},{day},WEAR" for n, day in worn_out.items()]
    write(tmp_path, "inbox/removals/r.csv", REMOVALS, *removals, "P,B0,2022-02-20,WEAR")
    write(tmp_path, "inbox/flight_hours/h.csv", "tail_number,date,hours", "T0,2022-03-01,2")
    assert tables_of(tmp_path, data_issues)["log_coverage"]["covered_from"].isna().all()


def test_flying_is_estimated_where_the_register_runs_on_after_the_flight_log(tmp_path):
    simulated = write_lives(tmp_path, Situation(aircraft=8, days=1400), np.random.default_rng(5))
    log = simulated.tables["flight_hours"]
    log[log["date"] < np.where(log["tail_number"] == "T000", "2016-06-01", "2017-06-01")].to_csv(
        tmp_path / "inbox/flight_hours/flight_hours.csv", index=False
    )
    lives = tables_of(tmp_path, data_issues)["lives"].query("outcome == 'installed' and days > 0")
    truth = lives["days"] * [simulated.installed["PUMP", serial].per_day["hours"] for serial in lives["serial_number"]]
    assert lives["estimated"].all()
    np.testing.assert_allclose(lives["hours"], truth, rtol=0.25)


def test_planned_removals_in_a_young_fleet_do_not_pass_for_a_late_log(tmp_path):
    kind = PartKind((Cause(8, 3000, code="WEAR"), Cause(1, 3000, code="PLANNED"), Cause(0.5, 1e6, code="EARLY")))
    log = write_lives(tmp_path, Situation({"P": kind}), np.random.default_rng(3)).tables["removals"]
    log.query("failure_code != 'PLANNED'").to_csv(tmp_path / "inbox/removals/removals.csv", index=False)
    assert tables_of(tmp_path, data_issues)["data_issues"].empty


@pytest.fixture(scope="module")
def stated(tmp_path_factory):
    """Parts that last about 1,000 h on aircraft that fly 4 h a day, with all that can be stated of them."""
    folder = tmp_path_factory.mktemp("stated")
    lives = 1000 * (-np.log(1 - (np.arange(60) + 0.5) / 60)) ** (1 / 3)
    for part in ("PUMP", "TBO", "LLP"):
        write_worn_fleet(folder, lives.round(1), part)
    write(
        folder,
        "fleet.toml",
        "records.removals_from = 2019-06-01",
        "parts.TBO.overhaul = { hours = 600, days = 3000 }",
        "parts.LLP.life_limit = { hours = 5000 }",
    )
    tails = ["A", "PARKED", "RETIRED", "BUSY", "RETURNS", "LEAVES"]
    days = pd.date_range("2021-01-01", "2021-12-31").strftime("%Y-%m-%d")
    write(
        folder, "inbox/flight_hours/h.csv", "tail_number,date,hours", *(f"{t},{day},4" for t in tails for day in days)
    )
    write(
        folder,
        "inbox/aircraft/a.csv",
        "tail_number,status,valid_from,hours_per_month",
        *("PARKED,parked,2021-12-31,", "RETIRED,retired,2021-12-31,", "BUSY,active,2021-12-01,243.5"),
        *("RETURNS,parked,2021-12-31,", "RETURNS,active,2022-03-01,", "LEAVES,retired,2022-01-31,"),
    )
    write(
        folder,
        "inbox/registers/r.csv",
        f"{REGISTER},condition,hours_before",
        *(f"PUMP,on-{tail},{tail},P,2021-08-04,,," for tail in tails),
        *("PUMP,shop,A,Q,2021-01-01,2021-05-01,,", "PUMP,shop,A,Q,2021-12-07,,overhauled,"),
        *("PUMP,shelf,A,R,2021-01-01,2021-05-01,,", "PUMP,shelf,A,R,2021-12-07,,serviceable,"),
        *("PUMP,unlogged,A,S,2019-01-01,2019-03-01,,", "PUMP,unlogged,A,S,2021-12-07,,,"),
        *("TBO,due,A,T,2021-08-29,,,", "TBO,past,A,U,2021-07-10,,,"),
        *(
            "TBO,moved,A,V,2021-01-01,2021-03-01,,",
            "TBO,moved,A,W,2021-03-01,2021-05-28,,",
            "TBO,moved,A,W,2021-12-07,,,",
        ),
        "LLP,old,A,X,2021-12-07,,overhauled,4800",
    )
    return tables_of(folder)


def test_what_restores_a_part(stated):
    parts = stated["part_rul"].set_index("serial_number")
    assert parts.loc[["shop", "shelf", "unlogged", "moved", "old"], "age_hours"].tolist() == [100, 580, 100, 100, 100]
    assert parts.index[parts["status"].str.contains("life_uncertain")].tolist() == ["unlogged"]
    first_lives = stated["lives"].query("life == 1").set_index("serial_number")["outcome"]
    assert first_lives[["shop", "unlogged", "moved"]].tolist() == ["overhauled", "unlogged", "overhauled"]


def test_limits_are_listed_and_enter_the_forecast(stated):
    limits, status = (stated[name].set_index("serial_number") for name in ("part_limits", "part_rul"))
    assert limits.loc[["due", "past", "old"], "remaining"].tolist() == [100, -100, 100]
    assert limits.loc["due", "days_left"] == pytest.approx(25)
    assert status.index[status["status"].str.contains("past_limit")].tolist() == ["past"]
    # 100 h to the overhaul, then 300 h as new.
    assert risk_by(stated, "due", 400) == pytest.approx(1 - np.exp(0.5**3 - 0.6**3 - 0.3**3), rel=0.15)
    assert risk_by(stated, "past", 300) == pytest.approx(1 - np.exp(0.7**3 - 1), rel=0.15)


def test_future_flying_follows_each_aircrafts_state_and_plan(stated):
    def risk(tail, days):
        return risk_by(stated, f"on-{tail}", days, "days")

    assert risk("PARKED", 120) == risk("RETIRED", 120) == 0
    assert risk("BUSY", 60) == pytest.approx(risk("A", 120), rel=0.01)
    assert risk("RETURNS", 120) == pytest.approx(risk("A", 60), rel=0.02)
    assert risk("A", 0.95 * 31) < risk("LEAVES", 120) <= risk("A", 31)  # the curve's steps are up to 5% apart


def test_a_sudden_rise_in_removals_is_flagged(tmp_path):
    simulated = write_lives(tmp_path, Situation({"P": PartKind((Cause(1, 20_000),))}), np.random.default_rng(4))
    on = simulated.tables["registers"].query("removed_at.isna() and installed_at < '2019-06-01'").head(18)
    days = pd.date_range("2019-10-15", periods=len(on), freq="4D").strftime("%Y-%m-%d")
    rows = (f"P,{serial},{day},NFF" for serial, day in zip(on["serial_number"], days, strict=True))
    write(tmp_path, "inbox/removals/more.csv", REMOVALS, *rows)
    tables = tables_of(tmp_path)
    assert tables["part_rul"]["status"].str.contains("worse_than_model").all()
    assert tables["part_reliability"][["verdict", "no_fault_share"]].values.tolist() == [["worse_than_model", 1.0]]


@pytest.mark.parametrize(
    ("name", "answers"),  # serial, hours ahead, risk
    [
        ("two-modes", [("PROBE", 254, 0.5), ("PROBE", 600, 0.95)]),
        ("bad-base", [("PROBE-COAST", 225, 0.5), ("PROBE-INLAND", 2852, 0.5)]),
        ("repaired-worse", [("PROBE-REPAIRED", 192, 0.5), ("PROBE-NEW", 2238, 0.5)]),
        ("register-older-than-log", [("PROBE", 1770, 0.5)]),
        ("found-at-inspection", [("PROBE", 487, 0.1)]),
    ],
)
def test_the_small_fleets_give_their_right_results(cases, name, answers):
    tables = tables_of(cases / "lives" / name)
    for serial, hours, risk in answers:
        assert risk_by(tables, serial, 0.85 * hours) < risk < risk_by(tables, serial, 1.15 * hours)


def test_an_overhaul_is_inferred_in_the_small_fleet(cases):
    tables = tables_of(cases / "lives/overhaul")
    assert risk_by(tables, "PROBE-DUE", 300) == pytest.approx(0.17, rel=0.15)
    assert risk_by(tables, "PROBE-FRESH", 300) < 0.002


def test_the_interval_of_least_cost_is_the_laws_and_carries_its_doubts(tmp_path):
    write_lives(tmp_path, Situation(aircraft=20), np.random.default_rng(3))
    write(tmp_path, "inbox/registers/new.csv", REGISTER, "NEW,1,T000,N,2019-12-01,")
    write(tmp_path, "fleet.toml", "parts.NEW.prior = { shape = 3, design_life_hours = 4000 }")
    with run_in_memory(tmp_path, replacement_intervals) as store:
        found = store.frame("FROM replacement_intervals").set_index("part_number")
    assert found["status"].to_dict() == {"NEW": "prior_only", "PUMP": "ok"}
    # With a shape of 3 and a failure at five times the cost, the best age is 0.503 of the scale.
    assert found["best_interval"]["PUMP"] == pytest.approx(0.503 * 2000, rel=0.1)
