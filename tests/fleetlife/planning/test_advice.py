"""Advice against renewal theory: what pays, what does not, and what is only luck."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from fleetlife.flying.horizon import step_grid
from fleetlife.planning.advice import PlanRequest, advise
from fleetlife.planning.demand import Limits, demand_of, spares_by_month, weekly_removals
from fleetlife.planning.economics import interval_costs
from fleetlife.planning.settings import SparesSettings
from fleetlife.trees.fault_tree import FaultTree, Gate
from tests.support.aircraft import STEPS, aircraft, weibull


def advised(whole, change_day=0, end_day=20, limit=None, unplanned=5.0, days_to_limit=np.inf):
    count = len(whole.event)
    costs = np.ones(count), np.full(count, unplanned)
    request = PlanRequest(change_day, end_day, limit, *costs, np.full(count, days_to_limit))
    return {str(whole.event[found.place]): found for found in advise(whole, STEPS, request).replacements}


def of_ages(ages, shape, scale, **options):
    own = {str(age): weibull(age, shape, scale) for age in ages}
    return aircraft(own, dict.fromkeys(own, weibull(0, shape, scale)), **options)


def cost_rate(law, age, unplanned):
    return (law.sf(age) + unplanned * law.cdf(age)) / integrate.quad(law.sf, 0, age)[0]


@pytest.mark.parametrize(("shape", "unplanned"), [(3, 5), (1.8, 8), (6, 2)])
def test_parts_are_advised_from_the_age_of_least_cost(shape, unplanned):
    law, ages = stats.weibull_min(shape, scale=1000), np.arange(20, 1500, 20)
    best = ages[np.argmin([cost_rate(law, age, unplanned) for age in ages])]
    found = sorted(map(int, advised(of_ages(ages, shape, 1000), unplanned=unplanned)))
    assert abs(found[0] - best) <= 20
    assert found == ages[ages >= found[0]].tolist()


@pytest.mark.parametrize("shape", [0.6, 1])
@pytest.mark.parametrize("limit", [None, 0.01])
def test_a_part_that_does_not_wear_is_never_advised(shape, limit):
    assert not advised(of_ages([0, 50, 5000], shape, 100), limit=limit, unplanned=1000)


def test_wear_that_few_removals_only_hint_at_is_not_acted_on():
    doubtful, sure = np.geomspace(0.7, 5, 32), np.geomspace(1.7, 2.1, 32)
    assert not advised(of_ages([1500], doubtful, 1000), unplanned=20)
    assert advised(of_ages([1500], sure, 1000), unplanned=20)


def test_a_new_parts_infant_risk_counts_against_a_replacement():
    own, new = weibull(600, 3, 1000), weibull(0, 3, 1000)
    assert advised(aircraft({"P": own}, {"P": new}))
    assert not advised(aircraft({"P": own}, {"P": new * np.where(STEPS > 0, 0.7, 1)}))


def test_the_saving_of_a_doomed_part_is_the_difference_of_the_prices():
    doomed = aircraft({"P": (STEPS == 0)[None].astype(float)}, {"P": weibull(0, 3, 1000)})
    assert advised(doomed, unplanned=8)["P"].saving == pytest.approx(7, abs=0.01)


def test_a_visit_looks_to_the_one_after_and_a_part_that_will_not_reach_it_goes_now():
    whole = of_ages([100, 420, 2500], 4, 1000)
    assert set(advised(whole)) == {"2500"}
    found = advised(whole, change_day=100, end_day=300)
    assert {name: one.day for name, one in found.items()} == {"420": 100, "2500": 0}
    assert found["2500"].reason.startswith("It is unlikely to reach the next visit")


def test_no_advice_for_an_idle_aircraft_or_a_part_that_its_limit_takes_off():
    whole = of_ages([900], 4, 1000)
    assert advised(whole)
    assert not advised(whole, days_to_limit=10)
    whole.parts = replace(whole.parts, idle=True)
    assert not advised(whole)


def test_of_a_pair_that_backs_each_other_one_is_enough():
    pair = {"pair": FaultTree("top", {"top": Gate.all_of("3000", "3100")})}
    assert len(advised(of_ages([3000, 3100], 5, 1000))) == 2
    assert len(advised(of_ages([3000, 3100], 5, 1000, trees=pair))) == 1


@pytest.mark.parametrize("seed", range(6))
def test_the_smallest_set_of_a_tree_and_parts_in_series_is_that_of_brute_force(seed):
    ages = np.random.default_rng(seed).choice(np.arange(900, 2000), 6, replace=False)
    whole = of_ages(ages, 4, 1000, trees={"pair": FaultTree("top", {"top": Gate.all_of(*map(str, ages[:2]))})})
    own, new = np.array([weibull(age, 4, 1000)[0, 20] for age in ages]), weibull(0, 4, 1000)[0, 20]

    def risk(places):
        lasting = np.where(np.isin(range(6), places), new, own)
        return 1 - (1 - (1 - lasting[:2]).prod()) * lasting[2:].prod()

    sets = [places for size in range(7) for places in itertools.combinations(range(6), size) if risk(places) <= 0.25]
    best = min(sets, key=lambda places: (len(places), risk(places)))
    assert set(advised(whole, limit=0.25)) == {str(ages[place]) for place in best}


@pytest.mark.parametrize("coarse", [False, True])
@pytest.mark.parametrize(("shape", "unplanned"), [(2.5, 5), (5, 20), (1.5, 8)])
def test_the_interval_of_least_cost_is_barlow_and_proschans(shape, unplanned, coarse):
    law, ages = stats.weibull_min(shape, scale=1000), step_grid(100_000, coarse=coarse)
    best = optimize.minimize_scalar(lambda age: cost_rate(law, age, unplanned), bounds=(10, 2000))
    found = interval_costs(ages, law.sf(ages), 1, unplanned, present=300)
    assert found.best_interval == pytest.approx(best.x, rel=0.01)
    rates = [found.best_cost_rate, found.present_cost_rate, found.run_to_failure_cost_rate]
    assert rates == pytest.approx([best.fun, cost_rate(law, 300, unplanned), unplanned / law.mean()], rel=0.002)


@pytest.mark.parametrize(
    ("shape", "unplanned", "interval", "rate"),
    [(2.5, 5, 493.19, 0.0034620), (1.5, 8, 451.19, 0.0070522), (4, 3, 641.65, 0.0021129), (3, 20, 297.63, 0.0050540)],
)
def test_the_interval_of_least_cost_is_that_of_the_reliability_package(shape, unplanned, interval, rate):
    """The values are from `optimal_replacement_time` of reliability 0.9.0, with a scale of 1,000 and q = 0."""
    ages = step_grid(100_000)
    found = interval_costs(ages, stats.weibull_min(shape, scale=1000).sf(ages), 1, unplanned)
    assert found.best_interval == pytest.approx(interval, rel=0.01)
    assert found.best_cost_rate == pytest.approx(rate, rel=0.002)


def test_random_failures_have_no_interval_of_least_cost():
    assert np.isnan(interval_costs(STEPS, np.exp(-STEPS / 1000), 1, 50).best_interval)


def spares(scales, rng, days_left=np.inf, interval=np.inf, advised_day=np.inf, **stated):
    """For a year of 20 positions whose parts fail at random."""
    parts = of_ages(range(20), 1, scales).parts
    demand = demand_of(parts, 360, Limits(np.full(20, days_left), np.full(20, interval), np.zeros(20, bool)))
    demand = replace(demand, advised_day=np.full(20, advised_day))
    return spares_by_month(demand, 360, np.array([180, 360]), SparesSettings(**stated), 0.9, np.zeros(0), rng)


def test_spares_are_poisson_for_a_known_rate_and_negative_binomial_for_one_from_four_removals(rng):
    known = spares(720, rng)
    np.testing.assert_allclose(known["removals_mean"], 5, rtol=0.05)
    assert known["spares_needed"][-1] == pytest.approx(stats.poisson.ppf(0.9, 10), abs=1)
    rates = stats.gamma(4, scale=1 / 4 / 720).ppf((np.arange(32) + 0.5) / 32)
    doubted = spares(1 / rates, rng)
    assert doubted["removals_mean"].sum() == pytest.approx(10, rel=0.05)
    assert doubted["spares_needed"][-1] == pytest.approx(stats.nbinom.ppf(0.9, 4, 4 / 14), abs=1)


def test_spares_count_overhauls_advice_and_scrapping(rng):
    overhauled = spares(1e9, rng, days_left=100, interval=200)
    assert (overhauled["planned_mean"].tolist(), overhauled["spares_needed"].tolist()) == ([20, 20], [20, 40])
    told = spares(720, rng, advised_day=0)
    assert told["planned_mean"].tolist() == [20, 0]
    assert told["spares_needed"][-1] == pytest.approx(20 + stats.poisson.ppf(0.9, 10), abs=1)
    assert spares(720, rng, turnaround_days=0)["spares_needed"][-1] == 0
    half_scrapped = spares(720, rng, turnaround_days=0, scrap_share=0.5)["spares_needed"][-1]
    assert half_scrapped == pytest.approx(stats.poisson.ppf(0.9, 5), abs=1)


def test_a_steady_rate_gives_as_many_removals_each_week():
    never = np.full(4, np.inf)
    demand = demand_of(of_ages(range(4), 1, 70).parts, 360, Limits(never, never, never < 0))
    np.testing.assert_allclose(weekly_removals(demand, 360), 4 * 7 / 70, rtol=0.02)
