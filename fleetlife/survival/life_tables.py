"""An analyst's table of lives, checked. Each error names the column, the cause and the first row at fault."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fleetlife.arrays import Bools, Floats
from fleetlife.identifiers import folded
from fleetlife.survival.effects import FEW_LEVELS
from fleetlife.survival.observed import LIFE, Levels, Observed, make_clock

GOING_ON = ("installed", "shelf")
_OUTCOMES = ("wear_out", "infant", "excluded_code", "overhauled", "unlogged", *GOING_ON)
# What pandas infers of a column of objects, and the kind of array that it stands for.
_KINDS = dict.fromkeys(["floating", "integer", "mixed-integer-float", "decimal"], "f")
_KINDS |= {"date": "M", "datetime": "M", "datetime64": "M", "timedelta": "m"}


def read_column(table: pd.DataFrame, name: str) -> pd.Series:
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"the table must be a pandas DataFrame, not {type(table).__name__}")
    if not isinstance(name, str | int):
        raise TypeError(f"give the name of a column, not a {type(name).__name__}")
    if name not in table.columns:
        raise ValueError(f"there is no column {name!r}; the table has {list(table.columns)}")
    if isinstance(column := table[name], pd.DataFrame):
        raise ValueError(f"column {name!r} is in the table twice")
    return column


def refuse(column: pd.Series, wrong: Bools, cause: str) -> None:
    if wrong.any():
        row = int(np.argmax(wrong))
        [value], [label] = column.iloc[[row]].tolist(), column.index[[row]].tolist()
        count = f" ({wrong.sum()} such rows)" if wrong.sum() > 1 else ""
        raise ValueError(f"column {column.name!r} {cause}, but row {label!r} has {value!r}{count}")


def _numbers(column: pd.Series) -> Floats:
    numbers = column if column.dtype.kind in "biuf" else pd.to_numeric(column.astype(object), errors="coerce")
    return numbers.to_numpy(float, na_value=np.nan)


def read_ages(table: pd.DataFrame, name: str, *, blanks: bool = False) -> Floats:
    column = read_column(table, name)
    if column.dtype.kind in "Mmb":
        raise ValueError(f"column {name!r} must hold ages as plain numbers, not {column.dtype}")
    ages = _numbers(column)
    wrong = ~(np.isfinite(ages) & (ages >= 0))
    refuse(column, wrong & ~column.isna().to_numpy() if blanks else wrong, "must hold numbers from 0 up")
    return ages


def read_truths(table: pd.DataFrame, name: str) -> Bools:
    column = read_column(table, name)
    numbers = _numbers(column)
    cause = f"must hold True or False (or 1 and 0; for words, compare first, as in lives[{name!r}] == 'Failed')"
    refuse(column, (numbers != 0) & (numbers != 1), cause)
    return numbers == 1


def read_outcomes(lives: pd.DataFrame) -> NDArray[Any]:
    """The warehouse's column `outcome`. Any other word would pass for a life that did not wear out."""
    column = read_column(lives, "outcome")
    refuse(column, ~column.isin(_OUTCOMES).to_numpy(bool), f"must hold the warehouse's words, {', '.join(_OUTCOMES)}")
    return column.to_numpy(object)


def as_words(column: pd.Series) -> pd.Series:
    """As text, with blanks kept. One blank turns a column of whole numbers into floats, so 7.0 is written 7."""
    words = column.astype("str")
    held = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else column
    return words.str.removesuffix(".0") if held.dtype.kind == "f" else words


def respelt(names: pd.Series, known: Iterable[str], fold: Callable[[str], str] = folded) -> pd.Series:
    """Each name as `known` spells it, where it has it in any spelling."""
    spellings = {fold(name): name for name in sorted({name for name in known if isinstance(name, str)})}
    return names.map({name: spellings.get(fold(name), name) for name in names.dropna().unique()}).astype("str")


def _words(column: pd.Series) -> NDArray[Any]:
    return as_words(column).to_numpy(object, na_value=None)


def _kind(column: pd.Series) -> str:
    if column.dtype == object:
        return _KINDS.get(pd.api.types.infer_dtype(column), "O")
    return column.dtype.kind


def _warn_of_numbers_as_text(column: pd.Series) -> None:
    """A measure with one stray word is read from a file as text. Whole numbers may well be names, such as batches."""
    fractions = _numbers(column.drop_duplicates()) % 1 > 0
    if fractions.sum() > FEW_LEVELS and not isinstance(column.dtype, pd.CategoricalDtype):
        message = f"column {column.name!r} holds numbers as text, so each is a category; use pd.to_numeric if it is not"
        warnings.warn(message, stacklevel=5)


def read_covariate(table: pd.DataFrame, name: str, like: NDArray[Any] | None = None) -> NDArray[Any]:
    """Dates, numbers, or else categories; of the same kind as `like`, if that is given."""
    column = read_column(table, name)
    own_kind = _kind(column)
    kind = own_kind if like is None else like.dtype.kind
    if own_kind == "m":
        raise ValueError(f"column {name!r} is a covariate and must hold plain numbers, not timedeltas")
    if kind == "M":
        dates = pd.to_datetime(column, utc=True, errors="coerce", format="ISO8601")
        wrong = column.notna() & (dates.isna() | (own_kind in "biuf"))
        refuse(column, wrong.to_numpy(bool), "is a covariate and must hold dates like 2025-06-30")
        return dates.dt.tz_localize(None).to_numpy("datetime64[s]")
    if kind not in "iuf":
        if like is None:
            _warn_of_numbers_as_text(column)
        return _words(column)
    numbers = _numbers(column)
    refuse(column, ~np.isfinite(numbers), "is a covariate and must hold a number in every row")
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
        refuse(table[entry], entries > ages, f"must not exceed {age!r}")
    if last_good is not None:
        sound = read_ages(table, last_good, blanks=True)
        refuse(table[last_good], sound > ages, f"must not exceed {age!r}")
        sound = np.where(np.isnan(sound), ages, sound)
    if not (ages > entries).any():
        raise ValueError(f"column {age!r} shows no life that lasted any time")
    if entry is not None and (unseen := (failures & (entries == ages) & (ages > 0)).sum()):
        message = f"column {entry!r} equals {age!r} for {unseen} failures, which so count with no time at risk"
        warnings.warn(f"{message}; leave out those that the records would not have seen", stacklevel=3)
    if "part_number" in table and "part_number" not in covariates and read_column(table, "part_number").nunique() > 1:
        warnings.warn("column 'part_number' holds several, which are fitted as one; keep one's rows", stacklevel=3)
    for name in covariates:
        if name in (age, failed):
            raise ValueError(f"column {name!r} is what the model forecasts, so it cannot be a covariate too")
    columns = {name: read_covariate(table, name) for name in covariates}
    modes = None if mode is None else np.where(failures, _words(read_column(table, mode)), None)  # type: ignore[call-overload]
    marks = [
        column.astype(str) if column.dtype.kind == "O" else column
        for column in (*columns.values(), modes)
        if column is not None
    ]
    order = np.lexsort([*marks, sound, entries, failures, ages])
    clock = make_clock(str(age), LIFE, (entries[order], sound[order], ages[order]), np.ones(len(ages)), failures[order])
    observed = Observed((clock,), failures[order], {name: column[order] for name, column in columns.items()})
    return observed, None if modes is None else Levels.of(modes[order])
