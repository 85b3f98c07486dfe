"""Writing a simulated fleet."""

from pathlib import Path

import numpy as np
import pandas as pd

from fleetlife.arrays import generator_for
from fleetlife.simulation import Scenario, SimulatedFleet, simulate_fleet
from fleetlife.simulation.equipment import ordinary_equipment, park_one, spoil_a_sensor
from fleetlife.simulation.monitored import VALVE_CYCLES, Tables, gearbox_bearings, gomes_valves
from resources.errors import SettingsError
from resources.fleet import Progress, silent
from resources.intake.inbox import HUMS
from resources.new_fleet import template, write_text

_DEMO_MARK = ".simulated"
_LABELS = 600


def write_tables(folder: Path, tables: Tables, name: str | None = None) -> None:
    for kind, table in tables.items():
        write_text(folder / "inbox" / kind / f"{name or kind}.csv", table.to_csv(index=False, lineterminator="\n"))


def write_records(folder: Path, fleet: SimulatedFleet, progress: Progress = silent) -> None:
    """The inbox of a simulated fleet: a file a flight, and the three tables."""
    samples = np.stack(list(fleet.signals.values()), axis=-1)
    header, row = ",".join(["timestamp", *fleet.signals]) + "\n", "%s" + ",%.2f" * len(fleet.signals) + "\n"
    for number, flight in enumerate(fleet.flights.itertuples()):
        if number % 200 == 0:
            progress("writing simulated flights", number, len(samples))
        seconds = np.linspace(0, flight.hours * 3600, samples.shape[1]).round().astype("m8[s]")
        times = (np.datetime64(flight.started_at, "s") + seconds).astype(str)
        text = "".join(row % (time, *values) for time, values in zip(times, samples[number].tolist(), strict=True))
        write_text(
            folder / "inbox" / HUMS / flight.tail_number / f"{flight.started_at:%Y/%Y%m%d-%H%M}.csv", header + text
        )
    write_tables(folder, {"registers": fleet.register, "removals": fleet.removals, "flight_hours": fleet.flight_hours})


def _flying_plan(fleet: SimulatedFleet) -> Tables:
    """The latest flights labelled, and three days of open sorties for two thirds of the aircraft."""
    flights = fleet.flights.assign(mission_type=fleet.flights["mission"].str.replace("_", "-"))
    labels = flights.rename(columns={"started_at": "flown_at"})[["tail_number", "flown_at", "mission_type"]][-_LABELS:]
    daily = max(2 * flights["tail_number"].nunique() // 3, 1)
    dates = pd.date_range(flights["started_at"].max().floor("D"), periods=4)[1:].repeat(daily)
    plans = pd.DataFrame({"date": dates, "mission_type": np.resize(np.unique(labels["mission_type"]), len(dates))})
    return {"mission_labels": labels, "plans": plans}


def _write_extras(folder: Path, fleet: SimulatedFleet, parked: str | None, seed: int) -> None:
    write_tables(folder, ordinary_equipment(fleet.flight_hours, parked, generator_for(seed, "equipment")), "equipment")
    rng, last_day = generator_for(seed, "monitored parts"), fleet.flights["started_at"].max().floor("D")
    write_tables(folder, gomes_valves(last_day - pd.Timedelta(days=VALVE_CYCLES - 1), rng), "valves")
    write_tables(folder, gearbox_bearings(fleet.flights, rng), "bearings")
    write_tables(folder, _flying_plan(fleet))


def write_demo(
    folder: Path, scenario: Scenario, seed: int, progress: Progress = silent, *, extras: bool = False
) -> None:
    """Into an empty folder. One that holds this very demo is left as it is, and any other is refused.

    `extras` adds, where the history is long enough for them, the aircraft's ordinary equipment, fault messages,
    parts with readings of their own, a flying plan, a faulty sensor and a parked aircraft.
    """
    mark, recipe = folder / _DEMO_MARK, f"{scenario} seed={seed}\n"
    if folder.exists() and any(folder.iterdir()) and not (mark.exists() and mark.read_text() == recipe):
        raise SettingsError(f"{folder} is not empty, and is not this demo. Name a new folder, or delete that one.")
    if (folder / "fleet.toml").exists():
        return
    write_text(mark, recipe)
    fleet, settings = simulate_fleet(scenario, np.random.default_rng(seed)), template("demo.toml")
    if extras and scenario.days > 2 * VALVE_CYCLES:
        with_cracked_bearing = fleet.flights["tail_number"].max()
        fleet, parked = park_one(spoil_a_sensor(fleet), spared={with_cracked_bearing})
        _write_extras(folder, fleet, parked, seed)
        settings += template("demo_extras.toml") + template("demo_equipment.toml")
    write_records(folder, fleet, progress)
    if scenario.ecs:
        write_text(folder / "systems" / "ecs.toml", template("ecs.toml"))
    # Last, so that a demo cut short is written again.
    write_text(folder / "fleet.toml", settings)
