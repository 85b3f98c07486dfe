"""Listing the inbox, without opening any file."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import xxhash

HUMS = "hums"
TABLE_KINDS = ("registers", "removals", "flight_hours", "indicators", "test_signals", "plans", "mission_labels")
OTHER = "other"


def _walk(folder: str, seen: frozenset[str] = frozenset()) -> Iterator[str]:
    """Every file but hidden ones, through links to folders unless they loop."""
    real = os.path.realpath(folder)
    if real not in seen and Path(folder).is_dir():
        for each in sorted(os.scandir(folder), key=lambda entry: entry.name):
            if not each.name.startswith("."):
                yield from _walk(each.path, seen | {real}) if each.is_dir() else [each.path]


def stamp(file: str | Path) -> tuple[int, str]:
    """Size, and times of change. A link that leads nowhere has its own."""
    try:
        stat = os.stat(file)  # noqa: PTH116  (a Path for each of a million files is slow)
    except OSError:
        stat = os.lstat(file)
    return stat.st_size, f"{stat.st_mtime_ns} {stat.st_ctime_ns}"


def is_empty(inbox: Path) -> bool:
    return next(_walk(str(inbox)), None) is None


def files_of(inbox: Path, kind: str) -> dict[str, tuple[str, int, str]]:
    """Each file and its stamp, by its path in the ledger. A name that is not UTF-8 has its odd bytes spelt out."""
    if kind == OTHER:
        tops = (top for top in sorted(inbox.glob("[!.]*")) if top.name not in (HUMS, *TABLE_KINDS))
        found = [path for top in tops for path in (_walk(str(top)) if top.is_dir() else [str(top)])]
    else:
        found = list(_walk(str(inbox / kind)))
    files, root = {}, len(str(inbox)) + 1
    for file in found:
        with suppress(FileNotFoundError):  # renamed since it was listed, as a copy's temporary file is
            files[os.fsencode(file[root:].replace(os.sep, "/")).decode(errors="backslashreplace")] = file, *stamp(file)
    return files


def inputs_fingerprint(folder: Path) -> str:
    """Changes when any file that a run reads does."""
    own = sorted(
        [*folder.glob("*.toml"), *folder.glob("*.json"), *folder.glob("systems/*"), *folder.glob("models/*/*")]
    )
    listed = [files_of(folder / "inbox", kind) for kind in (HUMS, *TABLE_KINDS)]
    return xxhash.xxh3_64_hexdigest(ascii([listed, [(path, stamp(path)) for path in own]]).encode())
