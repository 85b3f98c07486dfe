"""From HUMS files to moments in the published warehouse, beside a pandas and SciPy loop and Polars."""

import shutil
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from scipy import stats

from assets.assembly.flights import flights
from assets.stage import run_through
from benchmarks.timing import Figure, seconds
from resources.fleet import open_fleet
from resources.outputs.warehouse import WAREHOUSE, publish

_FIRST_DAY = date(2020, 1, 1)
_DISTINCT_FILES = 4
_SAMPLES = 14_400  # an hour at 4 Hz


def write_files(folder: Path, columns: int, kept: int, size: float) -> tuple[list[Path], list[str]]:
    """A few flights, repeated on other days until they fill `size` bytes; and the signals to keep."""
    rng = np.random.default_rng(0)
    names = ["altitude", *(f"signal_{n}" for n in range(1, columns))]
    clock = (np.datetime64(f"{_FIRST_DAY}T09:00", "ms") + 250 * np.arange(_SAMPLES)).astype(str)
    bodies = []
    for _ in range(_DISTINCT_FILES):
        values = 10 ** rng.uniform(0, 3, columns) * rng.normal(1, 0.3, (_SAMPLES, columns))
        frame = pd.DataFrame(values.round(3), columns=names, index=pd.Index(clock, name="timestamp"))
        bodies.append(frame.to_csv().encode())
    (folder / "inbox/hums/T1").mkdir(parents=True)
    paths = [folder / f"inbox/hums/T1/{n}.csv" for n in range(int(size / min(map(len, bodies))) + 1)]
    for n, path in enumerate(paths):
        day = _FIRST_DAY + timedelta(n)
        path.write_bytes(bodies[n % len(bodies)].replace(str(_FIRST_DAY).encode(), str(day).encode()))
    signals = [names[n] for n in np.linspace(0, columns - 1, kept).astype(int)]
    (folder / "fleet.toml").write_text(f"hums.signals = {signals}\n" if kept < columns else "")
    return paths, signals


def with_pandas(paths: list[Path], signals: list[str]) -> list[list[tuple[float, ...]]]:
    frames = (pd.read_csv(path, usecols=["timestamp", *signals]) for path in paths)
    columns = ((frame[name].dropna().to_numpy() for name in signals) for frame in frames)
    return [[(x.mean(), x.var(), stats.skew(x), stats.kurtosis(x)) for x in flight] for flight in columns]


def with_polars(paths: list[Path], signals: list[str]) -> None:
    import polars as pl

    each = pl.col(signals)
    wanted = [each.mean(), each.var(0), each.skew(), each.kurtosis()]
    wanted = [moment.name.suffix(f" {n}") for n, moment in enumerate(wanted)]
    for path in paths:
        frame = pl.read_csv(path, columns=["timestamp", *signals])
        frame.select(*wanted, first=pl.col("timestamp").first(), last=pl.col("timestamp").last())


def with_fleetlife(folder: Path) -> None:
    shutil.rmtree(folder / ".state", ignore_errors=True)
    (folder / WAREHOUSE).unlink(missing_ok=True)
    with open_fleet(folder) as fleet:
        run_through(fleet, flights)
        publish(fleet.store, folder)


def reading(scratch: Path, scale: float) -> Iterator[Figure]:
    for kept, columns, target in ((54, 54, "≥ 6 ×, aiming at 12 ×"), (50, 256, "≥ 4 ×")):
        folder = scratch / f"{columns} columns"
        paths, signals = write_files(folder, columns, kept, 2e9 * scale)
        size = sum(path.stat().st_size for path in paths)
        loop, polars = (seconds(partial(way, paths, signals)) for way in (with_pandas, with_polars))
        ours = seconds(partial(with_fleetlife, folder))
        with duckdb.connect(str(folder / WAREHOUSE), read_only=True) as warehouse:
            stored = warehouse.execute("FROM flight_moments ORDER BY flight_id").df()
        assert len(stored) == len(paths) * kept
        first = stored[:kept].set_index("signal").loc[signals, "mean":]
        np.testing.assert_allclose(first, with_pandas(paths[:1], signals)[0], rtol=1e-8, atol=1e-10)
        work = f"{size / 1e9:.1f} GB to moments, {kept} of {columns} columns"
        yield Figure(work, f"{loop / ours:.1f} × pandas and SciPy ({size / ours / 1e6:.0f} MB/s)", target)
        yield Figure(work, f"{polars / ours:.2f} × Polars", "≥ 1 ×")
        shutil.rmtree(folder)
