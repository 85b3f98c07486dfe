"""A recording's signals in one block of memory, and their reduction to a few numbers each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.signals.compiled import Compiled
from fleetlife.signals.extremes import EXTREMES, extremes
from fleetlife.signals.moments import moments, time_weights

COMPILED_FROM_VALUES = 16_000  # fewer do not repay loading the compiler


class Samples(Mapping[str, Floats]):
    """Signals by name. `values` has a row a sample and a column a signal; NaN is a missing sample."""

    def __init__(self, names: Sequence[str], values: Floats) -> None:
        self.names, self.block = names, values
        self._places = {name: place for place, name in enumerate(names)}

    def __getitem__(self, name: str) -> Floats:
        """A view: writing to it changes the samples."""
        return self.block[:, self._places[name]]

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    def rows(self, kept: slice | Bools | Ints) -> "Samples":
        return Samples(self.names, self.block[kept])

    def with_signal(self, name: str, values: Floats) -> "Samples":
        if name in self._places:
            self[name][:] = values
            return self
        return Samples([*self.names, name], np.column_stack([self.block, values]))


@dataclass(frozen=True)
class Summary:
    """A row for each signal."""

    counts: Floats  # of samples that are not missing
    moments: Floats
    extremes: Floats


@Compiled
def _extremes_and_sums(block: Floats, found: Floats) -> None:
    """`found` has the rows of `EXTREMES`, then counts, then sums of the distances from the first value.

    The inner loops run across signals and do not branch, so the processor takes several signals at once, and yet adds
    up each one's samples in order. So the result is the same on every machine.
    """
    lowest, highest, travel, first, last, count, total = (
        found[0],
        found[1],
        found[2],
        found[3],
        found[4],
        found[5],
        found[6],
    )
    for signal in range(block.shape[1]):
        row = 0
        while row < block.shape[0] - 1 and np.isnan(block[row, signal]):
            row += 1
        lowest[signal] = highest[signal] = first[signal] = last[signal] = block[row, signal]
    for row in range(block.shape[0]):
        for signal in range(block.shape[1]):
            sample, before = block[row, signal], last[signal]
            known = not np.isnan(sample)
            value = sample if known else before
            travel[signal] += abs(value - before)
            last[signal] = value
            count[signal] += 1.0 if known else 0.0
        for signal in range(block.shape[1]):
            value, low, high = last[signal], lowest[signal], highest[signal]
            lowest[signal] = value if value < low else low
            highest[signal] = value if value > high else high
        for signal in range(block.shape[1]):
            distance = block[row, signal] - first[signal]
            total[signal] += 0.0 if np.isnan(distance) else distance


@Compiled
def _central_sums(block: Floats, origins: Floats, means: Floats, sums: Floats) -> None:
    """The sums of the second, third and fourth powers about `origins` + `means`."""
    second, third, fourth = sums[0], sums[1], sums[2]
    for row in range(block.shape[0]):
        for signal in range(block.shape[1]):
            distance = block[row, signal] - origins[signal] - means[signal]
            distance = 0.0 if np.isnan(distance) else distance
            square = distance * distance
            second[signal] += square
            third[signal] += square * distance
            fourth[signal] += square * square


def _compiled_summary(block: Floats) -> Summary:
    block = np.require(block, requirements=["C", "W"])
    found, sums = np.zeros((len(EXTREMES) + 2, block.shape[1])), np.zeros((3, block.shape[1]))
    _extremes_and_sums(block, found)
    origins, counts, totals = found[EXTREMES.index("first_value")], found[-2], found[-1]
    with np.errstate(all="ignore"):
        means = totals / counts
        _central_sums(block, origins, means, sums)
        variance, third, fourth = sums / counts
        four = np.stack([origins + means, variance, third / variance**1.5, fourth / variance**2 - 3], axis=-1)
    return Summary(counts, four, found[: len(EXTREMES)].T)


def _weighted_moments(signals: Floats, seconds: Floats, weights: Floats) -> Floats:
    """A signal with missing samples has weights of its own, for the samples that it has."""
    known = np.isfinite(signals)
    four = moments(signals, weights)
    for place in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
        four[place] = moments(signals[place, known[place]], time_weights(seconds[known[place]]))
    return four


def summarise(samples: Samples, seconds: Floats | None = None) -> Summary:
    """With the samples' times, moments weigh each sample by the time that it stands for if sampling is uneven."""
    weights = None if seconds is None else time_weights(seconds)
    if weights is None and samples.block.size >= COMPILED_FROM_VALUES:
        return _compiled_summary(samples.block)
    signals = np.ascontiguousarray(samples.block.T)
    four = moments(signals) if seconds is None or weights is None else _weighted_moments(signals, seconds, weights)
    return Summary(np.isfinite(signals).sum(axis=1).astype(float), four, extremes(signals))
