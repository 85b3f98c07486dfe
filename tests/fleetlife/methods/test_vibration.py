"""Bechhoefer's thresholds and trackers against published values, SciPy and the Riccati equation."""

import pickle

import numpy as np
import pytest
from scipy import linalg, stats

from benchmarks.condition import false_alarms
from fleetlife.methods.condition.series import Series, TooLittleData
from fleetlife.methods.vibration.model import fit_baseline, fit_vibration, nakagami_threshold, rul_bounds, track_health
from fleetlife.methods.vibration.trackers import (
    Tracker,
    TrackerSettings,
    alpha_beta_gains,
    alpha_beta_gamma_gains,
    paris_rul,
)
from tests.support.readings import AHEAD, lives_of, quantiles


@pytest.mark.parametrize(("count", "expected"), [(1, 8.02355), (3, 9.44129), (4, 9.97440), (6, 10.88198)])
def test_nakagami_critical_values(count, expected):
    assert nakagami_threshold(count) == pytest.approx(expected, abs=1e-5)
    assert stats.nakagami.sf(expected, count, scale=1.5264 * np.sqrt(2 * count)) == pytest.approx(1e-6, rel=1e-3)


@pytest.mark.parametrize(
    ("index", "two", "three"),
    [
        (0.01, (0.131851, 0.009317), (0.350067, 0.075129, 0.008062)),
        (0.1, (0.36, 0.08), (0.604759, 0.275754, 0.062868)),
        (1, (0.75, 0.5), (0.864318, 0.797962, 0.368350)),
    ],
)
def test_tracker_gains(index, two, three):
    assert alpha_beta_gains(index) == pytest.approx(two, abs=1e-6)
    assert alpha_beta_gamma_gains(index) == pytest.approx(three, abs=1e-6)


@pytest.mark.parametrize("index", [1e-6, 0.003, 5])
def test_gains_solve_the_riccati_equation(index):
    move, push = np.array([[1, 1, 0.5], [0, 1, 1], [0, 0, 1]]), np.array([0.5, 1, 1]) * index
    covariance = linalg.solve_discrete_are(move.T, np.eye(3, 1), np.outer(push, push), 1)
    assert alpha_beta_gamma_gains(index) == pytest.approx(covariance[0] / (covariance[0, 0] + 1), rel=1e-4)


def test_the_false_alarm_rate_is_the_designed_one_and_the_offset_only_lowers_it(rng):
    assert false_alarms(1e-3, 0, 600_000, rng) == pytest.approx(1e-3, rel=0.2)
    assert false_alarms(1e-3, 0.05, 200_000, rng) < 1e-3


def test_whitening_leaves_no_correlation_and_refuses_a_copied_indicator(rng):
    healthy = rng.multivariate_normal([5, 50], [[1, 9], [9, 100]], 500)
    baseline = fit_baseline(healthy)
    np.testing.assert_allclose(
        np.cov((healthy @ baseline.scale).T) * (2 * baseline.threshold) ** 2, np.eye(2), atol=1e-9
    )
    with pytest.raises(TooLittleData, match="follows from the others"):
        fit_baseline(np.c_[healthy, 2 * healthy[:, 0]])


def test_exponential_growth_gives_its_true_life_and_passes_the_validity_rule(rng):
    assert paris_rul(np.exp(-1), np.exp(-1) / 200) == pytest.approx(200)
    age = np.cumsum(rng.uniform(0.5, 1.5, 900))
    states = track_health(age, np.exp((age - 1000) / 400), TrackerSettings(1, 1e5))
    assert states["filtered_rul"][-1] == pytest.approx(1000 - age[-1], rel=0.06)
    assert states["valid"][-300:].all()
    flat = track_health(age, np.full(900, 0.3), TrackerSettings(1, 1e5))
    assert flat["rul"][-1] == pytest.approx(-0.3 * np.log(0.3) * 1e5)
    assert not flat["valid"].any()


def test_bounds_for_a_tenth_more_and_less_load():
    low, high = rul_bounds(np.array([0.75]), np.array([138.0]), np.array([0.03]))
    assert (low, high) == pytest.approx(
        (138 * np.log(0.78) / np.log(0.75) / 1.1, 138 * np.log(0.72) / np.log(0.75) / 0.9)
    )


def test_a_tracker_stopped_and_started_equals_the_batch_and_does_not_grow(rng):
    age, index = np.cumsum(rng.exponential(1, 300)), np.linspace(0.2, 0.9, 300) + rng.normal(0, 0.02, 300)
    index[100] = 40
    settings, sizes = TrackerSettings(1, 5000), set()
    batch, saved = track_health(age, index, settings), pickle.dumps(Tracker(settings))
    for n, reading in enumerate(zip(age.tolist(), index.tolist(), strict=True)):
        tracker = pickle.loads(saved)
        tracker.update(*reading)
        saved = pickle.dumps(tracker)
        sizes |= {len(saved)} if n > 2 else set()
        assert (tracker.level, tracker.filtered_rul) == (batch["level"][n], batch["filtered_rul"][n])
    assert len(sizes) == 1
    assert batch["level"][100:110].max() < 0.55


def test_a_healthy_part_gets_no_life_from_noise(rng):
    healthy = [Series.of(np.arange(200.0), rng.rayleigh(1, (200, 3))) for _ in range(6)]
    assert fit_vibration(lives_of(*healthy)).survival(healthy[0], AHEAD, rng).survival is None
    model = fit_vibration(lives_of(*healthy), design_life=4000)
    assert all(quantiles(model, each, rng)[0] > 400 for each in healthy)
