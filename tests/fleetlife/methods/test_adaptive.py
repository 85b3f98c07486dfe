import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.ndimage import median_filter
from scipy.stats import invgauss

from fleetlife.methods.adaptive import SignalModel, propagation, remaining_life, train_signal_model
from fleetlife.methods.adaptive.compression import Compression, decompose, even_mask, som_mask
from fleetlife.methods.adaptive.gaps import cleaned
from fleetlife.methods.adaptive.growth import Growth, identify_growth
from fleetlife.methods.adaptive.model import fit_adaptive
from fleetlife.methods.adaptive.network import Network, fit_regressor
from fleetlife.methods.adaptive.noise import noise_models, observer_gains, observer_memory
from fleetlife.methods.adaptive.regression import Paces, regress
from fleetlife.methods.adaptive.surrogate import Surrogate, fit_machine, scores
from fleetlife.methods.adaptive.window import window_of
from fleetlife.methods.condition.cleaning import _median_of_five
from fleetlife.methods.condition.series import Series, TooLittleData
from fleetlife.simulation import actuator
from fleetlife.simulation.actuator_runs import runs_to_failure
from resources.store.models import _plain, _restore
from tests.support.readings import lives_of

pytestmark = pytest.mark.slow

NAMES = ("damping", "hertz")
TIMES = np.linspace(0, 1, 120)


def ringing(count, rng, noise=0.2):
    """Nothing like the actuator: a decaying oscillation on a large offset, with faults in unlike units."""
    faults = rng.uniform([1e-3, 300], [4e-3, 360], (count, 2))
    signals = 5000 + 20 * np.exp(-1000 * faults[:, :1] * TIMES) * np.cos(faults[:, 1:] / 15 * TIMES)
    return signals + rng.normal(0, noise, signals.shape), faults, (faults[:, 0] > 3.2e-3) | (faults[:, 1] < 312)


@pytest.fixture(scope="module")
def model():
    rng = np.random.default_rng(1)
    return train_signal_model(*ringing(400, rng), rng, names=NAMES, points=40, iterations=300)


def above(limit):
    return lambda faults: (faults > limit).any(axis=-1)


def quantiles(forecast):
    return np.quantile(forecast.times, [0.05, 0.5, 0.95], method="inverted_cdf")


# Signals


@pytest.mark.parametrize("cases", [60, 300])
def test_pod_is_the_singular_value_decomposition(rng, cases):
    signals = ringing(cases, rng, noise=0)[0]
    baseline, modes, spreads, _ = decompose(signals, 4)
    _, values, vectors = np.linalg.svd(signals - baseline, full_matrices=False)
    assert np.abs(modes @ vectors[:4].T) == pytest.approx(np.eye(4), abs=1e-6)
    assert spreads == pytest.approx(values[:4] / np.sqrt(cases))


def test_gappy_pod_recovers_a_signal_that_the_modes_span(rng):
    modes = np.linalg.qr(rng.normal(size=(50, 3)))[0].T
    compression = Compression(np.full(50, 100.0), modes, np.ones(3), 1e-9, even_mask(modes, 8, rng))
    coefficients = rng.normal(size=(3, 3))
    signals = compression.expand(coefficients)
    signals[1, compression.mask], signals[2, 30:] = np.nan, np.nan
    assert compression.compress(signals)[0] == pytest.approx(coefficients)


def test_the_map_puts_its_samples_where_signals_differ(rng):
    modes = np.zeros((2, 200))
    modes[:, 120:160] = np.linalg.qr(rng.normal(size=(40, 2)))[0].T
    mask = som_mask(modes, 12, rng)
    assert len(set(mask)) == 12
    assert ((mask >= 120) & (mask < 160)).all()


@pytest.mark.parametrize("outputs", [1, 3])
def test_the_network_equals_scikit_learns(rng, outputs):
    inputs = rng.normal(size=(80, 4))
    regressor = fit_regressor(inputs, np.sin(inputs[:, :outputs]), rng, neurons=6, iterations=20)
    assert Network.of(regressor)(inputs) == pytest.approx(regressor.predict(inputs).reshape(80, outputs))


