"""Readings made fit to follow: their noise measured, spikes left out, a long record thinned.

A spike is a reading far from the median of its neighbours, which a steady rise or a lasting step never is.
"""

import numpy as np

from fleetlife.arrays import Bools, Floats

FEWEST_JUDGED = 6  # readings, under which none is taken for a spike
_SPIKE_SDS = 5.0
_MEDIAN_TO_SD = 1.4826  # for the absolute values of normal noise
_READINGS_A_STRETCH = 25


def departures(times: Floats, values: Floats) -> Floats:
    """Each inner reading's distance from the line through its neighbours, scaled to have the variance of the noise.

    `values` is (readings, indicators). A trend adds nothing to these distances (Gasser et al. 1986).
    """
    share = ((times[2:] - times[1:-1]) / (times[2:] - times[:-2]))[:, None]
    distance = values[1:-1] - values[2:] - share * (values[:-2] - values[2:])
    return distance / np.sqrt(1 + share**2 + (1 - share) ** 2)


def noise_sd(age: Floats, value: Floats) -> float:
    """Of one indicator, whatever its trend."""
    if len(age) < 3:
        return 0.0
    sizes = np.abs(departures(age, value[:, None]))
    # Coarse readings repeat, which leaves the median at 0.
    return float(_MEDIAN_TO_SD * np.median(sizes) or np.sqrt(np.mean(sizes**2)))


def outliers(times: Floats, values: Floats, off: Floats) -> Bools:
    """Which of (readings, indicators) are spikes. `off` holds their `departures`."""
    limit, smooth = _SPIKE_SDS * _local_noise(off), _median_of_five(values)
    spikes = np.zeros(values.shape, bool)
    spikes[2:-2] = np.abs(values - smooth)[2:-2] > limit[1:-1] + np.abs(smooth[3:-1] - smooth[1:-3])
    # At each end there is only the trend to go by. Two readings that leave it together are believed.
    for inward in (slice(None), slice(None, None, -1)):
        at, trend, far = times[inward], smooth[inward], min(8, len(values) - 3)
        reach = ((at[:2] - at[2]) / (at[2] - at[far]))[:, None]
        change = reach * (trend[2] - trend[far])
        stray = np.abs(values[inward][:2] - trend[2] - change)
        allowed = limit[inward][0] * np.sqrt(1 + reach**2) + 2 * np.abs(change)
        spikes[inward][:2] = stray > np.maximum(allowed, 4 * stray[::-1])
    return spikes


def wild(age: Floats, value: Floats) -> Bools:
    """`outliers` for one indicator."""
    if len(age) < FEWEST_JUDGED:
        return np.zeros(len(age), dtype=bool)
    return outliers(age, value[:, None], departures(age, value[:, None]))[:, 0]


def median_of_last_three(values: Floats) -> Floats:
    """Down the rows, for where no later reading may be used. It follows a step one reading late."""
    padded = np.concatenate([values[:1], values[:1], values])
    earlier, last = padded[:-2], padded[1:-1]
    return np.clip(values, np.minimum(earlier, last), np.maximum(earlier, last))


def thinned(age: Floats, value: Floats, most: int) -> tuple[Floats, Floats]:
    """Means of equal runs of readings, counted back from the last."""
    run = -(-len(age) // most)
    if run <= 1:
        return age, value
    start = len(age) % run
    return age[start:].reshape(-1, run).mean(axis=1), value[start:].reshape(-1, run).mean(axis=1)


def _local_noise(off: Floats) -> Floats:
    """The noise at each inner reading: the whole record's, or its own stretch's, since it often grows with a fault."""
    length = min(_READINGS_A_STRETCH, len(off))
    spare = len(off) % length
    stretches = np.sort(np.abs(off[spare:]).reshape(-1, length, off.shape[1]), axis=1)[:, length // 2]
    noise = _MEDIAN_TO_SD * np.maximum(stretches, np.sort(stretches, axis=0)[len(stretches) // 2])
    if not noise.all():  # coarse readings repeat, which leaves the median at 0
        noise = np.where(noise > 0, noise, np.sqrt(np.mean(off**2, axis=0)))
    return noise[np.maximum(np.arange(len(off)) - spare, 0) // length]


def _median_of_five(values: Floats) -> Floats:
    """A running median down the rows, by comparisons alone. The first and last rows are repeated."""
    padded = np.concatenate([values[:1], values[:1], values, values[-1:], values[-1:]])
    low, high = np.minimum(padded[:-1], padded[1:]), np.maximum(padded[:-1], padded[1:])
    one, other = np.maximum(low[:-3], low[3:]), np.minimum(high[:-3], high[3:])
    return np.maximum(np.minimum(one, other), np.minimum(np.maximum(one, other), values))
