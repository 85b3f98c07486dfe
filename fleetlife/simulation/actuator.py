"""A lumped electromechanical actuator with eight faults (Berri et al. 2021, sections III.A and III.C).

A fault is 0 when nominal and ±1 at its worst. Other quantities are in SI units, referred to the motor shaft.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats

FAULTS = (
    "friction",
    "backlash",
    "short_a",
    "short_b",
    "short_c",
    "eccentricity_x",
    "eccentricity_y",
    "gain_drift",
)
NOMINAL = np.zeros(len(FAULTS))
BOUNDS = np.array([[0.0, 0, 0, 0, 0, -1, -1, -1], [1.0, 1, 1, 1, 1, 1, 1, 1]])  # lowest, highest

STEP_SECONDS = 0.001
SAMPLE_TIMES = STEP_SECONDS * np.arange(1, 501)
NOISE_AMPS = 0.02  # white, on each sample: 2% of the nominal RMS current

SUPPLY = 28.0
RESISTANCE = 2.0
INDUCTANCE = 0.006
TORQUE_CONSTANT = 0.08
POLE_PAIRS = 2
MOTOR_INERTIA = 3e-5
VISCOUS_FRICTION = 2e-5
DRY_FRICTION = 0.03
SLIDING_SPEED = 4.0  # dry friction builds up smoothly over this speed
GEAR_STIFFNESS = 1.5
GEAR_DAMPING_SECONDS = 0.001
LOAD_INERTIA = 1.5e-5
LOAD_DAMPING = 3e-4
HINGE_STIFFNESS = 0.02
POSITION_GAIN = 90.0
SPEED_GAIN = 0.2
CURRENT_GAIN = 3.0
MOST_DEMAND_AMPS = 15.0

# The requirements. Speed, load and lag are shares of the nominal actuator's.
LEAST_NO_LOAD_SPEED = 0.96
LEAST_STALL_LOAD = 0.78
MOST_LAG = 1.5
MOST_OVERSHOOT = 0.2  # of the step

_STEP_RADIANS = 1.0
_STEP_RESPONSE_STEPS = 120
_CASES_AT_ONCE = 4096  # so that the working arrays stay in the cache


@dataclass(frozen=True)
class Actuators:
    """The physical parameters of several actuators, each of shape (cases,)."""

    dry_friction: Floats
    half_gap: Floats
    turns: Floats  # the share still working, over the three phases
    unbalance: tuple[Floats, Floats]  # ripple at twice the electrical angle: cosine, sine
    eccentricity: tuple[Floats, Floats]  # ripple at the electrical angle
    drag: Floats
    position_gain: Floats

    @classmethod
    def with_faults(cls, faults: Floats) -> "Actuators":
        friction, backlash, *shorts, across, along, drift = faults.T
        lost = 0.5 * np.array(shorts)
        # Phase j gives (2/3) sin²(angle − 2πj/3) of the torque, times its working turns.
        phases = 4 * np.pi / 3 * np.arange(3)
        return cls(
            dry_friction=DRY_FRICTION * (1 + 2 * friction),
            half_gap=0.005 + 0.2 * backlash,
            turns=1 - lost.mean(axis=0),
            unbalance=(np.cos(phases) @ lost / 3, np.sin(phases) @ lost / 3),
            eccentricity=(0.25 * across, 0.25 * along),
            # Current circulating in the shorted turns brakes the rotor.
            drag=VISCOUS_FRICTION + lost.mean(axis=0) * TORQUE_CONSTANT**2 / RESISTANCE,
            position_gain=POSITION_GAIN * (1 + 0.5 * drift),
        )

    def coupling(self, angle: Floats) -> Floats:
        """Torque an amp, which is also back-EMF a unit of speed, at a rotor angle."""
        cos, sin = np.cos(POLE_PAIRS * angle), np.sin(POLE_PAIRS * angle)
        winding = self.turns + self.unbalance[0] * (2 * cos * cos - 1) + self.unbalance[1] * (2 * sin * cos)
        return TORQUE_CONSTANT * winding * (1 + self.eccentricity[0] * cos + self.eccentricity[1] * sin)

    def rates(self, state: Floats, command: float) -> Floats:
        """The equations of motion. The rows of `state`: current, rotor angle and speed, surface angle and speed."""
        current, angle, speed, surface, surface_speed = state
        demand = SPEED_GAIN * (self.position_gain * (command - surface) - speed)
        volts = _within(CURRENT_GAIN * (_within(demand, MOST_DEMAND_AMPS) - current), SUPPLY)
        coupling = self.coupling(angle)
        twist = angle - surface + GEAR_DAMPING_SECONDS * (speed - surface_speed)
        gear = GEAR_STIFFNESS * (twist - _within(twist, self.half_gap))
        friction = self.dry_friction * np.tanh(speed / SLIDING_SPEED) + self.drag * speed
        return np.array(
            [
                ((volts - coupling * speed) / self.turns - RESISTANCE * current) / INDUCTANCE,
                speed,
                (coupling * current - friction - gear) / MOTOR_INERTIA,
                surface_speed,
                (gear - LOAD_DAMPING * surface_speed - HINGE_STIFFNESS * surface) / LOAD_INERTIA,
            ]
        )


def _within(value: Floats, limit: Floats | float) -> Floats:
    return np.minimum(np.maximum(value, -limit), limit)


def chirp(seconds: float) -> float:
    """The test command: 2.5 rad at the motor, sweeping from 0 to 8 Hz in half a second."""
    return float(2.5 * np.sin(16 * np.pi * seconds**2))


def _history(faults: Floats, command: Callable[[float], float], steps: int, row: int) -> Floats:
    """One row of the state after each step from rest, (cases, steps), by fourth-order Runge-Kutta."""
    history = np.empty((len(faults), steps))
    for first in range(0, len(faults), _CASES_AT_ONCE):
        cases = slice(first, first + _CASES_AT_ONCE)
        actuators, state = Actuators.with_faults(faults[cases]), np.zeros((5, len(faults[cases])))
        for step in range(steps):
            start, middle, end = (command((step + part) * STEP_SECONDS) for part in (0, 0.5, 1))
            one = actuators.rates(state, start)
            two = actuators.rates(state + STEP_SECONDS / 2 * one, middle)
            three = actuators.rates(state + STEP_SECONDS / 2 * two, middle)
            four = actuators.rates(state + STEP_SECONDS * three, end)
            state += STEP_SECONDS / 6 * (one + 2 * (two + three) + four)
            history[cases, step] = state[row]
    return history


def _cases(faults: Floats) -> Floats:
    faults = np.atleast_2d(np.asarray(faults, float))
    if faults.ndim != 2 or faults.shape[1] != len(FAULTS):
        raise ValueError(f"faults must have shape (cases, {len(FAULTS)}), not {faults.shape}")
    if not ((faults >= BOUNDS[0]) & (faults <= BOUNDS[1])).all():
        raise ValueError("faults must lie within BOUNDS")
    return faults


def current_envelope(faults: Floats) -> Floats:
    """The amplitude of the phase currents under the test command, in amps: (cases, samples) at `SAMPLE_TIMES`."""
    return np.abs(_history(_cases(faults), chirp, len(SAMPLE_TIMES), row=0))


def recorded_signals(faults: Floats, rng: np.random.Generator, *, noise_amps: float = NOISE_AMPS) -> Floats:
    """`current_envelope` as a sensor gives it."""
    envelope = current_envelope(faults)
    return envelope + rng.normal(0, noise_amps, envelope.shape)


def _around_a_turn(actuators: Actuators) -> Floats:
    return actuators.coupling(np.linspace(0, 2 * np.pi / POLE_PAIRS, 48, endpoint=False)[:, None])


def no_load_speed(faults: Floats) -> Floats:
    """The speed at full voltage at which the mean torque over a turn just meets friction, in rad/s."""
    actuators = Actuators.with_faults(_cases(faults))
    coupling, resistance = _around_a_turn(actuators), RESISTANCE * actuators.turns
    spare_torque = SUPPLY * coupling.mean(axis=0) / resistance - actuators.dry_friction
    return spare_torque / ((coupling**2).mean(axis=0) / resistance + actuators.drag)


def stall_load(faults: Floats) -> Floats:
    """The load that full demand can just move at the rotor's weakest angle, in N m."""
    actuators = Actuators.with_faults(_cases(faults))
    current = CURRENT_GAIN * MOST_DEMAND_AMPS / (CURRENT_GAIN + RESISTANCE * actuators.turns)
    return _around_a_turn(actuators).min(axis=0) * current - actuators.dry_friction


