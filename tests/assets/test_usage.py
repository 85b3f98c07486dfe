"""The usage method and the choice of method, against the simulator's truth."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from assets.forecasts.parts import part_rul
from assets.models.choices import method_choices
from assets.stage import run_through
from assets.assembly.issues import data_issues
from assets.forecasts.projections import feature_projections
from assets.usage.ranking import cumulative_features
from assets.usage.features import hazard_zones
from fleetlife.methods.usage.usage_model import UsageModel
from fleetlife.simulation import Scenario, simulate_fleet
from tests.support.simulated import expected_scores, fleet_in_memory, quantiles_beside_the_truth, with_sensor_fault

pytestmark = pytest.mark.slow
FLEET = Scenario(aircraft=9, actuators=3, days=450, ecs=False, life_flights=130, noise_signals=2, threshold_spread=0.1)
QUICK = {"missions": {"side": 3, "increment_families": []}, "forecast": {"particles": 300}}


@cache
def simulate(**changes):
    return simulate_fleet(replace(FLEET, **changes), np.random.default_rng(5))


def run(simulated, *queries, last=part_rul, as_of=None, **settings):
    with fleet_in_memory(simulated, **QUICK | settings) as fleet:
        run_through(replace(fleet, as_of=as_of), last, read_inbox=False)
        return [fleet.store.frame(query) for query in queries]


def test_usage_comes_close_to_the_true_model_and_the_literal_paper_does_not():
    forecasts = measure(FLEET, seed=5)
    quantiles = ["flights_p05", "flights_p50", "flights_p95"]
    loss = {
        name: metrics.pinball_loss(rows[quantiles], [0.05, 0.5, 0.95], rows["flights_left"])
        for name, rows in forecasts.groupby("method")
    }
    assert loss["fleetlife"] < 1.2 * loss["true model"]
    assert loss["fleetlife"] < 0.6 * min(loss["age"], loss["paper"])


@pytest.mark.parametrize(
    ("wear", "expected"),
    [
        ("work", {("work", "mean", 1)}),
        ("cubic", {("work", "mean", 3)}),
        ("two_drivers", {("work", "mean", 1), ("roll_rate", "variance", 1)}),
    ],
)
def test_what_drives_wear_is_found(wear, expected):
    drivers, choice = run(
        simulate(wear=wear, threshold_spread=0.02),
        "FROM wear_drivers WHERE share > 0.2",
        "FROM method_choices",
        last=method_choices,
    )
    assert set(zip(drivers["signal"], drivers["moment"], drivers["power"], strict=True)) == expected
    assert choice["method"].item() == "usage"


def test_where_no_signal_relates_to_wear_age_is_used():
    [choice] = run(
        simulate(wear="hours", thresholds="weibull", threshold_spread=0.25), "FROM method_choices", last=method_choices
    )
    assert (choice["method"].item(), choice["usage_weight"].item()) == ("age", 0)
    assert choice["reason"].item().startswith("Usage does not beat age")


def test_a_falling_feature_forecasts_like_a_rising_one():
    rising = simulate()
    falling = replace(rising, signals=rising.signals | {"hinge_moment": -rising.signals["hinge_moment"]})
    queries = "FROM part_rul", "FROM hazard_zones WHERE signal = 'work' AND moment = 'mean'"
    (up, up_zone), (down, down_zone) = (run(each, *queries, parts={"method": "usage"}) for each in (rising, falling))
    np.testing.assert_allclose(down["flights_p50"], up["flights_p50"], atol=1)
    assert down_zone["value_p05"].item() == pytest.approx(-up_zone["value_p05"].item())


def test_missing_recordings_do_not_lengthen_the_forecast():
    simulated = simulate(unrecorded_share=0.3)
    [parts] = run(simulated, "FROM part_rul")
    both = parts.merge(simulated.truth, on="serial_number", suffixes=("", "_true"))
    assert (both["flights_p50"] - both["flights_p50_true"]).mean() == pytest.approx(0, abs=6)


def test_per_flight_gives_shorter_lives_and_a_plan_of_hard_missions_does_too():
    simulated = simulate()
    query = "FROM part_rul WHERE tail_number = 'T01' ORDER BY position"
    [literal] = run(simulated, query, parts={"method": "usage", "likelihood": "per_flight"})
    with fleet_in_memory(simulated, **QUICK, parts={"method": "usage"}) as fleet:
        run_through(fleet, part_rul, read_inbox=False)
        usual = fleet.store.frame(query)
        hardest = fleet.store.value(
            "SELECT mission_type FROM flights JOIN flight_moments USING (flight_id) WHERE signal = 'work' "
            "GROUP BY 1 ORDER BY avg(mean) DESC"
        )
        plan = {"path": "plans/p.csv", "line": range(61), "date": pd.Timestamp("2030-01-01"), "tail_number": "t01"}
        fleet.store.insert("inbox.plans", pd.DataFrame(plan | {"mission_type": [str(hardest)] * 60 + ["dogfight"]}))
        run_through(fleet, part_rul, read_inbox=False)
        planned = fleet.store.frame(query)
        assert fleet.store.rows("SELECT line, rule FROM data_issues") == [(60, "plan_names_known_things")]
    assert literal["flights_p50"].sum() < 0.95 * usual["flights_p50"].sum()
    assert planned["flights_p50"].sum() < 0.75 * usual["flights_p50"].sum()


def test_changing_records_after_the_as_of_date_changes_no_forecast(rng):
    first, as_of = simulate(), pd.Timestamp("2024-12-15 23:59:59")
    later = (first.flights["started_at"] > as_of).to_numpy()[:, None]
    register = first.register[first.register["installed_at"] <= as_of].copy()
    register.loc[register["removed_at"] > as_of, "removed_at"] += pd.Timedelta(days=40)
    log = first.flight_hours
    second = replace(
        first,
        signals={name: np.where(later, rng.normal(50, 9, each.shape), each) for name, each in first.signals.items()},
        register=register,
        removals=first.removals[first.removals["removed_at"] <= as_of],
        flight_hours=log.assign(hours=log["hours"].where(log["date"] <= as_of.date(), 9)),
    )
    queries = [
        f"FROM {name} ORDER BY ALL"
        for name in ("part_rul", "part_risk", "feature_ranking", "mission_types", "method_choices")
    ]
    one, other = (run(each, *queries, as_of=as_of.to_pydatetime()) for each in (first, second))
    assert set(one[0]["method"]) == {"usage"}
    for rows, same in zip(one, other, strict=True):
        pd.testing.assert_frame_equal(rows, same, check_exact=True)


def test_missions_unlike_any_on_the_map_are_flagged():
    simulated = simulate(days=520)
    flights = simulated.flights
    odd = flights.index.isin(flights.index[flights["tail_number"] == "T02"][-20:])[:, None]
    altitude = np.where(odd, np.linspace(50_000, 0, 60), simulated.signals["altitude"])
    [parts] = run(replace(simulated, signals=simulated.signals | {"altitude": altitude}), "FROM part_rul")
    assert set(parts.loc[parts["status"].str.contains("unusual_missions"), "tail_number"]) == {"T02"}
