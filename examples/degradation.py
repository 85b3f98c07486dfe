"""Five public sets of real degradation as fleet folders: `python -m examples.degradation DATA FOLDER`.

Each specimen is a serial on a rig of its own. One that fails is removed at that age, and its readings end there.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

START = pd.Timestamp("2020-01-01")
LASER_LIMIT, CRACK_LIMIT = 10.0, 30.0


class DataSet(NamedTuple):
    readings: pd.DataFrame  # serial_number, hours, then the indicators
    lives: pd.Series  # hours, by serial, of those that failed
    settings: str


def _crossing(readings: pd.DataFrame, column: str, limit: float) -> pd.Series:
    """When each specimen that gets there reaches the limit, by a straight line between its readings."""
    reached = {serial: own for serial, own in readings.groupby("serial_number") if own[column].max() >= limit}
    return pd.Series({serial: np.interp(limit, own[column].cummax(), own["hours"]) for serial, own in reached.items()})


def _hours(times: pd.Series) -> pd.Series:
    return (times - times.min()) / pd.Timedelta(hours=1)


def wind_turbine(data: Path) -> DataSet:
    """The set has no fault-frequency energies, so the plain RMS and kurtosis stand in. It ends with the inspection."""
    rows = pd.read_csv(data / "wind-turbine-bearing.csv")
    hours = _hours(pd.to_datetime(rows["Date"], format="%d-%b-%Y %H:%M:%S"))
    features = {name.lower(): rows[f"vibration_sigstats/{name}"] for name in ("RMS", "Kurtosis")}
    readings = pd.DataFrame({"serial_number": "1", "hours": hours, **features})
    return DataSet(
        readings, pd.Series({"1": hours.max()}), 'method = "vibration"\nvibration.design_life_hours = 175000'
    )


def ims_bearings(data: Path) -> DataSet:
    """Bearing 1 fails. The last two rows, of the stopped rig, are left out."""
    rows = pd.read_csv(data / "ims-bearing-test2.csv", index_col=0, parse_dates=True)[:-2]
    rows = rows.set_axis(_hours(rows.index.to_series())).rename_axis("hours").reset_index()
    readings = rows.melt("hours", var_name="serial_number", value_name="amplitude")
    return DataSet(
        readings,
        pd.Series({"Bearing 1": rows["hours"].max()}),
        'method = "vibration"\nvibration.design_life_hours = 10000',
    )


def ims_bearings_test_1(data: Path) -> DataSet:
    """Bearings 3 and 4 fail. The rig stood still for days at a time, so ages count ten running minutes a row."""
    rows = pd.read_csv(data / "ims-bearing-test1.csv", index_col=0)
    hours = np.arange(len(rows)) / 6
    readings = pd.concat(
        pd.DataFrame({"serial_number": name, "hours": hours, "x": rows[f"{name} C1"], "y": rows[f"{name} C2"]})
        for name in (f"Bearing {number}" for number in range(1, 5))
    )
    lives = pd.Series(hours[-1], index=["Bearing 3", "Bearing 4"])
    return DataSet(readings.reset_index(drop=True), lives, 'method = "vibration"\nvibration.design_life_hours = 10000')


def lasers(data: Path) -> DataSet:
    readings = pd.read_csv(data / "gaaslaser.csv")
    readings["serial_number"] = readings.pop("unit").astype(int).astype(str)
    settings = f'method = "trend"\nthreshold = {{ mean = {LASER_LIMIT}, sd = 0 }}'
    return DataSet(readings, _crossing(readings, "increase", LASER_LIMIT), settings)


def cracks(data: Path) -> DataSet:
    """A thousand load cycles stand as one hour."""
    readings = pd.read_csv(data / "VirklerData.csv").set_axis(["serial_number", "hours", "crack_mm"], axis=1)
    readings["serial_number"] = readings["serial_number"].astype(str)
    settings = f'method = "trend"\nthreshold = {{ mean = {CRACK_LIMIT}, sd = 0 }}'
    return DataSet(readings, _crossing(readings, "crack_mm", CRACK_LIMIT), settings)


DATA_SETS = {load.__name__: load for load in (wind_turbine, ims_bearings, ims_bearings_test_1, lasers, cracks)}


def write_fleet(given: DataSet, fleet: Path) -> None:
    def time(hours: pd.Series) -> pd.Series:
        return (START + pd.to_timedelta(hours, "h")).dt.round("s")

    readings = given.readings[~(given.readings["hours"] > given.readings["serial_number"].map(given.lives))]
    register = readings[["serial_number"]].drop_duplicates().assign(position="TEST", installed_at=START)
    life = register["serial_number"].map(given.lives)
    register = register.assign(tail_number="rig " + register["serial_number"], removed_at=time(life), hours_flown=life)
    tables = {
        "registers": register,
        "removals": register[["serial_number", "removed_at"]].dropna(),
        "indicators": readings.assign(measured_at=time(readings["hours"])),
    }
    for kind, table in tables.items():
        (fleet / "inbox" / kind).mkdir(parents=True, exist_ok=True)
        table.assign(part_number="SPECIMEN").to_csv(fleet / "inbox" / kind / f"{kind}.csv", index=False)
    (fleet / "fleet.toml").write_text(f"[parts.SPECIMEN]\n{given.settings}\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    for name, load in DATA_SETS.items():
        write_fleet(load(arguments.data), arguments.folder / name)
