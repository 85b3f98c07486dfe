"""Ridge regression on random smooth features. It errs differently from boosted trees, so their mean beats both."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats

_UNITS = 200
_PENALTY = 1e-4
_SHARPNESS = 0.6  # the sd of what a unit takes in; lower is smoother


@dataclass(frozen=True)
class SmoothFit:
    weights: Floats  # (inputs, units)
    offsets: Floats
    coefficients: Floats
    base: float

    def predict(self, inputs: Floats) -> Floats:
        return self.base + np.tanh(np.arcsinh(inputs) @ self.weights + self.offsets) @ self.coefficients


def fit_smooth(inputs: Floats, target: Floats, weight: Floats, rng: np.random.Generator) -> SmoothFit:
    """By weighted squared error. The inverse hyperbolic sine tames inputs that grow by orders of magnitude."""
    tamed, share = np.arcsinh(inputs), weight / weight.sum()
    spread = tamed.std(axis=0)
    scale = np.where(spread > 1e-6, spread, np.inf) * np.sqrt(inputs.shape[1])
    weights = _SHARPNESS * rng.standard_normal((inputs.shape[1], _UNITS)) / scale[:, None]
    offsets = rng.standard_normal(_UNITS) - tamed.mean(axis=0) @ weights
    units = np.tanh(tamed @ weights + offsets)
    mean_units, mean_target = share @ units, share @ target
    units -= mean_units
    units *= np.sqrt(share)[:, None]
    normal = units.T @ units + _PENALTY * np.eye(_UNITS)
    coefficients = np.linalg.solve(normal, units.T @ (target * np.sqrt(share)))
    return SmoothFit(weights, offsets, coefficients, float(mean_target - mean_units @ coefficients))
