"""How far to trust each term of the evidence: learnt from past moments, and scored on lives that were held out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.methods.precursors.evidence import updated
from fleetlife.methods.precursors.histories import Histories, Track
from fleetlife.methods.precursors.timeline import DAY

HORIZON_DAYS = (2, 7, 30)
_MOST_CANDIDATES, _MOMENTS_A_REMOVAL, _FEWEST_MOMENTS, _MOST_MOMENTS = 150_000, 30, 1500, 6000
_CLOSEST_SPACING_DAYS = 0.5
_GOLDEN_RATIO = 0.6180339887498949
_REMOVALS_AN_AGE_BAND, _MOST_AGE_BANDS = 12, 8
_PENALTY = 4.0  # on each squared weight, in warnings
_NEWTON_ROUNDS, _HALVINGS, _TOLERANCE = 40, 12, 2e-4


@dataclass(frozen=True)
class AgeRates:
    """Unscheduled removals a day, in bands of age: what the signs must add to."""

    ages: Floats  # days
    hazard: Floats  # cumulative
    mean_rate: float

    @classmethod
    def of(cls, stays: Histories) -> Self:
        rows = np.arange(len(stays))
        entry, end = stays.age_days(rows, stays.logged_from), stays.age_days(rows, stays.logged_to)
        bands = np.clip(stays.failed.sum() // _REMOVALS_AN_AGE_BAND, 1, _MOST_AGE_BANDS)
        inner = np.quantile(end[stays.failed], np.arange(1, bands) / bands)
        ages = np.unique(np.r_[0, inner, end.max() + 1e5])
        days = np.diff(np.clip(ages[:, None], entry, end).sum(axis=1))
        mean_rate = stays.failed.sum() / max(days.sum(), 1)
        removals = np.histogram(np.maximum(end[stays.failed] - 1e-6, 0), ages)[0]
        rates = (removals + 1) / (days + 1 / mean_rate)
        return cls(ages, np.cumulative_sum(rates * np.diff(ages), include_initial=True), float(mean_rate))

    def ahead(self, age_days: Floats, edges: Floats) -> Floats:
        """(parts, edges): the cumulative hazard from those ages."""
        hazard = np.interp(age_days[:, None] + edges, self.ages, self.hazard)
        return hazard - hazard[:, :1]


@dataclass(frozen=True)
class Moments:
    """Past moments at which a forecast could have been made, and what followed."""

    stay: Ints
    at: Ints
    days: Floats  # that each stands for
    days_left: Floats
    failed: Bools  # then; otherwise it is censored

    @classmethod
    def of(cls, stays: Histories, tracks: Sequence[Track]) -> Self:
        """A third each are drawn near removals, after sightings, and evenly. `days` makes up for that."""
        start = np.maximum(
            stays.logged_from,
            np.min([np.where(t.watched_to > t.watched_from, t.watched_from, stays.end) for t in tracks], axis=0),
        )
        days = np.maximum(stays.logged_to - start, 0) / DAY
        spacing = max(_CLOSEST_SPACING_DAYS, days.sum() / _MOST_CANDIDATES)
        counts = np.ceil(days / spacing).astype(int)
        stay = np.repeat(np.arange(len(stays)), counts)
        number = np.arange(len(stay))
        days_left = (number - (np.cumsum(counts) - counts)[stay] + 1 - number * _GOLDEN_RATIO % 1) * spacing
        stay, days_left = stay[days_left < days[stay]], days_left[days_left < days[stay]]
        at = stays.logged_to[stay] - np.ceil(days_left * DAY).astype(np.int64)
        after_sightings = [1 / (1 + track.days_since(stay, at)) ** 1.5 for track in tracks]
        interests = (
            stays.failed[stay] / (2 + days_left) ** 1.5,
            np.sum([*map(_shares, after_sightings)], axis=0),
            np.ones(len(at)),
        )
        wanted = np.clip(_MOMENTS_A_REMOVAL * stays.failed.sum(), _FEWEST_MOMENTS, _MOST_MOMENTS)
        chance = np.minimum(wanted * np.mean([_shares(interest) for interest in interests], axis=0), 1)
        drawn = np.diff(np.floor(np.cumsum(chance)), prepend=0) > 0
        return cls(stay[drawn], at[drawn], spacing / chance[drawn], days_left[drawn], stays.failed[stay[drawn]])

    def possible(self, edges: Floats) -> Floats:
        """(moments, spans + 1): how much of each span agrees with what followed. The last is for no removal."""
        left = self.days_left[:, None]
        still_on = np.clip((edges[1:] - left) / np.diff(edges), 0, 1)
        removed = (edges[:-1] < left) & (left <= edges[1:])
        return np.column_stack([np.where(self.failed[:, None], removed, still_on), ~self.failed | ~removed.any(axis=1)])


def _shares(interest: Floats) -> Floats:
    return interest / max(interest.sum(), 1e-12)


@dataclass(frozen=True)
class Trials:
    """Forecasts to learn from, or to score."""

    terms: Floats  # (terms, moments, spans)
    prior: Floats  # (moments, spans + 1)
    possible: Floats
    days: Floats  # how much each counts

    def __getitem__(self, rows: Bools) -> "Trials":
        return Trials(np.compress(rows, self.terms, axis=1), self.prior[rows], self.possible[rows], self.days[rows])

    def chances(self, weights: Floats) -> Floats:
        return updated(self.prior, np.tensordot(weights.astype(np.float32), self.terms, 1))

    def log_scores(self, chances: Floats) -> Floats:
        return self.days * np.log(np.maximum((chances * self.possible).sum(axis=1), 1e-300))

    def _newton_step(self, weights: Floats, chances: Floats) -> Floats:
        """The curvature is that without censoring, which is never less, so the step errs on the short side."""
        flat = self.terms.reshape(len(weights), -1)
        given = chances * self.possible
        given /= np.maximum(given.sum(axis=1, keepdims=True), 1e-300)
        slope = flat @ (self.days[:, None] * (given - chances))[:, :-1].ravel().astype(np.float32)
        # Tiny chances are raised, since arithmetic on denormal numbers is slow.
        within = np.maximum(chances[:, :-1], 1e-12).astype(np.float32)
        means = np.einsum("tms,ms->tm", self.terms, within) * np.sqrt(self.days)
        scaled = flat * np.sqrt(self.days[:, None] * within).ravel().astype(np.float32)
        curvature = scaled @ scaled.T - means @ means.T
        curvature += np.diag(_PENALTY + 1e-4 * np.abs(np.diag(curvature)))
        return np.linalg.solve(curvature, slope - _PENALTY * weights)

    def fit(self, start: Floats) -> Floats:
        """The weights of greatest penalised likelihood."""

        def tried(weights: Floats) -> tuple[float, Floats, Floats]:
            chances = self.chances(weights)
            return self.log_scores(chances).sum() - _PENALTY / 2 * weights @ weights, weights, chances

        score, weights, chances = tried(start)
        for _ in range(_NEWTON_ROUNDS):
            step, before = self._newton_step(weights, chances), score
            steps = (tried(weights + step / 2**halving) for halving in range(_HALVINGS))
            score, weights, chances = next((found for found in steps if found[0] > before), (score, weights, chances))
            if score - before <= _TOLERANCE * abs(score):
                break
        return weights


def brier_scores(chances: Floats, moments: Moments, edges: Floats, rate: float) -> Floats:
    """At `HORIZON_DAYS`. A forecast that was censored sooner is scored on the days for which it was followed."""
    risks, scores = np.cumulative_sum(chances[:, :-1], axis=1, include_initial=True), []
    rows = np.arange(len(risks))
    for horizon in HORIZON_DAYS:
        days = np.where(moments.failed, horizon, np.minimum(moments.days_left, horizon))
        column = np.interp(days, edges, np.arange(len(edges)))
        before = np.minimum(column.astype(int), len(edges) - 2)
        risk = risks[rows, before] + (column - before) * chances[rows, before]
        risk = 1 - (1 - risk) * np.exp(-rate * np.maximum(days - edges[-1], 0))
        scores.append(np.average((risk - (moments.failed & (moments.days_left <= horizon))) ** 2, weights=moments.days))
    return np.array(scores)
