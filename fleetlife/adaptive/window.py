"""The sliding window of readings that growth is identified from: cleaned, scaled and gathered into a few bins."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from fleetlife.arrays import Bools, Floats, Ints

FEWEST_READINGS = 6
_WINDOW_SHARE = 0.9  # of the record; the rest is the oldest, and may be running-in
_FEWEST_KEPT = 30
_BINS = 32
_OUTLIER = 5.0  # standard deviations


@dataclass(frozen=True)
class Window:
    """Time runs from 0 to 1 over the window. Each fault is less `centre` and over `scale`, as is each condition."""

    span: float
    lag: float  # from the last bin to the last age
    centre: Floats
    scale: Floats
    times: Floats  # (bins,)
    counts: Ints  # readings in each bin
    faults: Floats  # (faults, bins)
    fault_integrals: Floats  # (faults, bins − 1): ∫ k dt from each bin to the next
    condition_integrals: Floats  # (conditions, bins − 1)
    condition_centre: Floats
    condition_scale: Floats
    scatter: Floats  # (faults,): the variance of a reading about the line through its neighbours


def window_of(ages: Floats, faults: Floats, conditions: Floats, length: float | None) -> Window | None:
    """None when there are too few readings. Every column of `faults` has at least one."""
    last_age = ages[-1]
    # Accumulated first, so that the conditions over a stretch without readings still count.
    usual = _means(conditions, np.array([0]))[0]
    conditions = np.where(np.isfinite(conditions), conditions - usual, 0)
    exposure = np.cumsum(conditions * np.diff(ages, prepend=ages[0])[:, None], axis=0)
    read = np.isfinite(faults).any(axis=1)
    ages, firsts = np.unique(ages[read], return_index=True)
    if len(ages) < FEWEST_READINGS:
        return None
    faults, exposure = _means(faults[read], firsts), exposure[read][firsts]
    reach, fewest = (_WINDOW_SHARE * np.ptp(ages), _FEWEST_KEPT) if length is None else (length, FEWEST_READINGS)
    first = max(min(int(np.searchsorted(ages, ages[-1] - reach)), len(ages) - fewest), 0)
    span = float(ages[-1] - ages[first])
    all_times = (ages - ages[first]) / span
    times, exposure = all_times[first:], (exposure[first:] - exposure[first]) / span

    starts = _bin_starts(len(times))
    counts = np.diff(starts, append=len(times))
    cleaned = [_cleaned(all_times, column, first, np.repeat(1 / counts, counts)) for column in faults.T]
    values, scatter = np.column_stack([each[0] for each in cleaned]), np.array([each[1] for each in cleaned])
    centre = values.mean(axis=0)
    scale = np.where(np.ptp(values, axis=0) > 1e-12 * np.abs(centre), values.std(axis=0), 0.0)
    unit = np.where(scale > 0, scale, np.inf)
    values = (values - centre) / unit
    areas = np.cumsum((values + np.roll(values, 1, axis=0)) / 2 * np.diff(times, prepend=0)[:, None], axis=0)
    mean_condition = exposure[-1]
    condition_scale = np.where(conditions.std(axis=0) > 1e-12 * np.abs(usual), conditions.std(axis=0), np.inf)
    exposure = (exposure - times[:, None] * mean_condition) / condition_scale

    def binned(each: Floats) -> Floats:
        return np.add.reduceat(each, starts).T / counts

    return Window(
        span=span,
        lag=float((last_age - ages[first]) / span - binned(times)[-1]),
        centre=centre,
        scale=scale,
        times=binned(times),
        counts=counts,
        faults=binned(values),
        fault_integrals=np.diff(binned(areas)),
        condition_integrals=np.diff(binned(exposure)),
        condition_centre=usual + mean_condition,
        condition_scale=condition_scale,
        scatter=scatter / unit**2,
    )


def _means(values: Floats, starts: Ints) -> Floats:
    """The mean of the finite values in each run of rows, or NaN."""
    finite = np.isfinite(values)
    if len(starts) == len(values):
        return np.where(finite, values, np.nan)
    sums, counts = np.add.reduceat(np.where(finite, values, 0), starts), np.add.reduceat(finite, starts, dtype=int)
    return np.divide(sums, counts, out=np.full(sums.shape, np.nan), where=counts > 0)


def _bin_starts(readings: int) -> Ints:
    """Bins narrow towards the present, where a change of pace has to be seen early."""
    if readings <= _BINS:
        return np.arange(readings)
    back = np.arange(_BINS, 0, -1)
    return readings - back - np.round((readings - _BINS) * (back / _BINS) ** 2).astype(int)


def _cleaned(times: Floats, column: Floats, first: int, weights: Floats) -> tuple[Floats, float]:
    """One fault from row `first` on, with gaps and outliers bridged, and its scatter under `weights`."""
    rows = np.flatnonzero(np.isfinite(column))
    rows = rows[max(min(int(np.searchsorted(rows, first)), len(rows) - FEWEST_READINGS), 0) :]
    if len(rows) < FEWEST_READINGS:
        return np.interp(times[first:], times[rows], column[rows]), 0.0
    departures = _departures(times[rows], column[rows])
    if (outliers := _outliers(times[rows], column[rows], departures)).any() and (~outliers).sum() >= 3:
        rows = rows[~outliers]
        departures = _departures(times[rows], column[rows])
    known, values = times[rows], column[rows]
    # Readings missing at the end carry on along the latest trend.
    back = -max(len(rows) // 4, 3)
    slope = (values[-1] - values[back]) / (known[-1] - known[back])
    filled = np.interp(times[first:], known, values) + slope * np.maximum(times[first:] - known[-1], 0)
    weights = weights[np.maximum(rows[1:-1] - first, 0)]
    return filled, float(departures**2 @ weights / weights.sum())


def _departures(times: Floats, values: Floats) -> Floats:
    """Each inner reading's distance from the line through its neighbours, scaled to the noise (Gasser et al. 1986)."""
    share = (times[2:] - times[1:-1]) / (times[2:] - times[:-2])
    off = values[1:-1] - values[2:] - share * (values[:-2] - values[2:])
    return off / np.sqrt(1 + share**2 + (1 - share) ** 2)


def _outliers(times: Floats, values: Floats, departures: Floats) -> Bools:
    """Readings far from the median of five, which a steady rise or a lasting step never is."""
    sizes = np.abs(departures)
    # Noise often grows with the fault, so it is also judged nearby.
    nearby = median_filter(sizes, min(25, len(sizes)), mode="reflect")
    limit = _OUTLIER * 1.48 * np.maximum(nearby, np.partition(sizes, len(sizes) // 2)[len(sizes) // 2])
    smooth = median_filter(values, 5, mode="nearest")
    outliers = np.zeros(len(values), bool)
    outliers[2:-2] = np.abs(values - smooth)[2:-2] > limit[1:-1] + np.abs(smooth[3:-1] - smooth[1:-3])
    # At each end there is only the trend to go by. Two readings that leave it together are believed.
    for way in (slice(None), slice(None, None, -1)):
        at, value, trend, far = times[way], values[way], smooth[way], min(8, len(values) - 3)
        reach = (at[:2] - at[2]) / (at[2] - at[far])
        change = reach * (trend[2] - trend[far])
        off = value[:2] - trend[2] - change
        strays = np.abs(off) > limit[way][0] * np.sqrt(1 + reach**2) + 2 * np.abs(change)
        outliers[way][:2] = strays & (np.abs(off) > 4 * np.abs(off[::-1]))
    return outliers
