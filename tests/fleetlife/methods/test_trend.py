"""The trend method against least squares, a matrix Kalman filter and simulated truth."""

import numpy as np
import pytest

from fleetlife.methods.condition.alerts import spells
from fleetlife.methods.condition.cleaning import noise_sd, wild
from fleetlife.methods.condition.series import Series, TooLittleData
from fleetlife.methods.trend.kalman import track
from fleetlife.methods.trend.model import fit_trend
from tests.support.readings import AHEAD, error_and_coverage, linear_drift, lives_of, quantiles


def test_without_forgetting_the_filter_is_least_squares(rng):
    age = np.sort(rng.uniform(0, 100, 60))
    value = 2 + 0.3 * age + rng.normal(0, 0.5, 60)
    tracked = track(age, value[:, None], 1.0)
    (slope, intercept), (squares,), *_ = np.polyfit(age, value, 1, full=True)
    found = tracked.level[-1, 0], tracked.slope[-1, 0] / tracked.spacing, tracked.noise_variance[-1, 0]
    np.testing.assert_allclose(found, [intercept + slope * age[-1], slope, squares / 58], rtol=1e-5)


def test_the_filter_equals_equations_3_and_4_in_matrix_form(rng):
    value, move = np.cumsum(rng.normal(0.1, 1, 40)), np.array([[1, 1], [0, 1.0]])
    state, covariance = np.array([value[0], 0]), np.diag([1, 1e8])
    for n, reading in enumerate(value[1:]):
        state, covariance = (
            move @ state,
            move @ covariance @ move.T + np.diag([0.3, (1 / 0.9 - 1) * covariance[1, 1] * (n > 0)]),
        )
        gain = covariance[:, 0] / (covariance[0, 0] + 1)
        state, covariance = state + gain * (reading - state[0]), covariance - np.outer(gain, covariance[0])
    tracked = track(np.arange(40.0), value[:, None], 0.9, 0.3)
    np.testing.assert_allclose([tracked.level[-1, 0], tracked.slope[-1, 0]], state, rtol=1e-6)
    assert tracked.slope_variance[-1, 0] == pytest.approx(covariance[1, 1], rel=1e-6)


@pytest.mark.slow
def test_linear_drift_is_forecast_within_12_percent_and_covered(rng):
    error, coverage = linear_drift(150, rng, threshold_sd=0)
    assert error <= 0.12
    assert 0.85 <= coverage <= 0.96


@pytest.mark.slow
@pytest.mark.parametrize(
    "course",
    [
        lambda used: 10**used,
        lambda used: (2**-0.5 + (10**-0.5 - 2**-0.5) * used) ** -2,
        lambda used: -3 + 13 * np.exp(3 * (used - 1)),
    ],
    ids=["exponential", "crack", "exponential from an offset"],
)
def test_curved_growth_read_by_a_gauge_with_a_fixed_error(rng, course):
    lives = rng.uniform(40, 100, 30)
    ages = [np.arange(1, life * rng.uniform(0.6, 0.9)) for life in lives]
    parts = [
        Series.of(age, course(age / life) + rng.normal(0, 0.05, len(age)))
        for age, life in zip(ages, lives, strict=True)
    ]
    model = fit_trend(lives_of(*parts), rng, threshold=(10, 0), particles=300)
    error, coverage = error_and_coverage(model, parts, lives, rng)
    assert error < 0.1
    assert coverage >= 0.75


