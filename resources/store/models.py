"""Fitted models in the store, as plain JSON: nothing is pickled, so a library upgrade cannot break them."""

import dataclasses
import json
from collections.abc import Callable
from importlib.metadata import version
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np
import xxhash

from resources.store import Store

Model = TypeVar("Model")
# Raise the last number when a cached fit would come out differently.
_FITTING_VERSION = f"{version('fleetlife')} 1"


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"array": value.tolist()}
    return value.item() if isinstance(value, np.generic) else vars(value)


def _restore(kind: Any, value: Any) -> Any:
    """Dataclasses may stand alone, in a tuple, or beside None."""
    nested = next((option for option in (kind, *get_args(kind)) if dataclasses.is_dataclass(option)), None)
    if isinstance(value, list):
        return tuple(_restore(nested, element) for element in value)
    if isinstance(nested, type) and value is not None:
        hints = get_type_hints(nested)
        return nested(**{name: _restore(hints[name], stored) for name, stored in value.items()})
    return np.array(value["array"]) if isinstance(value, dict) else value


def to_json(model: Any) -> str:
    return json.dumps(model, default=_plain)


def from_json(kind: type[Model], text: str) -> Model:
    model: Model = _restore(kind, json.loads(text))
    return model


def save_models(store: Store, kind: type[Model], models: dict[str, Model], of: str = "") -> None:
    """Replace this run's models of one class. `of` keeps apart those of several stages."""
    store.execute("DELETE FROM work.models WHERE kind = ?", [kind.__name__ + of])
    rows = ({"kind": kind.__name__ + of, "name": name, "content": to_json(m)} for name, m in models.items())
    store.insert("work.models", rows)


def model_names(store: Store, kind: type) -> list[str]:
    return store.column("SELECT name FROM work.models WHERE kind = ?", [kind.__name__])


def load_models(store: Store, kind: type[Model], of: str = "") -> dict[str, Model]:
    rows = store.rows("SELECT name, content FROM work.models WHERE kind = ? ORDER BY name", [kind.__name__ + of])
    return {name: from_json(kind, content) for name, content in rows}


def fingerprint(*inputs: Any) -> str:
    digest = xxhash.xxh3_128(_FITTING_VERSION.encode())
    for given in inputs:
        digest.update(
            np.ascontiguousarray(given).ravel().data if isinstance(given, np.ndarray) else repr(given).encode()
        )
        digest.update(b"\0")
    return digest.hexdigest()


class FitCache:
    """Costly fits of one class, each under a name and keyed by a fingerprint of its data and settings."""

    def __init__(self, store: Store, kind: type) -> None:
        self.store, self.kind = store, kind
        rows = store.rows("SELECT name, fingerprint, content FROM kept.fits WHERE kind = ?", [kind.__name__])
        self._kept = {name: (key, content) for name, key, content in rows}
        self._fitted: dict[str, tuple[str, str]] = {}

    def get(self, name: str, key: str, fit: Callable[[], Model]) -> Model:
        if self._kept.get(name, [None])[0] != key:
            self._kept[name] = self._fitted[name] = key, to_json(fit())
        restored: Model = from_json(self.kind, self._kept[name][1])
        return restored

    def save(self) -> int:
        """Keep the new fits, and say how many there were."""
        kind, names = self.kind.__name__, list(self._fitted)
        self.store.execute(
            "DELETE FROM kept.fits WHERE kind = ? AND name IN (SELECT unnest(?::VARCHAR[]))", [kind, names]
        )
        rows = (
            {"kind": kind, "name": n, "fingerprint": key, "content": text} for n, (key, text) in self._fitted.items()
        )
        self.store.insert("kept.fits", rows)
        return len(names)
