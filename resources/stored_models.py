"""Fitted models in the store, as plain JSON: nothing is pickled, so a library upgrade cannot break them."""

import dataclasses
import hashlib
import json
from collections.abc import Callable
from importlib.metadata import version
from typing import Any, TypeVar, get_type_hints

import numpy as np

from resources.store import Store

Model = TypeVar("Model")
# Raise this when a cached fit would come out differently.
_FITTING_VERSION = 1


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return {"array": value.tolist()}
    return value.item() if isinstance(value, np.generic) else vars(value)


def _restore(kind: Any, value: Any) -> Any:
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints = get_type_hints(kind)
        return kind(**{name: _restore(hints[name], each) for name, each in value.items()})
    if isinstance(value, dict):
        return np.array(value["array"])
    return tuple(value) if isinstance(value, list) else value


def save_models(store: Store, kind: type[Model], models: dict[str, Model]) -> None:
    """Replace this run's models of one class."""
    store.execute("DELETE FROM work.models WHERE kind = ?", [kind.__name__])
    rows = (
        {"kind": kind.__name__, "name": name, "content": json.dumps(m, default=_plain)} for name, m in models.items()
    )
    store.insert("work.models", rows)


def load_models(store: Store, kind: type[Model]) -> dict[str, Model]:
    rows = store.rows("SELECT name, content FROM work.models WHERE kind = ? ORDER BY name", [kind.__name__])
    return {name: _restore(kind, json.loads(content)) for name, content in rows}


def fingerprint(*inputs: Any) -> str:
    digest = hashlib.sha256(f"{version('fleetlife')} {_FITTING_VERSION}".encode())
    for each in inputs:
        digest.update(each.tobytes() if isinstance(each, np.ndarray) else repr(each).encode())
        digest.update(b"\0")
    return digest.hexdigest()[:32]


class FitCache:
    """Costly fits of one class, each under a name and keyed by a fingerprint of its data and settings."""

    def __init__(self, store: Store, kind: type) -> None:
        self.store, self.kind = store, kind
        rows = store.rows("SELECT name, fingerprint, content FROM kept.fits WHERE kind = ?", [kind.__name__])
        self._kept = {name: (key, content) for name, key, content in rows}
        self._fitted: dict[str, tuple[str, str]] = {}

    def get(self, name: str, key: str, fit: Callable[[], Model]) -> Model:
        if self._kept.get(name, [None])[0] != key:
            self._kept[name] = self._fitted[name] = key, json.dumps(fit(), default=_plain)
        restored: Model = _restore(self.kind, json.loads(self._kept[name][1]))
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
