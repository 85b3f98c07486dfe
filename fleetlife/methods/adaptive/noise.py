"""Candidate laws for what a fault's own growth leaves unexplained: reading error, a random walk, and inputs.

Each is known up to a variance, that of one reading.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.adaptive.window import Window

WANDERS = 9
_COUPLING_RANK = 2
_INPUT_FREEDOM = 100.0  # an input coefficient's prior variance, over the variance with which it is measured
_CONDITIONS_PRIOR = 0.5
_COUPLING_PRIOR = 0.02


@dataclass(frozen=True)
class NoiseModels:
    """The first axis of the last seven is the model. Steps lead from each bin to the next."""

    directions: Floats  # (rank, faults): the blends of faults that may drive the others
    inputs: Floats  # (inputs, steps): the integrals of the conditions, then of those blends
    wander: Floats  # the random walk's variance over the window
    log_weight: Floats  # the prior, and the determinant's part of the likelihood
    precision: Floats  # (models, steps, steps), with the inputs' coefficients integrated out
    input_gain: Floats  # (models, inputs, steps): from unexplained steps to those coefficients
    input_spread: Floats  # (models, inputs, inputs): a root of their covariance
    memory: Floats  # (models, steps): see `observer_memory`
    state_variance: Floats


def noise_models(window: Window) -> NoiseModels:
    readings, steps = window.counts.sum(), np.diff(window.times)
    wander = np.exp(np.linspace(np.log(3 / readings), np.log(30 * readings), WANDERS))
    precision, log_determinant = _precisions(window, wander)
    gamma, state_variance = observer_gains(steps, window.counts, wander)

    conditions, faults = len(window.condition_integrals), len(window.faults)
    directions = np.linalg.svd(window.faults.T, full_matrices=False)[2][: _COUPLING_RANK if faults > 1 else 0]
    inputs = np.vstack([window.condition_integrals, directions @ window.fault_integrals])
    # The chance of each choice of how many inputs act: none, the conditions, or the other faults too.
    choices = {len(inputs): _COUPLING_PRIOR, conditions: _CONDITIONS_PRIOR, 0: 1 - _CONDITIONS_PRIOR}
    used = np.repeat(np.arange(len(inputs)) < np.array(list(choices))[:, None], WANDERS, axis=0)
    ratio = np.tile(np.arange(WANDERS), len(choices))

    weighted = (inputs @ precision)[ratio] * used[..., None]
    gram = weighted @ inputs.T * used[:, None]
    information = np.diagonal(gram, axis1=1, axis2=2)
    acting = information > 1e-12 * information.max(axis=1, keepdims=True, initial=1e-12)
    ridge = np.where(acting, information / _INPUT_FREEDOM, 1.0)
    root = np.linalg.cholesky(gram + ridge[..., None] * np.eye(len(inputs)))
    spread = np.linalg.inv(root).transpose(0, 2, 1) * acting[..., None]
    gain = spread @ (spread.transpose(0, 2, 1) @ weighted)
    occam = np.log(np.diagonal(root, axis1=1, axis2=2) / np.sqrt(ridge)).sum(axis=1)
    return NoiseModels(
        directions=directions,
        inputs=inputs,
        wander=wander[ratio],
        log_weight=np.repeat(np.log(list(choices.values())), WANDERS) - log_determinant[ratio] / 2 - occam,
        precision=precision[ratio] - weighted.transpose(0, 2, 1) @ gain,
        input_gain=gain,
        input_spread=spread,
        memory=observer_memory(gamma)[ratio],
        state_variance=state_variance[ratio],
    )


def _precisions(window: Window, wander: Floats) -> tuple[Floats, Floats]:
    """The inverse covariance of the steps, and the log of its determinant up to a constant, for each `wander`."""
    counts, steps = window.counts, np.diff(window.times)
    difference = np.diff(np.eye(len(counts)), axis=0)
    # The mean over a bin varies less than the walk does at the bin's middle.
    widths = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps))
    walk = np.diag(steps) - difference * (widths * (1 - 1 / counts**2) / 6) @ difference.T
    # One basis makes both covariances diagonal.
    shares, basis = scipy.linalg.eigh(walk, difference / counts @ difference.T, check_finite=False)
    variances = 1 + wander[:, None] * shares
    return basis / variances[:, None] @ basis.T, np.log(variances).sum(axis=1)


def observer_gains(steps: Floats, counts: Ints, wander: Floats) -> tuple[Floats, Floats]:
    """The γ of equation 10 with the least error at each step (Kalman's), and the variance left at the end."""
    gamma, variance = np.empty((len(wander), len(steps))), np.full(len(wander), 1 / counts[0])
    for index, (step, count) in enumerate(zip(steps.tolist(), counts[1:].tolist(), strict=True)):
        variance += wander * step
        gamma[:, index] = gain = variance / (variance + 1 / count)
        variance = gain / count
    return gamma, variance


def observer_memory(gamma: Floats) -> Floats:
    """Equation 10 in closed form: the state ends at the last reading less these weights times the unexplained steps."""
    return np.cumprod(1 - gamma[..., ::-1], axis=-1)[..., ::-1]