def test_the_surrogate_equals_scikit_learns(rng):
    faults, quadrics = rng.normal(size=(200, 2)), rng.normal(size=(3, 4, 6))
    machine = fit_machine(scores(faults, quadrics), faults.max(axis=1) > 0.5)
    expected = machine.decision_function(scores(faults, quadrics))
    assert Surrogate.of(quadrics, machine).decision(faults) == pytest.approx(expected)


def test_faults_are_identified_as_well_as_the_validation_says(model, rng):
    signals, faults, failed = ringing(500, rng)
    found = model.identify(signals)
    errors = np.abs(found.faults - faults).mean(axis=0) / np.ptp(model.bounds, axis=0)
    assert (errors < 0.02).all()
    assert errors == pytest.approx(model.validation.identification, rel=0.4)
    assert np.mean(model.fails(faults) != failed) < 0.03
    assert model.fails(faults.reshape(5, 100, 2)).shape == (5, 100)
    assert model.fails(np.array([1.0, 330])) and not model.fails(np.array([-1.0, 330]))


def test_missing_samples_are_tolerated_until_too_few_are_left(model, rng):
    signals, faults, _ = ringing(20, rng)
    signals[rng.random(signals.shape) < 0.4] = np.nan
    signals[0], signals[1, 2:] = np.nan, np.nan
    found = model.identify(signals)
    assert np.isnan(found.faults[:2]).all()
    assert found.unfamiliar.tolist() == [True] * 2 + [False] * 18
    assert found.faults[2:] == pytest.approx(faults[2:], rel=0.1)


def test_strange_signals_are_unfamiliar_and_noisy_ones_are_not(model, rng):
    assert model.identify(ringing(500, rng, noise=0.4)[0]).unfamiliar.mean() < 0.02
    signal = ringing(1, rng)[0][0]
    strange = [np.full(120, 5000), signal[::-1], signal + 5, 2 * signal - 5000, signal * 1e300, np.roll(signal, 9)]
    found = model.identify(np.array(strange))
    assert found.unfamiliar.all()
    assert ((found.faults >= model.bounds[0]) & (found.faults <= model.bounds[1])).all()
    with pytest.raises(ValueError, match="120 samples"):
        model.identify(signal[1:])


def test_a_model_survives_the_store(model, rng):
    restored = _restore(SignalModel, json.loads(json.dumps(model, default=_plain, allow_nan=False)))
    signals, faults, _ = ringing(30, rng)
    assert restored.names == NAMES
    assert restored.identify(signals).faults == pytest.approx(model.identify(signals).faults)
    assert (restored.fails(faults) == model.fails(faults)).all()


def test_scikit_learn_is_imported_only_to_train():
    code = "import sys, fleetlife.adaptive; sys.exit('sklearn' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_small_clean_set_with_a_short_signal_and_a_constant_fault_trains(rng):
    size = rng.random(60)
    signals, faults = np.outer(size, [1, 2, 0]), np.column_stack([size, np.full(60, 7)])
    small = train_signal_model(signals, faults, size > 0.85, rng, names=["size", "fixed"], iterations=100)
    assert small.identify([0.5, 1, 0]).faults[0] == pytest.approx([0.5, 7], abs=0.02)
    assert small.fails(np.array([[0.6, 7], [0.97, 7]])).tolist() == [False, True]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda s, f, v: (s[:20], f[:20], v[:20]), "at least 50 cases"),
        (lambda s, f, v: (s, f, v[1:]), "79 verdicts"),
        (lambda s, f, v: (s, f, v | True), "failed and 5 healthy"),
        (lambda s, f, v: (s, f, v * 2), "true or false"),
        (lambda s, f, v: (np.where(s > 5019.9, np.nan, s), f, v), "signal is not finite"),
        (lambda s, f, v: (s, f + np.inf, v), "fault vector is not finite"),
        (lambda s, f, v: (s * 0, f, v), "all the same"),
        (lambda s, f, v: (s, f[:, :1], v), "name"),
    ],
)
def test_a_bad_training_set_is_refused(rng, spoil, message):
    with pytest.raises(ValueError, match=message):
        train_signal_model(*spoil(*ringing(80, rng)), rng, names=NAMES)


@pytest.mark.parametrize(
    ("options", "message"), [({"mask": "odd"}, "som, even"), ({"bounds": [[0, 0], [1, 310]]}, "hertz has training")]
)
def test_bad_training_options_are_refused(rng, options, message):
    with pytest.raises(ValueError, match=message):
        train_signal_model(*ringing(80, rng), rng, names=NAMES, **options)


