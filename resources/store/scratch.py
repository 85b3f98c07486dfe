"""Each aircraft's part forecasts as arrays, which the later stages read in place of forecasting again."""

import dataclasses
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np
import xxhash

from fleetlife.forecasting.parts import AircraftParts
from resources.errors import FleetError
from resources.store import Store


def _flattened(value: Any, prefix: str = "") -> dict[str, Any]:
    if not dataclasses.is_dataclass(value):
        return {prefix: value}
    fields = (_flattened(getattr(value, field.name), f"{prefix}.{field.name}") for field in dataclasses.fields(value))
    return {name: array for arrays in fields for name, array in arrays.items()}


def _restored(kind: Any, arrays: Mapping[str, np.ndarray], prefix: str = "") -> Any:
    if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
        return arrays[prefix].item() if kind in (str, bool) else arrays[prefix]
    return kind(**{name: _restored(hint, arrays, f"{prefix}.{name}") for name, hint in get_type_hints(kind).items()})


class PartForecasts:
    """In `scratch/` beside the store's file, or in a temporary folder for a store in memory."""

    def __init__(self, store: Store) -> None:
        file = store.value("SELECT path FROM duckdb_databases() WHERE database_name = current_database()")
        if file:
            self.folder = Path(file).with_name("scratch") / "part_forecasts"
        else:
            self.folder = Path(store.remembered(PartForecasts, [], tempfile.TemporaryDirectory).name)

    def _file(self, tail: str) -> Path:
        return self.folder / f"{xxhash.xxh3_128_hexdigest(tail.encode(errors='backslashreplace'))}.npz"

    def clear(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        self.folder.mkdir(parents=True, exist_ok=True)

    def save(self, parts: AircraftParts) -> None:
        np.savez(self._file(parts.tail_number), **_flattened(parts))

    def load(self, tail: str) -> AircraftParts:
        try:
            with np.load(self._file(tail)) as arrays:
                parts: AircraftParts = _restored(AircraftParts, arrays)
        except FileNotFoundError:
            raise FleetError(f"the forecasts of {tail} are gone from {self.folder}. Run the nightly job.") from None
        return parts
