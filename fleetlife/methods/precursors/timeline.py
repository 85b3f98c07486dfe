"""Moments as whole seconds, and many places' moments on one sorted axis, so that one search serves them all."""

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Ints

DAY = 86_400
TICK = DAY // 4  # readings are averaged over it, and a sign is seen at most once in it
_SPAN = 2**36  # seconds on the axis for each place: a thousand years either side of 1970


def seconds(moments: ArrayLike) -> Ints:
    return np.asarray(moments, dtype="datetime64[s]").astype(np.int64)


def moments(at: Ints) -> np.ndarray:
    return at.astype("datetime64[s]").astype("datetime64[us]")


def tick_of(at: Ints) -> Ints:
    """A tick includes its end, so a forecast at midnight has a whole one behind it."""
    return (at - 1) // TICK


def on_axis(place: Ints, at: Ints) -> Ints:
    return place.astype(np.int64) * _SPAN + at


def between(axis: Ints, place: Ints, after: Ints, until: Ints) -> tuple[Ints, Ints]:
    """Every pair of a span (after, until] and a point of the sorted axis in it, as their two indices."""
    first, last = (np.searchsorted(axis, on_axis(place, at), side="right") for at in (after, until))
    counts = np.maximum(last - first, 0)
    span = np.repeat(np.arange(len(place)), counts)
    return span, np.arange(len(span)) + (first - np.cumsum(counts) + counts)[span]


def run_starts(*labels: np.ndarray) -> Ints:
    """The rows at which any of the labels differs from the row before."""
    changed = np.arange(len(labels[0])) == 0
    for label in labels:
        changed[1:] |= label[1:] != label[:-1]
    return np.flatnonzero(changed)
