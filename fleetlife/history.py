"""A fleet's past as arrays: what the methods are given."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from functools import cached_property
from typing import Literal

import numpy as np
import scipy

from fleetlife.arrays import Bools, Floats, Ints

Unit = Literal["flights", "hours", "days"]
UNITS: tuple[Unit, ...] = ("flights", "hours", "days")
# A moment holds throughout a flight, so it counts once an hour. Any other measure counts once a flight.
MOMENTS = ("mean", "variance", "skewness", "kurtosis")
Feature = tuple[str, str]  # a signal, and a moment or other measure of it
TIME = "datetime64[us]"
# In filling a gap, the fleet's usual value counts for as much as this many flights of the mission type.
_FLEET_FLIGHTS_IN_A_TYPE = 3


def membership(group: Ints, groups: int) -> "scipy.sparse.csr_array":
    """(groups, rows): 1 where the row is in the group. Multiply by it to sum rows by group."""
    rows = len(group)
    return scipy.sparse.csr_array((np.ones(rows), (group, np.arange(rows))), (groups, rows))


def _ratio(top: Floats, bottom: Floats, otherwise: Floats | float) -> Floats:
    return np.where(bottom != 0, top / np.where(bottom != 0, bottom, 1), otherwise)


@dataclass(frozen=True)
class Repair:
    """Flights on which a faulty sensor's values were corrected or imputed."""

    signal: str
    flights: Ints
    error: float  # the relative error left in the signal's size, the same on all these flights


@dataclass(frozen=True)
class UnrecordedFlying:
    """Flying that only the flight-hour log shows, oldest first."""

    tail: Ints
    flown_at: np.ndarray
    hours: Floats


@dataclass(frozen=True, eq=False)
class Flights:
    """The fleet's recorded flights, oldest first.

    Where parts feel different signals by position, each flight has a row for each of `sides` in turn, and so has each
    aircraft: `tail` is then the aircraft's number × `sides` + the side.
    """

    tail_numbers: list[str]  # every aircraft, recorded or not
    tail: Ints
    hours: Floats
    features: list[Feature]
    moments: Floats  # (flights, features); NaN where a flight lacks the feature
    mission: Ints
    started_at: np.ndarray = field(default_factory=lambda: np.array([], dtype=TIME))
    unrecorded: UnrecordedFlying | None = None
    declared: frozenset[str] = frozenset()  # signals that the settings define, presumably because they matter
    traits: Floats | None = None  # (flights, a few): what sets the flight's mission type apart from the others
    repairs: tuple[Repair, ...] = ()
    sides: int = 1

    @cached_property
    def by_tail(self) -> "scipy.sparse.csr_array":
        """(tails, flights): 1 where the aircraft flew the flight."""
        return membership(self.tail, len(self.tail_numbers))

    @cached_property
    def without_moments(self) -> "Flights":
        """Who flew what, and for how long: small enough to send to a worker."""
        return replace(self, features=[], moments=np.empty((len(self.hours), 0)))

    @cached_property
    def hourly(self) -> Bools:
        """Which features count once an hour, and not once a flight."""
        return np.array([measure in MOMENTS for _, measure in self.features], dtype=bool)

    @cached_property
    def known_share(self) -> Floats:
        """The share of the flights that has each feature."""
        return np.isfinite(self.moments).sum(axis=0) / max(len(self.hours), 1)

    @cached_property
    def all_increments(self) -> Floats:
        """`increments` of every feature, kept because every part number needs them."""
        return self.increments(np.arange(len(self.features)))

    def until(self, moment: datetime) -> "Flights":
        """The flights that had started by then."""
        count = int(np.searchsorted(self.started_at, np.datetime64(moment), side="right"))
        if count == len(self.hours):
            return self
        return replace(
            self,
            tail=self.tail[:count],
            hours=self.hours[:count],
            moments=self.moments[:count],
            mission=self.mission[:count],
            started_at=self.started_at[:count],
            traits=None if self.traits is None else self.traits[:count],
            repairs=tuple(replace(repair, flights=repair.flights[repair.flights < count]) for repair in self.repairs),
        )

    def hourly_rates(self, increments: Floats) -> Floats:
        """(tails, columns): each aircraft's growth an hour, or the fleet's where it has no recording."""
        totals, hours = self.by_tail @ increments, (self.by_tail @ self.hours)[:, None]
        return _ratio(totals, hours, _ratio(totals.sum(axis=0), hours.sum(axis=0), 0))

    def exposure(self, features: Ints) -> Floats:
        """(flights, features): how many times each feature's value counts in each flight."""
        return np.where(self.hourly[features], self.hours[:, None], 1.0)

    def increments(self, features: Ints) -> Floats:
        """What each flight adds to each cumulative feature: a moment × hours (Baldo et al., equation 1)."""
        return self.filled(np.take(self.moments, features, axis=1) * self.exposure(features))

    def levels(self, features: Ints) -> Floats:
        """Those columns of `moments`, with their gaps filled."""
        return _ratio(self.increments(features), self.exposure(features), 0)

    def filled(self, increments: Floats) -> Floats:
        """Where an increment is missing, what that aircraft usually adds on that type of mission."""
        holed = np.flatnonzero(~np.isfinite(increments.sum(axis=0)))
        if not len(holed):
            return increments
        known = np.isfinite(increments[:, holed])
        seen = np.where(known, increments[:, holed], 0)
        seen_hours = known * self.hours[:, None]

        kinds, kind = np.unique(self.mission * self.sides + self.tail % self.sides, return_inverse=True)
        by_kind, borrowed_hours = membership(kind, len(kinds)), _FLEET_FLIGHTS_IN_A_TYPE * self.hours.mean()
        fleet_rate = _ratio(seen.sum(axis=0), seen_hours.sum(axis=0), 0)
        kind_rate = (by_kind @ seen + borrowed_hours * fleet_rate) / (by_kind @ seen_hours + borrowed_hours)
        usual = kind_rate[kind] * self.hours[:, None]

        # An aircraft differs from the usual by a factor, or by an amount where the feature changes sign.
        flown, foreseen = self.by_tail @ seen, self.by_tail @ (usual * known)
        scaled = usual * _ratio(flown, foreseen, 1)[self.tail]
        shifted = usual + _ratio(flown - foreseen, self.by_tail @ seen_hours, 0)[self.tail] * self.hours[:, None]
        one_sign = (seen >= 0).all(axis=0) | (seen <= 0).all(axis=0)
        whole = increments.copy()
        whole[:, holed] = np.where(known, seen, np.where(one_sign, scaled, shifted))
        return whole


