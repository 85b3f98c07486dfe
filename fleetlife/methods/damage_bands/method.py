"""The `damage_bands` method in the engine."""

from dataclasses import replace

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.methods.base import FitInputs
from fleetlife.methods.condition.method import ReadingMethod
from fleetlife.methods.condition.series import Curve, Readings, Series, TooLittleData
from fleetlife.methods.damage_bands.bands import DamageBands
from fleetlife.methods.damage_bands.model import fit_damage_bands
from fleetlife.methods.damage_bands.settings import BandKeys, BandSettings


def fit_as_stated(readings: Readings, stated: BandSettings, damage_records: Floats) -> DamageBands:
    """The stated bands, or else those of the records, which are rows of age, damage and indicator."""
    failure = stated.failure or (stated.edges[-2] if stated.edges else None)
    if not failure:
        raise TooLittleData("it needs the damage at which a part fails: set damage_bands.failure")
    if stated.indicator_sd is None:
        age, damage, indicator = damage_records.T
        bands = fit_damage_bands(age, damage, indicator, failure, stated.edges)
    elif readings.unit != "hours":
        raise TooLittleData("its bands are in hours, and the readings' ages in hours are unknown")
    else:
        edges, mean, sd = (np.array(values, float) for values in (stated.edges, stated.mean_hours, stated.sd_hours))
        bands = DamageBands(edges, mean, sd, stated.indicator_sd, failure)
    return replace(bands, name=readings.indicators[0])


class Bands(ReadingMethod[DamageBands]):
    """Damage bands, stated or fitted from bench and inspection records."""

    name = "damage_bands"
    model = DamageBands
    settings = BandKeys
    always_tried = False

    def learn(self, readings: Readings, inputs: FitInputs, rng: np.random.Generator) -> DamageBands:
        stated, threshold = inputs.settings.damage_bands or BandSettings(), inputs.settings.threshold
        if threshold and not stated.failure:
            stated = stated.model_copy(update={"failure": threshold.mean})
        bands = fit_as_stated(readings, stated, inputs.records.readings(inputs.part_number).damage_records)
        return replace(bands, particles=inputs.particles)

    def curves(self, model: DamageBands, series: Series) -> list[Curve]:
        return model.reliability_curves(series)

    def stated(self, inputs: FitInputs) -> bool:
        return inputs.settings.damage_bands is not None
