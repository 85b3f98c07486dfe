import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import brier_score_loss, mean_pinball_loss

from fleetlife.evaluation import metrics


@pytest.fixture
def censored(rng):
    life, cut = 100 * rng.weibull(2, 40_000), rng.uniform(0, 250, 40_000)
    return life, np.minimum(life, cut), life <= cut


def test_accuracy_divides_by_the_true_remaining_life():
    predicted, true = [120, 40, 13], [100, 50, 10]
    np.testing.assert_allclose(metrics.relative_accuracy(predicted, true), [0.8, 0.8, 0.7])
    assert metrics.alpha_lambda_accuracy(predicted, true).tolist() == [True, True, False]
    assert metrics.cumulative_relative_accuracy(predicted, true, [1, 1, 2]) == pytest.approx(0.75)
    assert metrics.mean_relative_error([110, -45, 7], [100, -50, 0]) == pytest.approx(0.1)


def test_the_prognostic_horizon_starts_where_forecasts_stay_in_the_band():
    true = [90, 70, 50, 30, 10]
    assert metrics.prognostic_horizon([91, 100, 60, 25, 12], true, life=100) == 50
    assert metrics.prognostic_horizon([90, 70, 50, 30, 40], true, life=100) == 0


def test_convergence_is_the_distance_to_the_centroid():
    times = np.linspace(10, 40, 3001)
    assert metrics.convergence(times, 12 * (40 - times) / 30) == pytest.approx(np.hypot(10, 4), rel=1e-3)


def test_pinball_and_brier_agree_with_scikit_learn(rng):
    true, quantiles, risk = rng.uniform(0, 100, 50), rng.uniform(0, 100, (50, 2)), rng.random(50)
    expected = np.mean([mean_pinball_loss(true, quantiles[:, n], alpha=level) for n, level in enumerate([0.05, 0.5])])
    assert metrics.pinball_loss(quantiles, [0.05, 0.5], true) == pytest.approx(expected)
    assert metrics.brier_score(risk, 40, true, np.ones(50, bool)) == pytest.approx(brier_score_loss(true <= 40, risk))


def test_censored_scores_match_those_of_the_whole_lives(censored):
    life, observed, failed = censored
    limit = metrics.follow_up_limit(observed, failed)
    weights, quantiles = metrics.censoring_weights(observed, failed, limit), np.tile([20, 80, 170], (len(life), 1))
    assert limit == pytest.approx(200, rel=0.05)
    whole = metrics.pinball_loss(quantiles, [0.05, 0.5, 0.95], np.minimum(life, limit))
    assert metrics.pinball_loss(quantiles, [0.05, 0.5, 0.95], np.minimum(observed, limit), weights) == pytest.approx(
        whole, rel=0.02
    )
    assert metrics.brier_score(np.full(len(life), 0.2), 100, observed, failed) == pytest.approx(
        np.mean((0.2 - (life <= 100)) ** 2), rel=0.02
    )
    assert metrics.missed_removals(quantiles[:, 1], observed, weights) == pytest.approx(np.mean(life < 80), abs=0.01)


def test_honest_forecasts_give_their_levels_back_despite_censoring(censored):
    _, observed, failed = censored
    risk = stats.weibull_min(2, scale=100).cdf(observed)
    assert metrics.share_removed_by_risk(risk, failed, [0.05, 0.5, 0.95]) == pytest.approx([0.05, 0.5, 0.95], abs=0.01)
    assert np.isnan(metrics.share_removed_by_risk([0.1, 0.3], [True, False], 0.95))


def test_replacing_early_wastes_life_and_late_misses_removals():
    assert metrics.wasted_life([50, 50, 50], [80, 60, 20]) == pytest.approx(40 / 3)
    assert metrics.missed_removals([50, 50, 50], [80, 50, 20]) == pytest.approx(1 / 3)
    assert metrics.interval_coverage([0, 0, 0, 0], [5, 5, 5, 5], [0, 5, 6, -1]) == 0.5


def test_one_level_takes_a_plain_list_of_quantiles():
    assert metrics.pinball_loss([10, 20, 30], [0.5], [10, 20, 36]) == pytest.approx(1)
    assert metrics.pinball_loss([10, 20], [0.25, 0.75], [10, 20]) == pytest.approx(1.25)


@pytest.mark.parametrize("dtype", ["boolean", "bool[pyarrow]", "Int64", "category", object, float])
def test_failures_may_be_of_any_type_that_holds_truths(dtype):
    failed = pd.Series([True, False, True]).astype(dtype)
    assert metrics.censoring_weights([10, 20, 30], failed, 30).tolist() == [1, 0, 2]


@pytest.mark.parametrize(
    ("score", "arguments", "message"),
    [
        (metrics.censoring_weights, ([1, 2], ["Failed", "Censored"], 2), "failed must hold True or False.*'Failed'"),
        (metrics.follow_up_limit, ([1, 2], [1, np.nan]), "failed must hold True or False.*nan"),
        (metrics.share_removed_by_risk, ([0.1, 0.2], pd.array([True, None]), 0.5), "failed must hold True or False"),
        (metrics.share_removed_by_risk, ([0.1, 0.2], [1, 1], [50]), "levels must lie from 0 to 1"),
        (metrics.brier_score, ([50, 20], 1, [1, 2], [1, 0]), "risk must lie from 0 to 1, but has 50"),
        (metrics.wasted_life, ([[1], [2]], [1, 2]), "an entry for each forecast"),
        (metrics.relative_accuracy, ([1, 2, 3], [1, 2]), r"'predicted': \(3,\), 'true': \(2,\)"),
        (metrics.missed_removals, ([1], pd.to_timedelta([1], unit="D")), "true must be plain numbers"),
        (metrics.interval_coverage, (0, 5, [1, 2], [1]), "weights must be a number from 0 up for each of the 2"),
        (metrics.pinball_loss, ([[1, 2]], [0.5], [1]), "a column for each of the 1 levels"),
        (metrics.convergence, ([6, 0], [0, 8]), "times must not fall"),
    ],
)
def test_bad_input_is_refused_with_the_argument_and_the_cause(score, arguments, message):
    with pytest.raises(ValueError, match=message):
        score(*arguments)


def test_doubtful_input_warns():
    with pytest.warns(UserWarning, match="replace_at has 1 blanks"):
        metrics.missed_removals([np.nan, 5], [1, 1])
    lives = pd.Series({"A": 10, "B": 20})
    with pytest.warns(UserWarning, match="paired by position"):
        metrics.relative_accuracy(lives, lives[::-1])
    with pytest.warns(UserWarning, match="oldest first"):
        metrics.prognostic_horizon([10, 20], [10, 20], life=30)
