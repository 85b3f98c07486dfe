"""All the readings of one part number, life by life, with the dates that let them be cut at an earlier moment."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from fleetlife.arrays import Floats, Ints
from fleetlife.history import Unit
from fleetlife.methods.condition.series import Readings, Series


@dataclass(frozen=True)
class PartReadings:
    """Lists and `lives` have an entry for every life of the part number, in the order of its life table."""

    unit: Unit
    indicators: tuple[str, ...]
    lives: pd.DataFrame  # serial_number, life, wore_out, ended_at, and in each unit the age now and before the records
    series: list[Series | None]
    measured_at: list[np.ndarray]
    damage_records: Floats  # rows of age, damage and the first indicator, from any serial
    conditions: tuple[str, ...] = ()

    @property
    def age(self) -> Floats:
        return self.lives[self.unit].to_numpy(float, na_value=np.nan)

    @property
    def last_removal(self) -> datetime | None:
        """When a part with readings last wore out."""
        ends = self.lives["ended_at"][self.lives["wore_out"] & np.array([bool(series) for series in self.series])]
        return ends.max().to_pydatetime() if len(ends) else None

    def until(self, moment: datetime | None = None) -> tuple[Readings, Ints]:
        """The lives that had readings by then, and their places among all. A life that wore out keeps all its own."""
        wore_out = self.lives["wore_out"].to_numpy(bool)
        known = {}
        for row, (series, times) in enumerate(zip(self.series, self.measured_at, strict=True)):
            if series and moment and not wore_out[row]:
                series = series[: np.searchsorted(times, np.datetime64(moment), "right")]
            if series:
                known[row] = series
        rows = np.array(list(known), dtype=int)
        last_read = np.array([series.age[-1] for series in known.values()])
        end = np.where(wore_out[rows], np.fmax(self.age[rows], last_read), last_read)
        entry = self.lives[f"{self.unit}_before"].to_numpy(float, na_value=0)[rows]
        lives = Readings(self.unit, self.indicators, list(known.values()), end, wore_out[rows], entry, self.conditions)
        return lives, rows
