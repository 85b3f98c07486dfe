"""Forecasts from little data: what is given, what is withheld, and what `status` says."""

import numpy as np
import pytest
from scipy import stats

from tests.support.fleets import REGISTER, REMOVALS, run_in_memory, write, write_worn_fleet

HOURS = f"{REGISTER},hours_flown"
LIVES = stats.weibull_min(3, scale=1000).ppf((np.arange(300) + 0.5) / 300).round(1)
ECS = [
    'top = "loss"',
    "[gates]",
    'loss = { all = ["left", "right"] }',
    'left = { any = ["PCV1", "TCV1"] }',
    'right = { any = ["PCV2", "TCV2"] }',
]


def forecast(folder, *installed, query="FROM part_rul", header=HOURS):
    write(folder, "inbox/registers/installed.csv", header, *installed)
    with run_in_memory(folder) as store:
        return store.frame(query)


def test_many_removals_give_the_conditional_weibull_law(tmp_path):
    write_worn_fleet(tmp_path, LIVES)
    [part] = forecast(tmp_path, "PUMP,1,A,P,2021-01-01,,600").itertuples()
    law = stats.weibull_min(3, scale=1000)
    expected = law.isf(law.sf(600) * np.array([0.95, 0.5, 0.05, 0.01])) - 600
    assert [part.hours_p05, part.hours_p50, part.hours_p95, part.hours_at_risk_level] == pytest.approx(
        expected, rel=0.025
    )
    assert (part.method, part.status) == ("age", "too_few_recordings, flights_unknown")
    assert np.isnan(part.flights_p50)


def test_with_no_removals_there_is_no_number(tmp_path):
    write(tmp_path, "inbox/registers/r.csv", HOURS, "PUMP,1,A,P,2021-01-01,,600")
    with run_in_memory(tmp_path) as store:
        assert store.rows("SELECT method, status, hours_p05, days_p50 FROM part_rul") == [
            (None, "no_evidence", None, None)
        ]
        assert store.rows("SELECT status, hours_p50, driver_position FROM system_rul") == [("no_evidence", None, None)]
        assert not store.rows("SELECT risk FROM part_risk UNION ALL SELECT risk FROM system_risk")


def test_a_stated_prior_stands_in_and_is_marked(tmp_path):
    write(tmp_path, "fleet.toml", "parts.PUMP.prior = { shape = 3, design_life_hours = 4000 }")
    [part] = forecast(tmp_path, "PUMP,1,A,P,2021-01-01,,0").itertuples()
    assert part.status.startswith("prior_only")
    assert part.hours_p50 == pytest.approx(4000, rel=0.03)


def test_few_removals_widen_the_interval(tmp_path):
    parts = []
    for name, lives in {"many": LIVES, "few": LIVES[50::100]}.items():
        write_worn_fleet(tmp_path / name, lives)
        parts += forecast(tmp_path / name, "PUMP,1,A,P,2021-01-01,,0").itertuples()
    many, few = parts
    assert few.hours_p95 - few.hours_p05 > 1.1 * (many.hours_p95 - many.hours_p05)
    assert "too_few_removals" in few.status


def test_dates_alone_give_days(tmp_path):
    days = np.datetime64("2020-01-01") + LIVES[::10].astype(int)
    write(tmp_path, "inbox/removals/r.csv", REMOVALS, *(f"X,{n},{day}," for n, day in enumerate(days)))
    old = (f"X,{n},T{n},P,2020-01-01,{day}" for n, day in enumerate(days))
    [part] = forecast(tmp_path, *old, f"X,new,A,P,{days.max()},", header=REGISTER).itertuples()
    assert part.days_p50 == pytest.approx(np.median(LIVES), rel=0.06)
    assert part.status.endswith("flights_unknown, hours_unknown")


def test_a_value_beyond_the_horizon_is_null(tmp_path):
    write_worn_fleet(tmp_path, LIVES[::10])
    write(tmp_path, "fleet.toml", "forecast.horizon = 1000")
    [part] = forecast(tmp_path, "PUMP,1,A,P,2021-01-01,,0").itertuples()
    assert part.hours_p50 < 1000
    assert np.isnan(part.hours_p95)
    assert "beyond_horizon" in part.status


def test_a_fault_flags_the_forecasts_that_it_touches_and_no_others(tmp_path):
    write_worn_fleet(tmp_path, LIVES[::10])
    rows = [
        "PUMP,1,A,P,2021-01-01,,10",
        "PUMP,1,B,P,2021-06-01,,10",
        "PUMP,2,C,P,2021-01-01,,10",
        "PUMP,3,D,P,2021-01-01,,2500",
    ]
    status = forecast(tmp_path, *rows).set_index("tail_number")["status"]
    assert status.str.contains("record_conflict").to_dict() == {"B": True, "C": False, "D": False}
    assert status.str.contains("beyond_experience").to_dict() == {"B": False, "C": False, "D": True}