@dataclass(frozen=True)
class Lives:
    """The lives of one part number. Ages have a column for each of `UNITS`, NaN where unknown."""

    age: Floats
    entry: Floats  # the age at which the records begin
    measured: Bools  # the age comes from records, not from an estimate
    wear_out: Bools
    other_removal: Bools
    recorded: "scipy.sparse.csr_array"  # (lives, flights): 1 where the life flew the flight
    unrecorded_hours: "scipy.sparse.csr_array"  # (lives, tails): flown without a recording, `early_hours` included
    early_hours: Floats  # flown before the aircraft's records begin
    side: Ints | None = None  # of its latest position, where the flights have sides
    logged_from_hours: Floats | None = None  # the age from which a removal would have been logged
    days: Floats | None = None  # its age in days installed, up to the last of the flights
    groups: Mapping[str, np.ndarray] = field(default_factory=dict)  # each life's label under "batch", "base" and so on
    min_flights: float = 0  # an earlier removal does not count as wear-out

    @property
    def sides(self) -> Ints:
        return np.zeros(len(self), dtype=int) if self.side is None else self.side

    def __len__(self) -> int:
        return len(self.wear_out)

    def __getitem__(self, rows: Ints) -> "Lives":
        values = {column.name: getattr(self, column.name) for column in fields(self)}
        arrays = {name: value[rows] for name, value in values.items() if np.ndim(value)}
        return replace(self, **arrays, groups={name: labels[rows] for name, labels in self.groups.items()})

    def new(self) -> "Lives":
        """One life that has not begun."""
        no_age, never = np.zeros((1, len(UNITS))), np.zeros(1, dtype=bool)
        return Lives(
            age=no_age,
            entry=no_age,
            measured=no_age == 0,
            wear_out=never,
            other_removal=never,
            recorded=scipy.sparse.csr_array((1, self.recorded.shape[1])),
            unrecorded_hours=scipy.sparse.csr_array((1, self.unrecorded_hours.shape[1])),
            early_hours=np.zeros(1),
            min_flights=self.min_flights,
        )

    def renewed(self, rows: Ints, forgotten: Collection[str] = ()) -> "Lives":
        """A life that has not begun in the place of each of these, in the same groups but for those forgotten."""
        new = self.new()[np.zeros(len(rows), dtype=int)]
        places = {name: labels[rows] for name, labels in self.groups.items() if name not in forgotten}
        return replace(new, side=self.sides[rows], groups=places)

    def flights_of(self, life: int) -> Ints:
        """The life's recorded flights, oldest first."""
        return np.sort(self.recorded.indices[self.recorded.indptr[life] : self.recorded.indptr[life + 1]])

    def earlier(self, life: int, shares: Floats, flights: Flights) -> "Lives":
        """One life as it stood after each share of its flying within the records: a row a share, none ended."""
        copies, flown = self[np.full(len(shares), life)], self.flights_of(life)
        counts = np.round(shares * len(flown)).astype(int)
        passed, side = np.tile(shares[:, None], len(UNITS)), copies.side
        if len(flown):
            hours = np.cumulative_sum(flights.hours[flown], include_initial=True)
            passed[:, UNITS.index("flights")] = counts / len(flown)
            passed[:, UNITS.index("hours")] = hours[counts] / hours[-1]
            side = flown[np.maximum(counts - 1, 0)] % flights.sides
        row, place = np.nonzero(np.arange(len(flown)) < counts[:, None])
        unrecorded = copies.unrecorded_hours.sum(axis=1)
        kept = _ratio(copies.early_hours + shares * (unrecorded - copies.early_hours), unrecorded, 0)
        return replace(
            copies,
            age=copies.entry + passed * (copies.age - copies.entry),
            wear_out=np.zeros(len(shares), dtype=bool),
            other_removal=np.zeros(len(shares), dtype=bool),
            recorded=scipy.sparse.csr_array((np.ones(len(row)), (row, flown[place])), copies.recorded.shape),
            unrecorded_hours=scipy.sparse.diags_array(kept).tocsr() @ copies.unrecorded_hours,
            side=side,
        )
