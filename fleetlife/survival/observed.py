"""What the hazard model learns from: spans of life, each seen from one age to another."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fleetlife.arrays import Bools, Floats, Ints

# A column for each thing that may set parts apart: objects for categories, floats for numbers, datetime64 for dates.
Covariates = Mapping[str, NDArray[Any]]
SERIAL = "serial"
TAIL = "aircraft"
LIFE = "life"


@dataclass(frozen=True, eq=False)
class Clock:
    """One way to count age: a unit, and the event from which it is counted."""

    unit: str
    origin: str
    entry: Floats
    last_good: Floats  # below `age` where the fault was only found at an inspection; else equal to it
    age: Floats
    pace: Floats  # units a day at the end, which makes likelihoods on different clocks comparable

    def __getitem__(self, rows: Bools) -> "Clock":
        return Clock(self.unit, self.origin, self.entry[rows], self.last_good[rows], self.age[rows], self.pace[rows])

    @property
    def exposure(self) -> float:
        return float((self.age - self.entry).sum())


@dataclass(frozen=True)
class Levels:
    """A category's values in order of appearance, and each span's number among them: -1 where it has none."""

    names: list[str]
    index: Ints

    @classmethod
    def of(cls, values: NDArray[Any]) -> "Levels":
        listed = values.tolist()
        names = [name for name in dict.fromkeys(listed) if isinstance(name, str)]
        number = {name: index for index, name in enumerate(names)}
        return cls(names, np.array([number.get(value, -1) for value in listed], dtype=int))

    def totals(self, values: Floats) -> Floats:
        return np.bincount(self.index + 1, values, len(self.names) + 1)[1:].astype(float)


@dataclass(frozen=True, eq=False)
class Observed:
    """The spans of one part number. The first clock serves unless another explains the removals better."""

    clocks: tuple[Clock, ...]
    failed: Bools
    covariates: Covariates = field(default_factory=dict)
    _levels: dict[str, Levels] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.failed)

    @cached_property
    def failures(self) -> int:
        return int(self.failed.sum())

    @cached_property
    def found_late(self) -> Bools:
        """The failures of which only an interval is known."""
        return self.failed & (self.clocks[0].last_good < self.clocks[0].age)

    def counting(self, failed: Bools) -> "Observed":
        """The same spans, with every other removal as a censoring."""
        return replace(self, failed=failed)

    def levels(self, name: str) -> Levels:
        if name not in self._levels:
            self._levels[name] = Levels.of(self.covariates[name])
        return self._levels[name]


def make_clock(unit: str, origin: str, ages: tuple[Floats, Floats, Floats], pace: Floats, failed: Bools) -> Clock:
    """From the ages at entry, when last found good, and at the end.

    No law has a density at age 0, so a part that was dead on fitting is taken to fail at half the next youngest age.
    """
    entry, last_good, age = ages
    dead_on_fitting = failed & (age <= 0)
    if dead_on_fitting.any():
        youngest = min(age[failed & (age > 0)].min(initial=np.inf), age.max() / 100 or 1.0)
        age = np.where(dead_on_fitting, youngest / 2, age)
        last_good = np.where(dead_on_fitting, age, last_good)
    return Clock(unit, origin, entry, np.where(failed, np.clip(last_good, entry, age), age), age, pace)


def as_numbers(values: NDArray[Any]) -> Floats:
    """Numbers as they are, and dates as days since 1970."""
    if values.dtype.kind == "M":
        return (values - np.datetime64(0, "s")) / np.timedelta64(1, "D")
    return values
