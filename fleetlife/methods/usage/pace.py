"""How fast wear builds up on each aircraft: by its missions, and by how hard it flies them."""

import numpy as np

from fleetlife.arrays import Floats, Ints, generator_for
from fleetlife.flying.changes import draw_starts, sums_since
from fleetlife.flying.outlook import Outlook
from fleetlife.flying.projection import project
from fleetlife.history import membership

# Once an aircraft's flying has changed, it may be unlike any in the fleet by about this share.
_SD_OF_A_CHANGE = 0.3
_LEAST_FACTOR = 0.01


class Pace:
    """For one side of the aircraft. `increments` are (flights, columns) and `pools` (columns, types, draws).

    An aircraft's effect is the share by which its flights exceed their mission types' laws.
    """

    def __init__(self, increments: Floats, pools: Floats, tail: Ints, mission: Ints) -> None:
        self.pools, self._tail = pools, tail
        self._direction = np.where(increments.sum(axis=0) < 0, -1, 1)
        self._size = np.abs(pools).mean(axis=2) + 1e-100
        self._expected = self._size.T[mission]
        excess = self._direction * (increments - pools.mean(axis=2).T[mission])
        self._fleet_effect = excess.sum(axis=0) / self._expected.sum(axis=0)
        self._excess = excess - self._fleet_effect * self._expected

        tails, aircraft = np.unique(tail, return_inverse=True)
        by_aircraft = membership(aircraft, len(tails))
        totals = by_aircraft @ self._expected
        effects = by_aircraft @ self._excess / totals
        share = self._expected / self._expected.sum(axis=0)
        self._scatter = (share * (self._excess / self._expected - effects[aircraft]) ** 2).sum(axis=0)
        self._fleet_noise = self._scatter * (share**2).sum(axis=0)
        noise = self._scatter * (by_aircraft @ self._expected**2) / totals**2
        self._between_aircraft = np.maximum(np.average(effects**2 - noise, axis=0, weights=1 / (noise + 1e-4)), 0)

    def latest_flights(self, outlook: Outlook) -> Ints:
        return np.flatnonzero(self._tail == outlook.tail)[-outlook.options.history_flights :]

    def _factor(self, outlook: Outlook, column: Ints, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """For each particle, mean and variance of 1 + the aircraft's present effect, shrunk by empirical Bayes."""
        own, between = self.latest_flights(outlook), self._between_aircraft[column]
        if not len(own):
            return 1 + self._fleet_effect[column], between + self._fleet_noise[column]
        excess, expected = self._excess[own], self._expected[own]
        followed = np.bincount(column, minlength=excess.shape[1]) / len(column)
        start = draw_starts((excess / expected @ followed)[:, None], len(column), rng)
        total, total_excess, squares = (
            sums_since(values, start)[np.arange(len(column)), column] for values in (expected, excess, expected**2)
        )
        noise = self._scatter[column] * squares / total**2
        between = between + (start > 0) * _SD_OF_A_CHANGE**2
        trust = between / (between + noise + 1e-300)
        mean = 1 + self._fleet_effect[column] + trust * total_excess / total
        return mean, (1 - trust) * between + self._fleet_noise[column]

    def growth(self, outlook: Outlook, column: Ints | int, doubt: Floats) -> Floats:
        """(particles, 1 + steps). `doubt` is a further relative error in each column's pace."""
        column = np.broadcast_to(column, outlook.options.particles)
        rng = generator_for(outlook.options.seed, "aircraft effect", outlook.tail_number)
        mean, variance = self._factor(outlook, column, rng)
        mean = np.maximum(mean, _LEAST_FACTOR)
        log_variance = np.log1p(variance / mean**2 + doubt[column] ** 2)
        factor = mean * rng.lognormal(-log_variance / 2, np.sqrt(log_variance))
        size = (self._size[column] * outlook.future.mix).sum(axis=1)
        extra_a_flight = self._direction[column] * (factor - 1) * size
        return project(self.pools, outlook.future, column) + np.outer(extra_a_flight, outlook.steps)
