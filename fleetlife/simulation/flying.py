"""Simulated sorties and what their recorders sample."""

from dataclasses import dataclass, replace

import numpy as np

from fleetlife.arrays import Floats, Ints

SAMPLES = 60
MISSIONS = ("navigation", "instrument", "formation", "circuits", "low_level", "aerobatics")
_HOURS = np.array([1.6, 1.4, 1.1, 0.8, 1.0, 0.9])
_SEVERITY = np.array([0.45, 0.6, 1.1, 0.9, 1.6, 2.3])
_ROLLING = np.array([0.4, 0.9, 2.0, 1.5, 0.7, 1.3])
_CRUISE_FT = np.array([28000, 14000, 17000, 1400, 2200, 11000])
_SWING_FT = np.array([500, 4500, 1500, 1000, 500, 5000])
_SWINGS = np.array([1, 1.5, 3, 6, 4, 5])
_CYCLES = np.array([6, 12, 9, 14, 6, 9])
# Basic, advanced and weapons squadrons.
_SQUADRON_MIXES = np.array([[8, 5, 1, 5, 0.5, 0.5], [3, 3, 6, 2, 3, 3], [1, 0.5, 3, 1, 7, 7.5]])


@dataclass(frozen=True)
class Sorties:
    """Arrays of shape (days, aircraft); `signals` adds an axis of samples."""

    mission: Ints
    hours: Floats
    signals: dict[str, Floats]

    def then(self, later: "Sorties") -> "Sorties":
        signals = {name: np.concatenate([samples, later.signals[name]]) for name, samples in self.signals.items()}
        return Sorties(np.vstack([self.mission, later.mission]), np.vstack([self.hours, later.hours]), signals)


@dataclass(frozen=True)
class Habits:
    """Each aircraft's mix of missions, near its squadron's, and how its rigging scales deflection and moment."""

    mixes: Floats
    rigging: Floats

    @classmethod
    def drawn(cls, aircraft: int, rng: np.random.Generator) -> "Habits":
        mixes = rng.gamma(3 * _SQUADRON_MIXES[np.arange(aircraft) % len(_SQUADRON_MIXES)])
        return cls(mixes / mixes.sum(axis=1, keepdims=True), rng.lognormal(0, 0.08, (2, aircraft, 1)))

    def moved(self, share: float, rng: np.random.Generator) -> "Habits":
        """With the first so many aircraft in the next squadron."""
        count = round(share * len(self.mixes))
        mixes = rng.gamma(3 * _SQUADRON_MIXES[(np.arange(count) + 1) % len(_SQUADRON_MIXES)])
        return replace(self, mixes=np.vstack([mixes / mixes.sum(axis=1, keepdims=True), self.mixes[count:]]))


def fly(habits: Habits, days: int, rng: np.random.Generator) -> Sorties:
    """One sortie a day for each aircraft. Samples are rounded as a recorder would write them."""
    shape = (days, len(habits.mixes))
    mission = (rng.random((*shape, 1)) > np.cumsum(habits.mixes, axis=1)[:, :-1]).sum(axis=-1)
    step_seconds = np.round(_HOURS[mission] * rng.lognormal(0, 0.15, shape) * 3600 / (SAMPLES - 1))

    def about(typical: Floats, spread: float) -> Floats:
        return (typical[mission] * rng.lognormal(0, spread, shape))[..., None]

    def noise() -> Floats:
        return rng.standard_normal((*shape, SAMPLES), dtype=np.float32)

    progress = np.linspace(0, 1, SAMPLES)
    aloft = np.clip(np.minimum(progress, 1 - progress) / 0.12, 0, 1)
    swing = about(_SWING_FT, 0.2) * np.sin(2 * np.pi * about(_SWINGS, 0.03) * progress)
    altitude = 300 + aloft * np.maximum(about(_CRUISE_FT, 0.1) + swing, 100) + 20 * noise()
    pull = np.sqrt(about(_SEVERITY, 0.25)) * np.abs(noise())
    signals = {
        "altitude": altitude,
        "airspeed": 130 + aloft * (170 + altitude / 200) + 12 * noise(),
        "stab_position": about(np.full(len(MISSIONS), 4.0), 0.15) * habits.rigging[0] * pull + 0.5 * noise(),
        "hinge_moment": 3 * habits.rigging[1] * pull + 0.4 * noise(),
        "load_factor": 1 + about(np.ones(len(MISSIONS)), 0.3) * pull + 0.2 * noise(),
        "roll_rate": 20 * np.sqrt(about(_ROLLING, 0.25)) * noise(),
        "bleed_pressure": 42 + np.sqrt(about(1 + _CRUISE_FT / 6000, 0.2)) * noise(),
        "outside_temp": rng.normal(14, 6, (*shape, 1)) - altitude / 500 + noise(),
    }
    return Sorties(mission, step_seconds * (SAMPLES - 1) / 3600, {k: v.round(2) for k, v in signals.items()})


def side_loads(sorties: Sorties, lean: Floats, rng: np.random.Generator) -> dict[str, Floats]:
    """The hinge moment's share on either side. Each aircraft leans one way by `lean`, and each flight a little more."""
    left_over_right = np.exp(lean + rng.normal(0, 0.1, sorties.hours.shape))[..., None]
    moment = sorties.signals["hinge_moment"]
    return {"load_L": (moment * left_over_right).round(2), "load_R": (moment / left_over_right).round(2)}


def strain_cycles(sorties: Sorties, busyness: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A square wave of strain in each sortie, and its cycles × amplitude⁴. No moment shows the cycles."""
    mission = sorties.mission
    cycles = np.clip(np.round(_CYCLES[mission] * busyness * rng.lognormal(0, 0.2, mission.shape)), 1, SAMPLES // 2 - 1)
    amplitude = 100 * _SEVERITY[mission] ** 0.2 * rng.lognormal(0, 0.1, mission.shape)
    high = np.floor(2 * cycles[..., None] * np.linspace(0, 1, SAMPLES)) % 2
    strain = amplitude[..., None] * (2 * high - 1) + rng.standard_normal(high.shape, dtype=np.float32)
    return strain.round(1), cycles * amplitude**4


def unrelated_signals(count: int, mission: Ints, rng: np.random.Generator) -> dict[str, Floats]:
    """Signals that vary with the mission and the flight, and wear nothing."""
    signals = {}
    for number in range(count):
        level = rng.normal(rng.normal(0, 3), 1, len(MISSIONS))[mission] + rng.normal(0, 1, len(mission))
        scatter = rng.lognormal(0, 0.3, len(MISSIONS))[mission] * rng.lognormal(0, 0.2, len(mission))
        samples = rng.standard_gamma(rng.uniform(2, 20), (len(mission), SAMPLES), dtype=np.float32)
        signals[f"aux_{number + 1:02d}"] = (level[:, None] + scatter[:, None] * (samples - samples.mean())).round(2)
    return signals
