"""Candidate wear indices, and the evidence for each.

A candidate is plain hours, plain flights, a cumulative feature, a feature raised to a power, or a weighted sum of
two of these. Each is scored by how well one threshold on it explains when parts came off and which did not.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.usage.features import RecordedLives, Totals
from fleetlife.methods.usage.terms import CLOCKS, Terms, feature_shares, steady_features
from fleetlife.survival.weibull import log_evidence

_POWERS = np.array([0.5, 1.5, 2, 3, 4, 6, 10, 16, 25, 40])
_SHARES = np.array([0.15, 0.3, 0.5, 0.7, 0.85])
# Prior mass of each kind of candidate. A kind's mass is shared among its members.
_PRIOR = {"hours": 0.25, "flights": 0.1, "feature": 0.35, "power": 0.15, "pair": 0.15}
_CLOCKS_BESIDE_NAMED_DRIVERS = 0.2  # what is left of the mass of hours and flights
# A weak prior against indices by which some lives wear tens of times faster than others.
_PRIOR_LOG_RATE_SD = 0.7
_FEATURES_GIVEN_POWERS = 24
_HOURS_TO_A_FEATURE, _LEAST_SHOWING = 2.0, 1.0  # the quick look's one mixture, and the log odds that it asks for
_PAIRING_ROUNDS, _BASES_A_ROUND, _PARTNERS = 2, 3, 60


@dataclass(frozen=True)
class Candidates:
    terms: Terms
    totals: Totals  # of the terms
    weights: "scipy.sparse.csc_array"  # (terms, candidates)
    log_posterior: Floats


def log_likelihood(recorded: RecordedLives, totals: Totals) -> Floats:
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


def clock_totals(recorded: RecordedLives) -> Totals:
    """Each life's hours, flights and, where they are known, days."""
    flying = recorded.totals(CLOCKS.increments(recorded.flights))
    if recorded.lives.days is None or not (recorded.lives.days > 0).all():
        return flying
    days = recorded.lives.days
    columns = days, days * recorded.entry_hours / recorded.hours, days / flying.end[:, 1]
    return flying.beside(Totals(*(column[:, None] for column in columns)))