# Growth


def test_the_running_median_is_scipys(rng):
    values = rng.normal(size=(50, 3))
    assert (_median_of_five(values) == median_filter(values, (5, 1), mode="nearest")).all()


def test_cleaning_drops_spikes_and_keeps_steps_and_the_rise_over_a_gap(rng):
    times = np.r_[np.arange(59.0), 200]
    sound = np.column_stack([times, times > 30]) + rng.normal(0, 0.01, (60, 2))
    assert (cleaned(times, sound, 0)[0] == sound).all()
    spoilt = sound.copy()
    spoilt[[0, 20], 0], spoilt[[10, 59], 1], spoilt[40, 0] = 500, -9, np.nan
    assert cleaned(times, spoilt, 0)[0] == pytest.approx(sound, abs=1.1)


def test_the_observer_is_equation_10(rng):
    readings, predicted = rng.normal(size=12), rng.normal(size=11)
    gamma = observer_gains(rng.random(11), np.ones(12), np.array([0.5]))[0][0]
    state = readings[0]
    for weight, reading, step in zip(gamma, readings[1:], predicted, strict=True):
        state = weight * reading + (1 - weight) * (state + step)
    assert readings[-1] - observer_memory(gamma) @ (np.diff(readings) - predicted) == pytest.approx(state)
    settled = observer_gains(np.ones(50), np.ones(51), np.array([1.0]))[0][0, -1]
    assert settled == pytest.approx((np.sqrt(5) - 1) / 2)


def test_the_normal_equations_are_those_of_generalised_least_squares(rng):
    seen = window_of(np.cumsum(rng.random(15)), rng.normal(size=(15, 1)), np.empty((15, 0)), None)
    steps, noise = np.diff(seen.times), noise_models(seen)
    paces = Paces.over(steps, 3, np.array([4.0]))
    fit = regress(seen, noise, np.array([[4]]), paces)
    difference = np.diff(np.eye(15), axis=0)
    precision = np.linalg.inv(difference @ difference.T + noise.wander[4] * np.diag(steps))
    pace = np.where(paces.stretches[2], 0.25, 1)
    a, b = np.array([seen.fault_integrals[0], steps]) * pace / (pace @ steps)
    sums = np.array([fit.aa, fit.ab, fit.bb, fit.ay])[:, 0, 0, 2] * fit.variance[0, 0, 2]
    assert sums == pytest.approx(
        [a @ precision @ a, a @ precision @ b, b @ precision @ b, a @ precision @ np.diff(seen.faults[0])]
    )


def test_one_fault_driving_another_is_identified(rng):
    ages = np.linspace(0, 7, 28)
    faults = np.column_stack([np.sin(ages), np.cos(ages)]) + rng.normal(0, 0.002, (28, 2))
    seen = window_of(ages, faults, np.empty((28, 0)), None)
    growth = identify_growth(seen, np.zeros(2), 100, rng)
    matrix = np.diag(growth.diagonal.mean(axis=0)) + growth.coupling.mean(axis=0) @ growth.directions
    assert matrix * seen.scale[:, None] / seen.scale / seen.span == pytest.approx(np.array([[0, 1], [-1, 0]]), abs=0.1)


def test_propagation_gives_the_first_passage_law_of_a_drifting_walk(rng, monkeypatch):
    monkeypatch.setattr(propagation, "_PACE_DRIFT", 0.0)
    monkeypatch.setattr(propagation, "_STEP_GROWTH", 0.0)
    zero = np.zeros((4000, 1))
    none = np.zeros((4000, 1, 0))
    growth = Growth(zero, zero, zero + 1, none, none, np.zeros((0, 1)), zero + 0.2, zero[0], 0.0)
    seen = replace(window_of(np.arange(9.0), np.zeros((9, 1)), np.empty((9, 0)), None), lag=0.0)
    times, _ = propagation._propagate(growth, seen, None, above(1), zero, 5.0, rng)
    levels = [0.05, 0.5, 0.95]
    assert np.quantile(times, levels) == pytest.approx(invgauss(0.04, scale=25).ppf(levels), rel=0.04)


# Remaining life


