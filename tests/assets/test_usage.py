"""The usage method and the choice of method, against the simulator's truth."""

from contextlib import contextmanager
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from assets.assembly.issues import data_issues
from assets.forecasts.parts import part_rul
from assets.forecasts.projections import feature_projections
from assets.models.choices import method_choices
from assets.stage import INBOX, run_through
from assets.usage.ranking import cumulative_features
from fleetlife.evaluation.scoring import LEVELS
from fleetlife.methods.usage.usage_model import UsageModel
from fleetlife.simulation import Scenario, simulate_fleet
from fleetlife.survival.weibull import fit_weibull
from resources.settings import Settings
from tests.support.fleets import REGISTER, REMOVALS, run_in_memory, write
from tests.support.simulated import (
    QUANTILES,
    expected_scores,
    fleet_in_memory,
    map_of,
    quantiles_beside_the_truth,
    with_sensor_fault,
)

pytestmark = pytest.mark.slow
FLEET = Scenario(aircraft=9, actuators=3, days=450, ecs=False, life_flights=130, noise_signals=2, threshold_spread=0.1)
QUICK = {"missions": {"side": 3, "increment_families": []}, "forecast": {"particles": 300}}


@cache
def simulate(**changes):
    return simulate_fleet(replace(FLEET, **changes), np.random.default_rng(5))


@cache
def shared_map():
    return map_of(simulate(), 300, side=3)


@contextmanager
def opened(simulated, pinned=True, **settings):
    with fleet_in_memory(simulated, **QUICK | settings) as fleet:
        yield replace(fleet, pinned_map=shared_map() if pinned else None)


def run(simulated, *queries, last=part_rul, as_of=None, **settings):
    with opened(simulated, pinned=as_of is None, **settings) as fleet:
        run_through(replace(fleet, as_of=as_of), last, read_inbox=False)
        return [fleet.store.frame(query) for query in queries]


def run_stages(fleet, *last):
    for stage in dict.fromkeys(step for goal in last for step in [*goal.upstream(), goal]):
        if stage.group != INBOX:
            stage(fleet)


def loss_over_the_true_models(fleet, simulated):
    scores = expected_scores(quantiles_beside_the_truth(fleet, simulated, rivals=()))
    assert 0.85 <= scores.loc["fleetlife", "coverage"] <= 0.95
    return scores.loc["fleetlife", "loss"] / scores.loc["true model", "loss"]


@pytest.fixture(scope="module")
def neat():
    with opened(simulate(), pinned=False) as fleet:
        run_stages(fleet, part_rul, data_issues)
        yield fleet


def by_a_plain_weibull(store):
    """Flights left by one Weibull law of hours, which knows nothing of each aircraft."""
    lives = store.frame("SELECT hours, outcome = 'wear_out' AS failed, hours_before FROM lives")
    law = fit_weibull(lives["hours"], lives["failed"], lives["hours_before"])
    parts = store.frame(
        "SELECT serial_number, age_hours, hours_per_flight FROM part_rul JOIN aircraft USING (tail_number)"
    )
    age = parts[["age_hours"]].to_numpy()
    hours = law.scale * ((age / law.scale) ** law.shape - np.log1p(-LEVELS)) ** (1 / law.shape) - age
    flights = pd.DataFrame(np.ceil(hours / parts[["hours_per_flight"]].to_numpy()), columns=QUANTILES)
    return flights.assign(method="weibull", serial_number=parts["serial_number"])


def test_usage_comes_close_to_the_true_model_and_the_literal_paper_does_not(neat):
    weibull = by_a_plain_weibull(neat.store).merge(simulate().truth[["serial_number", "possible_flights_left"]])
    loss = expected_scores(pd.concat([quantiles_beside_the_truth(neat, simulate()), weibull]))["loss"]
    assert loss["fleetlife"] < 1.2 * loss["true model"]
    assert loss["fleetlife"] < 0.6 * min(loss["weibull"], loss["paper"])
    # The life model learns each aircraft's rate, so age is only beaten on the loss that can be avoided at all.
    avoidable = loss - loss["true model"]
    assert avoidable["fleetlife"] < 0.6 * avoidable["age"]


def test_a_neat_fleet_has_no_findings(neat):
    for table in ("sensor_faults", "mission_changes", "wear_effects", "signal_pairs", "data_issues"):
        assert not neat.store.rows(f"FROM {table}")


