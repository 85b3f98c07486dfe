"""How each condition-based method is fitted from a part number's settings. A new one is a line in the table."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fleetlife.methods.adaptive import SignalModel
from fleetlife.methods.adaptive.model import AdaptiveModel, fit_adaptive
from fleetlife.methods.condition.series import ConditionModel, Readings, TooLittleData
from fleetlife.methods.damage_bands.model import DamageBands, fit_damage_bands
from fleetlife.methods.damage_bands.settings import BandSettings
from fleetlife.methods.learned.model import LearnedModel, fit_learned
from fleetlife.methods.trend.model import TrendModel, fit_trend
from fleetlife.methods.vibration.model import VibrationModel, fit_vibration
from fleetlife.methods.vibration.settings import VibrationSettings
from resources.fleet import Fleet
from resources.settings.parts import PartSettings
from resources.signal_models import signal_model_of
from resources.store import Store
from resources.store.models import load_models
from resources.store.part_readings import PartReadings, load_readings


@dataclass(frozen=True)
class Given:
    """What a fit has beside the lives that it learns from."""

    part: PartSettings
    readings: PartReadings
    signal_model: SignalModel | None
    particles: int

    @classmethod
    def of(cls, fleet: Fleet, part_number: str) -> "Given":
        stored = signal_model_of(fleet, part_number)
        part, particles = fleet.settings.part(part_number), fleet.settings.forecast.particles
        return cls(part, load_readings(fleet)[part_number], stored.model if stored else None, particles)

    @property
    def threshold(self) -> tuple[float, float] | None:
        return (self.part.threshold.mean, self.part.threshold.sd) if self.part.threshold else None


def _trend(given: Given, readings: Readings, rng: np.random.Generator) -> TrendModel:
    return fit_trend(readings, rng, threshold=given.threshold, particles=given.particles, **vars(given.part.trend))


def _vibration(given: Given, readings: Readings, rng: np.random.Generator) -> VibrationModel:
    options = (given.part.vibration or VibrationSettings()).model_dump()
    hours = options.pop("design_life_hours") or (given.part.prior.design_life_hours if given.part.prior else None)
    design_life = hours if readings.unit == "hours" else None
    return fit_vibration(readings, design_life=design_life, particles=given.particles, **options)


def _damage_bands(given: Given, readings: Readings, rng: np.random.Generator) -> DamageBands:
    stated = given.part.damage_bands or BandSettings()
    failure = stated.failure or (given.threshold[0] if given.threshold else stated.edges and stated.edges[-2])
    if not failure:
        raise TooLittleData("it needs the damage at which a part fails: set damage_bands.failure")
    if stated.indicator_sd is None:
        age, damage, indicator = given.readings.damage_records.T
        bands = fit_damage_bands(age, damage, indicator, failure, stated.edges)
    elif readings.unit != "hours":
        raise TooLittleData("its bands are in hours, and the readings' ages in hours are unknown")
    else:
        edges, mean, sd = (np.array(each, float) for each in (stated.edges, stated.mean_hours, stated.sd_hours))
        bands = DamageBands(edges, mean, sd, stated.indicator_sd, failure)
    return replace(bands, name=readings.indicators[0], particles=given.particles)


def _adaptive(given: Given, readings: Readings, rng: np.random.Generator) -> AdaptiveModel:
    return fit_adaptive(readings, given.signal_model, given.threshold, given.particles)


@dataclass(frozen=True)
class ConditionKind:
    model: type[ConditionModel]
    fit: Callable[[Given, Readings, np.random.Generator], ConditionModel]
    stated: Callable[[Given], bool]  # the settings give its model, so it can serve with no removal to score it
    always_tried: bool = False  # by `auto`; otherwise only where it is stated
    costly: bool = False  # fitted to the records up to the last wear-out, and kept until the next

    def fitter(self, given: Given, rng: np.random.Generator) -> Callable[[Readings], ConditionModel]:
        return lambda readings: self.fit(given, readings, rng)

    def tried(self, name: str, given: Given) -> bool:
        return given.part.method == name or (given.part.method == "auto" and (self.always_tried or self.stated(given)))


# Where none can be scored, `auto` takes the first that is stated.
CONDITION_METHODS = {
    "vibration": ConditionKind(VibrationModel, _vibration, lambda given: given.part.wants("vibration")),
    "damage_bands": ConditionKind(DamageBands, _damage_bands, lambda given: given.part.wants("damage_bands")),
    "trend": ConditionKind(TrendModel, _trend, lambda given: bool(given.threshold), always_tried=True),
    "adaptive": ConditionKind(AdaptiveModel, _adaptive, lambda given: bool(given.signal_model or given.threshold)),
    "learned": ConditionKind(
        LearnedModel, lambda given, readings, rng: fit_learned(readings, rng), lambda given: False, True, costly=True
    ),
}


@dataclass(frozen=True)
class Unfitted:
    """Stored under the method's name and the part number."""

    reason: str


def load_condition_models(store: Store) -> dict[str, dict[str, ConditionModel]]:
    """By part number, then by method."""

    def load() -> dict[str, dict[str, ConditionModel]]:
        models: dict[str, dict[str, ConditionModel]] = {}
        for name, kind in CONDITION_METHODS.items():
            for part_number, model in load_models(store, kind.model).items():
                models.setdefault(part_number, {})[name] = model
        return models

    return store.remembered("condition models", [f"{name}_models" for name in CONDITION_METHODS], load)
