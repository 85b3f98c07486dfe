"""Whole runs of `fleetlife run`, report included, beside release 0.1.0."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import duckdb

from benchmarks.releases import PRESENT, Cost, Release, released
from benchmarks.timing import Figure

_WRITE_LARGE = """
import pathlib, sys
from benchmarks.large_fleet import DAYS, write_large_fleet
write_large_fleet(pathlib.Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), DAYS - int(sys.argv[4]))
"""
# Each release fills its own ledger, from the same simulated flights. From the simulator's own first day these would
# reach into the future, and be set aside.
_WRITE_PAPER = """
import dataclasses, pathlib, sys, numpy
import fleetlife.simulation.fleet
from benchmarks.{module} import PAPER, write_fleet
fleetlife.simulation.fleet.FIRST_DAY = numpy.datetime64("2020-01-06T00:00", "us")
write_fleet(pathlib.Path(sys.argv[1]), dataclasses.replace(PAPER, days=round(PAPER.days * float(sys.argv[2]))))
"""


def _two_nights(release: Release, folder: Path, aircraft: int, positions: int) -> list[Cost]:
    """The first run, and the next night, on which every table has one more day."""
    costs = []
    for days_short in (1, 0):
        PRESENT.call(_WRITE_LARGE, folder, aircraft, positions, days_short)
        costs.append(release.fleetlife("run", folder))
    shutil.rmtree(folder)
    return costs


def _growth(larger: Cost, smaller: Cost) -> str:
    time, memory = larger.seconds / smaller.seconds, larger.gigabytes / smaller.gigabytes
    return f"{larger}: {time:.1f} × the time, {memory:.1f} × the memory"


def large_fleets(scratch: Path, scale: float) -> Iterator[Figure]:
    folder, aircraft = scratch / "fleet", max(round(10 * scale), 1)
    _, baseline = _two_nights(released(), folder, aircraft, 97)
    yield Figure(f"0.1.0: the next night on {aircraft} aircraft and {97 * aircraft} parts", str(baseline), "")
    first, large = _two_nights(PRESENT, folder, 10 * aircraft, 500)
    work = f"{10 * aircraft} aircraft, 250 part numbers, {5000 * aircraft:,} parts, six years"
    yield Figure(
        f"{work}: the next night", f"{large}: {large.seconds / baseline.seconds:.2f} × 0.1.0's", "≤ 1 ×, < 4 GB"
    )
    yield Figure("Its first run", f"{first}: {first.seconds / baseline.seconds:.2f} × 0.1.0's night", "≤ 3 ×")
    _, small = _two_nights(PRESENT, folder, aircraft, 500)
    yield Figure(f"Its next night, against one on a tenth of the aircraft ({small})", _growth(large, small), "≤ 10 ×")
    _, varied = _two_nights(PRESENT, folder, aircraft, 4000)
    yield Figure("2,000 part numbers on that tenth, or 8 × its parts", _growth(varied, small), "≤ 8 ×")


def _beside(work: str, present: Cost, baseline: Cost) -> Figure:
    return Figure(work, f"{present} against {baseline}: {present.seconds / baseline.seconds:.2f} ×", "≤ 0.5 ×")


def _flights_published(folder: Path) -> int:
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as warehouse:
        return len(warehouse.table("flights"))


def _paper_nights(release: Release, module: str, folder: Path, scale: float) -> tuple[Cost, Cost, int]:
    """The first run, the next night, and the flights that the release then published."""
    release.call(_WRITE_PAPER.format(module=module), folder, scale)
    first = release.fleetlife("run", folder)
    shutil.copytree(folder / "next/inbox", folder / "inbox", dirs_exist_ok=True)
    second, flights = release.fleetlife("run", folder), _flights_published(folder)
    shutil.rmtree(folder)
    return first, second, flights


def paper_fleet(scratch: Path, scale: float) -> Iterator[Figure]:
    """The quickest of three, with the releases taking turns, since the same run can take half as long again."""
    present, baseline = [], []
    for _ in range(3):
        present.append(_paper_nights(PRESENT, "paper_fleet", scratch / "fleet", scale))
        baseline.append(_paper_nights(released(), "nights", scratch / "fleet", scale))
    first, second, flights = map(min, zip(*present, strict=True))
    old_first, old_second, old_flights = map(min, zip(*baseline, strict=True))
    assert flights == old_flights, "the releases worked on different flights"
    work = f"Baldo et al.'s fleet, {flights:,} flights and 216 features: the first run after parsing"
    yield _beside(work, first, old_first)
    yield _beside("Its next night", second, old_second)


def empty_fleet(scratch: Path, scale: float) -> Iterator[Figure]:
    """What any night costs, whatever the fleet: the quickest of two after the first."""
    costs = []
    for name, release in (("present", PRESENT), ("released", released())):
        release.fleetlife("init", scratch / name)
        costs.append(min([release.fleetlife("run", scratch / name) for _ in range(3)][1:]))
    yield _beside("A night on an empty fleet", *costs)


def start_up(scratch: Path, scale: float) -> Iterator[Figure]:
    bare = min(PRESENT.call("") for _ in range(5)).seconds
    for work, target, run in (
        ("`fleetlife --help`", "< 0.3 s", lambda: PRESENT.fleetlife("--help")),
        ("`import fleetlife`", "< 1 s", lambda: PRESENT.call("import fleetlife")),
        ("`from fleetlife import LifeModel`", "", lambda: PRESENT.call("from fleetlife import LifeModel")),
    ):
        taken = min(run() for _ in range(5)).seconds
        yield Figure(work, f"{taken:.2f} s, {taken / bare:.1f} × starting Python", target)
