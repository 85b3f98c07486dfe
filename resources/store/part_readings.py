"""The table `readings` as the arrays that condition-based methods take."""

import numpy as np
import pandas as pd

import sql
from fleetlife.arrays import Floats
from fleetlife.history import Unit
from fleetlife.methods.condition.names import indicator_key
from fleetlife.methods.condition.part_readings import PartReadings
from fleetlife.methods.condition.series import Series
from resources.fleet import Fleet
from resources.settings.parts import PartSettings

__all__ = ["PartReadings", "load_readings"]

DAMAGE = "DAMAGE"
_NEARLY_ALL = 0.9


def _unit(acquisitions: pd.DataFrame, part: PartSettings) -> Unit:
    """What the files state comes before what the records imply. Bands and design lives are in hours."""
    known: list[Unit] = [unit for unit in ("hours", "flights") if acquisitions[unit].notna().mean() >= _NEARLY_ALL]
    needs_hours = part.wants("vibration") or part.wants("damage_bands")
    if "flights" in known and not needs_hours and (acquisitions["stated_unit"] == "flights").mean() > 0.5:
        return "flights"
    return known[0] if known else "days"


def _columns(names: list[str], part: PartSettings, faults: list[str]) -> tuple[list[str], list[str]]:
    """The health indicators and the operating conditions. `faults` are those of its signal model."""
    spelling = {indicator_key(name): name for name in names}

    def found(wanted: list[str]) -> list[str]:
        return [spelling[key] for key in dict.fromkeys(map(indicator_key, wanted)) if key in spelling]

    load = [part.vibration.load] if part.vibration and part.vibration.load else []
    conditions = found([*part.conditions, *load])
    faults = faults if part.method in ("auto", "adaptive") else []
    health = [name for name in found(faults or part.indicators or names) if name not in conditions]
    if part.wants("damage_bands"):
        health = [name for name in health if indicator_key(name) != DAMAGE] or health
    return health, conditions


def _values(acquisitions: pd.DataFrame, indicators: int) -> Floats:
    """(acquisitions, indicators), with NaN for what was not read."""
    values = np.full((len(acquisitions), indicators), np.nan)
    places, read = acquisitions["columns"].tolist(), acquisitions["values"].tolist()
    values[np.repeat(np.arange(len(places)), list(map(len, places))), np.concatenate(places)] = np.concatenate(read)
    return values


def _part_readings(
    acquisitions: pd.DataFrame, lives: pd.DataFrame, names: list[str], part: PartSettings, faults: list[str]
) -> PartReadings | None:
    """None if no life has a reading of its health."""
    health, conditions = _columns(names, part, faults)
    if not health or acquisitions["life"].isna().all():
        return None
    values = _values(acquisitions, len(names))
    read, during = (values[:, [names.index(name) for name in wanted]] for wanted in (health, conditions))
    unit = _unit(acquisitions[acquisitions["life"].notna()], part)
    age, moments = acquisitions[unit].to_numpy(float, na_value=np.nan), acquisitions["measured_at"].to_numpy("M8[us]")
    rows_of = acquisitions.groupby(["serial_number", "life"]).indices
    series, measured_at = [], []
    for life in zip(lives["serial_number"], lives["life"], strict=True):
        rows = rows_of.get(life, np.zeros(0, dtype=int))
        rows = rows[np.isfinite(age[rows])]
        rows = rows[np.argsort(age[rows], kind="stable")]
        whole = Series.of(age[rows], read[rows], during[rows])
        telling = whole[np.isfinite(whole.values).any(axis=1)]
        series.append(telling or None)
        measured_at.append(np.maximum.accumulate(moments[rows])[np.searchsorted(age[rows], telling.age, "right") - 1])
    keys = list(map(indicator_key, names))
    damage = values[:, keys.index(DAMAGE)] if DAMAGE in keys else np.full(len(age), np.nan)
    damage_records = np.column_stack([age, damage, read[:, 0]])[np.isfinite(damage)]
    return PartReadings(unit, tuple(health), lives, series, measured_at, damage_records, tuple(conditions))


def load_readings(fleet: Fleet) -> dict[str, PartReadings]:
    """For each part number that has any."""
    store = fleet.store

    def load() -> dict[str, PartReadings]:
        names = dict(store.rows(sql.text("reads/indicator_names")))
        if not names:
            return {}
        faults = dict(store.rows("SELECT part_number, list(fault ORDER BY rowid) FROM signal_models GROUP BY 1"))
        all_lives = store.frame(sql.text("reads/life_readings"))
        rows_of, loaded = all_lives.groupby("part_number").indices, {}
        for name, acquisitions in store.frame(sql.text("reads/acquisitions")).groupby("part_number"):
            lives = all_lives.iloc[rows_of.get(name, [])].reset_index(drop=True)
            part = fleet.settings.part(name)
            if found := _part_readings(acquisitions, lives, names[name], part, faults.get(name, [])):
                loaded[name] = found
        return loaded

    return store.remembered("readings", ["readings"], load)
