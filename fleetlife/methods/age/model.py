"""One plain Weibull law of wear-out, censored and with late entry: the summary in `life_models`."""

from dataclasses import dataclass

import numpy as np

from fleetlife.flying.outlook import Outlook
from fleetlife.history import UNITS, Lives, Unit
from fleetlife.methods.prediction import Prediction, survival_along
from fleetlife.survival.hazard_zones import HazardZone
from fleetlife.survival.weibull import Sample, Weibull, draw_weibulls, fit_weibull

DRAWS = 250


@dataclass(frozen=True)
class AgeModel:
    """`fit` is the maximum-likelihood law where there is one, else the posterior's middle. Forecasts use `draws`."""

    unit: Unit
    fit: Weibull
    draws: HazardZone
    removals: int
    censored: int
    oldest_removal: float
    oldest_life: float

    @property
    def parameters(self) -> dict[str, float]:
        """The law, its 90% posterior bounds, and the lives behind it."""
        bounds = np.quantile([1 / self.draws.spread, np.exp(self.draws.location)], [0.05, 0.95], axis=1).T.ravel()
        named = dict(zip(("shape_p05", "shape_p95", "scale_p05", "scale_p95"), bounds, strict=True))
        return vars(self.fit) | named | {"wear_out_removals": self.removals, "censored_lives": self.censored}


def age_unit(lives: Lives) -> Unit:
    """Hours where the records give them for half of the lives, else flights, else calendar days."""
    measured = dict(zip(UNITS, lives.measured.mean(axis=0), strict=True))
    return "hours" if measured["hours"] >= 0.5 else "flights" if measured["flights"] >= 0.5 else "days"


def fit_age_model(lives: Lives, unit: Unit, rng: np.random.Generator, prior: Weibull | None = None) -> AgeModel | None:
    """None with neither a wear-out removal nor a prior. Other removals censor a life."""
    column = UNITS.index(unit)
    known = np.isfinite(lives.age[:, column])
    sample = Sample.of(lives.age[known, column], lives.wear_out[known], lives.entry[known, column])
    return fit_plain_weibull(sample, unit, rng, prior)


def fit_plain_weibull(sample: Sample, unit: Unit, rng: np.random.Generator, prior: Weibull | None) -> AgeModel | None:
    """None with neither a failure nor a prior."""
    if not sample.failures and prior is None:
        return None
    shape, scale = draw_weibulls(sample, DRAWS, rng, prior)
    likeliest = None if prior else fit_weibull(sample.age, sample.failed, sample.entry)
    return AgeModel(
        unit,
        likeliest or Weibull(float(np.median(shape)), float(np.median(scale))),
        HazardZone.weibull(shape, scale),
        removals=sample.failures,
        censored=len(sample.age) - sample.failures,
        oldest_removal=float(sample.age[sample.failed].max()) if sample.failures else np.inf,
        oldest_life=float(sample.age.max(initial=0)),
    )


@dataclass(frozen=True)
class AgeMethod:
    model: AgeModel
    lives: Lives

    @property
    def unit(self) -> Unit:
        return self.model.unit

    def predict(self, life: int, outlook: Outlook, rng: np.random.Generator) -> Prediction:
        model = self.model
        ages = self.lives.age[life, UNITS.index(model.unit)] + outlook.ahead(model.unit)
        if not np.isfinite(ages).all():
            return Prediction(None, ("age_unknown",))
        paths = np.broadcast_to(ages, (len(model.draws.family), len(ages)))
        survival = survival_along(paths, model.draws, outlook.steps)
        outlasts_records = np.interp(model.oldest_life, ages, survival.mean(axis=0)) > 0.5
        doubts = {"beyond_experience": ages[0] > model.oldest_removal, "extrapolated": outlasts_records}
        return Prediction(survival, tuple(flag for flag, raised in doubts.items() if raised))
