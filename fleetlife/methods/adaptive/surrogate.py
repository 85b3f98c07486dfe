"""A support vector machine in place of the pass/fail assessment (Berri et al. 2021, section II.C.1).

A part fails on the first of several requirements, so the boundary has corners, which a Gaussian kernel rounds off.
The machine therefore works on learnt scores, each the soft maximum of several quadrics in the standardised faults.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import scipy

from fleetlife.arrays import Bools, Floats, Ints

_SCORES = 5
_QUADRICS = 12
_CURVATURE = 0.3  # the weight of a square or product, against a fault itself
_MOST_FAULTS_PAIRED = 24
_SPARSITY = 0.1
_ITERATIONS = 500
_SURE = 60.0  # log odds; within the range of single precision, whose exponential is several times quicker


@dataclass(frozen=True)
class Surrogate:
    quadrics: Floats  # (scores, quadrics, terms)
    beta: Floats
    bias: float

    @classmethod
    def of(cls, quadrics: Floats, machine: Any) -> "Surrogate":
        """From a linear `SVC` fitted to `scores`."""
        return cls(quadrics, np.array(machine.coef_[0]), float(machine.intercept_[0]))

    def decision(self, faults: Floats) -> Floats:
        """Equation 4 on (cases, faults): positive for a failed case."""
        return scores(faults, self.quadrics) @ self.beta + self.bias


@cache
def _pairs(faults: int) -> tuple[Ints, Ints]:
    return np.triu_indices(faults) if faults <= _MOST_FAULTS_PAIRED else np.diag_indices(faults)  # type: ignore[return-value]


def _terms(faults: Floats) -> Floats:
    """One, the faults, and their squares and products: (terms, cases)."""
    rows, (first, second) = faults.T.astype(np.float32, order="C"), _pairs(faults.shape[1])
    return np.concatenate([np.ones_like(rows[:1]), rows, (_CURVATURE * rows)[first] * rows[second]])


def scores(faults: Floats, quadrics: Floats) -> Floats:
    """Log odds of failure, (cases, scores)."""
    heights = quadrics.reshape(-1, quadrics.shape[-1]).astype(np.float32) @ _terms(faults)
    odds = np.exp(heights.clip(-_SURE, _SURE, out=heights), out=heights)
    return np.log(odds.reshape(*quadrics.shape[:2], -1).sum(axis=1)).T.astype(float)


def learn_quadrics(faults: Floats, failed: Bools, rng: np.random.Generator) -> Floats:
    """Each score is a logistic fit from a start of its own. A smooth L1 penalty keeps each quadric to a few faults."""
    terms, sign = _terms(faults), np.where(failed, 1, -1).astype(np.float32)
    penalty = _SPARSITY * np.r_[0.01, np.ones(len(terms) - 1)]

    def loss(flat: Floats) -> tuple[float, Floats]:
        weights = flat.reshape(_QUADRICS, -1)
        heights = weights.astype(np.float32) @ terms
        top = heights.max(axis=0)
        # The floors keep denormal numbers, which are slow, out of the products.
        odds = np.exp(np.maximum(heights - top, -30))
        margin = sign * (top + np.log(odds.sum(axis=0)))
        slopes = odds * (-sign * scipy.special.expit(np.maximum(-margin, -30)) / odds.sum(axis=0))
        sizes = np.sqrt(weights**2 + 0.01)
        value = np.logaddexp(0, -margin).sum(dtype=float) + (penalty * sizes).sum()
        return float(value), (slopes @ terms.T + penalty * weights / sizes).ravel()

    starts = np.zeros((_SCORES, _QUADRICS, len(terms)))
    starts[..., 0], starts[..., 1 : 1 + faults.shape[1]] = -3, rng.normal(size=(_SCORES, _QUADRICS, faults.shape[1]))
    fits = [
        scipy.optimize.minimize(loss, start.ravel(), jac=True, method="L-BFGS-B", options={"maxiter": _ITERATIONS})
        for start in starts
    ]
    return np.array([fit.x for fit in fits]).reshape(starts.shape)


def fit_machine(features: Floats, failed: Bools) -> Any:
    from sklearn.svm import SVC

    # The scores were fitted to these very cases. A wide margin keeps the machine from trusting one over the others.
    return SVC(kernel="linear", C=1e-3).fit(features, failed)


def train_surrogate(faults: Floats, failed: Bools, rng: np.random.Generator) -> Surrogate:
    quadrics = learn_quadrics(faults, failed, rng)
    return Surrogate.of(quadrics, fit_machine(scores(faults, quadrics), failed))


def boundary_doubt(surrogate: Surrogate, faults: Floats, error_rate: float, rng: np.random.Generator) -> float:
    """How far off the boundary may be: the jitter of `faults` that changes as many verdicts as were found wrong."""
    sizes = np.geomspace(0.003, 1, 12)
    verdicts, jitter = surrogate.decision(faults) > 0, rng.normal(size=faults.shape)
    changed = [np.mean((surrogate.decision(faults + size * jitter) > 0) != verdicts) for size in sizes]
    return float(np.interp(error_rate, np.maximum.accumulate(changed), sizes))