class CandidateSearch:
    """Finds the candidates for any subset of the lives. The sums over flights, the costly part, are made once."""

    def __init__(self, recorded: RecordedLives, drivers: Sequence[str] = ()) -> None:
        self.recorded, flights = recorded, recorded.flights
        steady = steady_features(flights)
        shares, any_named = feature_shares(flights, steady.terms.feature, drivers)
        clocks = np.array([_PRIOR["hours"], _PRIOR["flights"]]) * (_CLOCKS_BESIDE_NAMED_DRIVERS if any_named else 1)
        self._linear = CLOCKS.beside(steady.terms)
        self._log_prior = np.log(np.r_[clocks, _PRIOR["feature"] * shares])
        self._can_bend = len(clocks) + np.flatnonzero(steady.one_sign)
        features = recorded.totals(flights.all_increments).take(steady.terms.feature).times(1 / steady.terms.scale)
        self._linear_totals = recorded.totals(CLOCKS.increments(flights)).beside(features)
        self._power_totals: dict[int, Totals] = {}

    def signals_show(self) -> bool:
        """A quick look: whether the features, alone or beside hours, explain the removals better than age."""
        recorded, features = self.recorded, np.arange(len(CLOCKS.feature), len(self._log_prior))
        if not len(features):
            return False
        totals = self._linear_totals.times(1 / (np.abs(self._linear_totals.end).mean(axis=0) + 1e-300))
        beside_hours = np.eye(len(self._log_prior))[:, features]
        beside_hours[0] = _HOURS_TO_A_FEATURE
        scores = [
            log_likelihood(recorded, columns) for columns in (totals.take(features), totals.columns(beside_hours))
        ]
        by_signals = scipy.special.logsumexp(np.array(scores) + self._log_prior[features]) - np.log(len(scores))
        by_age = log_likelihood(recorded, clock_totals(recorded)).max() + self._log_prior[0]
        return bool(by_signals > by_age + _LEAST_SHOWING)

    def keep_to_clocks(self) -> None:
        """Leave only hours and flights as candidates."""
        clocks = np.arange(len(CLOCKS.feature))
        self._linear, self._linear_totals = CLOCKS, self._linear_totals.take(clocks)
        self._log_prior, self._can_bend = self._log_prior[clocks], clocks[:0]

    def _powers(self, linear: Ints) -> Terms:
        repeated = self._linear[np.repeat(linear, len(_POWERS))]
        return Terms(repeated.feature, np.tile(_POWERS, len(linear)), repeated.scale)

    def _totals_with_powers(self, linear: Ints) -> Totals:
        totals = self._linear_totals
        for term in linear.tolist():
            if term not in self._power_totals:
                increments = self._powers(np.array([term])).increments(self.recorded.flights)
                self._power_totals[term] = self.recorded.totals(increments)
            totals = totals.beside(self._power_totals[term])
        return totals

    def _worth_bending(self, recorded: RecordedLives, totals: Totals, log_posterior: Floats) -> Ints:
        """The features that either score well or run high in short lives."""
        hours = recorded.hours[recorded.failed]
        level = np.log(np.maximum(totals.end[recorded.failed] / hours[:, None], 1e-9))
        level -= level.mean(axis=0)
        link = np.log(hours) @ level / (np.linalg.norm(level, axis=0) + 1e-9)
        best = [
            self._can_bend[np.argsort(badness[self._can_bend], kind="stable")[: _FEATURES_GIVEN_POWERS // 2]]
            for badness in (-log_posterior, link)
        ]
        return np.union1d(*best)

    def among(self, rows: Ints, hardness: Floats | None = None) -> Candidates:
        """From those rows of the lives. `hardness` is a factor on each one's wear, for what its groups do to it."""
        recorded = self.recorded[rows]
        factor = np.ones((len(rows), 1)) if hardness is None else hardness[:, None]
        plain = self._linear_totals.of_lives(rows).times(factor)
        bent = self._worth_bending(recorded, plain, log_likelihood(recorded, plain) + self._log_prior)
        terms, totals = self._linear.beside(self._powers(bent)), self._totals_with_powers(bent).of_lives(rows)
        power_prior = self._log_prior[bent] + np.log(_PRIOR["power"] / _PRIOR["feature"] / len(_POWERS))
        log_prior = np.r_[self._log_prior, np.repeat(power_prior, len(_POWERS))]
        weights, log_posterior = _with_pairs(recorded, totals.times(factor), log_prior, len(self._log_prior))
        return Candidates(terms, totals, weights, log_posterior)


def _partners(recorded: RecordedLives, totals: Totals, base: int, eligible: Ints, log_prior: Floats) -> Ints:
    """The terms that promise most beside the base: likely ones that steady its value at removal."""
    at_removal = totals.end[recorded.failed] / (np.abs(totals.end[recorded.failed]).mean(axis=0) + 1e-300)
    mixes = _SHARES[:, None, None] * at_removal[:, [base]] + (1 - _SHARES[:, None, None]) * at_removal[:, eligible]
    promise = log_prior[eligible] - recorded.removals * np.log(mixes.std(axis=1).min(axis=0) + 1e-9)
    return eligible[np.argsort(-promise, kind="stable")[:_PARTNERS]]


def _with_pairs(
    recorded: RecordedLives, totals: Totals, log_prior: Floats, linear_count: int
) -> tuple["scipy.sparse.csc_array", Floats]:
    """Weights and log posteriors of the terms alone, and of pairs around the best. Each is 1 at the mean removal."""
    size = np.abs(totals.end[recorded.failed]).mean(axis=0) + 1e-300
    weights = scipy.sparse.diags_array(1 / size).tocsc()
    log_posterior = log_likelihood(recorded, totals) + log_prior
    best_power = log_posterior[linear_count:].reshape(-1, len(_POWERS)).argmax(axis=1)
    eligible = np.r_[np.arange(linear_count), linear_count + np.arange(len(best_power)) * len(_POWERS) + best_power]
    paired: list[int] = []
    for _ in range(_PAIRING_ROUNDS):  # the second round pairs the partners that did best in the first
        leading = weights[:, np.argsort(-log_posterior, kind="stable")[:20]].indices.tolist()
        for base in [term for term in dict.fromkeys(leading) if term not in paired][:_BASES_A_ROUND]:
            paired.append(base)
            partners = _partners(recorded, totals, base, np.setdiff1d(eligible, paired), log_prior)
            partner, share = np.repeat(partners, len(_SHARES)), np.tile(_SHARES, len(partners))
            pairs = np.zeros((len(size), len(share)))
            pairs[base], pairs[partner, np.arange(len(share))] = share / size[base], (1 - share) / size[partner]
            sparse_pairs = scipy.sparse.csc_array(pairs)
            pair_prior = log_prior[base] + log_prior[partner] + np.log(2 * _PRIOR["pair"] / len(_SHARES))
            log_posterior = np.r_[log_posterior, log_likelihood(recorded, totals.columns(sparse_pairs)) + pair_prior]
            weights = scipy.sparse.hstack([weights, sparse_pairs], format="csc")
    return weights, log_posterior
