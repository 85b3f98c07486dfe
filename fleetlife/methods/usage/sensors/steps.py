"""Abrupt steps in a series of flights, told apart from noise, freak flights and slow seasons."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats

SHORTEST_FAULT = 3  # flights
MAD_TO_SD = 1.4826
_SHORTEST_REFERENCE = 15
_FREAK = 8  # noise sds at which a single flight is cut off, so that it cannot pass for a step
_LEAST_SCORE, _EXTRA_SCORE_OF_ONE_FLIGHT = 6.0, 20.0  # z; few flights need more, as their noise is less normal
_LEAST_EDGE = 3.0  # the jump at an edge, over the usual difference between neighbouring blocks
_FEWEST_BLOCKS = 6
_QUICK_SHARE_OF_THE_SCORE = 0.7


@dataclass(frozen=True)
class Step:
    column: int  # the one that shows it best
    inside: Bools


def median(values: Floats) -> Floats:
    """Down each column, passing over NaN; 0 for a column without a value."""
    if not len(values):
        return np.zeros(values.shape[1:])
    ordered, counts = np.sort(values, axis=0), np.isfinite(values).sum(axis=0, keepdims=True)
    middle = sum(np.take_along_axis(ordered, place, axis=0)[0] for place in ((counts - 1) // 2, counts // 2))
    return np.nan_to_num(middle / 2)


def robust_mean(values: Floats) -> Floats:
    """The mean of each column of values in noise sds, with freak flights cut off."""
    middle = median(values)
    offsets = np.clip(values - middle, -4, 4)
    return middle + np.nansum(offsets, axis=0) / np.maximum(np.isfinite(offsets).sum(axis=0), 1)


def _block_means(values: Floats, block: int) -> Floats:
    blocks = values[: len(values) // block * block].reshape(-1, block, *values.shape[1:])
    counts = np.isfinite(blocks).sum(axis=1)
    return np.where(counts > 0, np.nansum(np.clip(blocks, -_FREAK, _FREAK), axis=1) / np.maximum(counts, 1), np.nan)


def _block_means_about_each_side(values: Floats, inside: Bools, block: int) -> Floats:
    centred = values.copy()
    for part in (inside, ~inside):
        centred[part] -= median(values[part])
    return _block_means(centred, block)


def wander(values: Floats, inside: Bools, block: int) -> Floats:
    """The variance of each column's drift on either side of the step, well beyond what noise explains."""
    means = _block_means_about_each_side(values, inside, block)
    return np.maximum((MAD_TO_SD * median(np.abs(means - median(means)))) ** 2 - 2 / block, 0)


def _excess_score(sums: Floats, inside: Floats, total: Floats) -> Floats:
    """By how much a stretch of `inside` flights, whose centred values add up to `sums`, passes the score needed."""
    fewer = np.minimum(inside, total - inside)
    score = np.abs(sums) / np.sqrt(np.maximum(inside * (total - inside), 1) / total)
    needed = _LEAST_SCORE + _EXTRA_SCORE_OF_ONE_FLIGHT / np.maximum(fewer, 1)
    return np.where((fewer >= SHORTEST_FAULT) & (total - fewer >= _SHORTEST_REFERENCE), score - needed, -np.inf)