@pytest.mark.parametrize(
    ("first", "last", "stated", "direction", "flags"),
    [
        (1.02, 1.6, None, 1, {"past_threshold", "direction_unknown"}),
        (0.9, 0.3, None, -1, {"past_threshold", "direction_unknown"}),
        (1.3, 1.3, "rising", 1, {"past_threshold"}),
        (1.3, 1.1, "rising", 1, {"past_threshold"}),
        (1.02, 1.6, "falling", -1, set()),
        (1.3, 1.3, None, -1, {"direction_unknown"}),
        (0.5, 0.45, None, 1, {"direction_unknown"}),
        (0.2, 0.6, None, 1, set()),
        (1.6, 1.2, None, -1, set()),
    ],
)
def test_the_side_of_failure_is_stated_or_shown_by_the_trend_or_in_doubt(rng, first, last, stated, direction, flags):
    series = Series.of(np.arange(30.0), np.linspace(first, last, 30) + rng.normal(0, 0.004, 30))
    model = fit_trend(lives_of(series), rng, threshold=(0.975, 0.008), direction=stated, particles=200)
    found, past = model.survival(series, AHEAD, rng), "past_threshold" in flags
    assert (model.limits[0].direction, set(found.flags)) == (direction, flags)
    assert (found.survival[0, 1] == 0) == past
    assert (model.history(series)[0]["health_index"][-1] >= 1) == past


def test_one_wearing_part_shows_the_direction_and_two_readings_show_a_part_past_it(rng):
    age = np.arange(30.0)
    parts = [Series.of(age, 0.3 + slope * age + rng.normal(0, 0.01, 30)) for slope in (0.01, *[0] * 9)]
    new = Series.of([1, 2], [1.2, 1.21])
    model = fit_trend(lives_of(*parts, new), rng, threshold=(1, 0), particles=100)
    assert model.survival(parts[1], AHEAD, rng).flags == ()
    assert model.survival(new, AHEAD, rng).flags == ("past_threshold",)
    assert model.history(new)[0]["health_index"][-1] > 1


@pytest.mark.parametrize(
    ("shape", "threshold"),
    [
        (lambda t: 50 - 0.2 * t, 10),
        (lambda t: np.exp(t / 50), np.exp(4)),
        (lambda t: (1 - t / 260) ** -2, (60 / 260) ** -2),
    ],
)
def test_falling_exponential_and_crack_like_indicators_with_gaps_and_outliers(rng, shape, threshold):
    age = np.sort(np.r_[rng.uniform(0, 60, 40), rng.uniform(90, 140, 40)])
    value = shape(age) * rng.normal(1, 0.01, 80)
    value[[20, 61, 79]] *= [3, 0.1, 2]
    series = Series.of(age, value)
    model = fit_trend(lives_of(series), rng, threshold=(threshold, 0))
    assert quantiles(model, series, rng)[1] == pytest.approx(200 - age[-1], rel=0.08)
    assert model.survival(series, AHEAD, rng).flags == ("suspect_reading",)


def test_noise_is_measured_through_a_trend_and_a_confirmed_step_is_no_outlier(rng):
    age = np.sort(rng.uniform(0, 100, 2000))
    assert noise_sd(age, age**2 / 50 + rng.normal(0, 0.7, 2000)) == pytest.approx(0.7, rel=0.08)
    assert not wild(np.arange(40.0), np.r_[np.zeros(37), 9, 9, 9] + rng.normal(0, 0.1, 40)).any()


def test_a_zone_is_learnt_for_the_indicator_that_tells_of_wear(rng):
    def life(hours, until=None):
        age = np.arange(1.0, (until or hours) + 1)
        return Series.of(age, np.c_[rng.normal(0, 1, len(age)), 5 - 3 * age / hours + rng.normal(0, 0.03, len(age))])

    model = fit_trend(lives_of(*map(life, rng.integers(60, 160, 8)), wore_out=True), rng)
    [limit] = model.limits
    assert (limit.name, limit.direction, limit.threshold) == ("x1", -1, pytest.approx(2, abs=0.05))
    low, median, high = quantiles(model, life(100, until=70), rng)
    assert low < 30 < high
    assert median == pytest.approx(30, abs=3)
    with pytest.raises(TooLittleData, match="needs a threshold"):
        fit_trend(lives_of(life(100), wore_out=True), rng)


def test_an_index_that_hovers_raises_one_alert():
    index = np.array([0.2, 0.8, 0.7, 0.9, np.nan, 0.6, 0.7, 0.76])
    assert spells(index, 0.75) == [(1, 5, 0.9), (7, None, 0.76)]
