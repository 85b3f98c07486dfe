"""Listing the inbox."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import xxhash

from resources.intake.kinds import TABLE_KINDS

HUMS = "hums"
OTHER = "other"
UNKNOWN_TIME = "unknown"  # no file has this time of change, so one that is given it is read again
_BYTES_PEEKED = 4096


class Listed(NamedTuple):
    """A file in the inbox; or, with an error, a file or folder that could not be looked at."""

    file: str
    size: int
    changed: str
    error: str | None = None
    is_folder: bool = False


def stamp(file: str | Path) -> tuple[int, str]:
    """Its size, and its times of change. A link that leads nowhere has its own."""
    try:
        stat = os.stat(file)  # noqa: PTH116  (a Path for each of a million files is slow)
    except OSError:
        stat = os.lstat(file)
    return stat.st_size, f"{stat.st_mtime_ns} {stat.st_ctime_ns}"


def _walk(folder: str, passed_over: tuple[str, ...] = (), above: frozenset[str] = frozenset()) -> Iterator[Listed]:
    """Every file but hidden ones and those named in `passed_over`, through links to folders unless they loop."""
    real = os.path.realpath(folder)
    try:
        children = [] if real in above else sorted(os.scandir(folder), key=lambda child: child.name)
    except (FileNotFoundError, NotADirectoryError):
        return
    except OSError as error:
        yield Listed(folder, 0, UNKNOWN_TIME, error.strerror or str(error), is_folder=True)
        return
    for child in children:
        if child.name.startswith(".") or child.name in passed_over:
            continue
        try:
            if child.is_dir():
                yield from _walk(child.path, above=above | {real})
            else:
                yield Listed(child.path, *stamp(child.path))
        except FileNotFoundError:
            pass  # renamed since it was listed, as a copy's temporary file is
        except OSError as error:
            yield Listed(child.path, 0, UNKNOWN_TIME, error.strerror or str(error))


def _has_records(listed: Listed) -> bool:
    with suppress(OSError):
        file = Path(listed.file)
        if file.is_file() and not file.name.lower().startswith("readme"):
            with file.open("rb") as opened:
                return listed.size > _BYTES_PEEKED or len(opened.read().strip().splitlines()) > 1
    return False


def is_unmounted(inbox: Path) -> bool:
    """Whether it has no file with more than a header, as when only the templates of `init` show through."""
    return not any(map(_has_records, _walk(str(inbox))))


def files_of(inbox: Path, kind: str) -> dict[str, Listed]:
    """Each file by its path in the ledger. A name that is not UTF-8 has its odd bytes spelt out."""
    found = _walk(str(inbox), (HUMS, *TABLE_KINDS)) if kind == OTHER else _walk(str(inbox / kind))
    root = len(str(inbox)) + 1
    return {
        os.fsencode(listed.file[root:].replace(os.sep, "/") or ".").decode(errors="backslashreplace"): listed
        for listed in found
    }


def inputs_fingerprint(folder: Path) -> str:
    """Changes when any file that a run reads does."""
    own = sorted(
        [*folder.glob("*.toml"), *folder.glob("*.json"), *folder.glob("systems/*"), *folder.glob("models/*/*")]
    )
    listed = [files_of(folder / "inbox", kind) for kind in (HUMS, *TABLE_KINDS)]
    return xxhash.xxh3_64_hexdigest(ascii([listed, [(path, stamp(path)) for path in own]]).encode())
