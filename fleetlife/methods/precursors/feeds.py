"""A feed is one source of signs, such as the event log or one sensor, with every sighting of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from fleetlife.arrays import Ints
from fleetlife.methods.precursors.histories import Histories, Level, Track, place_names
from fleetlife.methods.precursors.timeline import DAY, between, on_axis, run_starts, seconds, tick_of

WINDOW_DAYS = np.array([2, 7, 21, 45])  # before a removal, in which signs are looked for
FEWEST_SIGHTINGS = 4
_BURST_DAYS, _FEWEST_IN_A_BURST, _CHANCE_OF_A_BURST = 2, 3, 0.02
_SPARSE_LOG = 5  # events an aircraft, under which one with none may still be covered by the log
_USUAL_GAPS_TO_STALE = 5
_DAYS_OF_THE_OLD_PART = 1  # a change is often logged by its date, so that day's signs may be from before it
_NEVER = 2**40


@dataclass(frozen=True)
class Sign:
    """Something that can be seen. Of those with the same `source` and `form`, a position needs only the best."""

    name: str  # in words, and unique in its feed
    source: str  # the code or the indicator
    form: str = ""
    memory_days: float = 0.0  # it sums up that much of the past, which must all be the present part's


@dataclass(frozen=True)
class Watch:
    """When each place's records run, in seconds. The last of `start` and `end` is for places that are not listed."""

    level: Level
    places: pd.Index
    start: Ints
    end: Ints
    gap_days: float = 0.0  # between readings
    is_log: bool = False  # a sign that its feed lacks has then not been seen; otherwise it has not been looked for

    def of(self, stays: Histories) -> tuple[Ints, Ints]:
        row = self.places.get_indexer(pd.Index(stays.places(self.level), dtype=object))
        return self.start[row], self.end[row]


class Feed:
    """The sightings are held by place and then by time."""

    gradual = False  # it is a part's own reading that drifts or grows

    def __init__(
        self,
        name: str,
        level: Level,
        places: pd.Index,
        signs: Sequence[Sign],
        sightings: tuple[Ints, Ints, Ints],
        watch: Watch,
        place_days: np.ndarray,
    ) -> None:
        """`sightings` are each one's sign, place and moment, sorted in that order. Each place ran `place_days`."""
        self.name, self.level, self.signs, self.watch = name, level, signs, watch
        self.places = places.astype(object)  # like the stays' names, or each look-up would convert them all
        self._place_days = np.maximum(place_days, 1)
        sign, place, at = sightings
        following = np.r_[at[1:], _NEVER][: len(at)]
        following[run_starts(sign, place) - 1] = _NEVER
        order = np.argsort(on_axis(place, at), kind="stable")
        self.sign, self.place, self.at, self.next_at = sign[order], place[order], at[order], following[order]
        self.axis = on_axis(self.place, self.at)

    @cached_property
    def numbers(self) -> dict[str, int]:
        return {sign.name: number for number, sign in enumerate(self.signs)}

    @cached_property
    def cover(self) -> list[Any]:
        """For each window, sparse (places, signs): the share of the time with a sighting in the window behind it."""
        gap_days, shares = (self.next_at - self.at) / DAY, []
        for window in WINDOW_DAYS:
            share = scipy.sparse.csr_array(
                (np.minimum(gap_days, window) / self._place_days[self.place], (self.place, self.sign)),
                shape=(len(self.places), len(self.signs)),
            )
            share.data = np.minimum(share.data, 1)
            shares.append(share)
        return shares

    def place_of(self, stays: Histories) -> Ints:
        """-1 for a place without sightings."""
        return self.places.get_indexer(pd.Index(stays.places(self.level), dtype=object))

    def track(self, name: str, position: str | None, stays: Histories) -> Track:
        """The sign's sightings on the stays, or on those in one position. One at a removal is too late to count."""
        number = self.numbers.get(name, -1)
        rows = np.flatnonzero(self.sign == number)
        inherited = len(rows) and self.level != "life"
        memory = round((_DAYS_OF_THE_OLD_PART + self.signs[number].memory_days) * DAY) if inherited else 0
        applies = np.full(len(stays), True) if position is None else stays.position == position
        applies &= number >= 0 or self.watch.is_log
        place, last_moment = np.where(applies, self.place_of(stays), -1), stays.end - ~stays.goes_on
        stay, found = between(self.axis[rows], place, stays.start + memory, last_moment)
        start, end = self.watch.of(stays)
        start, end = np.maximum(start, stays.start), np.where(applies, np.minimum(end, stays.end), -_NEVER)
        return Track(stay, self.at[rows[found]], start, end, self.watch.gap_days)


