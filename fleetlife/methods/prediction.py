"""One installed part's forecast, from whichever methods its part number has."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from fleetlife.arrays import Floats, generator_for
from fleetlife.flying.outlook import Outlook
from fleetlife.history import Lives
from fleetlife.survival import acuna
from fleetlife.survival.hazard_zones import HazardZone
from fleetlife.survival.other_removals import OtherRemovals


@dataclass(frozen=True)
class Prediction:
    """What every method yields: survival on each path at each of the outlook's steps, or None and the reason."""

    survival: Floats | None
    flags: tuple[str, ...] = ()
    weak: bool = False  # it stands only where no other method can serve
    fault_mode: str | None = None


class Method(Protocol):
    def predict(self, life: int, outlook: Outlook, rng: np.random.Generator) -> Prediction: ...


@dataclass(frozen=True)
class PartForecast:
    method: str | None
    flags: tuple[str, ...]
    survival: Floats | None  # against wear-out, (paths, steps)
    survival_all_causes: Floats | None
    fault_mode: str | None = None


def survival_along(
    paths: Floats,
    zone: HazardZone,
    steps: Floats,
    likelihood: acuna.Likelihood = "survival",
    peak: Floats | None = None,
) -> Floats:
    """`acuna.path_survival`, skipping the far steps by which every path has left its zone behind."""
    start = paths[:, 0] if peak is None else np.maximum(peak, paths[:, 0])
    far = np.maximum(zone.each_quantile(1 - 1e-6), start) + zone.each_quantile(1 - 1e-6) - zone.each_quantile(0.5)
    passed = (paths > far[:, None]).all(axis=0)
    used = int(np.argmax(passed)) + 1 if passed.any() else len(steps)
    survival = acuna.path_survival(
        paths[:, :used], zone, likelihood, past_peak=start, flights_per_step=np.diff(steps[:used])
    )
    return np.pad(survival, ((0, 0), (0, len(steps) - used)), mode="edge")


def with_paths(survival: Floats, paths: int) -> Floats:
    """Repeat the rows in turn, for a method that needs fewer paths than another."""
    return survival if len(survival) == paths else survival[np.arange(paths) % len(survival)]


@dataclass(frozen=True)
class Forecaster:
    """Forecasts the lives of one part number: by `condition` where it can serve, else by `weights`, else by age."""

    lives: Lives
    methods: Mapping[str, Method]
    weights: Mapping[str, float]
    flags: tuple[str, ...] = ()  # of a forecast by the weights
    other_removals: OtherRemovals | None = None
    condition: str | None = None

    def forecast(self, life: int, name: str, outlook: Outlook) -> PartForecast:
        """`name` seeds the part's own draws."""

        def predict(method: str) -> Prediction:
            return self.methods[method].predict(life, outlook, generator_for(outlook.options.seed, method, name))

        method, found = self.condition, predict(self.condition) if self.condition else Prediction(None)
        if found.survival is None or found.weak:
            leader, usual = self._by_weights(predict)
            if leader or found.survival is None:
                method, found = leader, replace(usual, flags=(*found.flags, *usual.flags))
        flags = tuple(dict.fromkeys(found.flags))
        if found.survival is None:
            return PartForecast(None, flags, None, None)
        others = self.other_removals.survival(self.lives.age[life], outlook) if self.other_removals else 1.0
        return PartForecast(method, flags, found.survival, found.survival * others, found.fault_mode)

    def _by_weights(self, predict: Callable[[str], Prediction]) -> tuple[str | None, Prediction]:
        ranked = sorted((method for method in self.methods if self.weights.get(method)), key=lambda m: -self.weights[m])
        predictions = {method: predict(method) for method in ranked}
        if "age" in self.methods and "age" not in predictions and all(p.survival is None for p in predictions.values()):
            predictions["age"] = predict("age")
        served = {method: each.survival for method, each in predictions.items() if each.survival is not None}
        leader = next(iter(served), None)
        flags = [flag for m, each in predictions.items() if m == leader or m not in served for flag in each.flags]
        survival = None if leader is None else served[leader] if len(served) == 1 else self._blend(served)
        return leader, Prediction(survival, (*self.flags, *flags))

    def _blend(self, served: Mapping[str, Floats]) -> Floats:
        """Each method gives its share of the paths, spread evenly among them."""
        paths = max(map(len, served.values()))
        shares = np.cumsum([self.weights[method] for method in served])
        golden_ratio_sequence = (np.arange(paths) * 0.6180339887498949) % 1
        owner = np.searchsorted(shares / shares[-1], golden_ratio_sequence)
        return np.stack([with_paths(each, paths) for each in served.values()])[owner, np.arange(paths)]
