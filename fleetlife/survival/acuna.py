"""First occurrence of an uncertain event (Acuña-Ureta, Orchard and Wheeler 2021, as used by Baldo et al. 2025).

    risk(k) = 1 − mean over paths of Π_{j≤k} (1 − h_j)

Paths have shape (particles, 1 + steps): column 0 is the present. Results have the same columns.
"""

from collections.abc import Callable
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats

Likelihood = Literal["survival", "per_flight"]


class Zone(Protocol):
    """A law of the threshold: a `HazardZone`, or any frozen SciPy distribution."""

    def logsf(self, x: Floats, /) -> Floats: ...


def _survival(paths: Floats, zone: Zone, past_peak: Floats, flights: Floats) -> Floats:
    """One threshold a life: h is the chance that it lies under the new peak, given that it is above the old.

    The product of these telescopes.
    """
    peaks = np.maximum(paths, past_peak[:, None])
    log_above = zone.logsf(np.maximum.accumulate(peaks, axis=1, out=peaks))
    # A path that is beyond the zone already is beyond it at every step.
    return log_above[:, 1:] - np.where(log_above[:, :1] > -np.inf, log_above[:, :1], 0)


def _per_flight(paths: Floats, zone: Zone, past_peak: Floats, flights: Floats) -> Floats:
    """A new threshold every flight: h = G(x). A step of several flights is summed by the trapezoid rule."""
    log_above = zone.logsf(paths)
    earlier = np.multiply(log_above[:, :-1], (flights - 1) / 2, out=np.zeros_like(log_above[:, 1:]), where=flights > 1)
    return np.cumsum(earlier + log_above[:, 1:] * (flights + 1) / 2, axis=1)


# Each gives Σ log(1 − h) up to every step.
LIKELIHOODS: dict[str, Callable[[Floats, Zone, Floats, Floats], Floats]] = {
    "survival": _survival,
    "per_flight": _per_flight,
}


def path_survival(
    paths: Floats,
    zone: Zone,
    likelihood: Likelihood = "survival",
    *,
    past_peak: ArrayLike = -np.inf,
    flights_per_step: ArrayLike = 1.0,
) -> Floats:
    """The chance, on each path, that the event has not happened by each step.

    `past_peak` is the highest value that the part has already survived, if that is above the present one.
    """
    if likelihood not in LIKELIHOODS:
        raise ValueError(f"unknown likelihood {likelihood!r}; choose from {', '.join(LIKELIHOODS)}")
    paths = np.atleast_2d(np.asarray(paths, dtype=float))
    peak = np.broadcast_to(np.asarray(past_peak, dtype=float), len(paths))
    flights = np.broadcast_to(np.asarray(flights_per_step, dtype=float), paths.shape[1] - 1)
    survival = np.ones_like(paths)
    np.exp(LIKELIHOODS[likelihood](paths, zone, peak, flights), out=survival[:, 1:])
    return survival


def risk_curve(survival: Floats) -> Floats:
    """Risk by each step. It is never rescaled: what it lacks of 1 is survival beyond the horizon."""
    return np.clip(1 - survival.mean(axis=0), 0, 1)


def probability_of_failure(risk: Floats) -> Floats:
    """The chance that the event first happens in each step."""
    return np.diff(risk, prepend=0.0)
