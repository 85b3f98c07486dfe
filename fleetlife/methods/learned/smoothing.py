"""Ridge regression on random smooth features. It errs differently from boosted trees, so their mean beats both."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fleetlife.arrays import Floats, Ints

_UNITS = 320
_PENALTY = 1.6e-4
_SHARPNESS = 0.6  # the sd of what a unit takes in; lower is smoother


def _units(tamed: Floats, weights: Floats, offsets: Floats) -> Floats:
    # Single precision is ample here, and several times quicker.
    return np.tanh((tamed @ weights + offsets).astype(np.float32)).astype(float)


@dataclass(frozen=True)
class SmoothFit:
    weights: Floats  # (inputs, units)
    offsets: Floats
    coefficients: Floats
    base: float

    @staticmethod
    def mean_of(fits: Sequence["SmoothFit"]) -> "SmoothFit":
        """Of fits that share their units."""
        coefficients = np.mean([fit.coefficients for fit in fits], axis=0)
        return replace(fits[0], coefficients=coefficients, base=float(np.mean([fit.base for fit in fits])))

    def predict(self, inputs: Floats) -> Floats:
        return self.base + _units(np.arcsinh(inputs), self.weights, self.offsets) @ self.coefficients


def fit_smooth_without_each(
    inputs: Floats, target: Floats, weight: Floats, fold: Ints, folds: int, rng: np.random.Generator
) -> list[SmoothFit]:
    """For each fold, the fit by weighted squared error to the rows outside it. All share their random units."""
    tamed = np.arcsinh(inputs)  # some inputs grow by orders of magnitude
    spread = tamed.std(axis=0)
    scale = np.where(spread > 1e-6, spread, np.inf) * np.sqrt(inputs.shape[1])
    weights = _SHARPNESS * rng.standard_normal((inputs.shape[1], _UNITS)) / scale[:, None]
    offsets = rng.standard_normal(_UNITS) - tamed.mean(axis=0) @ weights
    table = np.column_stack([np.ones(len(target)), _units(tamed, weights, offsets), target]) * np.sqrt(weight)[:, None]
    sums = {number: (rows := table[fold == number]).T @ rows for number in np.unique(fold).tolist()}
    total, fits = np.sum(list(sums.values()), axis=0), []
    for number in range(folds):
        outside = total - sums.get(number, 0)
        penalty = _PENALTY * outside[0, 0] * np.diag(np.arange(1 + _UNITS) > 0)
        solution = np.linalg.solve(outside[:-1, :-1] + penalty, outside[:-1, -1])
        fits.append(SmoothFit(weights, offsets, solution[1:], float(solution[0])))
    return fits


def fit_smooth(inputs: Floats, target: Floats, weight: Floats, rng: np.random.Generator) -> SmoothFit:
    """To all the rows."""
    return fit_smooth_without_each(inputs, target, weight, np.full(len(target), -1), 1, rng)[0]
