"""Released names of forecasting one part that the engine has outgrown, as thin wrappers over it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.flying.outlook import Outlook
from fleetlife.forecasting.layers import LayeredForecaster
from fleetlife.history import Lives
from fleetlife.methods.base import Layer
from fleetlife.methods.forecasts import Forecasts, PartForecaster, Parts, part_by_part
from fleetlife.methods.prediction import Method
from fleetlife.survival.other_removals import OtherRemovals


@dataclass(frozen=True)
class PartForecast:
    method: str | None
    flags: tuple[str, ...]
    survival: Floats | None  # against wear-out, (paths, steps)
    survival_all_causes: Floats | None
    fault_mode: str | None = None


@dataclass
class _OnePart(PartForecaster):
    name: str
    method: Method

    def forecast(self, parts: Parts) -> Forecasts:
        return part_by_part(self.method, self.name, parts, parts.life)


@dataclass
class _OtherCauses(PartForecaster):
    rates: OtherRemovals | None

    def other_causes(self, parts: Parts) -> Floats:
        return self.rates.survival(parts.age[0], parts.outlook[0])[None] if self.rates else super().other_causes(parts)


@dataclass(frozen=True)
class Forecaster:
    """Forecasts the lives of one part number: by `condition` where it can serve, else by `weights`, else by age."""

    lives: Lives
    methods: Mapping[str, Method]
    weights: Mapping[str, float]
    flags: tuple[str, ...] = ()  # of a forecast by the weights
    other_removals: OtherRemovals | None = None
    condition: str | None = None

    def _layers(self) -> list[Layer]:
        weighed = sorted(
            (name for name in self.methods if self.weights.get(name)), key=lambda name: -self.weights[name]
        )
        layers = [Layer(self.condition)] if self.condition else []
        for place, name in enumerate(weighed):
            layers.append(Layer(name, self.weights[name] / sum(self.weights[later] for later in weighed[place:])))
        return [*layers, Layer("age")] if "age" in self.methods and "age" not in weighed else layers

    def forecast(self, life: int, name: str, outlook: Outlook) -> PartForecast:
        """`name` seeds the part's own draws."""
        layers = self._layers()
        forecasters = [_OnePart(layer.method, self.methods[layer.method]) for layer in layers]
        part = Parts(np.array([life]), np.array([name], object), self.lives.age[[life]], np.array([outlook], object))
        [block] = LayeredForecaster(layers, forecasters, _OtherCauses(self.other_removals)).forecast(part)
        found, by_condition = block.forecasts, block.method is not None and block.method == self.condition
        flags = tuple(dict.fromkeys([*found.flags[0], *(() if by_condition else self.flags)]))
        if block.method is None:
            return PartForecast(None, flags, None, None)
        fault_mode = None if found.fault_mode is None else found.fault_mode[0]
        return PartForecast(block.method, flags, found.survival[0], block.all_causes[0], fault_mode)
