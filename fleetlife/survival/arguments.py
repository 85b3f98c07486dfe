"""The plain arguments of the library's models, checked. Each error names the argument and the cause."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats

_NO_CHANCE = 1e-6


def read_numbers(values: ArrayLike, name: str) -> Floats:
    """NaN for a blank. Dates and timedeltas are refused, since as floats they would count ticks of some small unit."""
    given = np.asarray(values)
    if given.dtype.kind in "biuf":
        return given.astype(float, copy=False)
    if given.dtype.kind in "Mm":
        raise ValueError(f"{name} must be plain numbers, not {given.dtype}; divide a timedelta by its unit first")
    try:
        return np.where(pd.isna(given), np.nan, given.astype(object)).astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be plain numbers: {error}") from None


def read_spans(values: ArrayLike, name: str) -> Floats:
    """Ages or times ahead, of any shape."""
    spans = read_numbers(values, name)
    if (wrong := ~(spans >= 0)).any():
        raise ValueError(f"{name} must be numbers from 0 up, but has {spans[wrong][0]:g}")
    return spans


def read_span_list(values: ArrayLike, name: str) -> Floats:
    spans = np.atleast_1d(read_spans(values, name))
    if spans.ndim > 1:
        raise ValueError(f"{name} must be a number or a list of numbers, not a table of shape {spans.shape}")
    return spans


def read_levels(levels: ArrayLike) -> tuple[Floats, list[str]]:
    """Levels of risk, and the names of their columns, such as `p05`."""
    shares = read_numbers(levels, "levels").ravel()
    if not np.all((shares > 0) & (shares < 1)):
        raise ValueError(f"levels must lie between 0 and 1, such as 0.5 for the median, not {levels!r}")
    return shares, [f"p{100 * share:02g}" for share in shares]


def survival_at(spans: Floats, steps: Floats, survival: Floats) -> Floats:
    """By straight lines between the steps. Beyond them it is unknown, unless it has come to 0."""
    return np.interp(spans, steps, survival, right=0 if survival[-1] < _NO_CHANCE else np.nan)


def listed(names: str | Iterable[str] | None) -> list[str]:
    if names is None:
        return []
    return [names] if isinstance(names, str) else list(names)
