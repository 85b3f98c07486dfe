"""An analyst's table of readings, checked. Each error names the column and the cause."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.history import UNITS, Unit
from fleetlife.identifiers import folded
from fleetlife.methods.condition.series import Readings, Series
from fleetlife.survival.arguments import listed
from fleetlife.survival.life_tables import GOING_ON, as_words, read_ages, read_outcomes, read_truths

NOT_INDICATORS = {
    *("part_number", "serial_number", "life", "measured_at", "stated_unit", "path", "line", *UNITS),  # the warehouse's
    *("tail_number", "position", "failed"),
    *("index", "level_0", "Unnamed: 0"),  # what pandas leaves of an index
}
_LATEST_READING = 1.05  # in ages at failure: the two tables may have rounded or estimated them apart


def _need(table: pd.DataFrame, columns: Sequence[str], what: str) -> None:
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"the {what} must be a pandas DataFrame, not {type(table).__name__}")
    for column in columns:
        if column not in table.columns:
            raise ValueError(f"the {what} have no column {column!r}; they have {list(table.columns)}")
    if table.columns.has_duplicates:
        raise ValueError(f"column {table.columns[table.columns.duplicated()][0]!r} is in the {what} twice")
    if not len(table):
        raise ValueError(f"the {what} have no rows")


def _numbers(table: pd.DataFrame, column: str) -> Floats:
    """NaN for a blank."""
    numbers = pd.to_numeric(table[column].astype(object), errors="coerce").to_numpy(float, na_value=np.nan)
    if (wrong := table[column].notna().to_numpy() & ~np.isfinite(numbers)).any():
        [(row, value)] = table[column][wrong][:1].items()
        raise ValueError(f"column {column!r} must hold finite numbers or blanks, but row {row!r} has {value!r}")
    return numbers


def _wide(table: pd.DataFrame, keys: Sequence[str], age: str) -> pd.DataFrame:
    """One part number's readings with a column for each indicator, also where they come as `indicator` and `value`."""
    _need(table, [*keys, age], "readings")
    if "part_number" in table and table["part_number"].nunique() > 1:
        raise ValueError("column 'part_number' holds several; a model is of one, so keep only its rows")
    if table[keys[0]].isna().any():
        raise ValueError(f"column {keys[0]!r} must name the part in every row, but has blanks")
    table = table.assign(**{age: read_ages(table, age)}).rename_axis([None] * table.index.nlevels)
    if not {"indicator", "value"} <= set(table.columns):
        return table
    values = table.assign(value=_numbers(table, "value")).groupby([*keys, age, "indicator"], dropna=False)["value"]
    return values.mean().unstack().rename_axis(columns=None).reset_index()


