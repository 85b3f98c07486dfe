"""Bechhoefer's thresholds and trackers against published values, SciPy and the Riccati equation."""

import pickle

import numpy as np
import pytest
from scipy import linalg, stats

from fleetlife.methods.condition.series import Series, TooLittleData
from fleetlife.methods.vibration.model import (
    LoadGate,
    fit_baseline,
    fit_vibration,
    nakagami_threshold,
    projected_index,
    rul_bounds,
    track_health,
)
from fleetlife.methods.vibration.trackers import (
    Tracker,
    TrackerSettings,
    alpha_beta_gains,
    alpha_beta_gamma_gains,
    paris_rul,
)
from tests.support.readings import AHEAD, false_alarms, lives_of, quantiles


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
    assert all(quantiles(model, part, rng)[0] > 400 for part in healthy)


HOURS = np.arange(1.0, 601)


def bearings(rng, rise):
    """Six of unlike levels with 1% of noise. The quietest is multiplied by `rise`."""
    values = np.linspace(0.05, 0.1, 6)[:, None] * rng.normal(1, 0.01, (6, len(HOURS)))
    values[0] *= rise
    return [Series.of(HOURS, amplitude) for amplitude in values]


def test_sound_bearings_have_their_design_life_however_quiet(rng):
    parts = bearings(rng, 0.2)
    model = fit_vibration(lives_of(*parts), design_life=4000)
    assert [quantiles(model, part, rng)[1] for part in parts] == pytest.approx([3400] * 6, rel=0.01)


def test_a_design_life_holds_however_often_a_bearing_is_read(rng):
    parts = [Series.of(HOURS / 3600, part.values) for part in bearings(rng, 1)]
    model = fit_vibration(lives_of(*parts), design_life=4000)
    assert quantiles(model, parts[0], rng)[1] == pytest.approx(4000, rel=0.01)


def test_a_quiet_bearing_is_warned_of_by_its_own_baseline_and_its_life_only_shortens(rng):
    growth = np.exp(np.maximum(HOURS - 300, 0) / 250)
    smoothed_over = 1 - 0.15 * np.exp(-(((HOURS - 480) / 15) ** 2))
    parts = bearings(rng, growth * smoothed_over)
    model = fit_vibration(lives_of(*parts), design_life=20000)
    [health] = model.history(parts[0])
    warned = np.argmax(health["health_index"] >= 0.75)
    assert HOURS[warned] == pytest.approx(300 + 250 * np.log(2**0.5), abs=10)
    assert health["fleet_index"][warned] < 0.25
    assert not health["damaged"][:300].any()
    assert (np.diff(health["remaining"][warned:]) <= 0).all()
    low, _, high = quantiles(model, parts[0].until(440), rng)
    assert low < 300 + 250 * np.log(2**1.5) - 440 < high < 2000
    assert model.survival(parts[0], AHEAD, rng).flags == ("past_threshold",)


@pytest.mark.parametrize(("step", "damaged"), [(1.25, False), (1.8, True)])
def test_a_small_step_is_no_damage_and_a_large_one_is(rng, step, damaged):
    parts = bearings(rng, np.where(HOURS > 300, step, 1))
    model = fit_vibration(lives_of(*parts), design_life=20000)
    [health] = model.history(parts[0])
    assert health["damaged"].any() == (health["health_index"].max() >= 0.75) == damaged
    assert (quantiles(model, parts[0], rng)[1] < 500) == damaged


def test_the_papers_warning_waits_for_a_valid_life_under_the_alerting_time(rng):
    hours = np.arange(1.0, 2001)
    energies = rng.normal(10, 1, (6, 2000))
    energies[0] += np.where(hours > 100, 15 * np.exp((hours - 2000) / 1000), 0)
    parts = [Series.of(hours, energy) for energy in energies]
    [health] = fit_vibration(lives_of(*parts), alerting_time=100).history(parts[0])
    high, warned = (np.argmax(health[name] >= 0.75) for name in ("health_index", "warning_index"))
    assert high + 50 < warned
    assert health["health_index"][warned] >= 1 or (health["valid"][warned] and health["remaining"][warned] < 100)


def test_acquisitions_under_too_little_load_are_left_out(rng):
    torque = rng.choice([10.0, 80.0], (6, 600))
    values = rng.rayleigh(1, (6, 600)) * np.where(torque < 30, 40, 1)
    parts = [Series.of(HOURS, *columns) for columns in zip(values, torque, strict=True)]
    model = fit_vibration(lives_of(*parts), gate=LoadGate(0, 30))
    assert model.history(parts[0])[0]["age"].tolist() == HOURS[torque[0] > 30].tolist()
    assert model.own_baseline.noise == pytest.approx(np.sqrt(2 - np.pi / 2), rel=0.15)


def test_the_projected_index_grows_exponentially_to_1():
    assert projected_index(0.64, 100, [0, 50, 100, 900]) == pytest.approx([0.64, 0.8, 1, 1])
