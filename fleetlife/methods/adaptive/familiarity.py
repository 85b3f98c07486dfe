"""Whether a signal resembles the training set."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats
from fleetlife.methods.adaptive.compression import Compression
from fleetlife.methods.adaptive.network import Network, fit_regressor

_SLACK = 2.0
_NOISE_ALLOWED = 3.0  # times the training noise
_MOST_CASES = 4000
_SPREAD = 4.0  # of the network's inputs, so that it can follow a signal that changes quickly with a fault
_SMALL_SET = 150


@dataclass(frozen=True)
class Familiarity:
    """A familiar signal lies near the span of the modes, and near the signal that its own faults would give."""

    expected: Network  # from the faults' shares of their ranges to the coefficients
    log_limit: Floats  # on the distance from those, by `_terms`: it is wider where the faults are severe
    limits: Floats  # the narrowest and the widest that it gets
    most_misfit: float

    def holds(self, coefficients: Floats, misfit: Floats, shares: Floats) -> Bools:
        distance = np.linalg.norm(coefficients - self.expected(shares), axis=1)
        limit = np.exp(_terms(shares) @ self.log_limit).clip(*self.limits)
        return (misfit <= self.most_misfit) & (distance <= limit)


def _terms(shares: Floats) -> Floats:
    return np.column_stack([np.ones(len(shares)), shares - 0.5, (shares - 0.5) ** 2])


def learn_familiarity(
    compression: Compression, coefficients: Floats, misfit: Floats, shares: Floats, rng: np.random.Generator
) -> Familiarity:
    """`shares` are the faults as identified. A third of the cases is kept from the fit, to set honest limits."""
    order = rng.permutation(len(shares))
    kept, fitted = order[: len(order) // 3], order[len(order) // 3 :][:_MOST_CASES]
    centre, out = shares.mean(axis=0), np.sqrt(compression.spreads * compression.spreads.mean())
    regressor = fit_regressor(
        _SPREAD * (shares[fitted] - centre), coefficients[fitted] / out, rng, neurons=24, iterations=300
    )
    fit = Network.of(regressor)
    weights = _SPREAD * fit.hidden_weights
    expected = Network(weights, fit.hidden_bias - centre @ weights, fit.output_weights * out, fit.output_bias * out)

    noise = _NOISE_ALLOWED * compression.noise
    # Fewer samples leave more of the noise in each coefficient.
    narrowest = noise * np.sqrt(len(compression.baseline) / len(compression.mask)) * (np.sqrt(len(out)) + 2)
    distance = np.maximum(np.linalg.norm(coefficients[kept] - expected(shares[kept]), axis=1), narrowest / 100)
    terms, logs = _terms(shares[kept]), np.log(distance)
    log_limit = np.linalg.solve(terms.T @ terms + 0.1 * np.eye(terms.shape[1]), terms.T @ (logs - logs.mean()))
    # A small set shows less of what is usual, and its modes fit it better than they will fit new signals.
    slack = _SLACK * (1 + _SMALL_SET / len(shares))
    # Quantiles well short of the largest, so that a few wild training cases do not make everything familiar.
    log_limit[0] += np.quantile(logs - terms @ log_limit, 0.9) + np.log(slack)
    widest = max(slack * float(np.quantile(distance, 0.93)), narrowest)
    most_misfit = max(slack * float(np.quantile(misfit, 0.95)), noise)
    return Familiarity(expected, log_limit, np.array([narrowest, widest]), most_misfit)