def _worth_searching(sums: Floats, known_share: Floats) -> Bools:
    """A quick look at stretches of 4, 8, 16... flights, which rules out nearly every sound column."""
    count, best = len(sums) - 1, np.zeros(sums.shape[1])
    for length in 2 ** np.arange(2, count.bit_length()):
        edges = sums[:: -length // 4]
        noise = np.sqrt(np.maximum(length * known_share * (1 - length / count), 1))
        needed = _LEAST_SCORE + _EXTRA_SCORE_OF_ONE_FLIGHT / length
        best = np.maximum(best, np.abs(edges[4:] - edges[:-4]).max(axis=0) / (noise * needed))
    return best > _QUICK_SHARE_OF_THE_SCORE


def _best_stretch(sums: Floats, counts: Floats) -> tuple[float, int, int]:
    """The excess score, start and end of the stretch whose mean is most unlike the rest, from running totals.

    One end is guessed, and each end is then moved in turn to its best place.
    """
    found = []
    for end in (int(sums.argmin()), int(sums.argmax()), len(sums) - 1):
        for _ in range(2):
            scores = _excess_score(sums - sums[end], np.abs(counts - counts[end]), counts[-1])
            start, end = end, int(scores.argmax())
        found.append((float(scores[end]), min(start, end), max(start, end)))
    return max(found)


def _is_abrupt(series: Floats, inside: Bools, block: int) -> bool:
    """Whether most of the step is made at once, and by more than the series usually moves in that time."""
    inside, series = inside[np.isfinite(series)], series[np.isfinite(series)]
    step = robust_mean(series[inside]) - robust_mean(series[~inside])
    moves = np.abs(np.diff(_block_means_about_each_side(series, inside, block)))
    usual = (MAD_TO_SD * median(moves)) ** 2 if len(moves) >= _FEWEST_BLOCKS else 0
    drift = max(usual - 2 / block, 0)
    for edge in np.flatnonzero(np.diff(inside)) + 1:
        near = np.abs(np.arange(len(series)) - edge + 0.5) < block
        within, beyond = series[near & inside], series[near & ~inside]
        jump = np.sign(step) * (robust_mean(within) - robust_mean(beyond))
        if jump > max(abs(step) / 2, _LEAST_EDGE * np.sqrt(drift + 1 / len(within) + 1 / len(beyond))):
            return True
    return False


def abrupt_steps(values: Floats, block: int) -> Iterator[Step]:
    """The plainest step of each column that has one, the plainest of all first.

    `values` are (flights, columns) in noise sds, oldest first. `block` is about a month of flights. The first flight
    is never inside a step.
    """
    if len(values) < SHORTEST_FAULT + _SHORTEST_REFERENCE or not values.shape[1]:
        return
    is_known = np.isfinite(values)
    centred = np.where(is_known, np.clip(values - median(values[:: len(values) // 500 + 1]), -_FREAK, _FREAK), 0)
    centred -= is_known * (centred.sum(axis=0) / np.maximum(is_known.sum(axis=0), 1))
    sums = np.cumulative_sum(centred, axis=0, include_initial=True)
    stretches = {
        column: _best_stretch(sums[:, column], np.cumulative_sum(is_known[:, column], include_initial=True))
        for column in np.flatnonzero(_worth_searching(sums, is_known.mean(axis=0)))
    }
    places = np.arange(len(values))
    for column, (score, start, end) in sorted(stretches.items(), key=lambda item: -item[1][0]):
        if score <= 0:
            return
        known = np.flatnonzero(is_known[:, column])
        # An end that falls a flight or two short of the series' own is there by noise.
        first = 0 if start <= known[SHORTEST_FAULT - 1] else start
        last = len(values) if end > known[-SHORTEST_FAULT] else end
        inside = (places >= first) & (places < last)
        inside = ~inside if inside[0] else inside
        if inside[known].any() and _is_abrupt(values[:, column], inside, block):
            yield Step(int(column), inside)


def own_edges(series: Floats, inside: Bools, step: float) -> Bools:
    """`inside`, moved where one aircraft's flights plainly say so, as when a fleet is refitted one by one."""
    likelier_inside = np.nan_to_num(np.clip(step * (series - step / 2), -_FREAK, _FREAK))
    flipped = bool(inside[0])  # so that the stretch that is moved is a single one
    gains = np.cumulative_sum(-likelier_inside if flipped else likelier_inside, include_initial=True)
    end = int(np.argmax(gains - np.minimum.accumulate(gains)))
    start = int(np.argmin(gains[: end + 1]))
    places = np.arange(len(series))
    moved = ((places >= start) & (places < end)) != flipped
    return moved if likelier_inside[moved].sum() - likelier_inside[inside].sum() > _FREAK - 1 else inside
