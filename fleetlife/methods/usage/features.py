"""Cumulative features over lives, and their ranking (Baldo et al. 2025, section 5.2.1)."""

import copy
from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.history import UNITS, Flights, Lives
from fleetlife.survival.weibull import Sample

LEAST_RECORDED_SHARE = 0.15
# Usage from before the records can only be guessed. With removals to spare, lives that rest on much of it are left out.
_MOST_EARLY_SHARES = (0.2, 0.5, 1 - LEAST_RECORDED_SHARE)
_REMOVALS_TO_SPARE = 30
_RECENT_FLIGHTS = 20
_LEAST_SHARE_WITH_A_MOMENT = 0.5


@dataclass(frozen=True)
class Totals:
    """For each life and column: the sum at its end, the sum where it entered, and a recent flight's increment."""

    end: Floats
    entry: Floats
    recent: Floats

    def columns(self, weights: "Floats | scipy.sparse.sparray") -> "Totals":
        """Totals of weighted sums of the columns."""
        return Totals(self.end @ weights, self.entry @ weights, self.recent @ weights)

    def take(self, columns: Ints) -> "Totals":
        return Totals(self.end[:, columns], self.entry[:, columns], self.recent[:, columns])

    def of_lives(self, rows: Ints) -> "Totals":
        return Totals(self.end[rows], self.entry[rows], self.recent[rows])

    def times(self, factor: Floats) -> "Totals":
        return Totals(self.end * factor, self.entry * factor, self.recent * factor)

    def beside(self, other: "Totals") -> "Totals":
        return Totals(np.c_[self.end, other.end], np.c_[self.entry, other.entry], np.c_[self.recent, other.recent])


def signal_to_noise(values: Floats) -> Floats:
    """|mean| / sd down each column. A column that is all zero scores 0."""
    mean = np.abs(values.mean(axis=0))
    return mean / np.maximum(values.std(axis=0, ddof=1), 1e-12 * mean + 1e-300)


def cumulative_totals(lives: Lives, flights: Flights, increments: Floats) -> Floats:
    """Each life's sum so far. Flying without a recording adds that aircraft's usual growth an hour."""
    totals = lives.recorded @ increments
    if lives.unrecorded_hours.count_nonzero():
        totals += lives.unrecorded_hours @ flights.hourly_rates(increments)
    return totals


def recorded_share(lives: Lives, flights: Flights) -> Floats:
    """The share of each life's hours that has recordings; 1 for a life that has not flown."""
    recorded = lives.recorded @ flights.hours
    total = recorded + lives.unrecorded_hours.sum(axis=1)
    return np.divide(recorded, total, out=np.ones(len(lives)), where=total > 0)


def _watched_from_hours(lives: Lives) -> Floats:
    """The age from which a removal would have been logged and counted as wear-out."""
    flights, hours = lives.age[:, UNITS.index("flights")], lives.age[:, UNITS.index("hours")]
    with np.errstate(divide="ignore", invalid="ignore"):
        past_infancy = np.nan_to_num(max(lives.min_flights - 1, 0) * hours / flights, posinf=0)
    return past_infancy if lives.logged_from_hours is None else np.maximum(past_infancy, lives.logged_from_hours)


def _mean_of_recent_flights(recorded: "scipy.sparse.csr_array") -> "scipy.sparse.csr_array":
    """(lives, flights): weights that average each life's last flights."""
    recent = recorded.sorted_indices()
    counts = np.diff(recent.indptr)
    from_end = np.repeat(recent.indptr[1:], counts) - np.arange(recent.nnz)
    recent.data = (from_end <= _RECENT_FLIGHTS) / np.repeat(np.minimum(counts, _RECENT_FLIGHTS), counts)
    recent.eliminate_zeros()
    return recent


class RecordedLives:
    """The lives with enough recordings to learn usage from. `rows` are their places among those given."""

    def __init__(self, lives: Lives, flights: Flights) -> None:
        hours = lives.recorded @ flights.hours + lives.unrecorded_hours.sum(axis=1)
        watched_from = _watched_from_hours(lives)
        usable = (np.diff(lives.recorded.indptr) > 0) & (recorded_share(lives, flights) > LEAST_RECORDED_SHARE)
        usable &= watched_from < hours
        for most_early in _MOST_EARLY_SHARES:
            self.rows = np.flatnonzero(usable & (lives.early_hours < most_early * hours))
            if lives.wear_out[self.rows].sum() >= _REMOVALS_TO_SPARE:
                break
        self.lives, self.flights = lives[self.rows], flights
        self.failed: Bools = self.lives.wear_out
        self.hours: Floats = hours[self.rows]
        # A life older than the records would be left out had it ended sooner, so it enters no earlier than that.
        self.entry_hours: Floats = np.maximum(self.lives.early_hours / most_early, watched_from[self.rows])
        self._recent = _mean_of_recent_flights(self.lives.recorded)

    def __getitem__(self, rows: Ints) -> "RecordedLives":
        some = copy.copy(self)
        for name in ("rows", "lives", "failed", "hours", "entry_hours", "_recent"):
            setattr(some, name, getattr(self, name)[rows])
        return some

    @property
    def removals(self) -> int:
        return int(self.failed.sum())

    def totals(self, increments: Floats) -> Totals:
        end = cumulative_totals(self.lives, self.flights, increments)
        return Totals(end, end * (self.entry_hours / self.hours)[:, None], self._recent @ increments)

    def sample(self, totals: Totals, column: int) -> Sample:
        """One rising column as censored lives. A removal at or below zero counts as one just above it."""
        end = totals.end[:, column]
        end = np.maximum(end, 1e-3 * np.abs(end).mean())
        return Sample.of(end, self.failed, np.clip(totals.entry[:, column], 0, end))


@dataclass(frozen=True)
class Ranking:
    """Features from the steadiest at removal to the least steady."""

    feature: Ints
    stnr: Floats
    mean: Floats
    sd: Floats
    hours_stnr: float


def candidate_features(flights: Flights) -> Ints:
    """Moments that half of the flights have. Other measures need fewer, since archived flights cannot gain them."""
    enough = np.where(flights.hourly, _LEAST_SHARE_WITH_A_MOMENT, LEAST_RECORDED_SHARE)
    return np.flatnonzero(flights.known_share >= enough)


def rank_features(recorded: RecordedLives) -> Ranking:
    """Rank by signal-to-noise ratio at the wear-out removals, of which there must be two."""
    if recorded.removals < 2:
        raise ValueError("a ranking needs at least two wear-out removals with recordings")
    flights, worn_out = recorded.flights, recorded.lives[np.flatnonzero(recorded.failed)]
    features = candidate_features(flights)
    at_removal = cumulative_totals(worn_out, flights, flights.all_increments)[:, features]
    stnr = signal_to_noise(at_removal)
    order = np.argsort(-stnr, kind="stable")
    return Ranking(
        features[order],
        stnr[order],
        at_removal.mean(axis=0)[order],
        at_removal.std(axis=0, ddof=1)[order],
        float(signal_to_noise(recorded.hours[recorded.failed])),
    )
