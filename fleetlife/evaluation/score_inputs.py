"""The arguments of the metrics, checked.

Blanks only warn, since the backtest scores what it has and must not stop for one.
"""

import math
import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife.arrays import CHANCE_ROUNDING, Bools, Floats
from fleetlife.survival.arguments import read_numbers


def paired(**arguments: ArrayLike) -> list[Floats]:
    """Each as numbers, and all of one shape, with an entry for each forecast. A single number serves for all."""
    arrays = {name: read_numbers(values, name) for name, values in arguments.items()}
    shapes = {name: array.shape for name, array in arrays.items()}
    try:
        # A column against a row would broadcast too, and score every forecast against every outcome.
        matched = math.prod(np.broadcast_shapes(*shapes.values())) in [array.size for array in arrays.values()]
    except ValueError:
        matched = False
    if not matched:
        raise ValueError(f"each argument needs an entry for each forecast, but the shapes are {shapes}")
    for name, array in arrays.items():
        if blanks := np.isnan(array).sum():
            warnings.warn(f"{name} has {blanks} blanks, which distort the score; leave out those rows", stacklevel=3)
    _warn_of_reordered_rows(arguments)
    return list(np.broadcast_arrays(*arrays.values()))


def _warn_of_reordered_rows(arguments: dict[str, ArrayLike]) -> None:
    labelled = [(name, values.index) for name, values in arguments.items() if isinstance(values, pd.Series)]
    for name, labels in labelled[1:]:
        first, first_labels = labelled[0]
        if not labels.equals(first_labels) and set(labels) == set(first_labels):
            message = f"{first} and {name} have the same labels in different orders, but are paired by position"
            warnings.warn(message, stacklevel=4)


def truths(failed: ArrayLike) -> Bools:
    """Cast to bool, a word such as "Censored" or a blank would be a failure."""
    given = pd.Series(np.ravel(np.asarray(failed)))
    if given.dtype != bool and (wrong := ~given.isin([0, 1, False, True])).any():
        raise ValueError(f"failed must hold True or False (or 1 and 0), but has {given[wrong].tolist()[0]!r}")
    return np.asarray(failed).astype(bool)


def chances(values: ArrayLike, name: str) -> Floats:
    numbers = read_numbers(values, name)
    if (wrong := (numbers < -CHANCE_ROUNDING) | (numbers > 1 + CHANCE_ROUNDING)).any():
        raise ValueError(f"{name} must lie from 0 to 1, but has {numbers[wrong][0]:g}")
    return numbers


def weights_of(weights: ArrayLike | None, count: int) -> Floats:
    if weights is None:
        return np.ones(count)
    [numbers] = paired(weights=weights)
    if numbers.shape != (count,) or (numbers < 0).any():
        raise ValueError(f"weights must be a number from 0 up for each of the {count} forecasts")
    return numbers
