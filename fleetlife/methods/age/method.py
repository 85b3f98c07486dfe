"""The `age` method in the engine."""

from collections.abc import Mapping, Sequence

import numpy as np

from fleetlife.identifiers import folded
from fleetlife.methods.age.fitting import LifeLaws, fit_life_laws
from fleetlife.methods.age.forecaster import AgeForecaster
from fleetlife.methods.age.settings import LifeKeys
from fleetlife.methods.age.stays import Stays
from fleetlife.methods.base import Candidates, FitInputs, ForecastMethod, Verdict
from fleetlife.methods.forecasts import PartForecaster
from fleetlife.status import Status
from fleetlife.survival.pooling import PooledPrior, pooled_priors


def stays_of(inputs: FitInputs) -> Stays:
    return Stays(inputs.records.table("stays", inputs.part_number), inputs.held_out)


class Age(ForecastMethod[LifeLaws]):
    """For each part number, a hazard model of all its unscheduled removals, and what that model found."""

    name = "age"
    model = LifeLaws
    settings = LifeKeys

    def __init__(
        self, priors: Mapping[str, PooledPrior] | None = None, stays: Mapping[str, Stays] | None = None
    ) -> None:
        self._priors, self._stays = priors or {}, stays or {}

    @property
    def asset(self) -> str:
        return "life_models"

    @staticmethod
    def judge(candidates: Candidates) -> Verdict:
        model: LifeLaws = candidates.models["age"]
        if not model.modes:
            reason = "No removal of known age, no prior in the settings, and too few other part numbers to learn from."
        elif Status.PRIOR_ONLY in model.flags:
            reason = "No wear-out removal yet, so the stated prior stands in (Weibayes)."
        else:
            borrowed = ", and from the fleet's other part numbers" if model.reliability.borrowed else ""
            reason = f"A life law from {model.reliability.removals} unscheduled removal(s){borrowed}."
        return Verdict(reason, "age")

    def tried(self, inputs: FitInputs) -> bool:
        return True

    def prepare(self, fleet: Sequence[FitInputs]) -> "Age":
        """With each part number's prior, learnt from them all."""
        stays = {
            inputs.part_number: stays_of(inputs) for inputs in sorted(fleet, key=lambda one: folded(one.part_number))
        }
        chapters = {name: own.chapter for name, own in stays.items() if own.chapter}
        return Age(pooled_priors({name: own.for_pooling() for name, own in stays.items()}, chapters), stays)

    def fit(self, inputs: FitInputs, rng: np.random.Generator) -> LifeLaws:
        name = inputs.part_number
        stays = self._stays[name] if name in self._stays and not inputs.held_out else stays_of(inputs)
        return fit_life_laws(stays, self._priors.get(name, PooledPrior()), inputs.settings.prior_law, rng)

    def forecaster(self, model: LifeLaws, inputs: FitInputs) -> PartForecaster:
        return AgeForecaster(model, stays_of(inputs))
