"""From HUMS files to moments in the published warehouse, beside a pandas and SciPy loop and Polars.

`python -m benchmarks.reading [--scale 0.1]`. It needs the `benchmark` extra and 2 GB of disk.
"""

import argparse
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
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
_BYTES = 2e9
# The baselines take the same time for each file and none besides, so they are timed on a share of the files.
_BASELINE_SHARE = 0.05
_REPEATS = 2


@dataclass(frozen=True)
class Case:
    samples: int  # in a file, at 4 Hz
    columns: int
    kept: int
    times_pandas: float
    times_polars: float


_CASES = (Case(3_750, 54, 54, 12, 2), Case(15_000, 54, 54, 12, 2), Case(14_400, 256, 50, 4, 1))


def write_files(folder: Path, case: Case, size: float) -> tuple[list[Path], list[str]]:
    """A few flights, repeated on other days until they fill `size` bytes; and the signals to keep."""
    rng = np.random.default_rng(0)
    names = ["altitude", *(f"signal_{n}" for n in range(1, case.columns))]
    clock = (np.datetime64(f"{_FIRST_DAY}T09:00", "ms") + 250 * np.arange(case.samples)).astype(str)
    bodies = []
    for _ in range(_DISTINCT_FILES if case.kept == case.columns else 1):
        values = 10 ** rng.uniform(0, 3, case.columns) * rng.normal(1, 0.3, (case.samples, case.columns))
        frame = pd.DataFrame(values.round(3), columns=names, index=pd.Index(clock, name="timestamp"))
        bodies.append(frame.to_csv().encode().split(str(_FIRST_DAY).encode()))
    (folder / "inbox/hums/T1").mkdir(parents=True)
    paths: list[Path] = []
    while size > 0:
        day = str(_FIRST_DAY + timedelta(len(paths))).encode()
        paths.append(folder / f"inbox/hums/T1/{len(paths)}.csv")
        size -= paths[-1].write_bytes(day.join(bodies[len(paths) % len(bodies)]))
    return paths, [names[n] for n in np.linspace(0, case.columns - 1, case.kept).astype(int)]


def with_pandas(paths: list[Path], signals: list[str]) -> list[list[tuple[float, ...]]]:
    frames = (pd.read_csv(path, usecols=["timestamp", *signals]) for path in paths)
    columns = ((frame[name].dropna().to_numpy() for name in signals) for frame in frames)
    return [[(x.mean(), x.var(), stats.skew(x), stats.kurtosis(x)) for x in flight] for flight in columns]


def with_polars(paths: list[Path], signals: list[str]) -> None:
    import polars as pl

    kept = pl.col(signals)
    wanted = [kept.mean(), kept.var(0), kept.skew(), kept.kurtosis()]
    wanted = [moment.name.suffix(f" {n}") for n, moment in enumerate(wanted)]
    for path in paths:
        frame = pl.read_csv(path, columns=["timestamp", *signals])
        frame.select(*wanted, first=pl.col("timestamp").first(), last=pl.col("timestamp").last())


def with_fleetlife(folder: Path, settings: str) -> None:
    """A first run, from an empty store to the published warehouse."""
    shutil.rmtree(folder / ".state", ignore_errors=True)
    (folder / WAREHOUSE).unlink(missing_ok=True)
    (folder / "fleet.toml").write_text(settings)
    with open_fleet(folder) as fleet:
        run_through(fleet, flights)
        publish(fleet.store, folder)


def _baseline_seconds(way: Callable[[list[Path], list[str]], object], paths: list[Path], signals: list[str]) -> float:
    some = paths[: max(round(_BASELINE_SHARE * len(paths)), 2)]
    return seconds(partial(way, some, signals), _REPEATS) * len(paths) / len(some)


def _check_results(folder: Path, paths: list[Path], signals: list[str], fatigue_signals: int) -> None:
    with duckdb.connect(str(folder / WAREHOUSE), read_only=True) as warehouse:
        stored = warehouse.execute("FROM flight_moments ORDER BY flight_id").df()
        damage = warehouse.execute("FROM flight_measures WHERE measure = 'damage_3' AND value > 0").df()
    assert (len(stored), len(damage)) == (len(paths) * len(signals), len(paths) * fatigue_signals)
    first = stored[: len(signals)].set_index("signal").loc[signals, "mean":]
    np.testing.assert_allclose(first, with_pandas(paths[:1], signals)[0], rtol=1e-8, atol=1e-10)


def _figures(folder: Path, case: Case, scale: float) -> Iterator[Figure]:
    paths, signals = write_files(folder, case, _BYTES * scale)
    size = sum(path.stat().st_size for path in paths)
    files = f"{size / 1e9:.1f} GB in files of {size / len(paths) / 1e6:.1f} MB"
    work = f"{files} to moments, {case.kept} of {case.columns} columns"
    settings = f"hums.signals = {signals}\n" if case.kept < case.columns else ""
    loop, polars = (_baseline_seconds(way, paths, signals) for way in (with_pandas, with_polars))
    ours = seconds(partial(with_fleetlife, folder, settings), _REPEATS)
    _check_results(folder, paths, signals, 0)
    yield Figure(
        work, f"{loop / ours:.1f} × pandas and SciPy ({size / ours / 1e6:.0f} MB/s)", f"≥ {case.times_pandas} ×"
    )
    yield Figure(work, f"{polars / ours:.2f} × Polars", f"≥ {case.times_polars} ×")
    if case.kept == case.columns:
        with_fatigue = seconds(partial(with_fleetlife, folder, f"hums.fatigue = {signals[1:3]}\n"), _REPEATS)
        _check_results(folder, paths, signals, 2)
        yield Figure(work, f"{with_fatigue / ours - 1:+.0%} time with two fatigue signals", "≤ +15%")


def reading(scratch: Path, scale: float) -> Iterator[Figure]:
    """Each time is the quicker of two, so it leaves out compiling, which is done once on a machine."""
    for number, case in enumerate(_CASES):
        yield from _figures(scratch / str(number), case, scale)
        shutil.rmtree(scratch / str(number))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="of the data, for a quick trial")
    print("| work | measured | target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for figure in reading(Path(scratch), parser.parse_args().scale):
            print(f"| {' | '.join(figure)} |", flush=True)


if __name__ == "__main__":
    main()
