"""Writing an empty fleet folder."""

from importlib.resources import files
from pathlib import Path

from resources.errors import SettingsError
from resources.intake.inbox import HUMS
from resources.intake.kinds import KINDS


def template(name: str) -> str:
    return files("resources").joinpath("templates", name).read_text(encoding="utf-8")


def write_text(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")


def write_empty(folder: Path) -> None:
    """Files that are there already stay as they are."""
    if (folder / "fleet.toml").exists():
        raise SettingsError(f"{folder} is a fleet already; nothing was changed.")
    for name in (f"inbox/{HUMS}", "systems"):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for kind in KINDS.values():
        path = folder / "inbox" / kind.folder / f"{kind.folder}.csv"
        if kind.template and not path.exists():
            write_text(path, kind.template + "\n")
    write_text(folder / "systems" / "ecs.toml.example", template("ecs.toml"))
    write_text(folder / "fleet.toml", template("fleet.toml"))