@pytest.mark.parametrize("readings", [10, 300, 10_000])
@pytest.mark.parametrize(
    ("curve", "life"), [(lambda t: 2 + 3 * t, 1.5), (lambda t: np.exp(2 * t), 1.4), (lambda t: 50 + np.exp(3 * t), 1.3)]
)
def test_clean_growth_is_extrapolated_to_its_crossing(rng, curve, life, readings):
    ages = np.linspace(0, 1, readings)
    forecast = remaining_life(ages, curve(ages), above(curve(life)), rng, particles=1000)
    assert np.median(forecast.times) == pytest.approx(life - 1, rel=0.03)
    assert forecast.state == pytest.approx([curve(1)], rel=0.002)


def test_units_and_direction_do_not_matter(rng):
    ages = np.cumsum(rng.exponential(size=80))
    faults = np.exp(ages[:, None] / [40, 60]) + rng.normal(0, 0.05, (80, 2))
    plain = remaining_life(ages, faults, above(30), np.random.default_rng(0), particles=3000)
    units = np.array([-1e-9, 1e7])
    other = remaining_life(1e6 + ages * 3600, faults * units, lambda k: above(30)(k / units), rng, particles=3000)
    assert quantiles(other) / 3600 == pytest.approx(quantiles(plain), rel=0.08)
    assert other.state / units == pytest.approx(plain.state, rel=0.002)


def test_gaps_repeats_and_outliers_change_little(rng):
    ages = np.sort(rng.integers(0, 100, 200)).astype(float)
    ages = ages[(ages < 40) | (ages > 60)]
    faults = np.column_stack([ages / 100, ages * np.nan, ages * 0 + 0.3, ages / 400])
    faults += rng.normal(0, [0.01, 1, 0, 0.01], faults.shape)
    faults[rng.random(faults.shape) < 0.1], faults[[30, 90, -1], 0], faults[-9:, 3] = np.nan, 40, np.nan
    forecast = remaining_life(ages, faults, above(1.5), rng)
    assert np.median(forecast.times) == pytest.approx(150 - ages[-1], rel=0.12)
    assert forecast.dominant == 0
    assert forecast.state == pytest.approx([ages[-1] / 100, np.nan, 0.3, 0.25], abs=0.04, nan_ok=True)


def test_time_since_the_last_reading_is_taken_off(rng):
    ages = np.arange(40.0)
    forecast = remaining_life(ages, np.where(ages < 30, ages, np.nan), above(50), rng, particles=1000)
    assert np.median(forecast.times) == pytest.approx(11, rel=0.08)


def test_a_change_of_pace_is_followed_and_a_short_window_forgets(rng):
    ages = np.arange(200.0)
    faults = np.maximum(ages, 5 * ages - 680) + rng.normal(0, 2, 200)
    for window in (None, 25):
        forecast = remaining_life(ages, faults, above(515), rng, window=window)
        assert np.median(forecast.times) == pytest.approx(40, rel=0.2)


def test_conditions_are_inputs(rng):
    ages, load = np.arange(120.0), np.repeat(rng.uniform(0, 2, 12), 10)
    faults = np.cumsum(load) + rng.normal(0, 0.1, 120)
    conditions = np.column_stack([500 + 10 * load, np.ones(120), np.full(120, np.nan)])
    for ahead in (0.5, 2):
        planned = np.array([500 + 10 * ahead, 1, 0])
        forecast = remaining_life(
            ages, faults, above(load.sum() + 30), rng, conditions=conditions, future_conditions=planned
        )
        assert np.median(forecast.times) == pytest.approx(30 / ahead, rel=0.1)


def test_the_dominant_fault_is_the_one_that_ends_the_life(rng):
    ages = np.arange(50.0)
    faults = ages[:, None] * [100, 1, 0.01] + rng.normal(0, [10, 0.1, 0.001], (50, 3))
    assert remaining_life(ages, faults, above(np.array([1e5, 200, 0.8])), rng).dominant == 2


def test_no_growth_or_a_far_failure_gives_no_number(rng):
    ages = np.arange(100.0)
    for faults, horizon in [(np.ones(100), None), (rng.normal(size=(100, 3)), None), (-ages, None), (ages / 100, 200)]:
        forecast = remaining_life(ages, faults, above(9), rng, horizon=horizon)
        assert np.isinf(forecast.times).mean() > 0.97
    assert remaining_life(ages, np.ones(100), above(9), rng).dominant is None


