"""The `usage` method: project a part's wear index over its aircraft's missions, into its hazard zone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.flying.increments import IncrementLaw
from fleetlife.flying.outlook import Outlook
from fleetlife.history import UNITS, Flights, Lives
from fleetlife.methods.prediction import Prediction, survival_along
from fleetlife.methods.usage.features import cumulative_totals, recorded_share
from fleetlife.methods.usage.pace import Pace
from fleetlife.methods.usage.sensors.faults import degree
from fleetlife.methods.usage.wear import Terms, WearModel
from fleetlife.status import Status
from fleetlife.survival.acuna import Likelihood

_LEAST_RECORDED_SHARE_UNFLAGGED = 0.5
_LEAST_DOUBT_FLAGGED = 0.001  # of the wear at removal, which is about 1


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


def _repair_errors(terms: Terms, weights: Floats, increments: Floats, flights: Flights) -> list[tuple[Ints, Floats]]:
    """For each repair that touches the terms: its flights, and the error (flights, columns) that it may leave."""
    names = terms.names(flights)
    errors: list[tuple[Ints, Floats]] = []
    for repair in flights.repairs:
        degrees = np.array([max(degree(measure), 1) * (signal == repair.signal) for signal, measure in names])
        if degrees.any():
            relative = np.minimum(repair.error * degrees * terms.power, 1)
            errors.append((repair.flights, increments[repair.flights] * relative @ weights))
    return errors


class Projector:
    """Projects weighted sums of terms, called columns here, for any aircraft and side."""

    def __init__(self, terms: Terms, weights: Floats, flights: Flights, pools: IncrementPools) -> None:
        increments, sides = terms.increments(flights), flights.sides
        self.flights = flights.without_moments
        self.increments = increments @ weights
        self._errors = _repair_errors(terms, weights, increments, flights)
        self.paces = [
            Pace(
                self.increments[side::sides],
                np.tensordot(weights.T, pools.of(terms, increments[side::sides]), axes=1),
                flights.tail[::sides] // sides,
                flights.mission[::sides],
            )
            for side in range(sides)
        ]
        self.pools = self.paces[0].pools

    def growth(self, outlook: Outlook, column: Ints | int, side: int = 0) -> Floats:
        """(particles, 1 + steps). It is the same for every part on that side of the aircraft."""
        pace, doubt = self.paces[side], np.zeros(self.increments.shape[1])
        if self._errors:  # the pace is learnt from the latest flights, and shares their repairs' errors
            latest = pace.latest_flights(outlook) * self.flights.sides + side
            flown = np.bincount(latest, minlength=len(self.increments))[None]
            doubt = np.sqrt(self.repair_variance(flown)[0]) / (np.abs(self.increments[latest]).sum(axis=0) + 1e-300)
        return pace.growth(outlook, column, doubt)

    def repair_variance(self, flown: Floats | Ints) -> Floats:
        """What faulty sensors leave unknown of each column's sum, for each row of `flown`, (rows, flights)."""
        variance = np.zeros((flown.shape[0], self.increments.shape[1]))
        for flights, error in self._errors:
            variance += (flown[:, flights] @ error) ** 2
        return variance

    def present(self, lives: Lives) -> tuple[Floats, Floats]:
        """Mean and sd of each column's sum so far in each life. Unrecorded and repaired flights are uncertain."""
        rates = self.flights.hourly_rates(self.increments)
        scatter_an_hour = self.increments.var(axis=0) / self.flights.hours.mean()
        variance = np.outer(lives.early_hours**2, rates.var(axis=0))
        variance += np.outer(lives.unrecorded_hours.sum(axis=1), scatter_an_hour)
        variance += self.repair_variance(lives.recorded)
        return cumulative_totals(lives, self.flights, self.increments), np.sqrt(variance)


class UsageMethod:
    def __init__(self, model: WearModel, projector: Projector, lives: Lives, likelihood: Likelihood) -> None:
        self.model, self.projector, self.lives, self.likelihood = model, projector, lives, likelihood
        self._now, self._now_sd = projector.present(lives)
        self._recorded_tails = set((projector.flights.tail // projector.flights.sides).tolist())
        followed = np.bincount(model.index) / len(model.index)
        self.hardness = model.effects.hardness(lives.groups, len(lives))
        self._log_hardness_sd = model.effects.log_hardness_sd(lives.groups, len(lives))
        worn = self._now * self.hardness[:, None]
        removed = worn[lives.wear_out]
        highest_removal = removed.max(axis=0) if len(removed) else np.inf
        self._doubts = {
            Status.BEYOND_EXPERIENCE: (worn > highest_removal) @ followed > 0.5,
            Status.PARTLY_RECORDED: recorded_share(lives, projector.flights) < _LEAST_RECORDED_SHARE_UNFLAGGED,
            Status.SENSOR_FAULT: np.sqrt(projector.repair_variance(lives.recorded)) @ followed > _LEAST_DOUBT_FLAGGED,
        }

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

    def _growth(self, outlook: Outlook, side: int) -> Floats:
        """Kept on the outlook for the aircraft's other parts."""
        pace = self.projector.paces[side]
        if pace not in outlook.growth:
            outlook.growth[pace] = self.projector.growth(outlook, self.model.index, side)
        return outlook.growth[pace]

    def predict(self, life: int, outlook: Outlook, rng: np.random.Generator) -> Prediction:
        index, age = self.model.index, dict(zip(UNITS, self.lives.age[life], strict=True))
        if not np.isfinite(age["flights"] + age["hours"]) or outlook.tail not in self._recorded_tails:
            return Prediction(None, (Status.TOO_FEW_RECORDINGS,))
        now = self._now[life, index] + self._now_sd[life, index] * rng.standard_normal(len(index))
        paths = now[:, None] + self._growth(outlook, self.lives.sides[life])
        past = np.cumulative_sum(self.projector.increments[self.lives.flights_of(life)], axis=0, include_initial=True)
        peak = now + (past.max(axis=0) - past[-1])[index]
        # A removal under min_flights is among the other causes, so wear-out must not count it again.
        infancy = int(np.searchsorted(outlook.steps, self.lives.min_flights - age["flights"]))
        if infancy > 1:
            peak = np.maximum(peak, paths[:, :infancy].max(axis=1))
        if self.model.effects.effects:
            hardness = self.hardness[life] * rng.lognormal(0, self._log_hardness_sd[life], len(index))
            paths, peak = paths * hardness[:, None], peak * hardness
        survival = survival_along(paths, self.model.zone, outlook.steps, self.likelihood, peak)
        return Prediction(survival, tuple(flag for flag, raised in self._doubts.items() if raised[life]))

    def severity(self, outlook: Outlook) -> Floats:
        """For each mission type, how many of the aircraft's usual flights one sortie is worth."""
        means = self.projector.pools.mean(axis=2)
        usual = means @ outlook.future.mix.mean(axis=0)
        share = np.bincount(self.model.index, minlength=len(means)) / len(self.model.index)
        return np.maximum(share @ (means / np.where(usual > 0, usual, np.inf)[:, None]), 0)
