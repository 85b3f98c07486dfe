"""Choosing between `age` and `usage` by how well each predicts lives that it was not fitted to."""

from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.usage.candidates import CandidateSearch
from fleetlife.methods.usage.features import RecordedLives, Totals
from fleetlife.methods.usage.wear import WearPrior, fit_wear_on
from fleetlife.survival.hazard_zones import HazardZone
from fleetlife.survival.weibull import Sample, draw_weibulls

FEWEST_REMOVALS_FOR_USAGE = 5
_FOLDS = 5
_DRAWS = 400
_INDICES_A_FOLD = 10
# Usage must make the held-out lives at least e times likelier than age does; a smaller lead is noise.
LEAST_LEAD = 1.0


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


def _log_score(zone: HazardZone, index: Ints, totals: Totals, failed: Floats) -> float:
    """log P(removal in that very flight), or of lasting that long, given the flying as it was, summed over lives."""
    end, entry, half_flight = totals.end.T[index], totals.entry.T[index], np.maximum(totals.recent.T[index], 0) / 2
    at_entry = zone.logsf(np.minimum(entry, end - half_flight))
    lasted = np.exp(zone.logsf(end - half_flight * failed) - at_entry)
    outlasted = np.exp(zone.logsf(end + half_flight) - at_entry)
    chance = np.where(failed, lasted - outlasted, lasted).mean(axis=0)
    # The floor keeps one freak life from deciding the choice.
    return float(np.log(np.maximum(np.nan_to_num(chance), 1e-7)).sum())


def compare_methods(recorded: RecordedLives, rng: np.random.Generator, prior: WearPrior | None = None) -> Comparison:
    """Five-fold cross-validation over lives, censored ones too. Features are selected afresh inside each fold."""
    flights, prior = recorded.flights, prior or WearPrior()
    search = CandidateSearch(recorded, prior.drivers)
    fold = np.empty(len(recorded.failed), dtype=int)
    fold[np.lexsort((recorded.hours, recorded.failed))] = np.arange(len(fold)) % _FOLDS
    age_score = usage_score = 0.0
    for held_out in range(_FOLDS):
        training_rows = np.flatnonzero(fold != held_out)
        train, test = recorded[training_rows], recorded[np.flatnonzero(fold == held_out)]
        failed = test.failed.astype(float)
        wear = fit_wear_on(search, training_rows, _DRAWS, rng, prior.zone, _INDICES_A_FOLD)
        usage_score += _log_score(wear.zone, wear.index, test.totals(wear.increments(flights)), failed)
        ages = Sample.of(train.hours, train.failed, train.entry_hours)
        zone = HazardZone.weibull(*draw_weibulls(ages, _DRAWS, rng))
        age_score += _log_score(zone, np.zeros(_DRAWS, dtype=int), test.totals(flights.hours[:, None]), failed)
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


def choose(
    asked: str, *, removals: int, recorded_removals: int, has_prior: bool, comparison: Comparison | None
) -> Choice:
    """`asked` is the setting. `auto` needs a comparison once there are enough removals with recordings."""
    enough = FEWEST_REMOVALS_FOR_USAGE
    if not removals:
        if has_prior:
            return Choice(0, ("prior_only",), "No wear-out removal yet, so the stated prior stands in (Weibayes).")
        return Choice(0, ("no_evidence",), "No wear-out removal of known age, and no prior in the settings.")
    if removals < enough:
        return Choice(0, ("too_few_removals",), f"Only {removals} wear-out removal(s); usage needs {enough}.")
    if asked == "age":
        return Choice(0, (), "The settings ask for age.")
    if recorded_removals < enough:
        reason = f"{recorded_removals} of {removals} wear-out removals have recordings; usage needs {enough}."
        return Choice(0, ("too_few_recordings",), reason)
    if comparison is None:
        return Choice(1, (), "The settings ask for usage.")
    lead = comparison.usage_score - comparison.age_score
    verdict = "Usage beats" if comparison.usage_weight else "Usage does not beat"
    reason = f"{verdict} age on held-out lives (log score {lead:+.1f}, {comparison.removals} removals)."
    return Choice(comparison.usage_weight, (), reason)
