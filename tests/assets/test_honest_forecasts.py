"""Forecasts from little data: what is given, what is withheld, and what `status` says."""

import numpy as np
import pytest
from scipy import stats

from assets.forecasts.parts import part_rul
from tests.support.fleets import REGISTER, REMOVALS, run_in_memory, write

pytestmark = pytest.mark.slow
HOURS = f"{REGISTER},hours_flown"
LIVES = stats.weibull_min(3, scale=1000).ppf((np.arange(300) + 0.5) / 300).round(1)
ECS = [
    'top = "loss"',
    "[gates]",
    'loss = { all = ["left", "right"] }',
    'left = { any = ["PCV1", "TCV1"] }',
    'right = { any = ["PCV2", "TCV2"] }',
]


def write_worn(folder, part, hours):
    """One wear-out at each of `hours`, all from one aircraft, so that there are few aircraft to forecast."""
    rows = (f"{part},W{n},OLD,{part}-{n},2020-01-01,2022-01-01,{age}" for n, age in enumerate(hours))
    write(folder, f"inbox/registers/{part}.csv", HOURS, *rows)
    write(folder, f"inbox/removals/{part}.csv", REMOVALS, *(f"{part},W{n},2022-01-01,WEAR" for n in range(len(hours))))


def forecast(folder, *installed, header=HOURS):
    """The tables part_rul and part_risk, by serial."""
    write(folder, "inbox/registers/installed.csv", header, *installed)
    with run_in_memory(folder, part_rul) as store:
        return [store.frame(f"FROM {table}").set_index("serial_number") for table in ("part_rul", "part_risk")]


@pytest.fixture(scope="module")
def pumps(tmp_path_factory):
    """Two part numbers with removals, which is too few to lend a prior to the others."""
    folder = tmp_path_factory.mktemp("pumps")
    write_worn(folder, "PUMP", LIVES)
    write_worn(folder, "RARE", LIVES[50::100])
    write(folder, "fleet.toml", "parts.STATED.prior = { shape = 3, design_life_hours = 4000 }")
    return forecast(
        folder,
        "PUMP,used,A,P,2021-01-01,,600",
        "PUMP,new,A,Q,2021-01-01,,0",
        "RARE,rare,A,R,2021-01-01,,0",
        "STATED,stated,A,S,2021-01-01,,0",
        "PUMP,twice,A,T,2021-01-01,,10",
        "PUMP,twice,B,T,2021-06-01,,10",
    )[0]


def test_many_removals_give_the_conditional_weibull_law(pumps):
    part, law = pumps.loc["used"], stats.weibull_min(3, scale=1000)
    expected = law.isf(law.sf(600) * np.array([0.95, 0.5, 0.05, 0.01])) - 600
    found = [part.hours_p05, part.hours_p50, part.hours_p95, part.hours_at_risk_level]
    assert found == pytest.approx(expected, rel=0.025)
    assert (part.method, part.status) == ("age", "flights_unknown")
    assert np.isnan(part.flights_p50)


def test_with_no_removals_there_is_no_number(tmp_path):
    write(tmp_path, "inbox/registers/r.csv", HOURS, "PUMP,1,A,P,2021-01-01,,600")
    with run_in_memory(tmp_path) as store:
        assert store.rows("SELECT method, status, hours_p05, days_p50 FROM part_rul") == [
            (None, "no_evidence", None, None)
        ]
        assert store.rows("SELECT status, hours_p50, driver_position FROM system_rul") == [("no_evidence", None, None)]
        assert not store.rows("SELECT risk FROM part_risk UNION ALL SELECT risk FROM system_risk")


def test_a_stated_prior_stands_in_and_is_marked(pumps):
    assert pumps.loc["stated", "status"].startswith("prior_only")
    assert pumps.loc["stated", "hours_p50"] == pytest.approx(4000, rel=0.03)


def test_few_removals_widen_the_interval(pumps):
    many, few = pumps.loc["new"], pumps.loc["rare"]
    assert few.hours_p95 - few.hours_p05 > 1.1 * (many.hours_p95 - many.hours_p05)
    assert "too_few_removals" in few.status


def test_a_fault_flags_the_forecasts_that_it_touches_and_no_others(pumps):
    assert pumps.index[pumps["status"].str.contains("record_conflict")].tolist() == ["twice"]


def test_dates_alone_give_days(tmp_path):
    days = np.datetime64("2020-01-01") + LIVES[::10].astype(int)
    write(tmp_path, "inbox/removals/r.csv", REMOVALS, *(f"X,{n},{day}," for n, day in enumerate(days)))
    old = (f"X,{n},OLD,P{n},2020-01-01,{day}" for n, day in enumerate(days))
    part = forecast(tmp_path, *old, f"X,new,A,P,{days.max()},", header=REGISTER)[0].loc["new"]
    assert part.days_p50 == pytest.approx(np.median(LIVES), rel=0.06)
    assert part.status.endswith("flights_unknown, hours_unknown")


