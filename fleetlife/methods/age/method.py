"""The `age` method in the engine."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.history import Unit
from fleetlife.methods.age.model import AgeModel, age_unit, fit_age_model
from fleetlife.methods.age.settings import LifeKeys
from fleetlife.methods.base import Candidates, FitInputs, ForecastMethod, Verdict
from fleetlife.methods.forecasts import Forecasts, PartForecaster, Parts, flags_where
from fleetlife.status import Status
from fleetlife.survival.other_removals import OtherRemovals, fit_other_removals

_FEW_REMOVALS = 5
_PATHS = 32


@dataclass(frozen=True)
class LifeLaws:
    wear_out: AgeModel | None
    other: OtherRemovals


class AgeForecaster(PartForecaster):
    def __init__(self, laws: LifeLaws) -> None:
        self.laws = laws
        self.unit: Unit = laws.other.unit

    def forecast(self, parts: Parts) -> Forecasts:
        if (model := self.laws.wear_out) is None:
            return Forecasts.none(parts, Status.NO_EVIDENCE)
        ages = parts.age_in(self.unit)[:, None] + parts.ahead_in(self.unit)
        known = np.isfinite(ages).all(axis=1)
        draws = np.argsort(model.draws.location)[
            ((np.arange(_PATHS) + 0.5) / _PATHS * len(model.draws.location)).astype(int)
        ]
        log_ages = np.log(np.maximum(np.nan_to_num(ages), 1e-300))[:, None]
        hazard = np.exp(
            np.minimum((log_ages - model.draws.location[draws, None]) / model.draws.spread[draws, None], 600)
        )
        survival = np.exp(hazard[..., :1] - hazard)
        past_median = survival.mean(axis=1) <= 0.5
        doubts = {
            Status.AGE_UNKNOWN: ~known,
            Status.PRIOR_ONLY: not model.removals,
            Status.TOO_FEW_REMOVALS: 0 < model.removals < _FEW_REMOVALS,
            Status.BEYOND_EXPERIENCE: ages[:, 0] > model.oldest_removal,
            Status.EXTRAPOLATED: known & ~(past_median & (ages <= model.oldest_life)).any(axis=1),
        }
        return Forecasts(survival, known, flags_where(len(parts), doubts))

    def forecast_new(self, parts: Parts) -> Forecasts:
        return self.forecast(parts)

    def other_causes(self, parts: Parts) -> Floats:
        return np.array(
            [self.laws.other.survival(age, outlook) for age, outlook in zip(parts.age, parts.outlook, strict=True)]
        )


class Age(ForecastMethod[LifeLaws]):
    """For each part number, a censored Weibull law of wear-out by age, and the rates of other removals."""

    name = "age"
    model = LifeLaws
    settings = LifeKeys

    @property
    def asset(self) -> str:
        return "life_models"

    @staticmethod
    def judge(candidates: Candidates) -> Verdict:
        model = candidates.models["age"].wear_out
        if model is None:
            return Verdict("No wear-out removal of known age, and no prior in the settings.", "age")
        if not model.removals:
            return Verdict("No wear-out removal yet, so the stated prior stands in (Weibayes).", "age")
        return Verdict(f"A life law from {model.removals} wear-out removal(s).", "age")

    def tried(self, inputs: FitInputs) -> bool:
        return True

    def fit(self, inputs: FitInputs, rng: np.random.Generator) -> LifeLaws:
        lives = inputs.records.lives(inputs.part_number)[np.flatnonzero(inputs.learn_from)]
        prior = inputs.settings.prior_law
        unit = "hours" if prior else age_unit(lives)
        return LifeLaws(
            fit_age_model(lives, unit, rng, prior), fit_other_removals(lives, unit, inputs.settings.min_flights)
        )

    def forecaster(self, model: LifeLaws, inputs: FitInputs) -> PartForecaster:
        return AgeForecaster(model)
