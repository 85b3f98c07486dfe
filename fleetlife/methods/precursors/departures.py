"""Readings as signs: how far the latest stand from their own part's or aircraft's baseline.

Each sighting rests on earlier readings alone. No reading is left out as a spike.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.methods.precursors.feeds import FEWEST_SIGHTINGS, Feed, Feeds, Sign, Watch, event_feeds
from fleetlife.methods.precursors.histories import Level
from fleetlife.methods.precursors.screening import FEWEST_REMOVALS, LATE_SHARE_OF_LIFE
from fleetlife.methods.precursors.timeline import DAY, on_axis, run_starts, seconds, tick_of

_MEANS = {"": 0, " over a day": 1, " over 4 days": 4}  # their wording, and their days
_LIMITS_IN_SD = (2, 3, 4.5)
_DIRECTIONS = {"up": 1, "down": -1}
_BASELINE_DAYS, _BASELINE_READINGS, _FEWEST_FOR_A_BASELINE = 90, 20, 3
_GEOMETRIC_MEAN_TO_SD = 1.887  # for the absolute values of normal noise
_ROUNDING = 1e-9
_USUAL_GAPS_TO_STALE = 2.5
_JUMP_IN_SD, _JUMP_OVER_RECENT_CHANGES, _RECENT_CHANGES = 4, 3, 5
_PLAIN_DEPARTURE_IN_SD, _GROWTH_OF_A_RAMP, _DRIFT_IN_STANDARD_ERRORS = 4.5, 2.5, 4


class _Windows(pd.api.indexers.BaseIndexer):
    """For pandas: each row's window runs from `first` up to, and without, `last`."""

    def get_window_bounds(
        self, num_values: int = 0, min_periods: Any = None, center: Any = None, closed: Any = None, step: Any = None
    ) -> tuple[Ints, Ints]:
        return self.first, self.last


@dataclass(frozen=True)
class Series:
    """One indicator's mean in each tick, by place and then by time."""

    place: Ints
    at: Ints
    value: Floats
    count: Floats

    @classmethod
    def of(cls, place: Ints, at: Ints, value: Floats, count: Floats) -> "Series":
        order = np.argsort(on_axis(place, at), kind="stable")
        place, at, value, count = place[order], at[order], value[order], count[order]
        ticks = run_starts(place, tick_of(at))
        total = np.add.reduceat(count, ticks)
        return cls(place[ticks], np.maximum.reduceat(at, ticks), np.add.reduceat(value * count, ticks) / total, total)

    @cached_property
    def starts(self) -> Ints:
        return run_starts(self.place)

    @cached_property
    def _earlier(self) -> Ints:
        """How many of its place's rows come before each."""
        return np.arange(len(self.at)) - self.starts[self.place]

    @cached_property
    def _by_time(self) -> tuple[Ints, Ints]:
        """The rows in order of time, and for each row how many are no later than it."""
        order = np.argsort(self.at, kind="stable")
        return order, np.searchsorted(self.at[order], self.at, side="right")

    def _first_within(self, days: float) -> Ints:
        axis = on_axis(self.place, self.at)
        return np.minimum(np.searchsorted(axis, axis - round(days * DAY), side="right"), np.arange(len(axis)))

    @cached_property
    def _baseline(self) -> Floats:
        """The median of the rows before each."""
        rows = np.arange(len(self.at))
        first = np.minimum(self._first_within(_BASELINE_DAYS), rows - np.minimum(self._earlier, _BASELINE_READINGS))
        windows = _Windows(first=first, last=rows)
        return pd.Series(self.value).rolling(windows, min_periods=_FEWEST_FOR_A_BASELINE).median().to_numpy()

    def _in_sd(self, departure: Floats) -> Floats:
        """By the fleet's noise so far. A geometric mean shrugs off wild values; a count that is mostly 0 is quiet."""
        size, (order, so_far) = np.nan_to_num(np.abs(departure)), self._by_time
        moved = size > _ROUNDING * np.abs(self.value)
        logs, moves, known = (
            np.cumsum(column[order])[so_far - 1]
            for column in (np.log(np.where(moved, size, 1)), moved, np.isfinite(departure))
        )
        noise = _GEOMETRIC_MEAN_TO_SD * np.exp(logs / np.maximum(moves, 1)) * moves / np.maximum(known, 1)
        return np.divide(departure, noise, out=np.zeros(len(size)), where=moved)

    def departure(self, days: float) -> Floats | None:
        """Of the mean over those days from the baseline before them, in sd. None if readings are too rare for it."""
        first, rows = self._first_within(days), np.arange(len(self.at))
        if days and np.mean(first < rows) < 0.5:
            return None
        windows = _Windows(first=first, last=rows + 1)
        total, count = (
            pd.Series(column).rolling(windows, min_periods=1).sum().to_numpy() if days else column
            for column in (self.value * self.count, self.count)
        )
        variance = 1 / count + np.pi / 2 / (self.count * np.maximum(self._earlier[first], 1))
        return self._in_sd((total / count - self._baseline[first]) / np.sqrt(variance))

    def jumps(self) -> Floats:
        """Each change from the last reading, in sd; 0 unless it dwarfs the changes before it."""
        change = self._in_sd(np.where(self._earlier > 0, np.diff(self.value, prepend=0), np.nan))
        recent = pd.Series(np.abs(change)).shift().rolling(_RECENT_CHANGES).mean().to_numpy()
        return np.where(
            (self._earlier > _RECENT_CHANGES) & (np.abs(change) > _JUMP_OVER_RECENT_CHANGES * recent), change, 0
        )

    def drifts(self) -> bool:
        """Lives' readings have moved the same way by their middle, long before any warning."""
        share = self._earlier / np.bincount(self.place)[self.place]
        early, middle = (
            pd.Series(self.value[rows]).groupby(self.place[rows]).mean()
            for rows in (share < 0.3, (share >= 0.4) & (share < 0.7))
        )
        moves = (middle - early).dropna()
        majority = abs(np.sign(moves[moves.abs() > _ROUNDING * early.abs().max()]).sum())
        beyond_chance = min(_DRIFT_IN_STANDARD_ERRORS * np.sqrt(len(moves)), len(moves))
        return bool(majority >= max(beyond_chance, len(moves) / 2, FEWEST_REMOVALS))

    def ramps(self) -> bool:
        """Once they have left the baseline, readings go on growing for a good part of the life."""
        size = np.abs(self._single)
        away = pd.Series(size[size > _PLAIN_DEPARTURE_IN_SD]).groupby(self.place[size > _PLAIN_DEPARTURE_IN_SD])
        share_of_life = away.size() / np.bincount(self.place)[away.size().index]
        grows = (away.last() / away.first()).median() > _GROWTH_OF_A_RAMP
        return bool(grows and share_of_life.median() > LATE_SHARE_OF_LIFE)

    @cached_property
    def _single(self) -> Floats:
        found = self.departure(0)
        assert found is not None
        return found

    def signs(self, name: str, whose: str, gradual: bool) -> Iterator[tuple[Sign, Bools]]:
        """Each with the rows that show it. What is gradual is left to the methods that follow a trend."""
        if gradual:
            jumps = self.jumps()
            for word, direction in _DIRECTIONS.items():
                yield Sign(f"a jump {word} in {whose} {name}", name, word), direction * jumps > _JUMP_IN_SD
            return
        for over, days in _MEANS.items():
            if (departure := self.departure(days) if days else self._single) is None:
                continue
            for word, direction in _DIRECTIONS.items():
                for limit in _LIMITS_IN_SD:
                    sign = Sign(f"{whose} {name} {word} by {limit:g} sd or more{over}", name, word + over, days)
                    yield sign, direction * departure > limit


