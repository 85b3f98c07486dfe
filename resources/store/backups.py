"""A backup: one zip file with all of a fleet that cannot be worked out again from its inbox."""

import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from resources.errors import FleetError, SettingsError, StoreDamaged
from resources.files import written_whole
from resources.store.database import Store, connected
from resources.store.issued import HISTORY_FOLDER
from resources.store.recovery import STATE, locked_store, replace_store, store_file, store_lock
from resources.store.snapshots import load_copy, snapshots_of, write_copy

_STORE = "store.duckdb"
_OWN_FILES = ("fleet.toml", "mission_map.json")
_OWN_FOLDERS = ("systems", "models", HISTORY_FOLDER)


@dataclass(frozen=True)
class Restored:
    files: list[str]  # put back beside the store
    differing: list[str]  # left as they are in the fleet, though the backup has another version


def _own_files(folder: Path) -> list[Path]:
    found = [folder / name for name in _OWN_FILES]
    found += [path for name in _OWN_FOLDERS for path in sorted((folder / name).rglob("[!.]*"))]
    return [path for path in found if path.is_file()]


def _is_own_file(name: str) -> bool:
    """A backup may come from anywhere, so it may write only where a fleet keeps such files."""
    parts = PurePosixPath(name).parts
    is_plain = ".." not in parts and "\\" not in name and ":" not in name and not name.endswith("/")
    return name in _OWN_FILES or (is_plain and len(parts) > 1 and parts[0] in _OWN_FOLDERS)


def _contents(store: Store) -> dict[str, int]:
    tables = {"flights": "inbox.recordings", "dates of forecasts": "kept.forecast_dates"}
    tables |= {"acknowledgements": "kept.acknowledgements", "files read": "inbox.files"}
    return {what: store.value(f"SELECT count(*) FROM {table}") for what, table in tables.items()}


def back_up(folder: Path, file: Path, on_wait: Callable[[], None]) -> dict[str, int]:
    """Returns how many of each thing it holds."""
    if not store_file(folder).exists() and not snapshots_of(folder):
        raise FleetError(f"{store_file(folder)} is missing, so there is nothing to back up. Has the fleet been run?")
    is_a_backup = zipfile.is_zipfile(file) and zipfile.Path(file, _STORE).exists()
    if file.exists() and file.stat().st_size and not is_a_backup:
        raise SettingsError(f"{file} is there already, and is no backup. Give another name.")
    with (
        locked_store(folder, on_wait) as store,
        tempfile.TemporaryDirectory(dir=folder / STATE) as scratch,
        written_whole(file) as draft,
    ):
        write_copy(store, Path(scratch) / _STORE)
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
            archive.write(Path(scratch) / _STORE, _STORE)
            for path in _own_files(folder):
                archive.write(path, path.relative_to(folder).as_posix())
        return _contents(store)


def _unpack(file: Path, scratch: Path) -> list[str]:
    """Returns the names of the fleet's own files in it. A snapshot has none."""
    with file.open("rb") as opened:
        if opened.read(2) != b"PK":
            shutil.copyfile(file, scratch / _STORE)
            return []
    try:
        with zipfile.ZipFile(file) as archive:
            names = list(filter(_is_own_file, archive.namelist()))
            archive.extractall(scratch, [_STORE, *names])
            return names
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError) as error:
        raise StoreDamaged(str(error)) from None


def _check(copy: Path) -> None:
    with connected() as store:
        load_copy(store, copy)
        store.migrate()


def restore(folder: Path, file: Path, on_wait: Callable[[], None]) -> Restored:
    """From a backup or a snapshot. The store is replaced; other files are put back only where they are missing."""
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        try:
            names = _unpack(file, scratch)
            _check(scratch / _STORE)
        except StoreDamaged as damage:
            cause = str(damage).replace(str(scratch / _STORE), file.name)
            raise FleetError(f"{file} is no backup, or is damaged, so nothing was changed: {cause}") from None
        (folder / "inbox").mkdir(parents=True, exist_ok=True)
        with store_lock(folder, on_wait):
            missing = [name for name in names if not (folder / name).exists()]
            for name in missing:
                with written_whole(folder / name) as draft:
                    shutil.copyfile(scratch / name, draft)
            replace_store(folder, scratch / _STORE, f"The store was restored from {file.name}.")
        return Restored(
            missing, [name for name in names if (folder / name).read_bytes() != (scratch / name).read_bytes()]
        )
