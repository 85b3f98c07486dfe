"""Writing a file whole or not at all."""

import os
from pathlib import Path


def flush(path: Path) -> None:
    """To the disk, so that a power cut after a rename cannot leave the name on an empty file."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def write_whole(path: Path, content: str | bytes) -> None:
    draft = path.with_name(f".{path.name}.draft")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        flush(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
