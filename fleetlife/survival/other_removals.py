"""Removals that are not wear-out: a steady rate, with a rate of its own early in life."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats
from fleetlife.flying.outlook import Outlook
from fleetlife.history import UNITS, Lives, Unit


@dataclass(frozen=True)
class OtherRemovals:
    """Rates are removals for each `unit` flown. Infancy ends at the age `infant_age`."""

    unit: Unit
    infant_age: float
    infant_rate: float
    later_rate: float

    def survival(self, age: Floats, outlook: Outlook) -> Floats:
        """The chance of no such removal by each step, for a part of these ages."""
        ahead = outlook.ahead(self.unit)
        if not (self.infant_rate or self.later_rate) or np.isnan(ahead).any():
            return np.ones(len(ahead))
        infant = np.clip(np.nan_to_num(self.infant_age - age[UNITS.index(self.unit)]), 0, ahead)
        return np.exp(-self.infant_rate * infant - self.later_rate * (ahead - infant))


def other_removal_rates(
    entry: Floats, age: Floats, flights: Floats, removed: Bools, unit: Unit, infant_flights: int
) -> OtherRemovals:
    """Removals over exposure in each of the two spans. Where flights are unknown there is one span."""
    counted = np.isfinite(flights)
    all_flights = flights[counted].sum()
    infant_age = float(infant_flights * age[counted].sum() / all_flights) if all_flights > 0 else 0.0
    infant = np.where(counted, flights < infant_flights, age < infant_age)
    infant_exposure = (np.minimum(age, infant_age) - np.minimum(entry, infant_age)).sum()
    exposure = np.array([infant_exposure, (age - entry).sum() - infant_exposure])
    counts = np.array([(removed & infant).sum(), (removed & ~infant).sum()])
    rates = np.divide(counts, exposure, out=np.zeros(2), where=exposure > 0)
    return OtherRemovals(unit, infant_age, float(rates[0]), float(rates[1]))


def fit_other_removals(lives: Lives, unit: Unit, infant_flights: int) -> OtherRemovals:
    """From those lives whose age in `unit` is known."""
    column = UNITS.index(unit)
    known = np.isfinite(lives.age[:, column])
    entry, age, flights = lives.entry[known, column], lives.age[known, column], lives.age[known, UNITS.index("flights")]
    return other_removal_rates(entry, age, flights, lives.other_removal[known], unit, infant_flights)
