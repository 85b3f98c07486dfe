"""One part number's precursors, the weights of their evidence, and how they did on held-out lives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.condition.series import TooLittleData
from fleetlife.methods.precursors.calibration import HORIZON_DAYS, AgeRates, Moments, Trials, brier_scores
from fleetlife.methods.precursors.evidence import evidence, seen_terms, span_chances, span_edges, updated
from fleetlife.methods.precursors.feeds import Feed
from fleetlife.methods.precursors.histories import Histories, Track
from fleetlife.methods.precursors.leads import LeadCounts, Precursor, describe_precursor, usual_pause
from fleetlife.methods.precursors.screening import FEWEST_REMOVALS, Suspect, screen
from fleetlife.methods.precursors.timeline import DAY

_RECIPE = 2  # raise it when a kept fit would come out differently
_FOLDS = 4
_WEEK = 7 * DAY
_LEAST_LEAD_IN_STANDARD_ERRORS = 1.5
_LEAST_RATE = 0.05  # of the mean: a sign is believed even at an age at which no part has come off
_MOMENTS_AT_ONCE = 4000


@dataclass(frozen=True)
class HeldOutScores:
    """Beside those of age alone."""

    log_gain: float  # summed over the forecasts
    standard_error: float  # of that, over lives
    brier: Floats  # at `HORIZON_DAYS`
    brier_by_age: Floats

    @property
    def brier_ratio(self) -> Floats:
        return self.brier / np.maximum(self.brier_by_age, 1e-12)

    @property
    def convincing(self) -> bool:
        beats_chance = self.log_gain > _LEAST_LEAD_IN_STANDARD_ERRORS * self.standard_error
        return bool(beats_chance and self.brier_ratio.mean() < 1)


@dataclass(frozen=True)
class Outlooks:
    """What the sightings make of some forecasts."""

    hazard: Floats  # (moments, edges), cumulative
    strength: Floats  # (moments, precursors): above 0 for those that have been seen
    window_days: Ints  # of the strongest
    risk: Floats  # within that
    risk_before: Floats  # the same without the sightings


@dataclass(frozen=True)
class PrecursorFit:
    precursors: tuple[Precursor, ...]
    weights: Floats
    rates: AgeRates
    scores: HeldOutScores
    removals: int
    wear_out_share: float

    @property
    def edges(self) -> Floats:
        return span_edges(self.precursors)

    @property
    def verdict(self) -> str:
        sources = ", ".join(dict.fromkeys(found.source for found in self.precursors))
        changes = zip(self.scores.brier_ratio - 1, HORIZON_DAYS, strict=True)
        scores = ", ".join(f"{change:+.0%} at {days} days" for change, days in changes)
        beat = "beat" if self.scores.convincing else "do not clearly beat"
        return f"Precursors ({sources}) {beat} age on held-out lives (Brier score {scores}; {self.removals} removals)."

    def tracks(self, feeds: Mapping[str, Feed], stays: Histories) -> list[Track]:
        """A feed that is missing shows nothing, and is not watched."""
        nothing = Track(np.zeros(0, int), np.zeros(0, int), stays.end + 1, stays.start - 1)
        return [
            feeds[found.feed].track(found.name, found.position, stays) if found.feed in feeds else nothing
            for found in self.precursors
        ]

    def outlooks(self, tracks: Sequence[Track], stay: Ints, now: Ints, hazard: Floats) -> Outlooks:
        """`hazard` is the cumulative hazard at `edges` ahead of each moment, as it is without the sightings."""
        edges, prior = self.edges, span_chances(hazard)
        log_ratio, strength = np.zeros((len(stay), len(edges) - 1)), np.zeros((len(stay), len(tracks)))
        for first in range(0, len(stay), _MOMENTS_AT_ONCE):
            rows = slice(first, first + _MOMENTS_AT_ONCE)
            terms = evidence(self.precursors, tracks, stay[rows], now[rows])
            log_ratio[rows] = np.einsum("t,tms->ms", self.weights, terms)
            strength[rows] = seen_terms(terms).max(axis=2).T
        least = _LEAST_RATE * self.rates.mean_rate * np.diff(edges) * -np.expm1(-np.maximum(log_ratio, 0))
        raised = np.column_stack([np.maximum(prior[:, :-1], least * np.exp(-hazard[:, :-1])), prior[:, -1]])
        # Laplace's rule: a sign that has been right n times in n may still be wrong the next time.
        doubt = 1 / (max(found.caught for found in self.precursors) + 2)
        chances = (1 - doubt) * updated(raised, log_ratio) + doubt * prior
        survival = np.cumsum(chances[:, ::-1], axis=1)[:, ::-1]
        window = np.array([found.window_days for found in self.precursors])[strength.argmax(axis=1)]
        at_window = np.arange(len(stay)), np.minimum(np.searchsorted(edges, window), len(edges) - 1)
        after = -np.log(np.maximum(survival / survival[:, :1], 1e-300))
        return Outlooks(after, strength, window, 1 - survival[at_window], -np.expm1(-hazard[at_window]))


@dataclass(frozen=True)
class Study:
    """All that a fit depends on."""

    stays: Histories
    suspects: Sequence[Suspect]
    tracks: Sequence[Track]

    @classmethod
    def of(cls, feeds: Mapping[str, Feed], stays: Histories, as_of: int) -> "Study":
        """Up to the last removal or the start of the week, so that a fit serves until either moves."""
        if stays.failed.sum() < FEWEST_REMOVALS:
            raise TooLittleData(f"it has under {FEWEST_REMOVALS} unscheduled removals")
        if not (suspects := screen(feeds, stays)):
            raise TooLittleData("no message or sudden change comes before its removals more often than by chance")
        stays = stays.until(max(stays.end[stays.failed].max(), as_of // _WEEK * _WEEK))
        return cls(stays, suspects, [feeds[one.feed].track(one.sign.name, one.position, stays) for one in suspects])

    @property
    def key(self) -> list[Any]:
        stays = self.stays
        signs = [(one.feed, one.sign, one.position, one.window_days) for one in self.suspects]
        seen = [array for one in self.tracks for array in (one.stay, one.at, one.watched_from, one.watched_to)]
        lives = np.diff(stays.life) > 0, stays.start, stays.end, stays.logged_from, stays.logged_to
        return [
            _RECIPE,
            signs,
            [one.gap_days for one in self.tracks],
            *seen,
            *lives,
            stays.failed,
            stays.wore_out,
            stays.days_at_start,
        ]

    def _folds(self) -> Ints:
        """For each stay. A life lies in one fold, and the removals are dealt evenly."""
        life = np.unique(self.stays.life, return_inverse=True)[1]
        order = np.argsort(np.bincount(life, self.stays.failed) == 0, kind="stable")
        return (np.argsort(order) % _FOLDS)[life]

    def _precursors(self, fold: Ints) -> list[list[Precursor]]:
        """As learnt without each fold, and then from all."""
        stays, learnt = self.stays, []
        for suspect, track in zip(self.suspects, self.tracks, strict=True):
            pause = usual_pause(track, stays, suspect.window_days)
            sightings, onsets = (LeadCounts(seen, stays, suspect.window_days) for seen in (track, track.onsets(pause)))
            leads = [
                (sightings.leads(fold != left_out), onsets.leads(fold != left_out)) for left_out in range(_FOLDS + 1)
            ]
            whole = describe_precursor(suspect, track, stays, max(sightings.reach, onsets.reach), pause, *leads[-1])
            learnt.append([replace(whole, sightings=every, onsets=first) for every, first in leads])
        return [list(precursors) for precursors in zip(*learnt, strict=True)]

    def fit(self) -> PrecursorFit:
        """The weights are learnt from evidence on lives that the leads were not learnt from."""
        stays, fold = self.stays, self._folds()
        *without, precursors = self._precursors(fold)
        moments, rates, edges = Moments.of(stays, self.tracks), AgeRates.of(stays), span_edges(precursors)
        if not moments.failed.any():
            raise TooLittleData("its parts came off too soon after they were fitted")
        held_out = [fold[moments.stay] == number for number in range(_FOLDS)]
        by_fold = [
            evidence(learnt, self.tracks, moments.stay[rows], moments.at[rows])
            for learnt, rows in zip(without, held_out, strict=True)
        ]
        terms = np.empty((len(by_fold[0]), len(moments.at), len(edges) - 1), np.float32)
        for rows, found in zip(held_out, by_fold, strict=True):
            terms[:, rows] = found
        hazard = rates.ahead(stays.age_days(moments.stay, moments.at), edges)
        # All the days from one warning to its removal are one piece of evidence.
        lead_days = max([1, *(found.median_lead_days for found in precursors if found.caught)])
        trials = Trials(terms, span_chances(hazard), moments.possible(edges), moments.days / lead_days)
        weights = trials.fit(np.zeros(len(terms)))

        chances = np.empty_like(trials.prior)
        for rows in held_out:
            chances[rows] = trials[rows].chances(trials[~rows].fit(weights))
        gains = np.bincount(stays.life[moments.stay], trials.log_scores(chances) - trials.log_scores(trials.prior))
        briers = (brier_scores(found, moments, edges, rates.mean_rate) for found in (chances, trials.prior))
        scores = HeldOutScores(float(gains.sum()), float(gains.std() * np.sqrt(len(gains))), *briers)
        removals = int(stays.failed.sum())
        return PrecursorFit(tuple(precursors), weights, rates, scores, removals, stays.wore_out.sum() / removals)
