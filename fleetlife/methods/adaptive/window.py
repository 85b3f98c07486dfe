"""The sliding window of readings that growth is identified from: cleaned, scaled and gathered into a few bins."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.adaptive.gaps import cleaned

FEWEST_READINGS = 6
_WINDOW_SHARE = 0.9  # of the record; the rest is the oldest, and may be running-in
_FEWEST_KEPT = 30
_BINS = 28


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
    correlation: Floats  # (faults, faults), of those departures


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
    values, departures = cleaned(all_times, faults, first)
    # Each bin counts alike, as it does in the regression.
    known, weights = np.isfinite(departures), np.repeat(1 / counts, counts)
    departures = np.where(known, departures, 0)
    scatter = weights @ departures**2 / np.maximum(weights @ known, 1e-12)
    centre = values.mean(axis=0)
    scale = np.where(np.ptp(values, axis=0) > 1e-12 * np.abs(centre), values.std(axis=0), 0.0)
    unit = np.where(scale > 0, scale, np.inf)
    values = (values - centre) / unit
    areas = np.cumsum((values + np.roll(values, 1, axis=0)) / 2 * np.diff(times, prepend=0)[:, None], axis=0)
    mean_condition = exposure[-1]
    condition_scale = np.where(conditions.std(axis=0) > 1e-12 * np.abs(usual), conditions.std(axis=0), np.inf)
    exposure = (exposure - times[:, None] * mean_condition) / condition_scale

    def binned(rows: Floats) -> Floats:
        return np.add.reduceat(rows, starts).T / counts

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
        correlation=_correlation(departures),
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


def _correlation(departures: Floats) -> Floats:
    sizes = np.linalg.norm(departures, axis=0)
    unit = departures / np.where(sizes > 0, sizes, 1)
    trust = len(departures) / (len(departures) + 10)
    return np.where(np.eye(len(sizes), dtype=bool), 1, unit.T @ unit * trust)
