"""The `usage` method: project a part's wear index over its aircraft's missions, into its hazard zone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints, generator_for
from fleetlife.flying.increments import IncrementLaw
from fleetlife.flying.outlook import Outlook
from fleetlife.flying.projection import project
from fleetlife.history import Flights, Lives
from fleetlife.methods.prediction import Prediction, survival_along
from fleetlife.methods.usage.features import cumulative_totals, recorded_share
from fleetlife.methods.usage.wear import Terms, WearModel
from fleetlife.survival.acuna import Likelihood


@dataclass(frozen=True)
class IncrementPools:
    """Donor flights for each mission type, and the fitted laws of some features, a law a type."""

    donors: Ints
    laws: Mapping[int, Sequence[IncrementLaw]] = field(default_factory=dict)

    def of(self, terms: Terms, increments: Floats) -> Floats:
        """(terms, types, draws). A term without a fitted law takes its donors' increments as flown."""
        pools = np.moveaxis(increments[self.donors], -1, 0)
        for term in np.flatnonzero(terms.power == 1):
            for mission, law in enumerate(self.laws.get(int(terms.feature[term]), ())):
                pools[term, mission] = law.pool(pools[term, mission] * terms.scale[term]) / terms.scale[term]
        return pools


class Projector:
    """Projects weighted sums of terms, called columns here, for any aircraft."""

    def __init__(self, terms: Terms, weights: Floats, flights: Flights, pools: IncrementPools) -> None:
        increments = terms.increments(flights)
        self.flights = flights.without_moments
        self.increments = increments @ weights
        self.pools = np.tensordot(weights.T, pools.of(terms, increments), axes=1)
        self._direction = np.where(self.increments.sum(axis=0) < 0, -1, 1)
        self._size = np.abs(self.pools).mean(axis=2) + 1e-300
        # What each flight added beyond its mission type's mean, and the size of increment to set that against.
        self._excess = self._direction * (self.increments - self.pools.mean(axis=2).T[flights.mission])
        self._expected = self._size.T[flights.mission]
        self._fleet_effect = self._excess.sum(axis=0) / self._expected.sum(axis=0)
        self._excess -= self._fleet_effect * self._expected
        share = self._expected / self._expected.sum(axis=0)
        self._scatter = (share * (self._excess / self._expected) ** 2).sum(axis=0)
        self._fleet_noise = self._scatter * (share**2).sum(axis=0)
        effect, noise = np.swapaxes(
            [self._measured_effect(flights.tail == each) for each in np.unique(flights.tail)], 0, 1
        )
        self._between_aircraft = np.maximum(np.average(effect**2 - noise, axis=0, weights=1 / (noise + 1e-4)), 0)

    def _measured_effect(self, flown: Ints | Bools) -> tuple[Floats, Floats]:
        """The share by which these flights exceed their mission types' laws, and its sampling variance."""
        total = self._expected[flown].sum(axis=0)
        return self._excess[flown].sum(axis=0) / total, self._scatter * ((self._expected[flown] / total) ** 2).sum(
            axis=0
        )

    def _aircraft_factor(self, outlook: Outlook) -> tuple[Floats, Floats]:
        """Mean and sd of how much harder this aircraft flies a given profile, shrunk by empirical Bayes."""
        own = np.flatnonzero(self.flights.tail == outlook.tail)[-outlook.options.history_flights :]
        effect, noise = self._measured_effect(own) if len(own) else (np.zeros(1), np.full(1, np.inf))
        trust = self._between_aircraft / (self._between_aircraft + noise + 1e-300)
        mean = np.maximum(1 + self._fleet_effect + trust * effect, 0.01)
        return mean, np.sqrt((1 - trust) * self._between_aircraft + self._fleet_noise)

    def growth(self, outlook: Outlook, column: Ints | int) -> Floats:
        """(particles, 1 + steps). It is the same for every part on the aircraft."""
        mean, sd = (each[column] for each in self._aircraft_factor(outlook))
        rng = generator_for(outlook.options.seed, "aircraft effect", outlook.tail_number)
        log_variance = np.log1p((sd / mean) ** 2)
        factor = mean * rng.lognormal(-log_variance / 2, np.sqrt(log_variance), outlook.options.particles)
        size = (self._size[column] * outlook.future.mix).sum(axis=1)
        extra_a_flight = self._direction[column] * (factor - 1) * size
        return project(self.pools, outlook.future, column) + np.outer(extra_a_flight, outlook.steps)

    def present(self, lives: Lives) -> tuple[Floats, Floats]:
        """Mean and sd of each column's sum so far in each life. Only unrecorded flying is uncertain."""
        rates = self.flights.hourly_rates(self.increments)
        scatter_an_hour = self.increments.var(axis=0) / self.flights.hours.mean()
        variance = np.outer(lives.early_hours**2, rates.var(axis=0))
        variance += np.outer(lives.unrecorded_hours.sum(axis=1), scatter_an_hour)
        return cumulative_totals(lives, self.flights, self.increments), np.sqrt(variance)


class UsageMethod:
    def __init__(self, model: WearModel, projector: Projector, lives: Lives, likelihood: Likelihood) -> None:
        self.model, self.projector, self.lives, self.likelihood = model, projector, lives, likelihood
        self._now, self._now_sd = projector.present(lives)
        self._recorded_share = recorded_share(lives, projector.flights)
        removed = self._now[lives.wear_out]
        self._highest_removal = removed.max(axis=0) if len(removed) else np.inf

    @classmethod
    def of(
        cls,
        model: WearModel,
        lives: Lives,
        flights: Flights,
        pools: IncrementPools,
        likelihood: Likelihood = "survival",
    ) -> "UsageMethod":
        return cls(model, Projector(model.terms, model.weights, flights, pools), lives, likelihood)

    def predict(self, life: int, outlook: Outlook, rng: np.random.Generator) -> Prediction:
        index = self.model.index
        if not np.isfinite(self.lives.age[life, :2]).all() or not (self.projector.flights.tail == outlook.tail).any():
            return Prediction(None, ("too_few_recordings",))
        if self.projector not in outlook.growth:
            outlook.growth[self.projector] = self.projector.growth(outlook, index)
        now = self._now[life, index] + self._now_sd[life, index] * rng.standard_normal(len(index))
        past = np.cumulative_sum(self.projector.increments[self.lives.flights_of(life)], axis=0, include_initial=True)
        peak = now + (past.max(axis=0) - past[-1])[index]
        survival = survival_along(
            now[:, None] + outlook.growth[self.projector], self.model.zone, outlook.steps, self.likelihood, peak
        )
        beyond = (self._now[life] > self._highest_removal)[index].mean() > 0.5
        doubts = {"beyond_experience": beyond, "partly_recorded": self._recorded_share[life] < 0.5}
        return Prediction(survival, tuple(flag for flag, raised in doubts.items() if raised))

    def severity(self, outlook: Outlook) -> Floats:
        """For each mission type, how many of the aircraft's usual flights one sortie is worth."""
        means = self.projector.pools.mean(axis=2)
        usual = means @ outlook.future.mix.mean(axis=0)
        share = np.bincount(self.model.index, minlength=len(means)) / len(self.model.index)
        return np.maximum(share @ (means / np.where(usual > 0, usual, np.inf)[:, None]), 0)
