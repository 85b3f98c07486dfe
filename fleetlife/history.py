"""A fleet's past as arrays: what the methods are given."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Literal

import numpy as np
from scipy import sparse

from fleetlife.arrays import Bools, Floats, Ints

Unit = Literal["flights", "hours", "days"]
UNITS: tuple[Unit, ...] = ("flights", "hours", "days")
MOMENTS = ("mean", "variance", "skewness", "kurtosis")


@dataclass(frozen=True)
class Flights:
    """The fleet's recorded flights, oldest first."""

    tail_numbers: list[str]  # every aircraft, recorded or not
    tail: Ints
    hours: Floats
    features: list[tuple[str, str]]  # (signal, moment)
    moments: Floats  # (flights, features); NaN where a flight lacks the feature
    mission: Ints

    @cached_property
    def by_tail(self) -> sparse.csr_array:
        """(tails, flights): 1 where the aircraft flew the flight."""
        count = len(self.tail)
        return sparse.csr_array((np.ones(count), (self.tail, np.arange(count))), (len(self.tail_numbers), count))

    @cached_property
    def without_moments(self) -> "Flights":
        """Who flew what, and for how long: small enough to send to a worker."""
        return replace(self, features=[], moments=np.empty((len(self.hours), 0)))

    def hourly_rates(self, increments: Floats) -> Floats:
        """(tails, columns): each aircraft's growth an hour, or the fleet's where it has no recording."""
        hours = (self.by_tail @ self.hours)[:, None]
        fleet = np.tile(increments.sum(axis=0) / self.hours.sum(), (len(hours), 1))
        return np.divide(self.by_tail @ increments, hours, out=fleet, where=hours > 0)

    def levels(self, features: Ints) -> Floats:
        """Those columns of `moments`, with the aircraft's usual value where a flight lacks one."""
        values = np.take(self.moments, features, axis=1).astype(float, copy=False)
        known = np.isfinite(values)
        if known.all():
            return values
        zeroed = np.where(known, values, 0)
        counts = self.by_tail @ known.astype(float)
        fleet = np.tile(zeroed.sum(axis=0) / np.maximum(known.sum(axis=0), 1), (len(counts), 1))
        return np.where(known, values, np.divide(self.by_tail @ zeroed, counts, out=fleet, where=counts > 0)[self.tail])

    def increments(self, features: Ints) -> Floats:
        """Moment × hours: what each flight adds to each cumulative feature (Baldo et al., equation 1)."""
        return self.levels(features) * self.hours[:, None]


@dataclass(frozen=True)
class Lives:
    """The lives of one part number. Ages have a column for each of `UNITS`, NaN where unknown."""

    age: Floats
    entry: Floats  # the age at which the records begin
    measured: Bools  # the age comes from records, not from an estimate
    wear_out: Bools
    other_removal: Bools
    recorded: sparse.csr_array  # (lives, flights): 1 where the life flew the flight
    unrecorded_hours: sparse.csr_array  # (lives, tails): flown without a recording, `early_hours` included
    early_hours: Floats  # flown before the aircraft's records begin

    def __len__(self) -> int:
        return len(self.wear_out)

    def __getitem__(self, rows: Ints) -> "Lives":
        return replace(self, **{field.name: getattr(self, field.name)[rows] for field in fields(self)})

    def new(self) -> "Lives":
        """One life that has not begun."""
        nothing, never = np.zeros((1, len(UNITS))), np.zeros(1, dtype=bool)
        recorded, unrecorded = (sparse.csr_array((1, each.shape[1])) for each in (self.recorded, self.unrecorded_hours))
        return Lives(nothing, nothing, nothing == 0, never, never, recorded, unrecorded, np.zeros(1))

    def flights_of(self, life: int) -> Ints:
        """The life's recorded flights, oldest first."""
        return np.sort(self.recorded.indices[self.recorded.indptr[life] : self.recorded.indptr[life + 1]])

    def earlier(self, life: int, shares: Floats, flights: Flights) -> "Lives":
        """One life as it stood after each share of its flying within the records: a row a share, none ended."""
        copies, flown = self[np.full(len(shares), life)], self.flights_of(life)
        counts = np.round(shares * len(flown)).astype(int)
        passed = np.tile(shares[:, None], len(UNITS))
        if len(flown):
            hours = np.cumulative_sum(flights.hours[flown], include_initial=True)
            passed[:, 0], passed[:, 1] = counts / len(flown), hours[counts] / hours[-1]
        row, place = np.nonzero(np.arange(len(flown)) < counts[:, None])
        unrecorded = copies.unrecorded_hours.sum(axis=1)
        kept = (copies.early_hours + shares * (unrecorded - copies.early_hours)) / np.maximum(unrecorded, 1e-300)
        return replace(
            copies,
            age=copies.entry + passed * (copies.age - copies.entry),
            wear_out=np.zeros(len(shares), dtype=bool),
            other_removal=np.zeros(len(shares), dtype=bool),
            recorded=sparse.csr_array((np.ones(len(row)), (row, flown[place])), copies.recorded.shape),
            unrecorded_hours=sparse.diags_array(kept).tocsr() @ copies.unrecorded_hours,
        )
