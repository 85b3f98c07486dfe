"""Ridge regression on random smooth features. It errs differently from boosted trees, so their mean beats both."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats

_UNITS = 500
_PENALTY = 5e-4


@dataclass(frozen=True)
class SmoothFit:
    weights: Floats  # (inputs, units)
    offsets: Floats
    coefficients: Floats
    base: float

    def predict(self, inputs: Floats) -> Floats:
        return self.base + np.tanh(np.arcsinh(inputs) @ self.weights + self.offsets) @ self.coefficients


def fit_smooth(inputs: Floats, target: Floats, weight: Floats, rng: np.random.Generator) -> SmoothFit:
    tamed, share = np.arcsinh(inputs), weight / weight.sum()
    scale = np.where(tamed.std(axis=0) > 1e-6, tamed.std(axis=0), np.inf) * np.sqrt(inputs.shape[1])
    weights = rng.standard_normal((inputs.shape[1], _UNITS)) / scale[:, None]
    offsets = rng.standard_normal(_UNITS) - tamed.mean(axis=0) @ weights
    units = np.tanh(tamed @ weights + offsets)
    centred = (units - share @ units) * np.sqrt(share)[:, None]
    coefficients = np.linalg.solve(
        centred.T @ centred + _PENALTY * np.eye(_UNITS), centred.T @ (target * np.sqrt(share))
    )
    return SmoothFit(weights, offsets, coefficients, float(share @ (target - units @ coefficients)))
