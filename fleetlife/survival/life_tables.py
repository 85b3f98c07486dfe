"""An analyst's table of lives, checked. Each error names the column, the cause and the first row at fault."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetlife.arrays import Bools, Floats
from fleetlife.survival.observed import LIFE, Levels, Observed, make_clock


def _column(table: pd.DataFrame, name: str) -> pd.Series:
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"the lives must be a pandas DataFrame, not {type(table).__name__}")
    if not isinstance(name, str | int):
        raise TypeError(f"give the name of a column, not a {type(name).__name__}")
    if name not in table.columns:
        raise ValueError(f"there is no column {name!r}; the table has {list(table.columns)}")
    if isinstance(column := table[name], pd.DataFrame):
        raise ValueError(f"column {name!r} is in the table twice")
    return column


def _refuse(column: pd.Series, wrong: Bools, cause: str) -> None:
    if wrong.any():
        row = int(np.argmax(wrong))
        [value], [label] = column.iloc[[row]].tolist(), column.index[[row]].tolist()
        raise ValueError(f"column {column.name!r} {cause}, but row {label!r} has {value!r} ({wrong.sum()} such rows)")


def _numbers(column: pd.Series) -> Floats:
    numbers = column if column.dtype.kind in "biuf" else pd.to_numeric(column.astype(object), errors="coerce")
    return numbers.to_numpy(float, na_value=np.nan)


def read_ages(table: pd.DataFrame, name: str, *, blanks: bool = False) -> Floats:
    column = _column(table, name)
    if column.dtype.kind in "Mmb":
        raise ValueError(f"column {name!r} must hold ages as plain numbers, not {column.dtype}")
    ages = _numbers(column)
    wrong = ~(np.isfinite(ages) & (ages >= 0))
    _refuse(column, wrong & ~column.isna().to_numpy() if blanks else wrong, "must hold numbers from 0 up")
    return ages


def read_truths(table: pd.DataFrame, name: str) -> Bools:
    column = _column(table, name)
    numbers = _numbers(column)
    cause = f"must hold True or False (or 1 and 0; for words, compare first, as in lives[{name!r}] == 'Failed')"
    _refuse(column, (numbers != 0) & (numbers != 1), cause)
    return numbers == 1


def _words(column: pd.Series) -> NDArray[Any]:
    return column.astype(str).to_numpy(object, na_value=None)


def read_covariate(table: pd.DataFrame, name: str, like: NDArray[Any] | None = None) -> NDArray[Any]:
    """Dates, numbers, or else categories; of the same kind as `like`, if that is given."""
    column = _column(table, name)
    kind = (column if like is None else like).dtype.kind
    if kind == "M":
        return pd.to_datetime(column, utc=True).dt.tz_localize(None).to_numpy("datetime64[s]")
    if kind not in "iuf":
        return _words(column)
    numbers = _numbers(column)
    _refuse(column, ~np.isfinite(numbers), "is a covariate and must hold a number in every row")
    return numbers


def read_lives(
    table: pd.DataFrame,
    age: str,
    failed: str,
    entry: str | None,
    last_good: str | None,
    mode: str | None,
    covariates: Sequence[str],
) -> tuple[Observed, Levels | None]:
    """The lives, in an order of their own so that the table's does not matter, and their failure modes."""
    ages, failures = read_ages(table, age), read_truths(table, failed)
    if not failures.any():
        raise ValueError(f"column {failed!r} shows no failure, so there is nothing to fit")
    entries, sound = np.zeros(len(ages)), ages
    if entry is not None:
        entries = np.nan_to_num(read_ages(table, entry, blanks=True))
        _refuse(table[entry], entries > ages, f"must not exceed {age!r}")
    if last_good is not None:
        sound = read_ages(table, last_good, blanks=True)
        _refuse(table[last_good], sound > ages, f"must not exceed {age!r}")
        sound = np.where(np.isnan(sound), ages, sound)
    if not (ages > entries).any():
        raise ValueError(f"column {age!r} shows no life that lasted any time")
    columns = {name: read_covariate(table, name) for name in covariates}
    modes = None if mode is None else np.where(failures, _words(_column(table, mode)), None)  # type: ignore[call-overload]
    marks = [
        column.astype(str) if column.dtype.kind == "O" else column
        for column in (*columns.values(), modes)
        if column is not None
    ]
    order = np.lexsort([*marks, sound, entries, failures, ages])
    clock = make_clock(str(age), LIFE, (entries[order], sound[order], ages[order]), np.ones(len(ages)), failures[order])
    observed = Observed((clock,), failures[order], {name: column[order] for name, column in columns.items()})
    return observed, None if modes is None else Levels.of(modes[order])
