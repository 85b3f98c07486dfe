"""Forecasts of known laws, as the engine keeps them for one aircraft."""

import numpy as np

from fleetlife.flying.horizon import step_grid
from fleetlife.flying.timeline import Timeline
from fleetlife.forecasting.aircraft import Aircraft
from fleetlife.forecasting.curves import Curves
from fleetlife.forecasting.parts import AircraftParts

STEPS = step_grid(100_000)  # a flight of one hour a day


def weibull(age, shape, scale):
    """Survival on STEPS, with a path for each shape and scale."""
    shape, scale = np.atleast_1d(shape)[:, None], np.atleast_1d(scale)[:, None]
    return np.exp((age / scale) ** shape - ((age + STEPS) / scale) ** shape)


def curves(survivals):
    found = Curves.blank(len(survivals), STEPS)
    for row, paths in enumerate(survivals):
        found.put(np.array([row]), paths[None])
    return found


def aircraft(own, new, trees=None, sharing=(), waits=()):
    """`own` and `new` have paths of survival by position."""
    names, count = np.array(list(own)), len(own)
    parts = AircraftParts(
        tail_number="A",
        timeline=Timeline(STEPS, np.tile(STEPS, (3, 1))),
        idle=False,
        position=names,
        part_number=names,
        serial_number=names,
        installed=np.ones(count, bool),
        grounds=~np.isin(names, waits),
        method=np.full(count, "age"),
        flags=np.full(count, ""),
        doubts=np.full(count, ""),
        own=curves(list(own.values())),
        new=curves(list(new.values())),
        new_life_assumed=np.zeros(count, bool),
        sharing=np.flatnonzero(np.isin(names, sharing)),
        paths=np.array([paths for name, paths in own.items() if name in sharing]),
        severity=np.ones((count, 1)),
        hours_severity=np.ones(1),
        planned=np.zeros((0, 1)),
    )
    return Aircraft(parts, trees or {})
