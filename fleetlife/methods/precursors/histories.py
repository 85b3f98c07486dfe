"""One part number's stays in calendar time, and the sightings of a sign during them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
import pandas as pd

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.methods.precursors.timeline import DAY, on_axis, seconds

Level = Literal["tail", "position", "life"]


def place_names(first: pd.Series, second: pd.Series) -> pd.Series:
    """A position on a tail, or a life of a serial."""
    return first.astype("str") + "\n" + second.astype("str").fillna("")


@dataclass(frozen=True)
class Histories:
    """Arrays with a value for each stay of a part in one place. Moments are in seconds."""

    life: Ints  # its row among the part number's lives
    tail: np.ndarray
    position: np.ndarray
    tail_position: np.ndarray
    serial_life: np.ndarray
    start: Ints
    end: Ints  # its removal, or the present
    goes_on: Bools
    logged_from: Ints  # the part of the stay in which an unscheduled removal would have been logged
    logged_to: Ints
    failed: Bools  # it ended in one
    wore_out: Bools
    days_at_start: Floats

    @classmethod
    def of(cls, stays: pd.DataFrame, as_of: int) -> Self:
        """From the columns of `reads/stays.sql`, and `life`."""
        goes_on = stays["ended_at"].isna().to_numpy()
        start = seconds(stays["installed_at"])
        end = np.maximum(np.where(goes_on, as_of, seconds(stays["ended_at"])), start)
        logged_from, logged_to = (
            start + np.round((end - start) * stays[share].to_numpy(float)).astype(np.int64)
            for share in ("entry_passed", "exit_passed")
        )
        failed = stays["failed"].to_numpy(bool)
        return cls(
            life=stays["life_index"].to_numpy(int),
            tail=stays["tail_number"].to_numpy(object),
            position=stays["position"].astype("str").fillna("").to_numpy(object),
            tail_position=place_names(stays["tail_number"], stays["position"]).to_numpy(object),
            serial_life=place_names(stays["serial_number"], stays["life"]).to_numpy(object),
            start=start,
            end=end,
            goes_on=goes_on,
            logged_from=logged_from,
            logged_to=logged_to,
            failed=failed,
            wore_out=failed & ~stays["excluded"].to_numpy(bool) & ~stays["infant"].to_numpy(bool),
            days_at_start=np.nan_to_num(stays["days_at_start"].to_numpy(float, na_value=np.nan)),
        )

    def __len__(self) -> int:
        return len(self.life)

    def __getitem__(self, rows: Ints | Bools) -> "Histories":
        return Histories(**{name: column[rows] for name, column in vars(self).items()})

    def places(self, level: Level) -> np.ndarray:
        return {"tail": self.tail, "position": self.tail_position, "life": self.serial_life}[level]

    def age_days(self, stay: Ints, at: Ints) -> Floats:
        return self.days_at_start[stay] + (at - self.start[stay]) / DAY

    def until(self, cutoff: int) -> "Histories":
        """As they stood then; no unscheduled removal may lie after it."""
        cut = {name: np.minimum(getattr(self, name), cutoff) for name in ("end", "logged_from", "logged_to")}
        return replace(self, goes_on=self.goes_on | (self.end > cutoff), **cut)[self.start < cutoff]


@dataclass(frozen=True)
class Track:
    """One sign's sightings, by stay and then by time; and for each stay, when the sign could have been seen."""

    stay: Ints
    at: Ints
    watched_from: Ints
    watched_to: Ints
    gap_days: float = 0.0  # between readings; 0 for events

    @cached_property
    def axis(self) -> Ints:
        return on_axis(self.stay, self.at)

    @cached_property
    def days_since_last(self) -> Floats:
        """For each sighting; a very long time for a stay's first."""
        return np.diff(self.axis, prepend=-(2**62)) / DAY

    def only(self, wanted: Bools) -> "Track":
        return replace(self, stay=self.stay[wanted], at=self.at[wanted])

    def onsets(self, pause_days: float) -> "Track":
        """The sightings that begin a run."""
        return self.only(self.days_since_last > pause_days)

    def watched(self, stay: Ints, at: Ints) -> Bools:
        return (self.watched_from[stay] <= at) & (at <= self.watched_to[stay])

    def days_silent(self, stay: Ints, at: Ints) -> Floats:
        """`days_since`, less the time since the last reading was due: nothing can be seen between readings."""
        days = self.days_since(stay, at)
        return np.floor(days / self.gap_days + 1e-6) * self.gap_days if self.gap_days else days

    def days_since(self, stay: Ints, at: Ints) -> Floats:
        """Since the stay's latest sighting by then; a very long time if it has none."""
        known, wanted = np.r_[-(2**62), self.axis], on_axis(stay, at)
        return (wanted - known[np.searchsorted(known, wanted, side="right") - 1]) / DAY
