"""Trained signal models: `models/PART/N.json` in the fleet's folder, as plain arrays. A version is never changed."""

import json
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from urllib.parse import quote

import numpy as np

from fleetlife.methods.adaptive import SignalModel
from resources.errors import SettingsError
from resources.files import write_whole
from resources.fleet import Fleet
from resources.intake.inbox import stamp
from resources.store.models import from_json, to_json

FORMAT = 1


@dataclass(frozen=True)
class StoredSignalModel:
    format: int
    part_number: str
    version: int
    trained_on: str
    model: SignalModel


def _folder_of(fleet_folder: Path, part_number: str) -> Path:
    return fleet_folder / "models" / quote(part_number.strip().upper(), safe="").replace(".", "%2E")


def _versions(folder: Path) -> list[int]:
    return sorted(int(path.stem) for path in folder.glob("*.json") if path.stem.isdecimal())


def store_signal_model(fleet_folder: Path, part_number: str, model: SignalModel, trained_on: str) -> tuple[Path, int]:
    folder = _folder_of(fleet_folder, part_number)
    version = max(_versions(folder), default=0) + 1
    write_whole(folder / f"{version}.json", to_json(StoredSignalModel(FORMAT, part_number, version, trained_on, model)))
    return folder / f"{version}.json", version


@lru_cache(maxsize=32)
def _read(path: Path, changed: tuple[int, str]) -> StoredSignalModel:
    try:
        text = path.read_text(encoding="utf-8-sig")
        if (stated := json.loads(text)["format"]) != FORMAT:
            raise SettingsError(
                f"{path} has format {stated}, and this Fleetlife knows only {FORMAT}. Upgrade Fleetlife."
            )
        stored = from_json(StoredSignalModel, text)
        stored.model.fails(stored.model.identify(np.zeros(stored.model.samples)).faults)
    except (ValueError, TypeError, KeyError, AttributeError, IndexError, RecursionError) as error:
        raise SettingsError(f"{path} is no signal model ({error!r}); restore it, or train another") from None
    return stored


def signal_model_of(fleet: Fleet, part_number: str) -> StoredSignalModel | None:
    """The newest, unless the settings name a version."""
    folder, wanted = _folder_of(fleet.folder, part_number), fleet.settings.part(part_number).signal_model
    versions = _versions(folder)
    if wanted and wanted not in versions:
        raise SettingsError(f"fleet.toml asks for signal model {wanted} of {part_number}, which is not in {folder}")
    path = folder / f"{wanted or max(versions, default=0)}.json"
    return _read(path, stamp(path)) if versions else None


def signal_models_fingerprint(fleet: Fleet) -> list[tuple[str, str]]:
    """A version is never changed, so the names say all."""
    return sorted((path.parent.name, path.name) for path in fleet.folder.glob("models/*/*.json"))
