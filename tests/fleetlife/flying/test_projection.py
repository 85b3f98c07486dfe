import numpy as np
import pytest
from scipy import stats

from fleetlife.flying.horizon import step_grid
from fleetlife.flying.increments import EMPIRICAL, POOL_SIZE, fit_increment_law
from fleetlife.flying.projection import draw_future, project

LEVELS = (np.arange(POOL_SIZE) + 0.5) / POOL_SIZE
POOLS = np.array([[stats.norm(1, 0.2).ppf(LEVELS), stats.norm(3, 0.5).ppf(LEVELS)]])
EVEN = np.array([1e9, 1e9])


def test_a_given_sequence_sums_its_laws(rng):
    future = draw_future(np.arange(31.0), EVEN, EVEN, rng, particles=20_000, planned=[0] * 10 + [1] * 20)
    growth = project(POOLS, future, bayesian_start=False)
    assert growth[:, [0, 10, 30]].mean(axis=0) == pytest.approx([0, 10, 70], rel=2e-3)
    assert growth[:, 30].var() == pytest.approx(10 * 0.2**2 + 20 * 0.5**2, rel=0.04)


def test_long_steps_keep_the_mean_and_variance_of_their_flights(rng):
    growth = project(POOLS, draw_future(step_grid(5000), EVEN, EVEN, rng, particles=5000))[:, -1]
    assert growth.mean() == pytest.approx(2 * 5000, rel=1e-3)
    assert growth.var() == pytest.approx(5000 * (1 + (0.2**2 + 0.5**2) / 2), rel=0.07)


def test_the_bayesian_start_is_the_product_of_the_fleets_law_and_the_missions(rng):
    means = stats.norm.ppf((np.arange(200) + 0.5) / 200)
    pools, counts = (means[:, None] + stats.norm.ppf(LEVELS))[None], np.ones(200)
    first = project(pools, draw_future(np.arange(2.0), counts, counts, rng, particles=40_000, planned=[190]))[:, 1]
    # N(0, 2) × N(m, 1) is N(2m/3, 2/3).
    assert (first.mean(), first.var()) == pytest.approx((2 * means[190] / 3, 2 / 3), rel=0.03)


@pytest.mark.parametrize(("own", "share"), [([0, 0], 0.5), ([5, 0], 0.75), ([995, 0], 0.9975)])
def test_an_aircrafts_mix_is_its_own_shrunk_toward_the_fleets(own, share, rng):
    future = draw_future(np.arange(51.0), np.array(own), EVEN, rng, particles=5000)
    assert (future.mission == 0).mean() == pytest.approx(share, abs=0.01)


def test_a_planned_mission_must_be_on_the_map(rng):
    with pytest.raises(ValueError, match="mission type of the map"):
        draw_future(np.arange(5.0), EVEN, EVEN, rng, planned=[2])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_skewed_law_is_recovered_whichever_way_it_leans(sign, rng):
    flown = sign * stats.lognorm(0.5, scale=1e6).rvs(1500, random_state=rng)
    law = fit_increment_law(flown)
    pool = law.pool(flown)
    assert law.family in ("gumbel_r", "gamma")
    assert np.quantile(sign * pool, [0.1, 0.5, 0.9]) == pytest.approx(
        stats.lognorm(0.5, scale=1e6).ppf([0.1, 0.5, 0.9]), rel=0.05
    )
    assert (np.argsort(pool) == np.argsort(flown)).all()


def test_a_heavy_tailed_winner_gives_way_to_the_flights_as_flown(rng):
    assert fit_increment_law(rng.standard_t(4, 400), ["cauchy"]).family == EMPIRICAL


@pytest.mark.parametrize("flown", [np.full(100, 2.5), np.zeros(100), np.arange(5.0)])
def test_constant_or_few_increments_stay_empirical(flown):
    assert fit_increment_law(flown).pool(flown).tolist() == flown.tolist()


@pytest.mark.slow
def test_the_full_list_is_an_option(rng):
    flown = rng.uniform(0, 1, 60)
    law = fit_increment_law(flown, "full")
    assert law.family != EMPIRICAL
    assert np.abs(law.pool(flown) - flown).mean() < 0.05
