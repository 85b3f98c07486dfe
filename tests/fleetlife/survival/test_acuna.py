import numpy as np
import pytest
from scipy import stats

from fleetlife.flying.horizon import flight_at_risk, step_grid, time_to_risk
from fleetlife.methods.prediction import survival_along
from fleetlife.survival import acuna
from fleetlife.survival.hazard_zones import HazardZone

ZONE = HazardZone.normal(400, 100)
FLIGHTS = np.arange(1001.0)


def risk(paths, zone=ZONE, likelihood="survival", **options):
    return acuna.risk_curve(acuna.path_survival(paths, zone, likelihood, **options))


def test_a_constant_likelihood_gives_a_geometric_law():
    chance = stats.norm(400, 100).cdf(250)
    curve = risk(np.full(61, 250.0), likelihood="per_flight")
    np.testing.assert_allclose(curve, stats.geom(chance).cdf(np.arange(61)), atol=1e-12)
    np.testing.assert_allclose(acuna.probability_of_failure(curve), stats.geom(chance).pmf(np.arange(61)), atol=1e-12)


@pytest.mark.parametrize("likelihood", ["survival", "per_flight"])
def test_a_hard_threshold_gives_first_passage(likelihood, rng):
    walks = np.cumulative_sum(rng.normal(0.1, 1, (500, 200)), axis=1, include_initial=True)
    passed = np.logical_or.accumulate(walks > 10, axis=1).mean(axis=0)
    assert 0.3 < passed[-1] < 1
    np.testing.assert_allclose(risk(walks, HazardZone.normal(10, 0), likelihood), passed, atol=1e-12)


def test_halving_the_step_leaves_survival_unchanged_but_not_per_flight():
    halves = np.arange(2001) / 2
    np.testing.assert_allclose(risk(halves)[::2], risk(FLIGHTS), atol=1e-12)
    assert np.abs(risk(halves, likelihood="per_flight")[::2] - risk(FLIGHTS, likelihood="per_flight")).max() > 0.2


def test_reference_values_for_a_feature_rising_by_one_a_flight():
    assert flight_at_risk(FLIGHTS, risk(FLIGHTS, likelihood="per_flight"), [0.5, 0.99]).tolist() == [192, 269]
    assert flight_at_risk(FLIGHTS, risk(FLIGHTS), 0.5) == 401
    assert flight_at_risk(FLIGHTS, risk(FLIGHTS + 350), 0.5) == 90


@pytest.mark.parametrize("likelihood", ["survival", "per_flight"])
def test_the_coarse_grid_gives_the_quantiles_of_every_flight(likelihood):
    grid, levels = step_grid(100_000), [0.05, 0.5, 0.95, 0.99]
    coarse = acuna.risk_curve(survival_along(grid[None], ZONE, grid, likelihood))
    exact = time_to_risk(FLIGHTS, risk(FLIGHTS, likelihood=likelihood), levels)
    np.testing.assert_allclose(time_to_risk(grid, coarse, levels), exact, rtol=0.003)


def test_the_product_is_inside_each_path():
    safe, doomed = np.full(11, -1e4), np.full(11, 1e4)
    assert risk(np.stack([safe, doomed]), likelihood="per_flight")[1:].tolist() == [0.5] * 10


def test_risk_is_not_rescaled_and_a_level_beyond_the_horizon_is_nan():
    curve = risk(FLIGHTS[:301])
    assert curve[-1] == pytest.approx(stats.norm.cdf(-1), abs=1e-4)
    assert np.isnan(flight_at_risk(FLIGHTS[:301], curve, 0.5))


def test_ground_already_survived_carries_no_risk():
    curve = risk(FLIGHTS + 300, past_peak=350)
    assert not curve[:51].any()
    np.testing.assert_allclose(curve[50:], risk(FLIGHTS + 350)[:-50], atol=1e-12)


def test_a_part_far_past_the_zone_gets_a_number():
    assert risk(FLIGHTS[:20] + 5000, stats.norm(400, 100))[1] == pytest.approx(1 - np.exp(-0.46), abs=0.002)


def test_an_unknown_likelihood_lists_the_known():
    with pytest.raises(ValueError, match="survival, per_flight"):
        risk(FLIGHTS, likelihood="hourly")


def test_the_grid_holds_round_numbers_at_most_five_percent_apart():
    grid = step_grid(123_456, every_step_to=70)
    assert {0, 1, 69, 100, 250, 1000, 5000, 123_456} <= set(grid)
    assert (np.diff(grid) <= np.maximum(1, 0.05 * grid[:-1])).all()
