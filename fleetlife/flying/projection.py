"""Monte-Carlo projection of cumulative features (Baldo et al. 2025, section 5.2.3).

Increments come from pools of shape (features, mission types, draws): equally likely values of one flight.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats, Ints
from fleetlife.flying.changes import draw_starts, sums_since
from fleetlife.flying.increments import POOL_SIZE
from fleetlife.history import Flights

# The fleet's mix of missions counts for as much as this many of the aircraft's own flights.
FLEET_MIX_FLIGHTS = 5.0


@dataclass(frozen=True)
class FutureFlights:
    """One aircraft's simulated flying. All its parts share it, so their risks move together."""

    flights_per_step: Floats
    mission: Ints  # (particles, steps)
    draw: Ints  # (particles, steps): the place in that mission type's pool
    first_draw: Floats  # (particles,), uniform: for the Bayesian start
    mix: Floats  # (particles, mission types)
    fleet_mix: Floats


def present_missions(
    flights: Flights, tail: int, types: int, history_flights: int, particles: int, rng: np.random.Generator
) -> Floats:
    """(particles, types + 1): the aircraft's latest flights of each type, since its missions last changed.

    Flights without a profile count as one more type, the last.
    """
    own = np.flatnonzero(flights.tail == tail)[-history_flights:]
    flown = flights.mission[own, None] % (types + 1) == np.arange(types + 1)
    if flights.traits is None:
        return np.tile(flown.sum(axis=0, dtype=float), (particles, 1))
    return sums_since(flown.astype(float), draw_starts(flights.traits[own], particles, rng))


def _drawn_types(mix: Floats, chance: Floats) -> Ints:
    """Where each chance falls in its own particle's mix, by one bisection for all."""
    particles, types = mix.shape
    halvings = (types - 1).bit_length()
    edges = np.full((particles, 1 << halvings), np.inf)
    edges[:, : types - 1] = np.cumsum(mix[:, :-1], axis=1)
    first = np.arange(particles)[:, None] << halvings
    found = np.repeat(first, chance.shape[1], axis=1)
    for power in reversed(range(halvings)):
        found += (np.take(edges.ravel()[(1 << power) - 1 :], found) <= chance).view(np.uint8) * np.uint16(1 << power)
    return found - first


def draw_future(
    flights_ahead: Floats,
    own_counts: Floats,
    fleet_counts: Floats,
    rng: np.random.Generator,
    *,
    particles: int = 1000,
    planned: ArrayLike = (),
) -> FutureFlights:
    """The `planned` mission types first, then ones sampled from the aircraft's counts, shrunk toward the fleet's.

    A planned mission is a type's number, or a row of shares of the types. `own_counts` may have a row a particle.
    `flights_ahead` starts at 0. Each particle draws its own mix, so a short history gives a wider cone.
    """
    flights_per_step = np.diff(flights_ahead)
    plan = np.asarray(planned)[: len(flights_per_step)]
    plan = plan if plan.ndim == 2 else plan[:, None] == np.arange(len(fleet_counts))
    if np.any(flights_per_step[: len(plan)] != 1) or not np.allclose(plan.sum(axis=1), 1):
        raise ValueError("each planned mission needs a step of one flight and a mission type of the map")
    fleet_mix = fleet_counts / fleet_counts.sum()
    mix = rng.gamma(own_counts + FLEET_MIX_FLIGHTS * fleet_mix, size=(particles, len(fleet_mix)))
    mix /= mix.sum(axis=1, keepdims=True)
    shape = (particles, len(flights_per_step))
    chance = rng.random(shape)
    mission = _drawn_types(mix, chance)
    for step, shares in enumerate(np.cumsum(plan, axis=1, dtype=float)):
        mission[:, step] = np.searchsorted(shares / shares[-1], chance[:, step], side="right")
    draw = rng.integers(POOL_SIZE, size=shape)
    return FutureFlights(flights_per_step, mission, draw, rng.random(particles), mix, fleet_mix)


def _fleet_log_density(pools: Floats, fleet_mix: Floats) -> Floats:
    """At every pool value, a Student t with the mean, variance and kurtosis of the fleet's increments."""

    def average(values: Floats) -> Floats:
        return (values.mean(axis=2) @ fleet_mix)[:, None, None]

    squared = (pools - average(pools)) ** 2
    squared /= np.maximum(average(squared), 1e-300)
    freedom = 4 + 6 / np.maximum(average(squared**2) - 3, 0.01)
    return -(freedom + 1) / 2 * np.log1p(squared / (freedom - 2))


def _bayesian_start(pools: Floats, feature: Ints, future: FutureFlights) -> Ints:
    """Draws for the first flight from the fleet-wide law times the law of that flight's mission type."""
    # Particles far outnumber the pairs of a feature and a mission type that they start with.
    pairs, pair = np.unique(feature * pools.shape[1] + future.mission[:, 0], return_inverse=True)
    used, place = np.unique(pairs // pools.shape[1], return_inverse=True)
    log_weight = _fleet_log_density(pools[used], future.fleet_mix)[place, pairs % pools.shape[1]]
    cumulative = np.cumsum(np.exp(log_weight - log_weight.max(axis=1, keepdims=True)), axis=1)[pair]
    return (cumulative < future.first_draw[:, None] * cumulative[:, -1:]).sum(axis=1)


def project(pools: Floats, future: FutureFlights, feature: ArrayLike = 0, *, bayesian_start: bool = True) -> Floats:
    """Growth from now, shape (particles, 1 + steps). Each particle follows its own `feature`, or all follow one.

    A step of m flights is one draw stretched to the mean and variance of m, so a far horizon costs little.
    """
    followed = np.broadcast_to(np.asarray(feature), len(future.mission))
    place = (followed[:, None] * pools.shape[1] + future.mission) * pools.shape[2] + future.draw
    if bayesian_start:
        place[:, 0] += _bayesian_start(pools, followed, future) - future.draw[:, 0]
    increments = np.take(pools, place).astype(float, copy=False)
    if (future.flights_per_step != 1).any():
        mean = (pools.mean(axis=2)[followed] * future.mix).sum(axis=1, keepdims=True)
        increments -= mean
        increments *= np.sqrt(future.flights_per_step)
        increments += future.flights_per_step * mean
    return np.cumulative_sum(increments, axis=1, include_initial=True)


def cone(paths: Floats) -> Floats:
    """Three rows: the lower edge of the 95% cone, the mean, and the upper edge."""
    low, high = np.quantile(paths, [0.025, 0.975], axis=0)
    return np.stack([low, paths.mean(axis=0), high])
