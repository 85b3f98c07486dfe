"""What a method is asked, and what it answers: many parts of one part number in a call."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints, generator_for
from fleetlife.flying.outlook import Outlook
from fleetlife.history import UNITS, Unit
from fleetlife.methods.prediction import Method, Prediction, with_paths

Flags = tuple[str, ...]


@dataclass(frozen=True)
class Parts:
    """Parts of one part number, each on its own aircraft. All the outlooks have the same steps."""

    life: Ints  # its row among the part number's lives; for a new part, that of the life which it would follow
    name: np.ndarray  # seeds its own draws
    age: Floats  # (parts, units); NaN where unknown
    outlook: np.ndarray  # of `Outlook`
    passed: Floats | None = None  # in a trial on a life that has ended: the share of it that had been flown
    limited: bool = True  # False asks how long they would last with no overhaul or life limit

    def __len__(self) -> int:
        return len(self.life)

    def __getitem__(self, rows: Ints | Bools) -> "Parts":
        passed = None if self.passed is None else self.passed[rows]
        return Parts(self.life[rows], self.name[rows], self.age[rows], self.outlook[rows], passed, self.limited)

    @property
    def steps(self) -> Floats:
        return self.outlook[0].steps

    @cached_property
    def ahead(self) -> Floats:
        """(parts, units, steps): the flights, hours and days to come; NaN where the aircraft's pace is unknown."""
        return np.array([outlook.timeline.ahead for outlook in self.outlook])

    def ahead_in(self, unit: Unit) -> Floats:
        return self.ahead[:, UNITS.index(unit)]

    def age_in(self, unit: Unit) -> Floats:
        return self.age[:, UNITS.index(unit)]

    def renewed(self) -> "Parts":
        """A new part in each one's place."""
        return replace(self, age=np.zeros_like(self.age))


def flags_where(count: int, raised: Mapping[str, Bools | bool]) -> list[Flags]:
    """Each part's flags, from a mask or one truth value for each flag."""
    flags: list[Flags] = [()] * count
    for flag, mask in raised.items():
        for part in np.flatnonzero(np.broadcast_to(mask, count)):
            flags[part] += (flag,)
    return flags


@dataclass(frozen=True)
class Forecasts:
    """Survival given that each part has survived so far. Path n of every part rests on the same draw of the model."""

    survival: Floats  # against wear-out, (parts, paths, steps); any value for a part that is not served
    served: Bools  # where False, the next method is asked, and `flags` says why
    flags: list[Flags]
    all_causes: Floats | None = None  # if None, the life model's other causes are added to wear-out
    weak: Bools | None = None  # it stands only where no other method can serve
    fault_mode: np.ndarray | None = None
    shares_missions: bool = False  # path n of every such part on an aircraft flies the same missions

    @classmethod
    def none(cls, parts: Parts, *flags: str) -> Self:
        return cls(np.ones((len(parts), 1, len(parts.steps))), np.zeros(len(parts), bool), [flags] * len(parts))

    @classmethod
    def of(cls, predictions: Sequence[Prediction], steps: int, shares_missions: bool = False) -> Self:
        """For a method whose work is part by part."""
        curves = [np.ones((1, steps)) if found.survival is None else found.survival for found in predictions]
        paths = max(map(len, curves))
        return cls(
            np.array([with_paths(curve, paths) for curve in curves]),
            np.array([found.survival is not None for found in predictions]),
            [found.flags for found in predictions],
            weak=np.array([found.weak for found in predictions]),
            fault_mode=np.array([found.fault_mode for found in predictions], dtype=object),
            shares_missions=shares_missions,
        )

    def __getitem__(self, rows: Ints) -> "Forecasts":
        if np.array_equal(rows, np.arange(len(self.served))):
            return self
        arrays: dict[str, Any] = {
            name: value[rows] for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, flags=[self.flags[row] for row in rows], **arrays)


def part_by_part(method: Method, seed_name: str, parts: Parts, lives: Ints, shares_missions: bool = False) -> Forecasts:
    """`lives` are the parts' rows among those that `method` was built on."""
    predictions = [
        method.predict(life, outlook, generator_for(outlook.options.seed, seed_name, name))
        for life, name, outlook in zip(lives, parts.name, parts.outlook, strict=True)
    ]
    return Forecasts.of(predictions, len(parts.steps), shares_missions)


class PartForecaster:
    """A fitted model with all that it needs to forecast one part number. It must pickle, to go to a worker."""

    unit: Unit = "flights"  # its clock; only one in days goes on while an aircraft is idle
    adjusts = False  # it reshapes what the methods after it forecast, through `adjust` in place of `forecast`
    shares_missions = False  # its forecasts do, which makes them large

    def forecast(self, parts: Parts) -> Forecasts:
        raise NotImplementedError

    def adjust(self, parts: Parts, beneath: Forecasts) -> Forecasts:
        """`beneath` is the other methods' forecast of the same parts, with `all_causes`."""
        raise NotImplementedError

    def forecast_new(self, parts: Parts) -> Forecasts:
        """For new parts in those places. A method that needs a part's own readings has nothing to say."""
        return Forecasts.none(parts)

    def other_causes(self, parts: Parts) -> Floats:
        """(parts, steps): survival against all but wear-out. Only the life model is asked."""
        return np.ones((len(parts), len(parts.steps)))

    def severity(self, outlook: Outlook) -> Floats:
        """For each mission type, how many of the aircraft's usual flights one sortie is worth."""
        return outlook.hours_severity if self.unit == "hours" else np.ones(outlook.mission_types + 1)
