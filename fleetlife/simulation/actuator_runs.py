"""Actuators run to failure under dk/dt = A(t) k + B u + noise (Berri et al. 2021, equation 13)."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from fleetlife.arrays import Floats
from fleetlife.simulation.actuator import BOUNDS, FAULTS, margins, sample_faults

PACE = 5.0  # the paper's 244% error at 3000 h, with the change at 1800 h, implies about this
WANDER = 0.01  # each fault's random walk: its standard deviation after 1000 h
_LIFE_SPREAD = 0.15
_LOAD_MEMORY_HOURS = 100.0
_BLOCK = 32


@dataclass(frozen=True)
class Run:
    """One actuator at each test before it fails."""

    hours: Floats  # (tests,)
    faults: Floats  # (tests, faults)
    conditions: Floats  # (tests, 1): the load since the test before, 1 on average
    life_hours: float
    change_hours: float  # the age at which the pace changed, or inf


def runs_to_failure(
    count: int,
    rng: np.random.Generator,
    *,
    life_hours: float = 6000.0,
    spacing_hours: float = 20.0,
    change_hours_before: float | None = None,
    pace: float = PACE,
    wander: float = WANDER,
) -> list[Run]:
    """Lives of around `life_hours`. With `change_hours_before`, A grows `pace` times about that long before the end."""
    lives = life_hours * np.exp(_LIFE_SPREAD * np.clip(rng.normal(size=count), -2, 2))
    ending = change_hours_before or 0.0
    if not (0 < spacing_hours < life_hours and 0 <= ending < life_hours * np.exp(-2 * _LIFE_SPREAD) and pace > 0):
        raise ValueError("the spacing and the change of pace must fall well within a life, and the pace be positive")
    start, growth = _incipient_faults(count, rng)
    growth *= (_time_to_failure(start, growth) / (lives + (pace - 1) * ending))[:, None, None]
    slow, fast = expm(growth * spacing_hours), expm(growth * pace * spacing_hours)

    steps = int(np.ceil(4 * (lives.max() + (pace - 1) * ending) / spacing_hours))
    load = _loads(count, steps, spacing_hours, rng)
    # B: a load 30% above the usual doubles the rate at which the faults start out.
    pushes = (load - 1)[..., None] * _times(growth, start)[:, None] / 0.3 * spacing_hours
    pushes += rng.normal(0, wander * np.sqrt(spacing_hours / 1000), pushes.shape)

    def integrate(change: Floats) -> Floats:
        paths = np.repeat(start[:, None], steps, axis=1)
        for step in range(1, steps):
            transition = np.where((step > change)[:, None, None], fast, slow)
            paths[:, step] = np.clip(_times(transition, paths[:, step - 1]) + pushes[:, step], *BOUNDS)
        return paths

    change = np.full(count, np.inf)
    paths = integrate(change)
    if ending:
        # The pace changes once the faster growth would, without noise, end the life in the time given.
        ahead = paths @ expm(growth * pace * ending).transpose(0, 2, 1)
        change = np.round(_first_failure(ahead))
        paths = integrate(change)
    hours = spacing_hours * np.arange(steps)
    return [
        Run(hours[:tests], path[:tests], loads[:tests, None], float(end * spacing_hours), float(at * spacing_hours))
        for path, loads, end, at in zip(paths, load, _first_failure(paths), change, strict=True)
        for tests in [int(end) + 1]
    ]


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return (matrices @ vectors[..., None])[..., 0]


def _incipient_faults(count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Small faults, and A up to its scale: each mode has a rate of its own, and is driven a little by the others."""
    start = sample_faults(count, rng)
    start *= rng.uniform(0.03, 0.1, (count, 1)) / np.abs(start).max(axis=1, keepdims=True)
    modes, signs = len(FAULTS), np.sign(start)
    coupling = rng.uniform(0, 0.04, (count, modes, modes)) * signs[:, :, None] * signs[:, None, :]
    return start, np.where(np.eye(modes, dtype=bool), rng.lognormal(0, 0.25, (count, modes, 1)), coupling)


def _time_to_failure(start: Floats, growth: Floats) -> Floats:
    """Without noise, in the unit of time of `growth`."""
    step = 0.1
    transition, path = expm(growth * step), [start]
    for _ in range(150):
        path.append(_times(transition, path[-1]))
    return step * _first_failure(np.stack(path, axis=1))


def _loads(count: int, steps: int, spacing_hours: float, rng: np.random.Generator) -> Floats:
    memory = np.exp(-spacing_hours / _LOAD_MEMORY_HOURS)
    swing = rng.normal(size=(count, steps))
    for step in range(1, steps):
        swing[:, step] = memory * swing[:, step - 1] + np.sqrt(1 - memory**2) * swing[:, step]
    return np.exp(0.3 * swing - 0.3**2 / 2)


def _first_failure(paths: Floats) -> Floats:
    """The step at which each path first fails the assessment, interpolated on its least margin."""
    ends = np.full(len(paths), np.nan)
    for first in range(0, paths.shape[1] - 1, _BLOCK):
        running = np.flatnonzero(np.isnan(ends))
        block = np.clip(paths[running, first : first + _BLOCK + 1], *BOUNDS)
        margin = margins(block.reshape(-1, len(FAULTS))).min(axis=1).reshape(block.shape[:2])
        rows = np.flatnonzero((margin < 0).any(axis=1))
        after = np.argmax(margin[rows] < 0, axis=1)
        last, missed = margin[rows, after - 1], margin[rows, after]
        crossing = np.divide(last, last - missed, out=np.ones(len(rows)), where=after > 0)
        ends[running[rows]] = first + after - 1 + crossing
        if not np.isnan(ends).any():
            return ends
    raise ValueError("a simulated actuator did not fail: the noise outweighs the growth")
