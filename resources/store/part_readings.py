"""The table `readings` as the arrays that condition-based methods take."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

import sql
from fleetlife.arrays import Floats, Ints
from fleetlife.history import Unit
from fleetlife.methods.condition.series import Readings, Series
from resources.fleet import Fleet
from resources.intake.measurements import indicator_key
from resources.settings.parts import PartSettings

DAMAGE = "DAMAGE"
_NEARLY_ALL = 0.9


@dataclass(frozen=True)
class PartReadings:
    """Lists and `lives` have an entry for every life of the part number, in the order of `load_lives`."""

    unit: Unit
    indicators: tuple[str, ...]
    lives: pd.DataFrame  # reads/life_readings.sql
    series: list[Series | None]
    measured_at: list[np.ndarray]
    damage_records: Floats  # rows of age, damage and the first indicator, from any serial

    @property
    def age(self) -> Floats:
        return self.lives[self.unit].to_numpy(float, na_value=np.nan)

    @property
    def last_removal(self) -> datetime | None:
        """When a part with readings last wore out."""
        ends = self.lives["ended_at"][self.lives["wore_out"] & np.array([bool(each) for each in self.series])]
        return ends.max().to_pydatetime() if len(ends) else None

    def until(self, moment: datetime | None = None) -> tuple[Readings, Ints]:
        """The lives that had readings by then, and their places among all. A life that wore out keeps all its own."""
        wore_out = self.lives["wore_out"].to_numpy(bool)
        cut = [
            each[: np.searchsorted(times, np.datetime64(moment), "right")] if each and moment and not ended else each
            for each, times, ended in zip(self.series, self.measured_at, wore_out, strict=True)
        ]
        rows, series = np.flatnonzero([bool(each) for each in cut]), [each for each in cut if each]
        last = np.array([each.age[-1] for each in series])
        end = np.where(wore_out[rows], np.fmax(self.age[rows], last), last)
        entry = self.lives[f"{self.unit}_before"].to_numpy(float, na_value=0)[rows]
        return Readings(self.unit, self.indicators, series, end, wore_out[rows], entry), rows


def _unit(rows: pd.DataFrame, part: PartSettings) -> Unit:
    """What the files state comes before what the records imply. Bands and design lives are in hours."""
    known: list[Unit] = [unit for unit in ("hours", "flights") if rows[unit].notna().mean() >= _NEARLY_ALL]
    by_flights = (rows["stated_unit"] == "flights").mean() > 0.5 and not (
        part.wants("vibration") or part.wants("damage_bands")
    )
    return "flights" if by_flights and "flights" in known else known[0] if known else "days"


def _columns(names: list[str], part: PartSettings, faults: list[str]) -> tuple[list[str], list[str]]:
    """The health indicators and the operating conditions."""
    spelling = {indicator_key(name): name for name in names}

    def found(wanted: list[str]) -> list[str]:
        return [spelling[key] for key in dict.fromkeys(map(indicator_key, wanted)) if key in spelling]

    conditions = found(part.conditions)
    health = [name for name in found(faults or part.indicators or names) if name not in conditions]
    if part.wants("damage_bands"):
        health = [name for name in health if name.upper() != DAMAGE] or health
    return health, conditions


def _load(fleet: Fleet, part_number: str) -> PartReadings | None:
    store, part, parameters = fleet.store, fleet.settings.part(part_number), {"part_number": part_number}
    names = store.column(
        "SELECT DISTINCT indicator FROM readings WHERE part_number = $part_number ORDER BY 1", parameters
    )
    faults = store.column("SELECT fault FROM signal_models WHERE part_number = $part_number ORDER BY rowid", parameters)
    health, conditions = _columns(names, part, faults if part.method in ("auto", "adaptive") else [])
    rows = store.frame(sql.text("reads/acquisitions"), parameters | {"names": names})
    if not health or rows["life"].isna().all():
        return None
    values = np.full((len(rows), len(names)), np.nan)
    values[np.repeat(np.arange(len(rows)), rows["columns"].map(len)), np.concatenate(rows["columns"])] = np.concatenate(
        rows["values"]
    )
    read, during = (values[:, [names.index(name) for name in each]] for each in (health, conditions))
    unit, lives = _unit(rows[rows["life"].notna()], part), store.frame(sql.text("reads/life_readings"), parameters)
    age, moments = rows[unit].to_numpy(float, na_value=np.nan), rows["measured_at"].to_numpy("M8[us]")
    groups = rows.groupby(["serial_number", "life"]).indices
    series, measured_at = [], []
    for key in zip(lives["serial_number"], lives["life"], strict=True):
        own = groups.get(key, np.zeros(0, dtype=int))
        own = own[np.isfinite(age[own])]
        own = own[np.argsort(age[own], kind="stable")]
        whole = Series.of(age[own], read[own], during[own])
        some = np.isfinite(whole.values).any(axis=1)
        series.append(whole[some] or None)
        measured_at.append(np.maximum.accumulate(moments[own])[np.searchsorted(age[own], whole.age[some], "right") - 1])
    damage = next((values[:, n] for n, name in enumerate(names) if name.upper() == DAMAGE), np.full(len(age), np.nan))
    records = np.c_[age, damage, read[:, 0]][np.isfinite(damage)]
    return PartReadings(unit, tuple(health), lives, series, measured_at, records)


def load_readings(fleet: Fleet) -> dict[str, PartReadings]:
    """For each part number that has any."""

    def load() -> dict[str, PartReadings]:
        names = fleet.store.column("SELECT DISTINCT part_number FROM readings WHERE life IS NOT NULL ORDER BY 1")
        return {name: found for name in names if (found := _load(fleet, name))}

    return fleet.store.remembered("readings", ["readings"], load)