def step_response(faults: Floats) -> tuple[Floats, Floats]:
    """The lag (the integral of the absolute error, in seconds) and the overshoot after a unit step."""
    surface = _history(_cases(faults), lambda _: _STEP_RADIANS, _STEP_RESPONSE_STEPS, row=3) / _STEP_RADIANS
    return np.abs(1 - surface).sum(axis=1) * STEP_SECONDS, surface.max(axis=1) - 1


def margins(faults: Floats) -> Floats:
    """The share left of the nominal margin on no-load speed, stall load, lag and overshoot: (cases, 4)."""
    cases = np.vstack([NOMINAL, _cases(faults)])
    performance = np.column_stack([no_load_speed(cases), stall_load(cases), *step_response(cases)])
    nominal = performance[0]
    required = np.array([*(nominal[:3] * [LEAST_NO_LOAD_SPEED, LEAST_STALL_LOAD, MOST_LAG]), MOST_OVERSHOOT])
    return (performance[1:] - required) / (nominal - required)


def assess(faults: Floats) -> Bools:
    """True for each case that misses a requirement: the paper's φ of equation 3."""
    return margins(faults).min(axis=1) < 0


def sample_faults(count: int, rng: np.random.Generator) -> Floats:
    """Importance sampling: the largest fault is uniform, where in a uniform cube it would nearly always be severe."""
    # Squared, so that a few modes stand out, as they do in service.
    shape = rng.random((count, len(FAULTS))) ** 2
    signs = np.where(BOUNDS[0] < 0, rng.choice([-1.0, 1.0], shape.shape), 1.0)
    return signs * shape / shape.max(axis=1, keepdims=True) * rng.random((count, 1))


def training_set(
    count: int, rng: np.random.Generator, *, noise_amps: float = NOISE_AMPS
) -> tuple[Floats, Floats, Bools]:
    """Recorded signals, the faults behind them, and whether each case has failed."""
    faults = sample_faults(count, rng)
    return recorded_signals(faults, rng, noise_amps=noise_amps), faults, assess(faults)
