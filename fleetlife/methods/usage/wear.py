"""Which measure of usage wears a part out: a Bayesian average over candidate wear indices.

A candidate is plain hours, plain flights, a cumulative feature, a feature raised to a power, or a weighted sum of
two of these. Each is scored by how well one threshold on it explains when parts came off and which did not.
Every particle then follows one candidate, drawn by that score. So a life counts once however many features
describe it, and a feature that won by luck among hundreds gets no more weight than luck deserves.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, special

from fleetlife.arrays import Floats, Ints
from fleetlife.history import Flights
from fleetlife.methods.usage.features import RecordedLives, Totals, candidate_features
from fleetlife.survival.hazard_zones import HazardZone, fit_hazard_zone
from fleetlife.survival.weibull import log_evidence

HOURS, FLIGHTS = -1, -2
_POWERS = np.array([0.5, 1.5, 2, 3, 4, 6, 10, 16, 25, 40])
_SHARES = np.array([0.15, 0.3, 0.5, 0.7, 0.85])
# Prior mass of each kind of candidate. A kind's mass is shared among its members.
_PRIOR = {"hours": 0.25, "flights": 0.1, "feature": 0.35, "power": 0.15, "pair": 0.15}
# A weak prior against indices by which some lives wear tens of times faster than others.
_PRIOR_LOG_RATE_SD = 0.7
_FEATURES_GIVEN_POWERS = 24
_INDICES_DRAWN = 40
_LEAST_DRIFT = 0.2  # mean over sd of a flight's increment
_FLIGHTS_TO_JUDGE_AN_AIRCRAFT = 100


@dataclass(frozen=True)
class Terms:
    """A term adds hours × (moment / scale)^power a flight. `feature` may also be `HOURS` or `FLIGHTS`."""

    feature: Ints
    power: Floats
    scale: Floats

    @classmethod
    def plain(cls, features: Ints) -> "Terms":
        """The cumulative features themselves."""
        return cls(features, np.ones(len(features)), np.ones(len(features)))

    def names(self, flights: Flights) -> list[tuple[str | None, str]]:
        """Signal and moment; plain hours and flights have no signal."""
        plain = {HOURS: (None, "hours"), FLIGHTS: (None, "flights")}
        return [plain[each] if each < 0 else flights.features[each] for each in self.feature.tolist()]

    def __getitem__(self, which: Ints) -> "Terms":
        return Terms(self.feature[which], self.power[which], self.scale[which])

    def increments(self, flights: Flights) -> Floats:
        measured = (self.feature >= 0).any()
        shape = len(flights.hours), len(self.feature)
        level = flights.levels(np.where(self.feature >= 0, self.feature, 0)) if measured else np.ones(shape)
        level[:, self.feature == HOURS] = 1
        level[:, self.feature == FLIGHTS] = 1 / flights.hours[:, None]
        level /= self.scale
        bent = self.power != 1
        level[:, bent] = np.maximum(level[:, bent], 0) ** self.power[bent]
        return level * flights.hours[:, None]


@dataclass(frozen=True)
class WearModel:
    """Wear indices as weighted sums of terms; for each particle, the index that it follows and that index's zone."""

    terms: Terms
    weights: Floats  # (terms, indices)
    index: Ints
    zone: HazardZone
    shares: Floats  # each term's share of wear at removal, averaged over the particles

    def increments(self, flights: Flights) -> Floats:
        return self.terms.increments(flights) @ self.weights


def _score(recorded: RecordedLives, totals: Totals) -> Floats:
    """Log evidence of each column as the wear index.

    The pace at removal turns a density in the index into one in flights, which makes columns comparable.
    """
    failed = recorded.failed
    size = np.abs(totals.end).mean(axis=0) + 1e-300
    end = np.maximum(totals.end / size, 1e-3)
    pace = np.maximum(totals.recent[failed] / size, 1e-9)
    score = log_evidence(end, failed, np.clip(totals.entry / size, 0, end)) + np.log(pace).sum(axis=0)
    share, log_rate = recorded.hours / recorded.hours.sum(), np.log(end / recorded.hours[:, None])
    score -= 0.5 * share @ (log_rate - share @ log_rate) ** 2 / _PRIOR_LOG_RATE_SD**2
    return np.where(np.isfinite(score) & (totals.end[failed].mean(axis=0) > 0), score, -np.inf)


def _linear_terms(recorded: RecordedLives) -> tuple[Terms, Floats]:
    """Hours, flights and every feature that could be wear, each turned to rise; and their log priors.

    Wear builds up on every aircraft. A sum that only wanders, or runs backwards on some aircraft, can fit a few
    removals by luck, and would then forecast that parts never wear out.
    """
    flights = recorded.flights
    features = candidate_features(flights)
    increments = flights.increments(features)
    mean = increments.sum(axis=0) / flights.hours.sum()
    well_recorded = flights.by_tail.sum(axis=1) >= _FLIGHTS_TO_JUDGE_AN_AIRCRAFT
    steady = np.abs(increments.mean(axis=0)) > _LEAST_DRIFT * increments.std(axis=0)
    steady &= (flights.hourly_rates(increments)[well_recorded] * mean >= 0).all(axis=0)
    features, mean = features[steady], mean[steady]
    terms = Terms(np.r_[HOURS, FLIGHTS, features], np.ones(len(features) + 2), np.r_[1.0, 1.0, mean])
    each = np.full(len(features), _PRIOR["feature"] / max(len(features), 1))
    return terms, np.log(np.r_[_PRIOR["hours"], _PRIOR["flights"], each])