def test_the_papers_supporting_studies_are_stored(neat):
    store = neat.store
    clusters = store.frame("FROM feature_clusters").set_index(["signal", "moment"])["cluster"]
    assert clusters["work", "mean"] == clusters["hinge_moment", "variance"] == 1
    assert store.value("SELECT count(*) FROM feature_correlations") == len(clusters) ** 2
    modes = store.frame("FROM removals_by_mode").set_index("failure_code")
    assert modes["removals"].to_dict() == simulate().removals["failure_code"].value_counts().to_dict()
    assert store.rows("SELECT count(*), count_if(best), count_if(used) FROM map_tuning") == [(9, 1, 1)]


def test_a_notebook_gets_the_nights_forecasts_from_the_warehouses_tables(neat):
    def table(name):
        return neat.store.frame(f"FROM {name}")

    model = UsageModel(min_flights=50, particles=300).fit(
        table("installations"),
        table("flights"),
        [table("flight_moments"), table("flight_extremes")],
        lives=table("lives"),
        unrecorded=table("unrecorded_flying"),
        derived={"work": ["stab_position", "hinge_moment"]},
    )
    night = table("part_rul").set_index("serial_number")["flights_p50"]
    assert model.remaining_life()["p50"].to_dict() == pytest.approx(night.to_dict(), rel=0.05, abs=2)
    ranking = table("feature_ranking").sort_values("rank")
    assert model.ranking()["stnr"][:10].tolist() == pytest.approx(ranking["stnr"][:10].tolist(), rel=0.01)


@pytest.fixture(scope="module")
def troubled():
    """A unit that has changed on all aircraft, a stuck sensor on two, and three aircraft in another squadron."""
    simulated = with_sensor_fault(simulate(moved_share=1 / 3), "hinge_moment", days=60, gain=4.448)
    simulated = with_sensor_fault(simulated, "stab_position", days=120, aircraft=2, gain=0, offset=1)
    with opened(simulated) as fleet:
        run_stages(fleet, part_rul, data_issues)
        yield fleet, simulated


def test_faulty_sensors_and_changed_missions_hardly_hurt_the_forecast(troubled):
    assert loss_over_the_true_models(*troubled) < 1.2


def test_faulty_sensors_and_changed_missions_are_reported(troubled):
    store = troubled[0].store
    messages = store.column("SELECT message FROM data_issues WHERE rule = 'sensors_are_sound' ORDER BY 1")
    assert messages[0].startswith("The signal hinge_moment on all aircraft reads 4.")
    assert [message.split(" since ")[0] for message in messages[1:]] == [
        "The signal stab_position on T01 is stuck",
        "The signal stab_position on T02 is stuck",
    ]
    assert all(
        "sensor_fault" in status for status in store.column("SELECT status FROM part_rul WHERE tail_number = 'T01'")
    )
    moved = set(store.column("SELECT tail_number FROM mission_changes"))
    assert "T03" in moved
    assert moved <= {"T01", "T02", "T03"}
    used = store.value(
        "SELECT max(increment) FROM flight_features WHERE signal = 'hinge_moment' AND moment = 'maximum'"
    )
    assert used < 0.4 * store.value("SELECT max(maximum) FROM flight_extremes WHERE signal = 'hinge_moment'")


def test_each_part_follows_the_load_on_its_own_side_and_the_pair_is_suggested():
    simulated = simulate(wear="sides", swaps_a_day=4e-3, unrecorded_share=0, used_share=0)
    own_load = {"signals": {"own_load": {"lh": "LOAD_L", "RH": "load_R"}}}
    with opened(simulated, parts=own_load) as fleet:
        run_stages(fleet, part_rul, data_issues, cumulative_features, feature_projections)
        assert loss_over_the_true_models(fleet, simulated) < 1.1
        assert not fleet.store.rows("FROM data_issues WHERE path = '../fleet.toml'")
        own = "signal = 'own_load' AND moment = 'variance'"
        assert fleet.store.rows(f"SELECT rank FROM feature_ranking WHERE {own}") == [(1,)]
        sums = fleet.store.frame(
            f"""SELECT serial_number, value, in_the_view, now
            FROM life_features SEMI JOIN part_rul USING (serial_number, life)
            JOIN (SELECT serial_number, life, max(value) AS in_the_view FROM cumulative_features
                WHERE {own} GROUP BY ALL) USING (serial_number, life)
            JOIN (SELECT serial_number, min(value_mean) AS now FROM feature_projections WHERE {own} GROUP BY ALL)
                USING (serial_number)
            WHERE {own}"""
        ).merge(simulated.truth)
        for column in ("value", "in_the_view", "now"):
            np.testing.assert_allclose(sums[column] / sums["wear"], (sums["value"] / sums["wear"]).mean(), rtol=1e-6)

        run_stages(replace(fleet, settings=Settings(**QUICK)), data_issues)
        [message] = fleet.store.column("SELECT message FROM data_issues WHERE rule = 'sided_signals_are_paired'")
        assert '{ "LH" = "load_L", "RH" = "load_R" }' in message


