"""The perceptron from POD coefficients to faults (Berri et al. 2021, section II.B)."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from fleetlife.arrays import Floats


@dataclass(frozen=True)
class Network:
    """One sigmoid (tanh) layer and a linear one."""

    hidden_weights: Floats
    hidden_bias: Floats
    output_weights: Floats
    output_bias: Floats

    @classmethod
    def of(cls, regressor: Any) -> "Network":
        """From a fitted `MLPRegressor`."""
        (hidden, output), (hidden_bias, output_bias) = regressor.coefs_, regressor.intercepts_
        return cls(*(np.array(layer, float) for layer in (hidden, hidden_bias, output, output_bias)))

    def __call__(self, inputs: Floats) -> Floats:
        return np.tanh(inputs @ self.hidden_weights + self.hidden_bias) @ self.output_weights + self.output_bias


def fit_regressor(inputs: Floats, outputs: Floats, rng: np.random.Generator, *, neurons: int, iterations: int) -> Any:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    regressor = MLPRegressor(
        hidden_layer_sizes=(neurons,),
        activation="tanh",
        solver="lbfgs",
        alpha=0.1,
        max_iter=iterations,
        max_fun=2 * iterations,
        tol=1e-8,
        random_state=int(rng.integers(2**32)),
    )
    with warnings.catch_warnings():
        # The iterations are a budget; the held-out error says how good the fit is.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return regressor.fit(inputs, outputs[:, 0] if outputs.shape[1] == 1 else outputs)


def train_network(
    coefficients: Floats, shares: Floats, rng: np.random.Generator, *, neurons: int, iterations: int
) -> Network:
    """`shares` are the faults as shares of their ranges. The scaling that the fit needs is folded into the weights."""
    # Weak modes are mostly noise, so they are raised only part of the way. Small inputs start the network near linear.
    spreads = coefficients.std(axis=0)
    into = 0.2 / spreads**0.25 / (spreads**0.75).mean()
    centre, out = shares.mean(axis=0), 0.2
    regressor = fit_regressor(coefficients * into, (shares - centre) / out, rng, neurons=neurons, iterations=iterations)
    fit = Network.of(regressor)
    return Network(
        fit.hidden_weights * into[:, None], fit.hidden_bias, fit.output_weights * out, fit.output_bias * out + centre
    )
