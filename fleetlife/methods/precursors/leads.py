"""How long before a removal a sign comes, against how often it comes anyway; and its record, in words."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats
from fleetlife.methods.precursors.histories import Histories, Track
from fleetlife.methods.precursors.screening import Suspect
from fleetlife.methods.precursors.timeline import DAY

LONGEST_REACH_DAYS = 90
LEAD_DAYS = np.r_[0, np.geomspace(0.1, LONGEST_REACH_DAYS, 56)]  # the edges of bins
_REACH_IN_WINDOWS = 3
_ROUND_DAYS = np.array([1, 2, 3, 5, 7, 10, 14, 21, 30, 45, 60, 90])
_SHARE_IN_WINDOW = 0.9
_BANDWIDTHS_IN_BINS, _SHARE_SPREAD_WIDE = (0.3, 0.6, 1.2, 2.5, 5.0), 0.02


def _smoother(bandwidth: float) -> Floats:
    bins = np.arange(len(LEAD_DAYS) - 1)
    weights = np.exp(-0.5 * ((bins[:, None] - bins) / bandwidth) ** 2)
    return weights / weights.sum(axis=0)


# A little of each is spread wide, since the next lead may be unlike all those seen.
_SMOOTHERS = [
    (1 - _SHARE_SPREAD_WIDE) * _smoother(bandwidth) + _SHARE_SPREAD_WIDE * _smoother(_BANDWIDTHS_IN_BINS[-1])
    for bandwidth in _BANDWIDTHS_IN_BINS
]


@dataclass(frozen=True)
class Leads:
    excess: Floats  # at each of `LEAD_DAYS`: the sightings that a removal brings with a shorter lead than that
    background: float  # sightings a day at other times

    def within(self, days: Floats) -> Floats:
        return np.interp(days, LEAD_DAYS, self.excess)

    def earlier_than(self, days: Floats) -> Floats:
        return self.excess[-1] - self.within(days)


class LeadCounts:
    """A track's sightings and watched time, counted by how long before an unscheduled removal they were."""

    def __init__(self, track: Track, stays: Histories, window_days: float) -> None:
        start, end = np.maximum(track.watched_from, stays.logged_from), np.minimum(track.watched_to, stays.logged_to)
        track = track.only((start[track.stay] <= track.at) & (track.at <= end[track.stay]))
        self._window, self.reach = window_days, min(_REACH_IN_WINDOWS * window_days, LONGEST_REACH_DAYS)
        self._stay, self._failed = track.stay, np.flatnonzero(stays.failed)
        self._lead = np.where(stays.failed[track.stay], (stays.end[track.stay] - track.at) / DAY, np.inf)
        self._days = np.maximum(end - start, 0) / DAY
        self._nearest = ((stays.end - end) / DAY)[self._failed]
        while self.reach < LONGEST_REACH_DAYS and self._reaches_further():
            self.reach = min(2 * self.reach, LONGEST_REACH_DAYS)

    def _reaches_further(self) -> bool:
        """A sign that lasts until the removal is found in the shortest window, however early it begins."""
        every, outer = np.full(len(self._days), True), np.array([0.6, 1]) * self.reach
        expected = self._background(every) * np.diff(self._days_within(outer, every))[0]
        seen = ((outer[0] < self._lead) & (self._lead <= outer[1])).sum()
        return bool(seen > 1.5 * expected + 3 * np.sqrt(expected) + 2)

    def _days_within(self, leads: Floats, wanted: Bools) -> Floats:
        rows = wanted[self._failed]
        return np.clip(leads[:, None] - self._nearest[rows], 0, self._days[self._failed][rows]).sum(axis=1)

    def _background(self, wanted: Bools) -> float:
        """Away from removals. Short lives have little such time, so a nearer limit is tried too."""
        limits = np.array([self._window, self.reach], float)
        counts = (self._lead[wanted[self._stay]] > limits[:, None]).sum(axis=1)
        return float(np.min((counts + 0.5) / (self._days[wanted].sum() - self._days_within(limits, wanted) + 1)))

    def _counts(self, wanted: Bools) -> tuple[Floats, Floats]:
        counts = np.histogram(self._lead[wanted[self._stay] & (self._lead <= self.reach)], LEAD_DAYS)[0]
        return counts, np.diff(self._days_within(np.minimum(LEAD_DAYS, self.reach), wanted))

    def leads(self, wanted: Bools) -> Leads:
        """From those stays. The smoothing is that with which each half of them best foretells the other."""
        background = self._background(wanted)
        odd = np.cumsum(np.isin(np.arange(len(wanted)), self._failed) & wanted) % 2 == 1
        halves = self._counts(wanted & odd), self._counts(wanted & ~odd)

        def excess_rate(smoother: Floats, counts: Floats, days: Floats) -> Floats:
            removals = np.maximum(days / np.diff(LEAD_DAYS), 0)
            by_chance = background * days
            noise = np.sqrt(smoother**2 @ by_chance)
            beyond_chance = np.maximum(smoother @ (counts - by_chance) - noise / 2, 0)
            return (
                (removals > 0) * beyond_chance / (np.maximum(removals, removals.max() / 4) + 0.5) / np.diff(LEAD_DAYS)
            )

        def score(smoother: Floats) -> float:
            rates = [background + excess_rate(smoother, *half) for half in reversed(halves)]
            return sum(counts @ np.log(rate) - days @ rate for rate, (counts, days) in zip(rates, halves, strict=True))

        rate = excess_rate(max(_SMOOTHERS, key=score), *np.sum(halves, axis=0))
        return Leads(np.cumulative_sum(rate * np.diff(LEAD_DAYS), include_initial=True), background)


