"""The `damage_bands` method in the engine."""

from dataclasses import replace

import numpy as np

from fleetlife.methods.base import FitInputs
from fleetlife.methods.condition.method import ReadingMethod
from fleetlife.methods.condition.series import Readings, TooLittleData
from fleetlife.methods.damage_bands.model import DamageBands, fit_damage_bands
from fleetlife.methods.damage_bands.settings import BandKeys, BandSettings


class Bands(ReadingMethod[DamageBands]):
    """Damage bands, stated or fitted from bench and inspection records."""

    name = "damage_bands"
    model = DamageBands
    settings = BandKeys
    always_tried = False

    def learn(self, readings: Readings, inputs: FitInputs, rng: np.random.Generator) -> DamageBands:
        stated, threshold = inputs.settings.damage_bands or BandSettings(), inputs.settings.threshold
        failure = stated.failure or (threshold.mean if threshold else stated.edges and stated.edges[-2])
        if not failure:
            raise TooLittleData("it needs the damage at which a part fails: set damage_bands.failure")
        if stated.indicator_sd is None:
            age, damage, indicator = inputs.records.readings(inputs.part_number).damage_records.T
            bands = fit_damage_bands(age, damage, indicator, failure, stated.edges)
        elif readings.unit != "hours":
            raise TooLittleData("its bands are in hours, and the readings' ages in hours are unknown")
        else:
            edges, mean, sd = (np.array(values, float) for values in (stated.edges, stated.mean_hours, stated.sd_hours))
            bands = DamageBands(edges, mean, sd, stated.indicator_sd, failure)
        return replace(bands, name=readings.indicators[0], particles=inputs.particles)

    def stated(self, inputs: FitInputs) -> bool:
        return inputs.settings.damage_bands is not None
