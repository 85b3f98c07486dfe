"""Which measure of usage wears a part out: a Bayesian average over candidate wear indices.

Every particle follows one candidate, drawn by its posterior. So a life counts once however many features describe
it, and a feature that won by luck among hundreds gets no more weight than luck deserves.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import scipy

from fleetlife.arrays import Floats, Ints
from fleetlife.history import Flights
from fleetlife.methods.usage.candidates import CandidateSearch
from fleetlife.methods.usage.effects import ZoneEffects, fit_zone_effects
from fleetlife.methods.usage.features import RecordedLives
from fleetlife.methods.usage.terms import FLIGHTS, HOURS, Terms
from fleetlife.survival.hazard_zones import HazardZone, ZonePrior, fit_hazard_zone

__all__ = ["FLIGHTS", "HOURS", "Terms", "WearModel", "WearPrior", "fit_wear_model", "fit_wear_on"]
_INDICES_DRAWN = 40


@dataclass(frozen=True)
class WearPrior:
    """What is known before the part number's own removals."""

    drivers: Sequence[str] = ()  # the setting
    zone: ZonePrior = field(default_factory=ZonePrior)
    sceptical: bool = False  # the signals get a full search only if a quick look finds something in them


@dataclass(frozen=True)
class WearModel:
    """Wear indices as weighted sums of terms; for each particle, the index that it follows and that index's zone."""

    terms: Terms
    weights: Floats  # (terms, indices)
    index: Ints
    zone: HazardZone
    shares: Floats  # each term's share of wear at removal, averaged over the particles
    effects: ZoneEffects = field(default_factory=ZoneEffects)

    def increments(self, flights: Flights) -> Floats:
        return self.terms.increments(flights) @ self.weights

    @property
    def signal_share(self) -> float:
        """The share of wear that follows signals, and not plain hours or flights."""
        return float(self.shares[self.terms.feature >= 0].sum())

    def summary(self, flights: Flights) -> pd.DataFrame:
        """A row for each term, the largest share first."""
        terms = pd.DataFrame(self.terms.names(flights), columns=["signal", "moment"])
        terms = terms.assign(power=self.terms.power, share=self.shares)
        return terms.sort_values("share", ascending=False, kind="stable", ignore_index=True)


def fit_wear_on(
    search: CandidateSearch,
    rows: Ints,
    particles: int,
    rng: np.random.Generator,
    zone_prior: ZonePrior,
    indices: int = _INDICES_DRAWN,
) -> WearModel:
    """`fit_wear_model` on some rows of the lives that `search` has summed."""
    recorded, candidates = search.recorded[rows], search.among(rows)
    leading = candidates.totals.columns(candidates.weights[:, [int(np.argmax(candidates.log_posterior))]])
    effects = fit_zone_effects(leading.end[:, 0], leading.entry[:, 0], recorded.failed, recorded.lives.groups)
    hardness = effects.hardness(recorded.lives.groups, len(rows))
    if effects.effects:  # with the groups' differences taken out, the driver shows more clearly
        candidates = search.among(rows, hardness)
    order = np.argsort(-candidates.log_posterior, kind="stable")
    cumulative = np.cumsum(scipy.special.softmax(candidates.log_posterior[order]))
    drawn = np.searchsorted(cumulative, (np.arange(indices) + 0.5) / indices)
    kept, index = np.unique(drawn[np.arange(particles) * indices // particles], return_inverse=True)
    weights, followers = candidates.weights[:, order[kept]].toarray(), np.bincount(index)
    shares = np.abs(candidates.totals.end[recorded.failed]).mean(axis=0) * (weights @ followers)
    shares /= shares.sum()
    totals = candidates.totals.columns(weights).times(hardness[:, None])
    zones = [
        fit_hazard_zone(recorded.sample(totals, column), count, rng, zone_prior)
        for column, count in enumerate(followers)
    ]
    used = np.flatnonzero(weights.any(axis=1))
    return WearModel(candidates.terms[used], weights[used], index, HazardZone.joined(zones), shares[used], effects)


def fit_wear_model(
    recorded: RecordedLives, particles: int, rng: np.random.Generator, prior: WearPrior | None = None
) -> WearModel:
    """Draw wear indices by their posterior, and fit a hazard zone to each. Indices are about 1 at removal."""
    prior = prior or WearPrior()
    search = CandidateSearch(recorded, prior.drivers)
    indices = _INDICES_DRAWN
    if prior.sceptical and not search.signals_show():
        search.keep_to_clocks()
        indices = 1
    return fit_wear_on(search, np.arange(len(recorded.failed)), particles, rng, prior.zone, indices)
