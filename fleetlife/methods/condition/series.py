"""Health readings as arrays, and what every condition-based method makes of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats, Ints
from fleetlife.flying.outlook import Outlook
from fleetlife.history import UNITS, Unit
from fleetlife.methods.condition.names import indicator_key
from fleetlife.methods.prediction import Prediction
from fleetlife.status import Status

FEWEST_READINGS = 5
_OVERDUE, _NO_LIFE_LEFT = 0.05, 0.002  # chances of having lasted the flying since the last reading
_STALE_GAPS, _STALE_SHARE = 5, 0.1  # readings are stale after this many usual gaps, and this share of the age
TOO_FEW_READINGS = Prediction(None, (Status.TOO_FEW_READINGS,))
# Columns of `health_history`, each an array along `age` or one value for all its rows.
Health = dict[str, Any]
Curve = dict[str, Any]  # columns of `health_curves`: the name of the `curve`, and arrays `age` and `value`
Parameter = tuple[str | None, str, float]  # what it is of, its name and its value


class TooLittleData(ValueError):
    """A model cannot be fitted. The message says what it lacks."""


def place_of(name: str, names: Sequence[str], setting: str) -> int:
    """Where the indicator or condition that a setting names stands among `names`, however it is spelt."""
    keys = [indicator_key(known) for known in names]
    if indicator_key(name) not in keys:
        raise TooLittleData(f"`{setting}` names {name!r}, but its readings have only {list(names)}")
    return keys.index(indicator_key(name))


@dataclass(frozen=True)
class Series:
    """One life's readings, by rising age. A value that was not read is NaN."""

    age: Floats
    values: Floats  # (readings, indicators)
    conditions: Floats  # (readings, operating conditions)

    @classmethod
    def of(cls, age: ArrayLike, values: ArrayLike, conditions: ArrayLike | None = None) -> "Series":
        """Sorts the readings, and averages those of the same age."""
        ages, place = np.unique(np.asarray(age, dtype=float), return_inverse=True)
        during = np.empty((len(place), 0)) if conditions is None else conditions
        return cls(ages, _means(values, place, len(ages)), _means(during, place, len(ages)))

    def __len__(self) -> int:
        return len(self.age)

    def __getitem__(self, rows: Any) -> "Series":
        return Series(self.age[rows], self.values[rows], self.conditions[rows])

    def until(self, age: float) -> "Series":
        return self[: np.searchsorted(self.age, age + 1e-9)]

    def column(self, indicator: int) -> tuple[Floats, Floats]:
        """The ages at which it was read, and its values."""
        read = np.isfinite(self.values[:, indicator])
        return self.age[read], self.values[read, indicator]


def _means(values: ArrayLike, group: Ints, groups: int) -> Floats:
    """(groups, columns): the mean of the finite values in each group of rows, or NaN."""
    table = np.asarray(values, dtype=float)
    order = np.argsort(group, kind="stable")
    table = (table if table.ndim == 2 else table[:, None])[order]
    known, starts = np.isfinite(table), np.searchsorted(group[order], np.arange(groups))
    sums, counts = np.add.reduceat(np.where(known, table, 0), starts), np.add.reduceat(known, starts, dtype=int)
    return np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0)


@dataclass(frozen=True)
class Readings:
    """The lives of one part number that have readings. `end` is the age at wear-out, or else at the last reading."""

    unit: Unit
    indicators: tuple[str, ...]
    series: list[Series]
    end: Floats
    wore_out: np.ndarray
    entry: Floats = field(default_factory=lambda: np.zeros(0))  # the age at which the records begin
    conditions: tuple[str, ...] = ()  # the names of the operating conditions

    def __post_init__(self) -> None:
        if not len(self.entry):
            object.__setattr__(self, "entry", np.zeros(len(self.series)))

    def __getitem__(self, rows: Ints) -> "Readings":
        series = [self.series[row] for row in rows]
        return replace(self, series=series, end=self.end[rows], wore_out=self.wore_out[rows], entry=self.entry[rows])

    @property
    def removals(self) -> int:
        """Wear-outs that have enough readings to learn from."""
        return int((self.wore_out & (np.array([len(series) for series in self.series]) >= FEWEST_READINGS)).sum())

    def folds(self, count: int) -> Ints:
        """A fold for each life, so that each has its share of wear-outs, short and long."""
        fold = np.empty(len(self.end), dtype=int)
        fold[np.lexsort((self.end, self.wore_out))] = np.arange(len(fold)) % count
        return fold


class ConditionModel(Protocol):
    def survival(self, series: Series, ahead: Floats, rng: np.random.Generator) -> Prediction:
        """One row: the chance of lasting each span in `ahead`, which rises from 0, beyond the last reading."""
        ...

    def history(self, series: Series) -> list[Health]:
        """The part's health as it was known at each reading."""
        ...

    def parameters(self) -> Iterator[Parameter]: ...


def survival_of_times(times: Floats, ahead: Floats) -> Floats:
    """From equally likely remaining lives; `inf` is one beyond any horizon."""
    survival = 1 - np.searchsorted(np.sort(times), ahead, side="right") / len(times)
    return np.where(ahead > 0, survival, 1.0)[None]


@dataclass(frozen=True)
class ConditionMethod:
    """A model as a `Method`. `series` and `age` have an entry for each life; `age` is in the model's unit."""

    model: ConditionModel
    unit: Unit
    series: list[Series | None]
    age: Floats

    def predict(self, life: int, outlook: Outlook, rng: np.random.Generator) -> Prediction:
        series = self.series[life]
        if not series:
            return TOO_FEW_READINGS
        if np.isnan(outlook.step[UNITS.index(self.unit)]):
            return Prediction(None, (Status.AGE_UNKNOWN,))
        # The part has lasted the flying since its last reading.
        since = float(np.fmax(self.age[life] - series.age[-1], 0))
        since = since if since > 1e-9 * series.age[-1] else 0.0
        lead_in = np.linspace(0, since, 10, endpoint=False) if since else np.zeros(0)
        found = self.model.survival(series, np.r_[lead_in, since + outlook.ahead(self.unit)], rng)
        if found.survival is None:
            return found
        survival = found.survival[:, len(lead_in) :]
        lasted, usual_gap = survival[0, 0], np.median(np.diff(series.age)) if len(series) > 1 else np.inf
        survival = survival / lasted if lasted > _NO_LIFE_LEFT else (outlook.steps == 0)[None].astype(float)
        flags = list(found.flags)
        if lasted < _OVERDUE:
            flags.append(Status.OVERDUE)
        if since > max(_STALE_GAPS * usual_gap, _STALE_SHARE * series.age[-1]):
            flags.append(Status.STALE_READINGS)
        return replace(found, survival=survival, flags=tuple(flags))
