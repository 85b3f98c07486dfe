"""Writing a fleet folder: an empty one, or a simulated one."""

from importlib.resources import files
from pathlib import Path

import numpy as np

from fleetlife.simulation import Scenario, SimulatedFleet, simulate_fleet
from resources.errors import SettingsError
from resources.fleet import Progress, silent
from resources.inbox import HUMS

_HEADERS = {
    "registers": "part_number,serial_number,tail_number,position,installed_at,removed_at,"
    "hours_flown,flights_flown,hours_before,flights_before",
    "removals": "part_number,serial_number,removed_at,failure_code",
    "flight_hours": "tail_number,date,hours,flights",
    "indicators": "part_number,serial_number,measured_at,hours,flights,my_indicator",
    "plans": "date,mission_type,tail_number,slot",
}
_DEMO_MARK = ".simulated"


def _template(name: str) -> str:
    return files("resources").joinpath("templates", name).read_text(encoding="utf-8")


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def write_empty(folder: Path) -> None:
    """Files that are there already stay as they are."""
    if (folder / "fleet.toml").exists():
        raise SettingsError(f"{folder} is a fleet already; nothing was changed.")
    for each in (f"inbox/{HUMS}", "systems"):
        (folder / each).mkdir(parents=True, exist_ok=True)
    for kind, header in _HEADERS.items():
        if not (path := folder / "inbox" / kind / f"{kind}.csv").exists():
            _write(path, header + "\n")
    _write(folder / "systems" / "ecs.toml.example", _template("ecs.toml"))
    _write(folder / "fleet.toml", _template("fleet.toml"))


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
        _write(folder / "inbox" / HUMS / flight.tail_number / f"{flight.started_at:%Y/%Y%m%d-%H%M}.csv", header + text)
    for kind, table in {
        "registers": fleet.register,
        "removals": fleet.removals,
        "flight_hours": fleet.flight_hours,
    }.items():
        _write(folder / "inbox" / kind / f"{kind}.csv", table.to_csv(index=False, lineterminator="\n"))


def write_demo(folder: Path, scenario: Scenario, seed: int, progress: Progress = silent) -> None:
    """Into an empty folder. One that holds this very demo is left as it is, and any other is refused."""
    mark, recipe = folder / _DEMO_MARK, f"{scenario} seed={seed}\n"
    if folder.exists() and any(folder.iterdir()) and not (mark.exists() and mark.read_text() == recipe):
        raise SettingsError(f"{folder} is not empty, and is not this demo. Name a new folder, or delete that one.")
    if (folder / "fleet.toml").exists():
        return
    _write(mark, recipe)
    write_records(folder, simulate_fleet(scenario, np.random.default_rng(seed)), progress)
    if scenario.ecs:
        _write(folder / "systems" / "ecs.toml", _template("ecs.toml"))
    # Last, so that a demo cut short is written again.
    _write(folder / "fleet.toml", _template("demo.toml"))
