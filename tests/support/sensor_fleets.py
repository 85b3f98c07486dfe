"""Flights with only their moments, quick to make, and with all that real signals do without being faulty."""

from dataclasses import replace

import numpy as np

from fleetlife.flying.missions import UNMAPPED
from fleetlife.history import Flights

_MIXES = np.array([[6, 3, 1, 0.3], [2, 3, 3, 2], [0.5, 1, 3, 6]])
_SEVERITY = np.log([0.6, 0.9, 1.3, 1.9])


def sound_flights(seed, aircraft=8, days=500, *, types=True, moved=0, spells=False, means_only=False):
    """A flight a day on each aircraft, with seasons, weather, freak flights, a drift and a signal that often rests.

    The first `moved` aircraft change squadron 60 days before the end. With `spells`, a mission is flown for a week.
    """
    rng, shape = np.random.default_rng(seed), (days, aircraft)
    day, tail = np.indices(shape)
    squadron = (tail + 2 * ((tail < moved) & (day >= days - 60))) % 3
    luck = rng.random(shape)[day // 7 if spells else day, tail]
    mission = (luck[..., None] > np.cumsum(_MIXES / _MIXES.sum(axis=1, keepdims=True), axis=1)[squadron]).sum(axis=-1)
    hard = _SEVERITY[mission] + 0.15 * rng.standard_t(5, shape)

    def load(scale, power=1.0):
        size = scale * np.exp(power * hard + rng.normal(0, 0.06, aircraft) + rng.normal(0, 0.06, shape))
        return size * rng.lognormal(0, 0.05, shape), size**2

    season = np.sin(2 * np.pi * (day / 365 + rng.random()))
    weather = np.convolve(rng.normal(0, 2, days + 4), np.ones(5) / 2, "valid")[:, None]
    icing = rng.random(shape) < 0.3 - 0.3 * season
    freak = rng.random(shape) < 0.005
    signals = {
        "load_L": load(100),
        "load_R": load(100),
        "nz": load(1, 0.7),
        "outside_temp": (5 + 12 * season + weather + rng.normal(0, 2, shape), rng.lognormal(3 + mission / 4, 0.3)),
        "oil_pressure": (60 - day / 200 + rng.normal(0, 1, shape), rng.lognormal(0, 0.4, shape)),
        "de_icer": (icing * rng.uniform(0.05, 0.5, shape), icing * rng.uniform(0.05, 0.25, shape)),
        "vibration": (rng.normal(0, 0.1, shape), rng.lognormal(0, 0.3, shape) * np.where(freak, 400, 1)),
    }
    moments = ("mean",) if means_only else ("mean", "variance")
    return Flights(
        [f"T{number}" for number in range(aircraft)],
        tail.ravel(),
        rng.lognormal(0, 0.15, days * aircraft),
        [(signal, moment) for signal in signals for moment in moments],
        np.column_stack([values.ravel() for both in signals.values() for values in both[: len(moments)]]),
        mission.ravel() if types else np.full(days * aircraft, UNMAPPED),
        np.datetime64("2024-01-01T08:00", "us") + (day * 1440 + tail).ravel().astype("m8[m]"),
    )


def misread(flights, signal, days, tails=None, gain=1.0, offset=0.0):
    """The signal reads gain × the truth + offset on those days, a slice, on those aircraft or all."""
    day = (flights.started_at - flights.started_at[0]) // np.timedelta64(1, "D")
    rows = np.isin(day, np.arange(day.max() + 1)[days]) & (tails is None or np.isin(flights.tail, tails))
    moments = flights.moments.copy()
    for column, (name, moment) in enumerate(flights.features):
        if name == signal:
            values = moments[rows, column]
            moments[rows, column] = gain * values + offset if moment == "mean" else gain**2 * values
    return replace(flights, moments=moments)


SOUND_KINDS = {
    "plain": {},
    "a third moved": {"moved": 3},
    "no altitude, a third moved": {"types": False, "moved": 3},
    "missions in spells, no altitude": {"types": False, "spells": True},
    "a summary table": {"types": False, "means_only": True},
}
