"""Fleetlife's SQL: table definitions with their comments, transforms, reads, checks and views."""

from functools import cache
from importlib.resources import files


@cache
def text(name: str) -> str:
    """The file `name`.sql, such as `transforms/lives`."""
    return files(__name__).joinpath(f"{name}.sql").read_text(encoding="utf-8")


def query(name: str) -> str:
    """A file of one query, fit to stand inside another."""
    return text(name).strip().removesuffix(";")


def names(folder: str) -> list[str]:
    """The files of a folder, in order, as `text` takes them."""
    found = (file.name for file in files(__name__).joinpath(folder).iterdir())
    return sorted(f"{folder}/{name.removesuffix('.sql')}" for name in found if name.endswith(".sql"))


def state_formats() -> list[list[str]]:
    """The scripts that bring the store to each format, from format 1. A format is one script or a folder of them."""
    entries = sorted(files(__name__).joinpath("state").iterdir(), key=lambda entry: entry.name)
    return [
        names(f"state/{entry.name}") if entry.is_dir() else [f"state/{entry.name.removesuffix('.sql')}"]
        for entry in entries
    ]


def description(name: str) -> str:
    """A file's opening comment."""
    lines = text(name).splitlines()
    first_code = next(index for index, line in enumerate(lines) if not line.startswith("--"))
    return " ".join(line.removeprefix("--").strip() for line in lines[:first_code])


def literal(value: str) -> str:
    """For the few places where DuckDB takes no parameter."""
    return "'" + value.replace("'", "''") + "'"
