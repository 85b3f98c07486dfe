import numpy as np
import pytest
from scipy.integrate import solve_ivp

from fleetlife.simulation import actuator as ema
from fleetlife.simulation.actuator_runs import runs_to_failure

WORN = np.array([[0.3, 0.5, 0.4, 0.1, 0.0, 0.3, -0.2, 0.4]])


def alone(name, size):
    return size * np.eye(8)[[ema.FAULTS.index(name)]]


def solved(faults, command, times):
    one = ema.Actuators.with_faults(faults)
    rates = lambda t, state: one.rates(state[:, None], command(t))[:, 0]  # noqa: E731
    return solve_ivp(rates, (0, times[-1]), np.zeros(5), t_eval=times, rtol=1e-6, atol=1e-8).y


def test_the_envelope_agrees_with_an_adaptive_integrator():
    expected = np.abs(solved(WORN, ema.chirp, ema.SAMPLE_TIMES)[0])
    assert np.sqrt(np.mean((ema.current_envelope(WORN)[0] - expected) ** 2)) < ema.NOISE_AMPS / 4


def test_the_step_response_agrees_with_an_adaptive_integrator():
    surface = solved(WORN, lambda _: 1.0, ema.SAMPLE_TIMES[:120])[3]
    lag, overshoot = ema.step_response(WORN)
    assert lag[0] == pytest.approx(np.abs(1 - surface).sum() * ema.STEP_SECONDS, rel=0.01)
    assert overshoot[0] == pytest.approx(surface.max() - 1, abs=0.005)


def test_the_coupling_is_the_sum_over_three_phases():
    angle, shorts = np.linspace(0, 3, 40)[:, None], np.array([0.6, 0.2, 0.1])
    phases = (1 - shorts / 2) * np.sin(ema.POLE_PAIRS * angle - 2 * np.pi / 3 * np.arange(3)) ** 2
    coupling = ema.Actuators.with_faults(np.array([[0, 0, *shorts, 0, 0, 0]])).coupling(angle)
    assert coupling[:, 0] == pytest.approx(ema.TORQUE_CONSTANT * 2 / 3 * phases.sum(axis=1))


def test_no_load_speed_and_stall_load_are_those_of_a_direct_current_motor():
    k, r, friction = ema.TORQUE_CONSTANT, ema.RESISTANCE, 2 * ema.DRY_FRICTION
    speed = (ema.SUPPLY * k - r * friction) / (k**2 + r * ema.VISCOUS_FRICTION)
    current = ema.MOST_DEMAND_AMPS * ema.CURRENT_GAIN / (ema.CURRENT_GAIN + r)
    assert ema.no_load_speed(alone("friction", 0.5)) == pytest.approx([speed])
    assert ema.stall_load(alone("friction", 0.5)) == pytest.approx([k * current - friction])


def test_no_load_speed_is_where_the_equations_settle(monkeypatch):
    for name, value in {"HINGE_STIFFNESS": 0, "LOAD_DAMPING": 0, "MOST_DEMAND_AMPS": 100}.items():
        monkeypatch.setattr(ema, name, value)
    faults = alone("friction", 0.5) + alone("short_a", 0.2)
    angle = solved(faults, lambda _: 1e4, np.array([0.2, 0.3]))[1]
    assert np.diff(angle) / 0.1 == pytest.approx(ema.no_load_speed(faults), rel=0.005)


def test_every_fault_shows_in_the_signal_whatever_is_simulated_with_it():
    signals = ema.current_envelope(np.vstack([ema.NOMINAL, 0.2 * np.eye(8)]))
    assert (np.abs(signals[1:] - signals[0]).max(axis=1) > 2 * ema.NOISE_AMPS).all()
    assert ema.current_envelope(alone("backlash", 0.2))[0] == pytest.approx(signals[2])


def test_each_mode_can_fail_the_actuator_and_faults_add_up():
    assert ema.margins(ema.NOMINAL) == pytest.approx(np.ones((1, 4)))
    assert ema.assess(np.diag([1, 1, 1, 1, 1, 1, -1, -1])).all()
    one, other = alone("short_a", 0.65), alone("friction", 0.4) + alone("eccentricity_x", -0.4)
    assert ema.assess(np.vstack([one, other, one + other])).tolist() == [False, False, True]


@pytest.mark.parametrize("faults", [np.zeros((2, 7)), np.full(8, -0.5), np.full(8, np.nan)])
def test_faults_that_cannot_be_simulated_are_refused(faults):
    with pytest.raises(ValueError, match="faults must"):
        ema.current_envelope(faults)


def test_sampling_is_dense_near_nominal(rng):
    faults = ema.sample_faults(4000, rng)
    assert ((faults >= ema.BOUNDS[0]) & (faults <= ema.BOUNDS[1])).all()
    assert np.quantile(np.abs(faults).max(axis=1), [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.03)


def test_a_run_is_healthy_up_to_its_end(rng):
    for run in runs_to_failure(3, rng, spacing_hours=100):
        margin = ema.margins(run.faults).min(axis=1)
        assert (margin >= 0).all()
        assert margin[-1] < 0.15
        assert 0 <= run.life_hours - run.hours[-1] < 100
        assert run.change_hours == np.inf
        assert len(run.hours) == len(run.faults) == len(run.conditions)


def test_the_pace_changes_when_asked(rng):
    for run in runs_to_failure(3, rng, spacing_hours=100, change_hours_before=1800, wander=0):
        assert run.life_hours - run.change_hours == pytest.approx(1800, abs=150)
        size, at = np.log(np.linalg.norm(run.faults, axis=1)), round(run.change_hours / 100)
        assert 3 < (size[at + 10] - size[at]) / 10 / ((size[at] - size[0]) / at) < 10
