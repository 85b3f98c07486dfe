"""`.state/running`, which names the run that holds the store. One that is found there was never finished."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from resources.files import write_whole


@dataclass(frozen=True)
class RunNote:
    run_id: str
    job: str = "nightly"
    told: bool = False  # a notice of its end has been sent


def _file(folder: Path) -> Path:
    return folder / ".state" / "running"


def _read(folder: Path) -> RunNote | None:
    try:
        text = _file(folder).read_text(errors="replace")
    except FileNotFoundError:
        return None
    try:
        return RunNote(**json.loads(text))
    except (ValueError, TypeError):
        return RunNote(text)  # 0.1.0 wrote the id alone


@contextmanager
def holding_the_store(folder: Path, note: RunNote) -> Iterator[RunNote | None]:
    """Gives the note of an earlier run that was cut short, if there is one."""
    abandoned = _read(folder)
    write_whole(_file(folder), json.dumps(asdict(note)))
    try:
        yield abandoned
    finally:
        _file(folder).unlink(missing_ok=True)


def mark_as_told(folder: Path, run_id: str) -> None:
    with suppress(OSError):
        if (note := _read(folder)) and note.run_id == run_id:
            write_whole(_file(folder), json.dumps(asdict(replace(note, told=True))))
