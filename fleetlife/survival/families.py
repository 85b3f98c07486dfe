"""The laws of life. Each is a cumulative hazard H(z), where z = level + shape × log(age / reference age)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Floats

WEIBULL, LOGNORMAL = "weibull", "lognormal"
_LARGEST_Z = 200.0
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True)
class Derivatives:
    cumulative: Floats  # H
    rate: Floats  # dH/dz
    log_rate: Floats
    slope: Floats  # of log_rate
    curvature: Floats  # of log_rate


@dataclass(frozen=True)
class Family:
    cumulative: Callable[[Floats], Floats]  # it overwrites its argument, since forecasts are large
    derivatives: Callable[[Floats], Derivatives]


def _weibull_cumulative(z: Floats) -> Floats:
    return np.exp(np.clip(z, -_LARGEST_Z, _LARGEST_Z, out=z), out=z)


def _weibull_derivatives(z: Floats) -> Derivatives:
    cumulative = np.exp(np.minimum(z, _LARGEST_Z))
    return Derivatives(cumulative, cumulative, z, np.ones(len(z)), np.zeros(len(z)))


def _lognormal_cumulative(z: Floats) -> Floats:
    return np.negative(scipy.special.log_ndtr(np.negative(z, out=z), out=z), out=z)


def _lognormal_derivatives(z: Floats) -> Derivatives:
    z = np.minimum(z, _LARGEST_Z)
    cumulative = _lognormal_cumulative(z.copy())
    log_rate = cumulative - 0.5 * z * z - _LOG_ROOT_TWO_PI
    rate = np.exp(log_rate)
    return Derivatives(cumulative, rate, log_rate, rate - z, rate * (rate - z) - 1)


FAMILIES = {
    WEIBULL: Family(_weibull_cumulative, _weibull_derivatives),
    LOGNORMAL: Family(_lognormal_cumulative, _lognormal_derivatives),
}


def log_age(age: Floats, reference_age: float) -> Floats:
    """Age 0 gives a number so low that no hazard has built up."""
    return np.log(np.maximum(age / reference_age, 1e-300))
