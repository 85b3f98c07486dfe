"""Sensors that have stopped moving. Their flights look gentle, and are in truth unrecorded."""

from collections.abc import Iterator

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.history import Flights
from fleetlife.methods.usage.sensors.faults import runs_of

_LEAST_SURPRISE = 20  # a run must be less likely than e to the minus this
_SHORTEST_RUN = 3
_NO_MOVEMENT = 1e-12  # of the signal's usual variance
_MOST_RESTING_SHARE = 0.2  # a signal that often rests on other days too, as a de-icer's does, is idle and not stuck


def _still(mean: Floats, variance: Floats | None, tail: Ints) -> Bools:
    """Flights, in order of aircraft and time, that do not vary; or without variances, that repeat the one before."""
    if variance is not None:
        moving = variance[variance > 0]
        return variance <= _NO_MOVEMENT * (np.median(moving) if len(moving) else 0)
    repeats = (mean[1:] == mean[:-1]) & (tail[1:] == tail[:-1])
    return np.r_[False, repeats]


def stuck_flights(flights: Flights, signal: str) -> Iterator[tuple[Ints, Bools]]:
    """For each aircraft on which the signal was stuck: its flights that have the signal, and which were stuck."""
    columns = {measure: column for column, (name, measure) in enumerate(flights.features) if name == signal}
    variances = flights.moments[:, columns["variance"]] if "variance" in columns else None
    if variances is not None and not (variances <= _NO_MOVEMENT * np.nanmax(variances)).any():
        return
    rows = np.flatnonzero(np.isfinite(flights.moments[:, columns["mean"]]))
    rows = rows[np.argsort(flights.tail[rows], kind="stable")]
    tail, mission = flights.tail[rows], np.unique(flights.mission[rows], return_inverse=True)[1]
    still = _still(flights.moments[rows, columns["mean"]], None if variances is None else variances[rows], tail)
    chance = (np.bincount(mission, still) + still.mean()) / (np.bincount(mission) + 1)
    surprise = -np.log(np.maximum(chance[mission], 1e-300))

    stuck = np.zeros(len(rows), dtype=bool)
    for aircraft in np.unique(tail[still]):
        own = np.flatnonzero(tail == aircraft)
        for start, end in runs_of(still[own]):
            if end - start >= _SHORTEST_RUN and surprise[own[start:end]].sum() > _LEAST_SURPRISE:
                stuck[own[start - (variances is None) : end]] = True  # a repeat's first value is stuck too
    # The flights of one day may share a row of a summary table, so only each day's first counts here.
    day = flights.started_at[rows].astype("datetime64[D]")
    others = ~stuck & np.r_[True, (day[1:] != day[:-1]) | (tail[1:] != tail[:-1])]
    if not others.any() or still[others].mean() > _MOST_RESTING_SHARE:
        return
    for aircraft in np.unique(tail[stuck]):
        yield rows[tail == aircraft], stuck[tail == aircraft]
