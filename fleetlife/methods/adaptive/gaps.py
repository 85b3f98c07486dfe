"""Readings without their outliers, and with their gaps bridged."""

import numpy as np

from fleetlife.arrays import Bools, Floats

_FEWEST_JUDGED = 6
_OUTLIER = 5.0  # standard deviations
_MEDIAN_TO_DEVIATION = 1.48
_READINGS_A_STRETCH = 25


def cleaned(times: Floats, readings: Floats, first: int) -> tuple[Floats, Floats]:
    """The (readings, faults) table from row `first` on, made whole, and the `departures` of the real readings."""
    values, off = readings[first:].copy(), np.full(readings.shape, np.nan)
    kept = np.isfinite(readings)
    whole = np.asarray(kept[first:].all(axis=0))
    if whole.any():
        off[first + 1 : -1, whole] = sizes = departures(times[first:], values[:, whole])
        kept[first:, whole] = ~outliers(times[first:], values[:, whole], sizes)
    for fault in np.flatnonzero(~kept[first:].all(axis=0)):
        rows = np.flatnonzero(kept[:, fault])
        rows = rows[max(min(int(np.searchsorted(rows, first)), len(rows) - _FEWEST_JUDGED), 0) :]
        at, column = times[rows], readings[rows, fault, None]
        if not whole[fault] and len(rows) >= _FEWEST_JUDGED:
            sound = ~outliers(at, column, departures(at, column))[:, 0]
            rows, at, column = rows[sound], at[sound], column[sound]
        values[:, fault], off[:, fault] = _bridged(times[first:], at, column[:, 0]), np.nan
        off[rows[1:-1], fault] = departures(at, column)[:, 0]
    return values, off[first:]


def _bridged(times: Floats, known: Floats, values: Floats) -> Floats:
    """Straight lines across the gaps, and the latest trend after the last reading."""
    back = -max(len(known) // 4, 3)
    slope = (values[-1] - values[back]) / (known[-1] - known[back]) if len(known) >= 3 else 0.0
    return np.interp(times, known, values) + slope * np.maximum(times - known[-1], 0)


def departures(times: Floats, values: Floats) -> Floats:
    """Each inner reading's distance from the line through its neighbours, scaled to have the variance of the noise."""
    share = ((times[2:] - times[1:-1]) / (times[2:] - times[:-2]))[:, None]
    off = values[1:-1] - values[2:] - share * (values[:-2] - values[2:])
    return off / np.sqrt(1 + share**2 + (1 - share) ** 2)


def outliers(times: Floats, values: Floats, off: Floats) -> Bools:
    """Readings far from the median of five, which a steady rise or a lasting step never is."""
    limit, smooth = _OUTLIER * _noise(off), _median_of_five(values)
    found = np.zeros(values.shape, bool)
    found[2:-2] = np.abs(values - smooth)[2:-2] > limit[1:-1] + np.abs(smooth[3:-1] - smooth[1:-3])
    # At each end there is only the trend to go by. Two readings that leave it together are believed.
    for way in (slice(None), slice(None, None, -1)):
        at, trend, far = times[way], smooth[way], min(8, len(values) - 3)
        reach = ((at[:2] - at[2]) / (at[2] - at[far]))[:, None]
        change = reach * (trend[2] - trend[far])
        stray = np.abs(values[way][:2] - trend[2] - change)
        found[way][:2] = stray > np.maximum(limit[way][0] * np.sqrt(1 + reach**2) + 2 * np.abs(change), 4 * stray[::-1])
    return found


def _noise(off: Floats) -> Floats:
    """The noise at each inner reading: the whole record's, or its own stretch's, since it often grows with a fault."""
    length = min(_READINGS_A_STRETCH, len(off))
    spare = len(off) % length
    stretches = np.sort(np.abs(off[spare:]).reshape(-1, length, off.shape[1]), axis=1)[:, length // 2]
    usual = np.maximum(stretches, np.sort(stretches, axis=0)[len(stretches) // 2])
    return _MEDIAN_TO_DEVIATION * usual[np.maximum(np.arange(len(off)) - spare, 0) // length]


def _median_of_five(values: Floats) -> Floats:
    """A running median down the rows, by comparisons alone. The first and last rows are repeated."""
    padded = np.concatenate([values[:1], values[:1], values, values[-1:], values[-1:]])
    low, high = np.minimum(padded[:-1], padded[1:]), np.maximum(padded[:-1], padded[1:])
    one, other = np.maximum(low[:-3], low[3:]), np.minimum(high[:-3], high[3:])
    return np.maximum(np.minimum(one, other), np.minimum(np.maximum(one, other), values))
