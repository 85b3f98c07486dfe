"""Forecasts whose outcome is known: by every method alone, on past dates or with one life left out of the fit."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fleetlife.arrays import Floats
from fleetlife.evaluation.scoring import Trial
from fleetlife.flying.outlook import Outlook
from fleetlife.forecasting.layers import LayeredForecaster
from fleetlife.history import UNITS
from fleetlife.methods.base import FitInputs, ForecastMethod, Layer
from fleetlife.methods.condition.series import TooLittleData
from fleetlife.methods.forecasts import Parts
from fleetlife.methods.registry import METHODS

CHOSEN = "chosen"
LAMBDAS = np.arange(1, 10) / 10


@dataclass(frozen=True)
class ScoredForecast:
    scheme: str
    part_number: str
    method: str
    unit: str
    trial: Trial  # against wear-out
    all_causes: Trial


def fit_all(methods: Iterable[ForecastMethod[Any]], inputs: FitInputs) -> dict[str, Any]:
    """The models of those that can be fitted, by the method's name."""
    models = {}
    for method in methods:
        with suppress(TooLittleData):
            models[method.name] = method.fit(inputs, inputs.generator(f"{method.name} without {inputs.held_out}"))
    return models


def each_alone(names: Iterable[str], models: Mapping[str, Any], inputs: FitInputs) -> dict[str, LayeredForecaster]:
    """As at night, each falls back to the life model, so all are scored on the same forecasts."""
    built = {method.name: method.forecaster(models[method.name], inputs) for method in METHODS if method.name in models}
    life_model = METHODS[0].name
    forecasters = {}
    for name in names:
        layers = [layer for layer in dict.fromkeys([name, life_model]) if layer in built]
        forecasters[name] = LayeredForecaster(
            [Layer(layer) for layer in layers], [built[layer] for layer in layers], built[life_model]
        )
    return forecasters


def _risks(forecaster: LayeredForecaster, parts: Parts) -> Floats:
    """(2, parts, steps): of wear-out and of all causes; NaN without a forecast."""
    risks = np.full((2, len(parts), len(parts.steps)), np.nan)
    for block in forecaster.forecast(parts):
        if block.method:
            risks[:, block.rows] = 1 - block.forecasts.survival.mean(axis=1), 1 - block.all_causes.mean(axis=1)
    return np.clip(risks, 0, 1)


def try_methods(
    scheme: str, forecasters: Mapping[str, LayeredForecaster], parts: Parts, outcomes: pd.DataFrame
) -> Iterator[ScoredForecast]:
    """`outcomes` has each part's row of the lives as they are known now."""
    risks = {method: _risks(forecaster, parts) for method, forecaster in forecasters.items()}
    final_age = outcomes[list(UNITS)].to_numpy(float, na_value=np.nan)
    for row, life in enumerate(outcomes.itertuples()):
        known = np.isfinite(parts.ahead[row, :, -1] + parts.age[row] + final_age[row])
        served = {method: found[:, row] for method, found in risks.items() if np.isfinite(found[0, row, 0])}
        unit = int(np.argmax(known))
        age, observed = parts.age[row, unit], max(final_age[row, unit] - parts.age[row, unit], 0)
        named = scheme if len(served) == len(risks) else f"{scheme}_without_age"
        for method, (wear_out, all_causes) in served.items() if known.any() else ():
            key, whole_steps = (life.serial_number, life.life), UNITS[unit] == "flights"
            trial = Trial(key, age, parts.ahead[row, unit], wear_out, observed, life.wear_out, whole_steps)
            any_removal = replace(trial, risk=all_causes, wore_out=pd.notna(life.ended_at))
            yield ScoredForecast(named, life.part_number, method, UNITS[unit], trial, any_removal)


def earlier_stages(inputs: FitInputs, row: int, outlooks: Mapping[str, Outlook], last_tail: str) -> Parts:
    """One life as it stood at each of `LAMBDAS`, on the aircraft that it was on then."""
    flights = inputs.records.flights()
    stages = inputs.records.lives(inputs.part_number).earlier(row, LAMBDAS, flights)
    flown = [stages.flights_of(stage) for stage in range(len(stages))]
    tails = [flights.tail_numbers[flights.tail[own[-1]]] if len(own) else last_tail for own in flown]
    name = f"{inputs.part_number}\n{inputs.lives['serial_number'][row]}"
    on = np.array([outlooks[tail] for tail in tails], dtype=object)
    return Parts(np.full(len(stages), row), np.full(len(stages), name, dtype=object), stages.age, on, LAMBDAS)