def usual_pause(track: Track, stays: Histories, window_days: float) -> float:
    """Days of silence after which a run of sightings has probably ended."""
    before_removal = stays.failed[track.stay] & (stays.end[track.stay] - track.at <= window_days * DAY)
    gaps = track.days_since_last[before_removal]
    repeats = gaps[gaps <= window_days]
    return float(1.5 * np.quantile(repeats, 0.9)) if len(repeats) > len(gaps) / 3 else float(window_days)


@dataclass(frozen=True)
class Precursor:
    """A sign that speaks for a part number, and its record."""

    feed: str
    name: str
    source: str
    position: str | None
    reach_days: float
    pause_days: float
    sightings: Leads
    onsets: Leads  # of runs
    window_days: int  # in which most removals follow
    removals: int  # while it was watched for
    caught: int  # of those, with a sighting in the window before
    otherwise: int  # runs that no removal followed in the window
    median_lead_days: float

    @property
    def record(self) -> str:
        days = "1 day" if self.window_days == 1 else f"{self.window_days} days"
        otherwise = {0: "never", 1: "once"}.get(self.otherwise, f"{self.otherwise} times")
        where = f" at {self.position}" if self.position else ""
        return (
            f"{self.name[0].upper()}{self.name[1:]}: this came within {days} before {self.caught} of {self.removals} "
            f"removals{where}, and {otherwise} otherwise."
        )


def describe_precursor(
    suspect: Suspect,
    track: Track,
    stays: Histories,
    reach_days: float,
    pause_days: float,
    sightings: Leads,
    onsets: Leads,
) -> Precursor:
    shares = [leads.within(_ROUND_DAYS) >= _SHARE_IN_WINDOW * leads.excess[-1] for leads in (sightings, onsets)]
    window = int(_ROUND_DAYS[np.argmax(np.all(shares, axis=0))])
    track = track.only((stays.logged_from[track.stay] <= track.at) & (track.at <= stays.logged_to[track.stay]))
    days_left = (stays.logged_to[track.stay] - track.at) / DAY
    in_time = stays.failed[track.stay] & (days_left <= window)
    caught, first = np.unique(track.stay[in_time], return_index=True)
    watched = stays.failed & track.watched(np.arange(len(stays)), stays.end)
    watched[caught] = True
    ends_a_run = np.roll(track.days_since_last > window, -1)
    return Precursor(
        suspect.feed,
        suspect.sign.name,
        suspect.sign.source,
        suspect.position,
        reach_days,
        pause_days,
        sightings,
        onsets,
        window_days=window,
        removals=int(watched.sum()),
        caught=len(caught),
        otherwise=int((ends_a_run & (days_left > window)).sum()),
        median_lead_days=float(np.median(days_left[in_time][first])) if len(caught) else np.nan,
    )