@dataclass(frozen=True)
class Feeds:
    """All of a fleet's."""

    as_of: int
    shared: Sequence[Feed]  # offered to every part
    own: Mapping[str, Sequence[Feed]]  # by part number: its parts' own readings

    def of(self, part_number: str) -> dict[str, Feed]:
        return {feed.name: feed for feed in (*self.shared, *self.own.get(part_number, ()))}


def _with_bursts(code: Ints, place: Ints, at: Ints, codes: int, days: float) -> tuple[Ints, Ints, Ints]:
    """Sorted sightings, one a tick. Sign `codes + n` is code n when it comes much more often than it usually does."""
    order = np.lexsort((on_axis(place, at), code))
    code, place, at = code[order], place[order], at[order]
    series = np.zeros(len(at), int)
    series[run_starts(code, place)] = 1
    usual = np.bincount(code, minlength=codes) / np.maximum(np.bincount(code, series, codes), 1) * _BURST_DAYS / days
    needed = np.maximum(np.ceil(scipy.special.pdtrik(1 - _CHANCE_OF_A_BURST, usual)) + 2, _FEWEST_IN_A_BURST)
    axis = on_axis(np.cumsum(series), at)
    burst = np.arange(1, len(at) + 1) - np.searchsorted(axis, axis - _BURST_DAYS * DAY) >= needed[code]
    sign, place, at = np.r_[code, code[burst] + codes], np.r_[place, place[burst]], np.r_[at, at[burst]]
    first = run_starts(sign, place, tick_of(at))
    return sign[first], place[first], at[first]


def _event_feed(name: str, level: Level, events: pd.DataFrame, wording: str, watch: Watch, fewest: int) -> Feed:
    """`events` have a `place`, and a `label` that names their sign."""
    (label, labels), (place, places) = (pd.factorize(events[column], sort=True) for column in ("label", "place"))
    days = max((watch.end[0] - watch.start[0]) / DAY, 1)
    common = np.bincount(label) >= fewest
    rows, number = common[label], np.cumsum(common) - 1
    codes = events["code"].iloc[np.unique(label, return_index=True)[1][common]]
    named = list(zip(labels[common], codes, strict=True))
    signs = [Sign(f"message {text}{wording}", code) for text, code in named]
    signs += [Sign(f"a burst of message {text}{wording}", code, "burst", _BURST_DAYS) for text, code in named]
    at = seconds(events["occurred_at"])
    sightings = _with_bursts(number[label[rows]], place[rows], at[rows], len(named), days)
    return Feed(name, level, places, signs, sightings, watch, np.full(len(places), days))


def event_feeds(events: pd.DataFrame, fewest: int) -> Iterator[Feed]:
    """From `tail_number, position, code, occurred_at`. An event may speak for its own position, or for any other.

    A code that has come under `fewest` times is left out.
    """
    if not len(events):
        return
    at, tails = seconds(events["occurred_at"]), pd.Index(events["tail_number"].unique(), dtype=object)
    grace = max(DAY, _USUAL_GAPS_TO_STALE * int(np.ptp(at)) // len(at))
    start, end = np.full(len(tails) + 1, at.min() - grace), np.full(len(tails) + 1, at.max() + grace)
    if len(events) >= _SPARSE_LOG * len(tails):
        end[-1] = -_NEVER
    watch = Watch("tail", tails, start, end, is_log=True)
    by_tail = events.assign(place=events["tail_number"], label=events["code"])
    yield _event_feed("events", "tail", by_tail, "", watch, fewest)
    if len(placed := by_tail[events["position"].notna()]):
        here = placed.assign(place=place_names(placed["tail_number"], placed["position"]))
        yield _event_feed("events here", "position", here, " for this position", watch, fewest)
        elsewhere = placed.assign(label=placed["code"] + " at " + placed["position"])
        yield _event_feed("events by position", "tail", elsewhere, "", watch, fewest)
