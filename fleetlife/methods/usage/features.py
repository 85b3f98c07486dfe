"""Cumulative features over lives, and their ranking (Baldo et al. 2025, section 5.2.1)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.history import Flights, Lives
from fleetlife.survival.weibull import Sample

LEAST_RECORDED_SHARE = 0.15
# Usage from before the records can only be guessed. With removals to spare, lives that rest on much of it are left out.
_MOST_EARLY_SHARES = (0.2, 0.5, 1 - LEAST_RECORDED_SHARE)
_REMOVALS_TO_SPARE = 30
_RECENT_FLIGHTS = 20


@dataclass(frozen=True)
class Totals:
    """For each life and column: the sum at its end, the sum where it entered, and a recent flight's increment."""

    end: Floats
    entry: Floats
    recent: Floats

    def columns(self, weights: Floats | sparse.sparray) -> "Totals":
        """Totals of weighted sums of the columns."""
        return Totals(self.end @ weights, self.entry @ weights, self.recent @ weights)


def signal_to_noise(values: Floats) -> Floats:
    """|mean| / sd down each column. A column that is all zero scores 0."""
    mean = np.abs(values.mean(axis=0))
    return mean / np.maximum(values.std(axis=0, ddof=1), 1e-12 * mean + 1e-300)


def cumulative_totals(lives: Lives, flights: Flights, increments: Floats) -> Floats:
    """Each life's sum so far. Flying without a recording adds that aircraft's usual growth an hour."""
    return lives.recorded @ increments + lives.unrecorded_hours @ flights.hourly_rates(increments)


def recorded_share(lives: Lives, flights: Flights) -> Floats:
    """The share of each life's hours that has recordings; 1 for a life that has not flown."""
    recorded = lives.recorded @ flights.hours
    total = recorded + lives.unrecorded_hours.sum(axis=1)
    return np.divide(recorded, total, out=np.ones(len(lives)), where=total > 0)


class RecordedLives:
    """The lives with enough recordings to learn usage from."""

    def __init__(self, lives: Lives, flights: Flights) -> None:
        hours = lives.recorded @ flights.hours + lives.unrecorded_hours.sum(axis=1)
        flown = (np.diff(lives.recorded.indptr) > 0) & (recorded_share(lives, flights) > LEAST_RECORDED_SHARE)
        for most_early in _MOST_EARLY_SHARES:
            kept = np.flatnonzero(flown & (lives.early_hours < most_early * hours))
            if lives.wear_out[kept].sum() >= _REMOVALS_TO_SPARE:
                break
        self.lives, self.flights = lives[kept], flights
        self.failed: Bools = self.lives.wear_out
        self.hours: Floats = hours[kept]
        # A life older than the records would be left out had it ended sooner than this, so this is where it enters.
        self.entry_hours: Floats = self.lives.early_hours / most_early
        recent = self.lives.recorded.sorted_indices()
        counts = np.diff(recent.indptr)
        from_end = np.repeat(recent.indptr[1:], counts) - np.arange(recent.nnz)
        recent.data = (from_end <= _RECENT_FLIGHTS) / np.repeat(np.minimum(counts, _RECENT_FLIGHTS), counts)
        self._recent = recent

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
    """Features that at least half of the flights have."""
    return np.flatnonzero(np.isfinite(flights.moments).mean(axis=0) >= 0.5)


def rank_features(recorded: RecordedLives) -> Ranking:
    """Rank by signal-to-noise ratio at the wear-out removals, of which there must be two."""
    if recorded.removals < 2:
        raise ValueError("a ranking needs at least two wear-out removals with recordings")
    features = candidate_features(recorded.flights)
    at_removal = recorded.totals(recorded.flights.increments(features)).end[recorded.failed]
    stnr = signal_to_noise(at_removal)
    order = np.argsort(-stnr, kind="stable")
    return Ranking(
        features[order],
        stnr[order],
        at_removal.mean(axis=0)[order],
        at_removal.std(axis=0, ddof=1)[order],
        float(signal_to_noise(recorded.hours[recorded.failed])),
    )
