"""Writing a file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path


def flush(path: Path) -> None:
    """To the disk, so that a power cut after a rename cannot leave the name on an empty file."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def log_of(database: Path) -> Path:
    """Where DuckDB keeps the changes that it has not yet written into a database."""
    return database.with_name(f"{database.name}.wal")


def time_for_a_name() -> str:
    """Now, in UTC, as text that sorts."""
    return f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}"


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A hidden name beside it, free of what a killed run left there, and cleared afterwards."""
    draft = path.with_name(f".{path.name}.draft")
    path.parent.mkdir(parents=True, exist_ok=True)
    for leftover in (draft, log_of(draft)):
        leftover.unlink(missing_ok=True)
    try:
        yield draft
    finally:
        for leftover in (draft, log_of(draft)):
            leftover.unlink(missing_ok=True)


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """A draft to write, which takes the file's place if all goes well."""
    with draft_of(path) as draft:
        yield draft
        flush(draft)
        draft.replace(path)


def write_whole(path: Path, content: str | bytes) -> None:
    with written_whole(path) as draft:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
