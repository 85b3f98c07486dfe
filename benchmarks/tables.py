"""Reading a large fleet's records and taking the snapshot, beside pandas reading the same files.

Run as `python -m benchmarks.tables`. Times are CPU seconds.
"""

import io
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from assets.assembly.flights import flights
from resources.fleet import open_fleet

TAILS, POSITIONS, INSTALLATIONS_A_POSITION, DAYS = 100, 500, 3, 2200
START = pd.Timestamp("2019-01-01")


def records(rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    shape = (TAILS * POSITIONS, INSTALLATIONS_A_POSITION)
    lengths = rng.integers(30, DAYS // INSTALLATIONS_A_POSITION, shape)
    ends = lengths.cumsum(axis=1)
    place, turn = np.indices(shape).reshape(2, -1)
    register = pd.DataFrame(
        {
            "part_number": [f"PN-{number}" for number in place % POSITIONS // 2],
            "serial_number": [f"S{number}" for number in range(len(place))],
            "tail_number": [f"G-A{number}" for number in place // POSITIONS],
            "position": [f"P{number}" for number in place % POSITIONS],
            "installed_at": START + pd.to_timedelta((ends - lengths).ravel(), unit="D"),
            "removed_at": (START + pd.to_timedelta(ends.ravel(), unit="D")).where(turn < INSTALLATIONS_A_POSITION - 1),
        }
    )
    tail, day = np.indices((TAILS, DAYS)).reshape(2, -1)
    log = {
        "tail_number": [f"G-A{number}" for number in tail],
        "date": START + pd.to_timedelta(day, unit="D"),
        "hours": rng.integers(0, 120, len(day)) / 10,
        "flights": rng.integers(1, 6, len(day)),
    }
    removals = register.dropna()[["part_number", "serial_number", "removed_at"]]
    return {"registers": register, "removals": removals, "flight_hours": pd.DataFrame(log)}


def as_changes_and_totals(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    changes = tables["registers"].drop(columns="removed_at").rename(columns={"installed_at": "changed_at"})
    log = tables["flight_hours"]
    totals = log.groupby("tail_number")[["hours", "flights"]].cumsum().round(1) + 5000
    totals.columns = ["TTAF", "Total cycles"]
    return {"removals": changes, "flight_hours": log[["tail_number", "date"]].join(totals)}


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def measure(title: str, tables: dict[str, pd.DataFrame]) -> None:
    texts = {kind: table.to_csv(index=False, date_format="%d/%m/%Y") for kind, table in tables.items()}
    baseline = cpu_seconds(lambda: [pd.read_csv(io.StringIO(text)) for text in texts.values()])
    with tempfile.TemporaryDirectory() as folder:
        for kind, text in texts.items():
            (Path(folder) / "inbox" / kind).mkdir(parents=True)
            (Path(folder) / "inbox" / kind / "records.csv").write_text(text)
        with open_fleet(Path(folder), in_memory=True) as fleet:
            reading = cpu_seconds(lambda: [stage(fleet) for stage in flights.upstream()])
            snapshot = cpu_seconds(lambda: flights(fleet))
            removals = fleet.store.value("SELECT count(*) FROM work.removal_log")
    rows = sum(map(len, tables.values()))
    print(
        f"{title}: {rows:,} rows, {removals:,} removals. Reading {reading:.1f} s, snapshot {snapshot:.1f} s; "
        f"together {(reading + snapshot) / baseline:.0f} times pandas.read_csv ({baseline:.2f} s)"
    )


def main() -> None:
    tables = records(np.random.default_rng(0))
    measure("register, removal log, daily hours", tables)
    measure("change log, running totals", as_changes_and_totals(tables))


if __name__ == "__main__":
    main()