def test_fatigue_is_followed_although_the_archived_flights_lack_its_sums():
    simulated = simulate(wear="fatigue")
    with opened(simulated) as fleet:
        fleet.store.execute(
            "UPDATE inbox.moments SET damage_3 = NULL, damage_5 = NULL, damage_8 = NULL, "
            "minimum = NULL, maximum = NULL, travel = NULL WHERE segment < 1700"
        )
        run_stages(fleet, part_rul)
        assert fleet.store.value("SELECT sum(share) FROM wear_drivers WHERE signal = 'strain'") > 0.8
        assert loss_over_the_true_models(fleet, simulated) < 1.2


def test_a_summary_table_is_enough_and_repaired_parts_get_their_own_zone(tmp_path, rng):
    """A row a day with a count, no recordings and no altitude. New parts last 300 counts, repaired ones 180."""
    days, rows, register, removals, left = pd.date_range("2023-01-01", periods=400).date, [], [], [], {}
    for tail, usual in enumerate(np.geomspace(3, 9, 6)):
        counts = rng.poisson(usual, len(days))
        rows += [f"A{tail},{day},{rng.uniform(2, 3):.1f},2,{count}" for day, count in zip(days, counts, strict=True)]
        on = 0
        while on < len(days):
            serial, (condition, lasts) = len(register), (("new", 300), ("repaired", 180))[rng.integers(2)]
            off = on + 1 + np.searchsorted(np.cumsum(counts[on:]), lasts * rng.normal(1, 0.05))
            ended = days[off] if off < len(days) else ""
            register.append(f"X,{serial},A{tail},L,{days[on]},{ended},{condition}")
            if ended:
                removals.append(f"X,{serial},{ended},")
            else:
                left[str(serial)] = 2 * max(lasts - counts[on:].sum(), 0) / usual
            on = off
    write(tmp_path, "inbox/usage/days.csv", "tail_number,date,hours,flights,hard_pulls", *rows)
    write(tmp_path, "inbox/registers/r.csv", f"{REGISTER},condition", *register)
    write(tmp_path, "inbox/removals/r.csv", REMOVALS, *removals)
    write(tmp_path, "fleet.toml", "parts.X.min_flights = 0", "forecast.particles = 200")
    with run_in_memory(tmp_path, part_rul) as store:
        assert store.rows("SELECT signal, moment FROM wear_drivers WHERE share > 0.5") == [("hard_pulls", "total")]
        assert store.column("SELECT life_ratio FROM wear_effects") == [pytest.approx(0.6, abs=0.04)]
        assert not store.rows("FROM sensor_faults")
        forecasts = dict(store.rows("SELECT serial_number, flights_p50 FROM part_rul WHERE method = 'usage'"))
        assert forecasts == pytest.approx(left, rel=0.1, abs=5)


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
    (up, up_zone), (down, down_zone) = (run(one, *queries, parts={"method": "usage"}) for one in (rising, falling))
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
    with opened(simulated, parts={"method": "usage"}) as fleet:
        run_through(fleet, part_rul, read_inbox=False)
        usual = fleet.store.frame(query)
        hardest = fleet.store.value(
            "SELECT mission_type FROM flights JOIN flight_moments USING (flight_id) WHERE signal = 'work' "
            "GROUP BY 1 ORDER BY avg(mean) DESC"
        )
        plan = {"path": "plans/p.csv", "line": range(61), "date": pd.Timestamp("2030-01-01"), "tail_number": "t01"}
        fleet.store.insert("inbox.plans", pd.DataFrame(plan | {"mission_type": [str(hardest)] * 60 + ["dogfight"]}))
        run_stages(fleet, part_rul, data_issues)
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
        signals={name: np.where(later, rng.normal(50, 9, read.shape), read) for name, read in first.signals.items()},
        register=register,
        removals=first.removals[first.removals["removed_at"] <= as_of],
        flight_hours=log.assign(hours=log["hours"].where(log["date"] <= as_of.date(), 9)),
    )
    queries = [
        f"FROM {name} ORDER BY ALL"
        for name in ("part_rul", "part_risk", "feature_ranking", "mission_types", "method_choices")
    ]
    one, other = (run(one, *queries, as_of=as_of.to_pydatetime()) for one in (first, second))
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