def test_a_failed_part_has_no_life_left(rng):
    ages = np.arange(20.0)
    for faults in (ages, ages * 0 + 12):
        assert (remaining_life(ages, faults, above(10), rng).times == 0).all()


def test_too_few_readings_give_none_and_bad_ones_are_refused(rng):
    for ages, faults in [([], []), (range(5), range(5)), ([1] * 9, range(9)), (range(9), [np.nan] * 9)]:
        assert remaining_life(np.array(ages), np.array(faults), above(9), rng) is None
    with pytest.raises(ValueError, match="must not fall"):
        remaining_life(-np.arange(9), np.arange(9), above(9), rng)
    with pytest.raises(ValueError, match="a row for each"):
        remaining_life(np.arange(9), np.arange(8), above(9), rng)


@pytest.mark.parametrize(("readings", "columns", "exponential"), [(20, 1, False), (300, 1, True), (100, 20, True)])
def test_intervals_cover_on_gamma_wear(rng, readings, columns, exponential):
    inside = []
    for _ in range(50):
        steps = rng.gamma(2, 0.5 / readings, (8 * readings, 1))
        wear = np.cumsum(rng.gamma(200 * steps * np.ones(columns), rng.lognormal(0, 0.3, columns) / 200), axis=0)
        ages, true = np.cumsum(steps), np.exp(2 * wear) if exponential else wear
        limit = np.exp(3) if exponential else 1.5
        end = np.argmax(above(limit)(true))
        now = int(0.7 * end)
        read = true[:now] + rng.normal(0, 0.01 * limit, (now, columns))
        low, _, high = quantiles(remaining_life(ages[:now], read, above(limit), rng))
        inside.append(low <= ages[end] - ages[now - 1] and ages[end - 1] - ages[now - 1] <= high)
    assert np.mean(inside) >= 0.8


def test_intervals_cover_on_measured_cracks(rng, public_data):
    inside = []
    for _, rows in pd.read_csv(public_data / "degradation" / "VirklerData.csv").groupby("V1"):
        cycles, length = rows["V2"].to_numpy(float), rows["V3"].to_numpy()
        seen = max(int((length < 18).sum()), 6)
        low, _, high = quantiles(remaining_life(cycles[:seen], length[:seen], above(24), rng))
        inside.append(low <= np.interp(24, length, cycles) - cycles[seen - 1] <= high)
    assert np.mean(inside) >= 0.75


def test_an_actuators_life_is_forecast_from_its_signals(rng):
    training = actuator.training_set(800, rng)
    model = train_signal_model(*training, rng, names=actuator.FAULTS, bounds=actuator.BOUNDS, iterations=250)
    runs, errors = runs_to_failure(7, rng, spacing_hours=100), []
    signals = actuator.recorded_signals(np.vstack([run.faults[:-20] for run in runs]), rng)
    found = np.split(model.identify(signals).faults, np.cumsum([len(run.hours) - 20 for run in runs])[:-1])
    for run, faults in zip(runs, found, strict=True):
        forecast = remaining_life(run.hours[:-20], faults, model.fails, rng, doubt=model.doubt)
        errors.append(np.median(forecast.times) / (run.life_hours - run.hours[-21]) - 1)
    assert np.median(np.abs(errors)) < 0.35


def test_a_fleet_may_state_its_future_conditions_and_nominal_state_by_name(rng):
    hours, load = np.arange(1.0, 201), np.repeat(rng.uniform(0.5, 1.5, 10), 20)
    part = Series.of(hours, 3 + np.cumsum(load) / 400 + rng.normal(0, 0.001, 200), load)
    lives = lives_of(part, conditions=("Mean Load",))

    def median_life(**stated):
        survival = fit_adaptive(lives, None, (4, 0), 300, **stated).survival(part, np.arange(900.0), rng).survival
        return np.argmax(survival[0] < 0.5)

    for planned in (0.5, 2):
        found = median_life(future_conditions={"mean_load": planned}, nominal={"X0": 3})
        assert found == pytest.approx((400 - load.sum()) / planned, rel=0.15)
    assert fit_adaptive(lives, None, (4, 0), 300, nominal={"X0": 3}).nominal.tolist() == [3]
    with pytest.raises(TooLittleData, match="`future_conditions` names 'heat'"):
        median_life(future_conditions={"heat": 1})