def _reading_feed(name: str, level: Level, readings: pd.DataFrame) -> Feed:
    place, places = pd.factorize(readings["place"], sort=True)
    values = (readings[column].to_numpy(float) for column in ("value", "readings"))
    series = Series.of(place, seconds(readings["measured_at"]), *values)
    gradual = level == "life" and (series.drifts() or series.ramps())
    signs, shown = zip(*series.signs(name, "its" if level == "life" else "the aircraft's", gradual), strict=True)
    sign, row = np.nonzero(shown)
    first, last = series.at[series.starts], np.maximum.reduceat(series.at, series.starts)
    gaps = np.diff(series.at)[np.diff(series.place) == 0]
    gap = float(np.median(gaps)) if len(gaps) else 0.0
    grace = max(DAY, round(_USUAL_GAPS_TO_STALE * gap))
    watch = Watch(level, places.astype(object), np.r_[first, 1], np.r_[last + grace, 0], gap / DAY)
    sightings = sign, series.place[row], series.at[row]
    feed = Feed(f"{level} {name}", level, places, signs, sightings, watch, (last - first) / DAY)
    feed.gradual = gradual
    return feed


def gather_feeds(events: pd.DataFrame, readings: pd.DataFrame, as_of: int, fewest: int = FEWEST_SIGHTINGS) -> Feeds:
    """`readings` has `part_number, place, indicator, measured_at, value`, and how many `readings` that is the mean of.

    The place of a part's own reading is its serial and life. That of an aircraft's, with no part number, is its tail.
    """
    shared = list(event_feeds(events, fewest))
    own: defaultdict[str, list[Feed]] = defaultdict(list)
    for (part_number, indicator), rows in readings.groupby(["part_number", "indicator"]):
        feed = _reading_feed(indicator, "life" if part_number else "tail", rows)
        (own[part_number] if part_number else shared).append(feed)
    return Feeds(as_of, shared, dict(own))
