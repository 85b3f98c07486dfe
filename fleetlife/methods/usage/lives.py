"""Which flights each life flew, from the tables of lives and their installations."""

from datetime import datetime

import numpy as np
import pandas as pd
import scipy

from fleetlife.arrays import Ints
from fleetlife.history import TIME, UNITS, Flights, Lives
from fleetlife.methods.usage.sides import Sides
from fleetlife.survival.observed import Covariates

FOREVER = datetime(9999, 1, 1)
_DAY = np.timedelta64(1, "D")
LIFE_TABLES = ("usage_lives", "usage_stays")  # queries in sql/reads/


def _flown_in(
    tail: Ints, flown_at: np.ndarray, stay_tail: Ints, start: np.ndarray, end: np.ndarray
) -> tuple[Ints, Ints]:
    """Pairs of a stay and a flight of its aircraft from its start to just before its end. Flights are oldest first."""
    by_tail = np.argsort(tail, kind="stable")
    moments, rank = np.unique(np.concatenate([flown_at[by_tail], start, end]), return_inverse=True)
    # One number orders by aircraft and then by time, so one search serves all stays.
    keys = np.concatenate([tail[by_tail], stay_tail, stay_tail]) * len(moments) + rank
    first, after_last = np.searchsorted(keys[: len(tail)], keys[len(tail) :]).reshape(2, -1)
    counts = np.maximum(after_last - first, 0)
    stay = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(len(stay)) - (np.cumsum(counts) - counts)[stay]
    return stay, by_tail[first[stay] + within]


def assemble_lives(
    lives: pd.DataFrame,
    stays: pd.DataFrame,
    flights: Flights,
    until: datetime = FOREVER,
    groups: Covariates | None = None,
) -> Lives:
    """One part number's lives with their flying. `until` cuts the flying and the removals, but not the ages.

    The columns are those of `LIFE_TABLES`. Where the flights have sides, the stays have a column `side`.
    """
    cut = np.datetime64(until, "us")
    begun = lives["started_at"].to_numpy(TIME) <= cut
    lives, stays = lives[begun], stays[stays["installed_at"].to_numpy(TIME) <= cut]
    life = (np.cumsum(begun) - 1)[stays["life_index"].to_numpy(int)]
    aircraft = stays["tail_index"].to_numpy(int)
    side = stays["side"].to_numpy(int) if "side" in stays else np.zeros(len(stays), dtype=int)
    tail = aircraft * flights.sides + side
    start = stays["installed_at"].to_numpy(TIME)
    end = np.fmin(stays["removed_at"].to_numpy(TIME), cut + np.timedelta64(1, "us"))

    stay, flight = _flown_in(flights.tail, flights.started_at, tail, start, end)
    recorded = scipy.sparse.csr_array((np.ones(len(stay)), (life[stay], flight)), (len(lives), len(flights.hours)))
    unrecorded_hours = early_hours = stays["early_hours"].to_numpy(float)
    if logged := flights.unrecorded:
        stay, day = _flown_in(logged.tail, logged.flown_at, aircraft, start, end)
        unrecorded_hours = early_hours + np.bincount(stay, logged.hours[day], len(stays))

    last_flight = flights.started_at[-1] if len(flights.started_at) else start
    days = (np.minimum(end, last_flight + _DAY) - start) / _DAY
    latest_side = np.zeros(len(lives), dtype=int)
    latest_side[life] = side  # stays are in order of time, so the last one stands
    age = lives[list(UNITS)].to_numpy(float, na_value=np.nan)
    estimated = lives["estimated"].to_numpy(bool)[:, None] & (np.array(UNITS) != "days")
    ended = lives["ended_at"].to_numpy(TIME) <= cut
    return Lives(
        age=age,
        entry=lives[[f"{unit}_before" for unit in UNITS]].to_numpy(float, na_value=np.nan),
        measured=np.isfinite(age) & ~estimated,
        wear_out=ended & lives["wear_out"].to_numpy(bool),
        other_removal=ended & lives["other_removal"].to_numpy(bool),
        recorded=recorded,
        unrecorded_hours=scipy.sparse.csr_array(
            (unrecorded_hours, (life, tail)), (len(lives), len(flights.tail_numbers))
        ),
        early_hours=np.bincount(life, early_hours, len(lives)).astype(float),
        side=latest_side,
        logged_from_hours=lives["logged_from_hours"].to_numpy(float, na_value=0),
        days=lives["days_before"].to_numpy(float, na_value=0) + np.bincount(life, np.maximum(days, 0), len(lives)),
        groups={name: labels[begun] for name, labels in (groups or {}).items()},
        min_flights=float(lives["min_flights"].max()) if len(lives) else 0,
    )


def as_felt(
    lives: pd.DataFrame,
    stays: pd.DataFrame,
    flights: Flights,
    sides: Sides,
    until: datetime = FOREVER,
    groups: Covariates | None = None,
) -> tuple[Lives, Flights]:
    """The lives, and the flights as the part number feels them in each of its positions."""
    felt = sides.felt(flights)
    if sides.names:
        stays = stays.assign(side=sides.side_of(stays["position"]))
    return assemble_lives(lives, stays, felt, until, groups), felt
