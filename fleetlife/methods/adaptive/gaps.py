"""Readings without their outliers, and with their gaps bridged."""

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.methods.condition.cleaning import FEWEST_JUDGED, departures, outliers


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
        rows = rows[max(min(int(np.searchsorted(rows, first)), len(rows) - FEWEST_JUDGED), 0) :]
        at, column = times[rows], readings[rows, fault, None]
        if not whole[fault] and len(rows) >= FEWEST_JUDGED:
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
