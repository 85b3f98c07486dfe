"""The four moments of a signal over a flight, as SciPy defines them by default."""

import numpy as np

from fleetlife.arrays import Floats


def moments(samples: Floats, weights: Floats | None = None) -> Floats:
    """Mean, population variance, uncorrected skewness and excess kurtosis along the last axis, ignoring NaN.

    A constant signal has variance 0 and NaN for the last two; one with no sample is all NaN.
    """
    missing = np.isnan(samples)
    with np.errstate(all="ignore"):
        # Measured from a value of its own, a constant signal is exactly 0.
        origin = np.fmax.reduce(samples, axis=-1, keepdims=True)
        centred = samples - origin
        weight = weights
        if missing.any():
            centred[missing] = 0
            weight = np.where(missing, 0.0, 1.0 if weights is None else weights)
        total = samples.shape[-1] if weight is None else weight.sum(axis=-1)
        mean = (centred.sum(axis=-1) if weight is None else np.vecdot(centred, weight)) / total
        centred -= mean[..., None]
        squared = centred * centred
        weighted = squared if weight is None else squared * weight
        variance = weighted.sum(axis=-1) / total
        skewness = np.vecdot(weighted, centred) / total / variance**1.5
        kurtosis = np.vecdot(weighted, squared) / total / variance**2 - 3
    return np.stack([origin[..., 0] + mean, variance, skewness, kurtosis], axis=-1)


def time_weights(seconds: Floats) -> Floats | None:
    """The time that each sample stands for, or None where sampling is even, so that all count alike.

    Sampling is even if 85% of the steps, and of the time, lie within a quarter of the median step. The two longest
    steps count as the third longest: a dropout is no change of rate.
    """
    if len(seconds) < 5 or np.ptp(np.diff(seconds)) < 1e-3 * (seconds[1] - seconds[0]):
        return None
    instants, instant, repeats = np.unique(seconds, return_inverse=True, return_counts=True)
    if len(instants) < 5:
        return None
    steps = np.diff(instants)
    ordered = np.sort(steps)
    steps, median = np.minimum(steps, ordered[-3]), ordered[len(ordered) // 2]
    even = np.abs(steps - median) <= median / 4
    if (
        even.mean() >= 0.85
        and steps[even].sum() >= 0.85 * steps.sum()
        and np.mean(repeats == np.median(repeats)) >= 0.85
    ):
        return None
    return ((np.r_[steps[0], steps] + np.r_[steps, steps[-1]]) / 2 / repeats)[instant]
