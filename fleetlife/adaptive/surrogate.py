"""A support vector machine in place of the pass/fail assessment (Berri et al. 2021, section II.C.1)."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetlife.arrays import Bools, Floats

_NETWORKS = 4
_HINGES_A_NETWORK = 24


@dataclass(frozen=True)
class Surrogate:
    """Equation 4 on hinge functions of the standardised faults."""

    hinge_weights: Floats
    hinge_bias: Floats
    beta: Floats
    bias: float

    @classmethod
    def of(cls, hinge_weights: Floats, hinge_bias: Floats, machine: Any) -> "Surrogate":
        """From a linear `SVC` fitted to `hinges`."""
        return cls(hinge_weights, hinge_bias, np.array(machine.coef_[0]), float(machine.intercept_[0]))

    def decision(self, faults: Floats) -> Floats:
        """Positive for a failed case."""
        return hinges(faults, self.hinge_weights, self.hinge_bias) @ self.beta + self.bias


def hinges(faults: Floats, weights: Floats, bias: Floats) -> Floats:
    return np.maximum(faults @ weights + bias, 0)


def learn_hinges(faults: Floats, failed: Bools, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The hidden layers of a few small classifiers.

    A part fails on the first of several requirements, so the boundary has corners, which a Gaussian kernel rounds off.
    """
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        networks = [
            MLPClassifier((_HINGES_A_NETWORK,), solver="lbfgs", alpha=0.03, max_iter=400, random_state=int(seed)).fit(
                faults, failed
            )
            for seed in rng.integers(2**32, size=_NETWORKS)
        ]
    return np.hstack([each.coefs_[0] for each in networks]), np.hstack([each.intercepts_[0] for each in networks])


def fit_machine(features: Floats, failed: Bools) -> Any:
    from sklearn.svm import SVC

    return SVC(kernel="linear", C=1.0).fit(features, failed)


def train_surrogate(faults: Floats, failed: Bools, rng: np.random.Generator) -> Surrogate:
    weights, bias = learn_hinges(faults, failed, rng)
    return Surrogate.of(weights, bias, fit_machine(hinges(faults, weights, bias), failed))


def boundary_doubt(surrogate: Surrogate, faults: Floats, error_rate: float, rng: np.random.Generator) -> float:
    """How far off the boundary may be: the jitter of `faults` that changes as many verdicts as were found wrong."""
    sizes = np.geomspace(0.003, 1, 12)
    verdicts, jitter = surrogate.decision(faults) > 0, rng.normal(size=faults.shape)
    changed = [np.mean((surrogate.decision(faults + size * jitter) > 0) != verdicts) for size in sizes]
    return float(np.interp(error_rate, np.maximum.accumulate(changed), sizes))
