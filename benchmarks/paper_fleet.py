"""A fleet of the size of Baldo et al.'s, with its flight files parsed already."""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np

from fleetlife.simulation import Scenario, SimulatedFleet, simulate_fleet
from resources.demo import write_records, write_tables
from resources.fleet import open_fleet
from resources.intake import FileResult, reading_fingerprint
from resources.intake.inbox import HUMS, stamp
from resources.store import ledger
from tests.support.simulated import recordings

PAPER = Scenario(aircraft=22, actuators=3, days=1450, ecs=False, noise_signals=45, life_flights=600)
_SETTINGS = 'hums.derived.work = "stab_position * hinge_moment"\nparts."*".excluded_codes = ["FOD"]\n'
_BATCH = 5000


def _some_flights(simulated: SimulatedFleet, rows: np.ndarray) -> SimulatedFleet:
    signals = {name: samples[rows] for name, samples in simulated.signals.items()}
    return replace(simulated, flights=simulated.flights[rows], signals=signals)


def _write_parsed(folder: Path, simulated: SimulatedFleet) -> None:
    """An empty file stands for each flight in the ledger, so the inbox takes as long to scan as a real one."""
    with open_fleet(folder) as fleet:
        reading, flights = reading_fingerprint(fleet.settings, HUMS), recordings(simulated)
        while batch := list(itertools.islice(flights, _BATCH)):
            examined = []
            for flight in batch:
                path = f"{HUMS}/{flight.tail_number}/{flight.started_at:%Y/%Y%m%d-%H%M}.csv"
                (file := folder / "inbox" / path).parent.mkdir(parents=True, exist_ok=True)
                file.touch()
                entry = ledger.Entry(path, HUMS, *stamp(file), reading, path, "loaded")
                examined.append((entry, FileResult("loaded", flights=[flight])))
            ledger.keep(fleet.store, HUMS, examined)


def write_fleet(folder: Path, scenario: Scenario) -> int:
    """The last day's flights and records wait, as real files, in `next/`. Returns the number of flights before it."""
    simulated = simulate_fleet(scenario, np.random.default_rng(0))
    last_day = simulated.flights["started_at"].max().floor("D")
    early = (simulated.flights["started_at"] < last_day).to_numpy()
    write_records(folder / "next", _some_flights(simulated, ~early))
    register, removals, hours = simulated.register, simulated.removals, simulated.flight_hours
    register = register.assign(removed_at=register["removed_at"].where(register["removed_at"] < last_day))
    tables = {
        "registers": register[register["installed_at"] < last_day],
        "removals": removals[removals["removed_at"] < last_day],
        "flight_hours": hours[hours["date"] < last_day.date()],
    }
    write_tables(folder, tables)
    (folder / "fleet.toml").write_text(_SETTINGS)
    _write_parsed(folder, _some_flights(simulated, early))
    return int(early.sum())