def _power_terms(recorded: RecordedLives, linear: Terms, totals: Totals, score: Floats) -> Terms:
    """Powers of the features that keep one sign and either score well or run high in short lives."""
    one_sign = (linear.feature >= 0) & ((linear.increments(recorded.flights) >= 0).mean(axis=0) >= 0.95)
    hours = recorded.hours[recorded.failed]
    level = np.log(np.maximum(totals.end[recorded.failed] / hours[:, None], 1e-9))
    level -= level.mean(axis=0)
    link = np.log(hours) @ level / (np.linalg.norm(level, axis=0) + 1e-9)
    usable = np.flatnonzero(one_sign)
    best = [usable[np.argsort(key[usable], kind="stable")[: _FEATURES_GIVEN_POWERS // 2]] for key in (-score, link)]
    chosen = linear[np.repeat(np.union1d(*best), len(_POWERS))]
    return Terms(chosen.feature, np.resize(_POWERS, len(chosen.feature)), chosen.scale)


def _pairs(bases: Ints, partners: Ints, done: Ints, size: Floats, log_prior: Floats) -> tuple[sparse.csc_array, Floats]:
    """Weights (terms, candidates) and log priors of each base with each partner, leaving out pairs already tried."""
    first, second, share = (grid.ravel() for grid in np.meshgrid(bases, partners, _SHARES, indexing="ij"))
    new = ~np.isin(second, done) & ~(np.isin(second, bases) & (second <= first))
    first, second, share = first[new], second[new], share[new]
    columns = np.arange(len(share))
    weights = sparse.csc_array(
        (np.r_[share / size[first], (1 - share) / size[second]], (np.r_[first, second], np.r_[columns, columns])),
        (len(size), len(share)),
    )
    return weights, log_prior[first] + log_prior[second] + np.log(2 * _PRIOR["pair"] / len(_SHARES))


def _candidates(recorded: RecordedLives) -> tuple[Terms, Totals, sparse.csc_array, Floats]:
    """All terms, their totals, each candidate's weights on them, and its log posterior."""
    linear, log_prior = _linear_terms(recorded)
    plain = recorded.totals(linear.increments(recorded.flights))
    powers = _power_terms(recorded, linear, plain, _score(recorded, plain))
    bent = recorded.totals(powers.increments(recorded.flights))
    terms = Terms(*(np.r_[getattr(linear, name), getattr(powers, name)] for name in Terms.__annotations__))
    totals = Totals(*(np.c_[getattr(plain, name), getattr(bent, name)] for name in Totals.__annotations__))
    power_prior = _PRIOR["power"] / len(_POWERS) / max(len(linear.feature) - 2, 1)
    log_prior = np.r_[log_prior, np.full(len(powers.feature), np.log(power_prior))]

    size = np.abs(totals.end[recorded.failed]).mean(axis=0) + 1e-300
    weights, posterior = sparse.diags_array(1 / size).tocsc(), _score(recorded, totals) + log_prior
    plain_count = len(linear.feature)
    best_power = posterior[plain_count:].reshape(-1, len(_POWERS)).argmax(axis=1)
    partners = np.r_[np.arange(plain_count), plain_count + np.arange(len(best_power)) * len(_POWERS) + best_power]
    done = np.array([], dtype=int)
    for _ in range(2):  # the second round pairs the partners that did best in the first
        leading = weights[:, np.argsort(-posterior, kind="stable")[:20]].indices
        bases = np.array([term for term in dict.fromkeys(leading.tolist()) if term not in done][:3], dtype=int)
        pairs, pair_prior = _pairs(bases, partners, done, size, log_prior)
        posterior = np.r_[posterior, _score(recorded, totals.columns(pairs)) + pair_prior]
        weights, done = sparse.hstack([weights, pairs], format="csc"), np.r_[done, bases]
    return terms, totals, weights, posterior


def fit_wear_model(recorded: RecordedLives, particles: int, rng: np.random.Generator) -> WearModel:
    """Draw wear indices by their posterior, and fit a hazard zone to each. Indices are about 1 at removal."""
    terms, totals, candidates, posterior = _candidates(recorded)
    order = np.argsort(-posterior, kind="stable")
    levels = (np.arange(_INDICES_DRAWN) + 0.5) / _INDICES_DRAWN
    drawn = np.searchsorted(np.cumsum(special.softmax(posterior[order])), levels)
    kept, index = np.unique(drawn[np.arange(particles) * _INDICES_DRAWN // particles], return_inverse=True)
    weights = candidates[:, order[kept]].toarray()
    shares = np.abs(totals.end[recorded.failed]).mean(axis=0) * (weights @ np.bincount(index)) / particles
    totals = totals.columns(weights)
    zones = [fit_hazard_zone(recorded.sample(totals, i), count, rng) for i, count in enumerate(np.bincount(index))]
    used = np.flatnonzero(weights.any(axis=1))
    return WearModel(terms[used], weights[used], index, HazardZone.joined(zones), shares[used])
