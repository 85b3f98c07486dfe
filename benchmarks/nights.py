"""Whole runs of `fleetlife run` on the fleet of Baldo et al. and on ten times that, with the files parsed already."""

import itertools
import multiprocessing
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import dagster as dg
import numpy as np

from benchmarks.timing import Figure, seconds
from fleetlife.simulation import Scenario, SimulatedFleet, simulate_fleet
from resources.demo import write_records, write_tables
from resources.fleet import open_fleet
from resources.intake import FileResult, reading_fingerprint
from resources.intake.inbox import HUMS, stamp
from resources.store import ledger
from tests.support.simulated import recordings

PAPER = Scenario(aircraft=22, actuators=3, days=1450, ecs=False, noise_signals=45, life_flights=600)
_SETTINGS = 'hums.derived.work = "stab_position * hinge_moment"\nparts."*".excluded_codes = ["FOD"]\n'
_COMMAND = str(Path(sys.executable).with_name("fleetlife"))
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


def _run(folder: Path) -> tuple[float, float]:
    """Seconds, and peak memory in GB."""
    start, process = time.perf_counter(), subprocess.Popen([_COMMAND, "run", folder], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def _last_run(folder: Path) -> tuple[int, float]:
    """The flight files that it parsed, and the seconds that its report took."""
    with dg.DagsterInstance.from_config(str(folder / ".state/dagster")) as instance:
        run = instance.get_runs(limit=1)[0].run_id
        made = (
            each.asset_materialization for each in instance.all_logs(run, dg.DagsterEventType.ASSET_MATERIALIZATION)
        )
        parsed = sum(
            e.metadata["newly loaded"].value for e in made if e.asset_key.path == ["hums_recordings"] and e.metadata
        )
        [report] = instance.get_run_step_stats(run, ["report"])
    return parsed, report.end_time - report.start_time


def nights(scratch: Path, scale: float) -> Iterator[Figure]:
    first = 0.0
    for times, targets in ((1, ("about 60 s, < 2 GB", "about 20 s")), (10, ("≤ 12 × the time, < 6 GB", ""))):
        scenario = replace(PAPER, aircraft=PAPER.aircraft * times, days=round(PAPER.days * scale))
        # A child's peak memory counts its parent's, so the simulation gets a process of its own.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            flights = pool.submit(write_fleet, folder := scratch / f"{times} fleets", scenario).result()
        taken, memory = _run(folder)
        ratio, first = f" ({taken / first:.1f} ×)" if first else "", first or taken
        work = f"{scenario.aircraft} aircraft, {flights:,} flights, 216 features, after parsing"
        yield Figure(work, f"{taken:.0f} s{ratio}, {memory:.1f} GB", targets[0])
        new = len(list((folder / "next/inbox" / HUMS).rglob("*.csv")))
        shutil.copytree(folder / "next/inbox", folder / "inbox", dirs_exist_ok=True)
        (taken, memory), (parsed, report) = _run(folder), _last_run(folder)
        measured = f"{taken:.0f} s, {memory:.1f} GB; {parsed} files parsed for {new} new; the report {report:.1f} s"
        yield Figure("One more night on it", measured, targets[1])
        shutil.rmtree(folder)


def empty_fleet(scratch: Path, scale: float) -> Iterator[Figure]:
    """What any night costs on this machine, whatever the fleet."""
    (scratch / "inbox").mkdir()
    _run(scratch)
    yield Figure("A night on an empty fleet: imports and Dagster's bookkeeping", f"{_run(scratch)[0]:.0f} s", "")


def start_up(scratch: Path, scale: float) -> Iterator[Figure]:
    bare, ours = (
        seconds(lambda command=command: subprocess.run(command, check=True, capture_output=True), repeats=5)
        for command in ([sys.executable, "-c", ""], [_COMMAND, "--help"])
    )
    yield Figure("`fleetlife --help`", f"{ours:.2f} s, {ours / bare:.1f} × starting Python", "< 0.3 s")
