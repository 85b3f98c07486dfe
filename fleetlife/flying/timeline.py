"""An aircraft's steps ahead in flights, hours and days."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Bools, Floats
from fleetlife.flying.horizon import at_column, column_at_risk
from fleetlife.history import UNITS


@dataclass(frozen=True)
class Timeline:
    steps: Floats
    ahead: Floats  # (units, steps); NaN in a unit that the records do not give

    @property
    def flights(self) -> Floats:
        return self.ahead[UNITS.index("flights")]

    @property
    def hours(self) -> Floats:
        return self.ahead[UNITS.index("hours")]

    @property
    def days(self) -> Floats:
        return self.ahead[UNITS.index("days")]

    @property
    def known(self) -> Bools:
        return np.isfinite(self.ahead[:, -1])

    @property
    def running(self) -> Bools:
        """The units that go up. Flights and hours do not on an idle aircraft."""
        return self.ahead[:, -1] > 0

    def time_to_risk(self, risk: Floats, levels: ArrayLike) -> Floats:
        """(units, ..., levels): when curves on these steps reach each level. Flights are whole."""
        column = column_at_risk(risk, levels)
        times = np.array([at_column(ahead, column) for ahead in self.ahead])
        times[UNITS.index("flights")] = np.ceil(np.round(times[UNITS.index("flights")], 9))
        times[~self.running] = np.nan
        return times
