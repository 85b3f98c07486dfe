"""Writing an empty fleet folder."""

from importlib.resources import files
from pathlib import Path

from resources.errors import SettingsError
from resources.intake.inbox import HUMS

_HEADERS = {
    "registers": "part_number,serial_number,tail_number,position,installed_at,removed_at,"
    "hours_flown,flights_flown,hours_before,flights_before",
    "removals": "part_number,serial_number,removed_at,failure_code",
    "flight_hours": "tail_number,date,hours,flights",
    "indicators": "part_number,serial_number,measured_at,hours,flights,my_indicator",
    "plans": "date,mission_type,tail_number,slot",
}


def template(name: str) -> str:
    return files("resources").joinpath("templates", name).read_text(encoding="utf-8")


def write_text(path: Path, text: str) -> None:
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
            write_text(path, header + "\n")
    write_text(folder / "systems" / "ecs.toml.example", template("ecs.toml"))
    write_text(folder / "fleet.toml", template("fleet.toml"))
