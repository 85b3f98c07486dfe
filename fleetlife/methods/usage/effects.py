"""Groups of parts that wear out sooner or later than their usage says: repaired ones, a batch, a position, a base.

The search and the evidence that an effect must bring are the life model's, with the wear index for a clock. So a base
that only flies harder shows no effect here.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fleetlife.arrays import Bools, Floats
from fleetlife.survival.effects import Effect, Screen
from fleetlife.survival.likelihood import Fit, Likelihood, fit_one_law, maximise
from fleetlife.survival.observed import LIFE, Covariates, Observed, make_clock

FEWEST_REMOVALS_FOR_EFFECTS = 10
_MOST_EFFECTS = 4
_Z_95 = 1.645
_WORTH_A_FIT = 0.55  # of an effect's cost, in the quick test


@dataclass(frozen=True)
class ZoneEffects:
    """A part's hardness is the factor on its wear: at 2, it comes off after half the usage of the average part."""

    effects: tuple[Effect, ...] = ()
    usual: Floats = field(default_factory=lambda: np.zeros(0))  # each effect's mean value among the removals
    log_hardness: Floats = field(default_factory=lambda: np.zeros(0))  # for each unit of its value
    sd: Floats = field(default_factory=lambda: np.zeros(0))

    def _values(self, groups: Covariates, lives: int) -> Floats:
        """(lives, effects), about the usual. What is not known of a part, such as a new one's batch, is usual."""
        values = np.zeros((lives, len(self.effects)))
        for column, effect in enumerate(self.effects):
            if effect.covariate in groups:
                values[:, column] = effect.values(groups)[:, 0] - self.usual[column]
        return values

    def hardness(self, groups: Covariates, lives: int) -> Floats:
        return np.exp(self._values(groups, lives) @ self.log_hardness)

    def log_hardness_sd(self, groups: Covariates, lives: int) -> Floats:
        return np.sqrt(self._values(groups, lives) ** 2 @ self.sd**2)

    def summary(self) -> pd.DataFrame:
        """A row an effect: the usage that its group lasts over that of the others, with 90% bounds."""
        return pd.DataFrame(
            {
                "group_name": [effect.label for effect in self.effects],
                "life_ratio": np.exp(-self.log_hardness),
                "life_ratio_p05": np.exp(-self.log_hardness - _Z_95 * self.sd),
                "life_ratio_p95": np.exp(-self.log_hardness + _Z_95 * self.sd),
            }
        )


def _with_effect(fit: Fit, effect: Effect) -> Fit:
    [form] = fit.forms
    likelihood = Likelihood(fit.likelihood.observed, (replace(form, effects=(*form.effects, effect)),))
    return maximise(likelihood, np.insert(fit.coefficients, form.shape_index, 0))


def _score(fit: Fit) -> float:
    return fit.log_likelihood - sum(effect.cost for effect in fit.forms[0].effects)


def fit_zone_effects(end: Floats, entry: Floats, failed: Bools, groups: Covariates) -> ZoneEffects:
    """From each life's wear at its end and its entry. Effects are added one at a time, each shrunk by its prior."""
    if not groups or failed.sum() < FEWEST_REMOVALS_FOR_EFFECTS or not np.ptp(end[failed]) > 1e-6 * end.max():
        return ZoneEffects()
    end = np.maximum(end, 1e-3 * np.abs(end).mean())
    clock = make_clock("wear", LIFE, (np.clip(entry, 0, end), end, end), np.ones(len(end)), failed)
    observed = Observed((clock,), failed, groups)
    fit, screen = fit_one_law(observed, clock), Screen(observed)
    for _ in range(_MOST_EFFECTS):
        guesses = screen.guesses(fit.residuals[0].seen, fit.residuals[0].expected)
        fits = [_with_effect(fit, guess.effect) for guess in guesses if guess.gain > _WORTH_A_FIT * guess.effect.cost]
        if (best := max([fit, *fits], key=_score)) is fit:
            break
        fit = best
    effects, shape = fit.forms[0].effects, fit.coefficients[-1]
    return ZoneEffects(
        effects,
        usual=np.array([effect.values(groups)[failed, 0].mean() for effect in effects]),
        log_hardness=fit.coefficients[1:-1] / shape,
        sd=np.sqrt(np.diag(fit.covariance))[1:-1] / shape,
    )
