"""A small fleet with things to lose, after two nights. It is run once, and copied for each test."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from tests.support.fleets import REGISTER, run_night, table, write, write_flight, write_worn_fleet

INSTALLED = [f"PUMP,{n},A,P{n},2024-03-01," for n in range(10)]


@cache
def _original():
    folder = Path(tempfile.mkdtemp()) / "fleet"
    atexit.register(shutil.rmtree, folder.parent, ignore_errors=True)
    write_worn_fleet(folder, [80, 95, 100, 110, 130])
    write(folder, "inbox/registers/r.csv", REGISTER, *INSTALLED)
    archived = write_flight(folder, "A", "2024-03-01 10:00", name="one")
    run_night(folder)
    archived.unlink()
    write_flight(folder, "A", "2024-03-02 10:00", name="two")
    run_night(folder)
    return folder


def kept_fleet(scratch):
    """Ten installed parts, five wear-outs, and two flights, of which the first is archived."""
    return Path(shutil.copytree(_original(), scratch / "it's a fleet"))


def history(folder):
    """The age of the parts on each date that has forecasts, and whether they were replayed."""
    rows = table(folder, "SELECT as_of_date::TEXT, max(age_hours), bool_or(replayed) FROM part_rul_history GROUP BY 1")
    return sorted(map(tuple, rows.to_numpy().tolist()))


def warnings_of(folder):
    return dict(table(folder, "SELECT kind, message FROM run_warnings ORDER BY rank").to_numpy().tolist())


def contents_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
