"""Choosing between `age` and `usage` by how well each predicts lives that it was not fitted to."""

from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Bools, Ints
from fleetlife.methods.usage.candidates import CandidateSearch, clock_totals, log_likelihood
from fleetlife.methods.usage.effects import ZoneEffects, fit_zone_effects
from fleetlife.methods.usage.features import RecordedLives, Totals
from fleetlife.methods.usage.wear import WearPrior, fit_wear_on
from fleetlife.survival.hazard_zones import HazardZone
from fleetlife.survival.weibull import draw_weibulls

FEWEST_REMOVALS_FOR_USAGE = 5
_FOLDS = 5
_DRAWS = 400
_INDICES_A_FOLD = 10
# Usage must make the held-out lives at least e times likelier than age does; a smaller lead is noise.
LEAST_LEAD = 1.0
_COST_OF_ANOTHER_CLOCK = 3.0  # the evidence that flights or days must bring to replace hours
_LEAST_CHANCE = 1e-7  # keeps one freak life from deciding the choice


@dataclass(frozen=True)
class Comparison:
    """Log scores of the held-out lives; higher is better."""

    age_score: float
    usage_score: float
    removals: int

    @property
    def usage_weight(self) -> float:
        """0 unless usage leads; then its share of the two likelihoods."""
        lead = self.usage_score - self.age_score
        return round(float(scipy.special.expit(lead)), 2) if lead > LEAST_LEAD else 0.0


def _log_score(zone: HazardZone, index: Ints, totals: Totals, failed: Bools) -> float:
    """log P(removal in that very flight), or of lasting that long, given the flying as it was, summed over lives."""
    end, entry, half_flight = totals.end.T[index], totals.entry.T[index], np.maximum(totals.recent.T[index], 0) / 2
    at_entry = zone.logsf(np.minimum(entry, end - half_flight))
    lasted = np.exp(zone.logsf(end - half_flight * failed) - at_entry)
    outlasted = np.exp(zone.logsf(end + half_flight) - at_entry)
    chance = np.where(failed, lasted - outlasted, lasted).mean(axis=0)
    return float(np.log(np.maximum(np.nan_to_num(chance), _LEAST_CHANCE)).sum())


def _hardened(totals: Totals, effects: ZoneEffects, recorded: RecordedLives) -> Totals:
    return totals.times(effects.hardness(recorded.lives.groups, len(recorded.failed))[:, None])


def _age_score(train: RecordedLives, test: RecordedLives, rng: np.random.Generator) -> float:
    """Of a Weibull law on the likeliest clock, with the effects that it shows, as the life model would have it."""
    clocks = clock_totals(train)
    evidence = log_likelihood(train, clocks)[: clock_totals(test).end.shape[1]]
    clock = np.array([np.argmax(evidence - _COST_OF_ANOTHER_CLOCK * (np.arange(len(evidence)) > 0))])
    ages = clocks.take(clock)
    effects = fit_zone_effects(ages.end[:, 0], ages.entry[:, 0], train.failed, train.lives.groups)
    zone = HazardZone.weibull(*draw_weibulls(train.sample(_hardened(ages, effects, train), 0), _DRAWS, rng))
    held_out = _hardened(clock_totals(test).take(clock), effects, test)
    return _log_score(zone, np.zeros(_DRAWS, dtype=int), held_out, test.failed)


def compare_methods(recorded: RecordedLives, rng: np.random.Generator, prior: WearPrior | None = None) -> Comparison:
    """Five-fold cross-validation over lives, censored ones too. Features are selected afresh inside each fold."""
    prior = prior or WearPrior()
    search = CandidateSearch(recorded, prior.drivers)
    fold = np.empty(len(recorded.failed), dtype=int)
    fold[np.lexsort((recorded.hours, recorded.failed))] = np.arange(len(fold)) % _FOLDS
    age_score = usage_score = 0.0
    for held_out in range(_FOLDS):
        training_rows, test = np.flatnonzero(fold != held_out), recorded[np.flatnonzero(fold == held_out)]
        wear = fit_wear_on(search, training_rows, _DRAWS, rng, prior.zone, _INDICES_A_FOLD)
        totals = _hardened(test.totals(wear.increments(recorded.flights)), wear.effects, test)
        usage_score += _log_score(wear.zone, wear.index, totals, test.failed)
        age_score += _age_score(recorded[training_rows], test, rng)
    return Comparison(age_score, usage_score, recorded.removals)


@dataclass(frozen=True)
class Choice:
    """What a part number is forecast by, the doubts that all its parts carry, and why."""

    usage_weight: float
    flags: tuple[str, ...]
    reason: str
    condition: str | None = None  # the condition-based method that comes first

    @property
    def weights(self) -> dict[str, float]:
        return {"usage": self.usage_weight, "age": 1 - self.usage_weight}
