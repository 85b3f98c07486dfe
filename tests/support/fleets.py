"""Small fleets for the tests, and ways to run them."""

import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager

import duckdb
import numpy as np
import pandas as pd

from assets.assembly.doubts import record_doubts
from assets.assembly.issues import data_issues
from assets.forecasts.systems import system_rul
from assets.publishing.warehouse import warehouse
from fleetlife.simulation import Scenario
from resources.fleet import open_fleet

REGISTER = "part_number,serial_number,tail_number,position,installed_at,removed_at"
REMOVALS = "part_number,serial_number,removed_at,failure_code"
SMALL = Scenario(aircraft=3, days=330, life_flights=85, threshold_spread=0.08)
COMMAND = [sys.executable, "-c", "from pipelines.cli import main; main()"]


def write(folder, path, *lines):
    file = folder / path
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return file


def write_flight(folder, tail, start, hours=1.0, name=None, **signals):
    """Evenly sampled; a signal given as one number is constant."""
    signals = signals or {"load": 2.0}
    count = max(
        max(np.size(samples) for samples in signals.values()), 13 if all(map(np.isscalar, signals.values())) else 2
    )
    times = pd.Timestamp(start) + pd.to_timedelta(np.linspace(0, hours * 3600, count).round(), unit="s")
    text = pd.DataFrame({"timestamp": times, **signals}).to_csv(index=False)
    return write(folder, f"inbox/hums/{tail}/{name or times[0].strftime('%Y%m%d%H%M')}.csv", text.strip())


@contextmanager
def run_in_memory(folder, last=system_rul, as_of=None, also=()):
    """Those stages and all that they need; with the data issues where they can be had."""
    stages = dict.fromkeys(step for stage in [last, *also] for step in [*stage.upstream(), stage])
    if record_doubts in stages:
        stages |= dict.fromkeys([*data_issues.upstream(), data_issues])
    with open_fleet(folder, as_of, in_memory=True) as fleet:
        for stage in stages:
            stage(fleet)
        yield fleet.store


def run_night(folder, as_of=None, last=warehouse):
    """The nightly stages on the fleet's real store, without Dagster's overhead."""
    with open_fleet(folder, as_of) as fleet:
        return {stage.name: stage(fleet) for stage in [*last.upstream(), last]}


def fleetlife(*arguments):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=400, check=False)


def table(folder, query, parameters=None):
    with duckdb.connect(str(folder / "warehouse.duckdb"), read_only=True) as connection:
        return connection.execute(query, parameters).df()


def results(folder):
    """The tables that must come out the same whenever the inputs are."""
    names = [
        "flights",
        "flight_moments",
        "lives",
        "feature_ranking",
        "part_rul",
        "part_risk",
        "system_rul",
        "system_risk",
        "what_if",
        "spares_plan",
    ]
    return {name: table(folder, f"FROM {name} ORDER BY ALL") for name in names}


def assert_same_results(one, other):
    for name, rows in one.items():
        pd.testing.assert_frame_equal(rows, other[name], check_exact=True, obj=name)


def write_worn_fleet(folder, hours, part="PUMP", header=f"{REGISTER},hours_flown"):
    """A register and a removal log alone: one wear-out at each of `hours`."""
    rows = [f"{part},W{n},OLD{n},P,2020-01-01,2022-01-01,{each}" for n, each in enumerate(hours)]
    write(folder, f"inbox/registers/{part}.csv", header, *rows)
    write(folder, f"inbox/removals/{part}.csv", REMOVALS, *(f"{part},W{n},2022-01-01,WEAR" for n in range(len(hours))))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def add_settings(folder, *lines):
    with (folder / "fleet.toml").open("a", encoding="utf-8") as settings:
        settings.write("\n".join(["", *lines, ""]))


def rebuilt(folder, scratch):
    """The results of the same inputs without the state."""
    shutil.copytree(folder, scratch, ignore=shutil.ignore_patterns(".state", "warehouse*", "reports"))
    run_night(scratch)
    return results(scratch)