@pytest.fixture(scope="module")
def doubtful(tmp_path_factory):
    """A short horizon, a bird strike, an aircraft whose log has stopped, and a removal log that is rejected."""
    folder = tmp_path_factory.mktemp("doubtful")
    write_worn(folder, "PUMP", LIVES[::10])
    write(folder, "fleet.toml", "forecast.horizon = 1000", 'parts.PUMP.excluded_codes = ["BIRD"]')
    write(folder, "inbox/removals/other.csv", REMOVALS, "PUMP,B1,2022-01-01,BIRD")
    write(folder, "inbox/removals/bad.csv", "part_number,when", "PUMP,someday")
    write(folder, "inbox/flight_hours/h.csv", "tail_number,date,hours", "A,2021-01-02,2", "B,2021-12-30,2")
    return forecast(
        folder,
        "PUMP,stale,A,P,2021-01-01,,",
        "PUMP,fresh,B,P,2021-12-01,,",
        "PUMP,new,C,P,2021-01-01,,0",
        "PUMP,old,E,P,2021-01-01,,2500",
        "PUMP,B1,D,P,2021-01-01,2022-01-01,300",
    )


def test_a_value_beyond_the_horizon_is_null(doubtful):
    part = doubtful[0].loc["new"]
    assert part.hours_p50 < 1000
    assert np.isnan(part.hours_p95)
    assert "beyond_horizon" in part.status


def test_a_part_that_has_outlived_all_others_is_flagged(doubtful):
    assert doubtful[0].index[doubtful[0]["status"].str.contains("beyond_experience")].tolist() == ["old"]


def test_stale_records_and_a_rejected_log_are_flagged(doubtful):
    status = doubtful[0]["status"]
    assert status.index[status.str.contains("stale_records")].tolist() == ["stale"]
    assert status.str.contains("rejected_records").all()


def test_other_removals_add_their_rate_to_the_risk(doubtful):
    curve, rate = doubtful[1].loc["new"], 1 / (LIVES[::10].sum() + 2804)
    np.testing.assert_allclose(
        1 - curve["risk_all_causes"], (1 - curve["risk"]) * np.exp(-rate * curve["hours_ahead"]), atol=1e-12
    )


AGES = {"PCV1": 900, "TCV1": 100, "PCV2": 300, "TCV2": 600}


def valves(tail, *positions):
    return [f"{name[:3]},{tail}-{name},{tail},{name},2021-01-01,,{AGES[name]}" for name in positions]


@pytest.fixture(scope="module")
def ecs(tmp_path_factory):
    """Two part numbers with so many removals that their paths hardly differ, and an aircraft for each case."""
    folder = tmp_path_factory.mktemp("ecs")
    write_worn(folder, "PCV", LIVES)
    write_worn(folder, "TCV", LIVES * 1.5)
    write(folder, "systems/ecs.toml", *ECS)
    write(
        folder,
        "inbox/registers/installed.csv",
        HOURS,
        *(*valves("WHOLE", *AGES), "TCV,5,WHOLE,CABIN,2021-01-01,,0"),
        *(*valves("GAP", "TCV1", "PCV2", "TCV2"), "PCV,off,GAP,PCV1,2021-01-01,2021-12-01,50"),
        *(*valves("PARTLY", "TCV1", "PCV2", "TCV2"), "NEW,1,PARTLY,PCV1,2021-01-01,,50"),
        *(*valves("BLIND", "PCV2", "TCV2"), "NEW,2,BLIND,PCV1,2021-01-01,,50"),
    )
    with run_in_memory(folder) as store:
        risks = store.frame(
            "SELECT tail_number, position AS name, hours_ahead, risk_all_causes AS risk FROM part_risk JOIN part_rul "
            "USING (part_number, serial_number) "
            "UNION ALL SELECT tail_number, system, hours_ahead, risk FROM system_risk"
        )
        systems = store.frame("FROM system_rul")

    def of(tail):
        curves = risks[risks["tail_number"] == tail].pivot(index="hours_ahead", columns="name", values="risk")
        return curves, systems[systems["tail_number"] == tail].set_index("system")

    return of


def either(one, other):
    return 1 - (1 - one) * (1 - other)


def test_the_ecs_follows_its_tree_and_other_parts_are_in_series_with_it(ecs):
    risk, systems = ecs("WHOLE")
    expected = either(risk["PCV1"], risk["TCV1"]) * either(risk["PCV2"], risk["TCV2"])
    np.testing.assert_allclose(risk["ecs"], expected, atol=2e-3)
    np.testing.assert_allclose(risk["aircraft"], either(expected, risk["CABIN"]), atol=2e-3)
    assert systems.loc["ecs", "hours_p50"] == pytest.approx(np.interp(0.5, risk["ecs"], risk.index))
    assert systems.loc["ecs", "driver_position"] == "PCV1"  # without it the left side would still be sound


def test_an_empty_position_counts_as_failed(ecs):
    risk, systems = ecs("GAP")
    np.testing.assert_allclose(risk["ecs"], either(risk["PCV2"], risk["TCV2"]), atol=2e-3)
    assert "empty_position" in systems.loc["ecs", "status"]


def test_a_part_without_a_forecast_does_not_pass_as_healthy(ecs):
    _, systems = ecs("PARTLY")
    assert systems["status"].str.contains("partial").all()
    _, systems = ecs("BLIND")
    assert systems["status"].str.contains("no_evidence").all()
    assert systems["hours_p05"].isna().all()