def test_stale_records_and_a_rejected_log_are_flagged(tmp_path):
    write_worn_fleet(tmp_path, LIVES[::10])
    write(tmp_path, "inbox/flight_hours/h.csv", "tail_number,date,hours", "A,2021-01-02,2", "B,2021-12-30,2")
    write(tmp_path, "inbox/removals/bad.csv", REMOVALS, "PUMP,1,someday,")
    status = forecast(tmp_path, "PUMP,1,A,P,2021-01-01,,", "PUMP,2,B,P,2021-12-01,,")["status"]
    assert status.str.contains("stale_records").tolist() == [True, False]
    assert status.str.contains("rejected_records").all()


def test_other_removals_add_their_rate_to_the_risk(tmp_path):
    write_worn_fleet(tmp_path, LIVES[::10])
    write(tmp_path, "inbox/removals/other.csv", REMOVALS, "PUMP,B1,2022-01-01,BIRD")
    write(tmp_path, "fleet.toml", 'parts.PUMP.excluded_codes = ["BIRD"]')
    curve = forecast(
        tmp_path, "PUMP,1,A,P,2021-01-01,,100", "PUMP,B1,B,P,2021-01-01,2022-01-01,300", query="FROM part_risk"
    )
    rate = 1 / (LIVES[::10].sum() + 400)
    np.testing.assert_allclose(
        1 - curve["risk_all_causes"], (1 - curve["risk"]) * np.exp(-rate * curve["hours_ahead"]), atol=1e-12
    )


@pytest.fixture
def ecs(tmp_path):
    """Two part numbers with so many removals that their paths hardly differ."""
    write_worn_fleet(tmp_path, LIVES, "PCV")
    write_worn_fleet(tmp_path, LIVES * 1.5, "TCV")
    write(tmp_path, "systems/ecs.toml", *ECS)

    def run(*rows):
        write(tmp_path, "inbox/registers/installed.csv", HOURS, *rows)
        with run_in_memory(tmp_path) as store:
            risks = store.frame(
                "SELECT position AS name, hours_ahead, risk_all_causes AS risk FROM part_risk JOIN part_rul "
                "USING (part_number, serial_number) UNION ALL SELECT system, hours_ahead, risk "
                "FROM system_risk WHERE tail_number = 'A'"
            )
            systems = store.frame("FROM system_rul WHERE tail_number = 'A'").set_index("system")
        return risks.pivot(index="hours_ahead", columns="name", values="risk"), systems

    return run


VALVES = [
    f"{name[:3]},{name},A,{name},2021-01-01,,{age}"
    for name, age in {"PCV1": 900, "TCV1": 100, "PCV2": 300, "TCV2": 600}.items()
]


def either(one, other):
    return 1 - (1 - one) * (1 - other)


def test_the_ecs_follows_its_tree_and_other_parts_are_in_series_with_it(ecs):
    risk, systems = ecs(*VALVES, "TCV,5,A,CABIN,2021-01-01,,0")
    expected = either(risk["PCV1"], risk["TCV1"]) * either(risk["PCV2"], risk["TCV2"])
    np.testing.assert_allclose(risk["ecs"], expected, atol=2e-3)
    np.testing.assert_allclose(risk["aircraft"], either(expected, risk["CABIN"]), atol=2e-3)
    assert systems.loc["ecs", "hours_p50"] == pytest.approx(np.interp(0.5, risk["ecs"], risk.index))
    assert systems.loc["ecs", "driver_position"] == "PCV1"  # without it the left side would still be sound


def test_an_empty_position_counts_as_failed(ecs):
    risk, systems = ecs("PCV,PCV1,A,PCV1,2021-01-01,2021-12-01,50", *VALVES[1:])
    np.testing.assert_allclose(risk["ecs"], either(risk["PCV2"], risk["TCV2"]), atol=2e-3)
    assert "empty_position" in systems.loc["ecs", "status"]


def test_a_part_without_a_forecast_does_not_pass_as_healthy(ecs):
    _, systems = ecs("NEW,1,A,PCV1,2021-01-01,,50", *VALVES[1:])
    assert systems["status"].str.contains("partial").all()
    _, systems = ecs("NEW,1,A,PCV1,2021-01-01,,50", *VALVES[2:])
    assert systems["status"].str.contains("no_evidence").all()
    assert systems["hours_p05"].isna().all()
