"""Fitting one method to every part number."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from assets.stage import Metadata
from fleetlife.methods.base import Cache, FitInputs, ForecastMethod, Model
from fleetlife.methods.condition.series import TooLittleData
from resources.fleet import Fleet
from resources.store import Store
from resources.store.models import FitCache, fingerprint, save_models
from resources.store.records import StoreRecords, Unfitted

MOST_NAMED = 20  # part numbers, in an asset's metadata


class Caches:
    """Costly results of any class, each kept under its part number."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._of_kind: dict[type, FitCache] = {}

    def of(self, inputs: FitInputs) -> Cache:
        def cached(kind: type[Model], key: Sequence[Any], work: Callable[[], Model]) -> Model:
            if kind not in self._of_kind:
                self._of_kind[kind] = FitCache(self._store, kind)
            return self._of_kind[kind].get(inputs.part_number, fingerprint(*key, inputs.seed), work)

        return cached

    def save(self) -> int:
        """Keep the new results, and say how many there were."""
        return sum(cache.save() for cache in self._of_kind.values())


def fit_method(fleet: Fleet, method: ForecastMethod[Model]) -> tuple[dict[str, Model], Metadata]:
    """Stores the models, and why there is none for other part numbers. Returns them, and the asset's metadata."""
    tried = [inputs for inputs in StoreRecords(fleet).inputs().values() if method.tried(inputs)]
    prepared, caches, models, unfitted = method.prepare(tried), Caches(fleet.store), {}, {}
    for done, inputs in enumerate(tried):
        fleet.progress(f"fitting {method.name}", done, len(tried))
        fit = partial(prepared.fit, inputs, inputs.generator(method.name))
        try:
            key = prepared.fit_key(inputs)
            models[inputs.part_number] = fit() if key is None else caches.of(inputs)(method.model, key, fit)
        except TooLittleData as lack:
            unfitted[inputs.part_number] = Unfitted(str(lack))
    save_models(fleet.store, method.model, models)
    save_models(fleet.store, Unfitted, unfitted, of=method.name)
    lacks = {f"not for {name}": lack.reason for name, lack in list(unfitted.items())[:MOST_NAMED]}
    return models, {"fitted": len(models), "refitted": caches.save()} | lacks