@dataclass(frozen=True)
class Layout:
    """Which columns hold what."""

    keys: tuple[str, ...]  # together they name a life
    age: str
    indicators: tuple[str, ...]
    conditions: tuple[str, ...]
    named: bool  # the indicators were, rather than taken by default

    @classmethod
    def of(
        cls,
        table: pd.DataFrame,
        part: str,
        age: str,
        indicators: str | Sequence[str] | None,
        conditions: str | Sequence[str],
        apart: Sequence[str] = (),
    ) -> Self:
        """By default the indicators are all columns that hold nothing else, and are not set `apart`."""
        _need(table, [part, age], "readings")
        keys = (part, "life") if "life" in table and part != "life" else (part,)
        named = indicators is not None
        if indicators is None:
            taken = {*NOT_INDICATORS, part, age, *listed(conditions), *apart}
            indicators = [column for column in _wide(table, keys, age).columns if column not in taken]
        if not len(indicators):
            raise ValueError(f"the readings have no column of an indicator; they have {list(table.columns)}")
        return cls(keys, age, tuple(listed(indicators)), tuple(listed(conditions)), named)

    def columns(self, table: pd.DataFrame, names: Sequence[str]) -> tuple[pd.DataFrame, Floats]:
        """The table with a row for each acquisition, and its (rows, names) as numbers."""
        wide = _wide(table, self.keys, self.age)
        _need(wide, names, "readings")
        return wide, np.column_stack([_numbers(wide, name) for name in names])

    def series(self, table: pd.DataFrame) -> dict[Any, Series]:
        """By serial, or by serial and life. Rows with a blank `life`, as bench records have, are in none."""
        wide, numbers = self.columns(table, [self.age, *self.indicators, *self.conditions])
        age, values, conditions = np.split(numbers, [1, 1 + len(self.indicators)], axis=1)
        lives, unread = {}, []
        for key, rows in wide.groupby(list(self.keys)).indices.items():
            if pd.isna(np.array(key, dtype=object)).any():
                continue
            whole = Series.of(age[rows, 0], values[rows], conditions[rows])
            if len(read := whole[np.isfinite(whole.values).any(axis=1)]):
                lives[key] = read
            else:
                unread.append(key)
        if not lives:
            raise ValueError(f"columns {list(self.indicators)} hold no reading of any life")
        if unread:
            message = f"columns {list(self.indicators)} are blank for {len(unread)} parts, such as {unread[0]!r}"
            warnings.warn(f"{message}, which are left out", stacklevel=3)
        return lives

    def index(self, keys: Sequence[Any]) -> pd.Index:
        return (
            pd.MultiIndex.from_tuples(keys, names=self.keys)
            if len(self.keys) > 1
            else pd.Index(keys, name=self.keys[0])
        )

    def _folded_keys(self, table: pd.DataFrame) -> pd.MultiIndex:
        return pd.MultiIndex.from_arrays([as_words(table[key]).map(folded, na_action="ignore") for key in self.keys])

    def _rows_in(self, lives: pd.DataFrame, keys: Sequence[Any]) -> Ints:
        """The row of each life, however its serial is spelt; -1 where it has none."""
        _need(lives, [*self.keys, self.age], "lives")
        named = self._folded_keys(lives)
        if named.has_duplicates:
            twice = lives[self.keys[0]][named.duplicated()].tolist()[0]
            raise ValueError(
                f"column {self.keys[0]!r} of the lives has {twice!r} twice; keep one part number, and a row a life"
            )
        rows = named.get_indexer(self._folded_keys(self.index(keys).to_frame()))
        if (rows < 0).all():
            raise ValueError(f"column {self.keys[0]!r} of the lives names none of the parts that have readings")
        return rows

    def readings(self, series: dict[Any, Series], lives: pd.DataFrame | None, failed: str) -> tuple[Readings, Bools]:
        """The lives, and which have ended in any way. Any that `lives` leaves out go on."""
        end = np.array([life.age[-1] for life in series.values()])
        wore_out = ended = np.zeros(len(series), dtype=bool)
        if lives is not None:
            row = self._rows_in(lives, list(series))
            if failed == "failed" and failed not in lives and "outcome" in lives:
                outcomes = read_outcomes(lives)[row]
                wore_out, ended = (row >= 0) & (outcomes == "wear_out"), (row >= 0) & ~np.isin(outcomes, GOING_ON)
            else:
                wore_out = ended = (row >= 0) & read_truths(lives, failed)[row]
            stated = read_ages(lives, self.age, blanks=True)[row]
            if (late := wore_out & (end > _LATEST_READING * stated)).any():
                first = int(np.argmax(late))
                warnings.warn(
                    f"column {self.age!r} has {list(series)[first]!r} fail at {stated[first]:g}, but read at "
                    f"{end[first]:g}; a life is taken to last to its last reading",
                    stacklevel=3,
                )
            end = np.where(wore_out, np.fmax(stated, end), end)
        # Settings in hours are taken to be in the unit of the age column, whatever that is.
        unit: Unit = "hours"
        return Readings(unit, self.indicators, list(series.values()), end, wore_out, conditions=self.conditions), ended
