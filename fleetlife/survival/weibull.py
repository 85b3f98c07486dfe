"""The Weibull law fitted to lives that may be censored and may have entered the records late.

Given the shape, the scale has a closed form, so every fit here is a search in one dimension.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fleetlife.arrays import Bools, Floats
from fleetlife.survival.kaplan_meier import kaplan_meier

# A weak prior, log(shape) ~ N(log 3.5, 1): 95% of it lies between 0.5 and 25.
PRIOR_LOG_SHAPE = float(np.log(3.5))
_LOG_SHAPES = np.linspace(np.log(0.1), np.log(300), 801)
_COARSE = 20  # a first look takes every so many of them
# On plain age, wear-out seldom has a shape outside 0.9 to 14.
_AGE_SHAPE_LOG_SD = 0.7
STATED_SHAPE_LOG_SD = 0.2


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float

    @classmethod
    def with_median(cls, shape: float, median: float) -> "Weibull":
        return cls(shape, float(median / np.log(2) ** (1 / shape)))

    @property
    def median(self) -> float:
        return float(self.scale * np.log(2) ** (1 / self.shape))


@dataclass(frozen=True)
class Sample:
    """Lives observed from age `entry` to age `age`, where they failed or were censored."""

    age: Floats
    failed: Bools
    entry: Floats

    @classmethod
    def of(cls, age: ArrayLike, failed: ArrayLike, entry: ArrayLike = 0.0) -> "Sample":
        """Check the lives, and drop those that were never at risk: they say nothing."""
        ages, entries = np.broadcast_arrays(np.asarray(age, dtype=float), np.asarray(entry, dtype=float))
        if not np.all(np.isfinite(ages) & (entries >= 0) & (ages >= entries)):
            raise ValueError("ages must be finite, and 0 <= entry <= age")
        at_risk = ages > entries
        return cls(ages[at_risk], np.asarray(failed, dtype=bool)[at_risk], entries[at_risk])

    @property
    def failures(self) -> int:
        return int(self.failed.sum())


def share_failed(sample: Sample) -> tuple[Floats, Floats]:
    """Plotting positions: each age of failure, and the middle of the Kaplan-Meier step there."""
    steps = kaplan_meier(sample.age, sample.failed, sample.entry)
    return steps.ages, np.minimum(1 - (steps.survival[:-1] + steps.survival[1:]) / 2, 0.999)


def _log_exposure(sample: Sample, shape: Floats) -> Floats:
    """log Σ (age^shape − entry^shape), for each shape."""
    longest = sample.age.max()
    entries = sample.entry[sample.entry > 0]
    logs = np.log(np.concatenate([sample.age, entries]) / longest)
    signs = np.repeat([1.0, -1.0], [len(sample.age), len(entries)])
    exposure = np.exp(np.maximum(shape[..., None] * logs, -600)) @ signs
    return np.log(np.maximum(exposure, 1e-300)) + shape * np.log(longest)


def _profile_likelihood(sample: Sample, log_shape: Floats, log_exposure: Floats | None = None) -> Floats:
    shape = np.exp(log_shape)
    log_exposure = _log_exposure(sample, shape) if log_exposure is None else log_exposure
    return sample.failures * (log_shape - log_exposure) + shape * np.log(sample.age[sample.failed]).sum()


def _likely_shapes(sample: Sample) -> Floats:
    """The stretch of the grid of log shapes that holds all but a trace of the likelihood."""
    coarse = _profile_likelihood(sample, _LOG_SHAPES[::_COARSE])
    likely = np.flatnonzero(coarse > coarse.max() - 25)
    return _LOG_SHAPES[max(likely[0] - 1, 0) * _COARSE : (likely[-1] + 1) * _COARSE + 1]


def fit_weibull(age: ArrayLike, failed: ArrayLike, entry: ArrayLike = 0.0) -> Weibull | None:
    """Maximum likelihood; None where it has no maximum, as with no failure or with only the oldest life failed."""
    sample = Sample.of(age, failed, entry)
    if not sample.failures:
        return None
    grid = _LOG_SHAPES[::_COARSE]
    for _ in range(5):  # each round looks four times as closely
        profile = _profile_likelihood(sample, grid)
        best = int(np.argmax(profile))
        if grid[best] in (_LOG_SHAPES[0], _LOG_SHAPES[-1]):
            return None
        best = int(np.clip(best, 1, len(grid) - 2))
        around, (below, peak, above) = grid[best - 1 : best + 2], profile[best - 1 : best + 2]
        grid = np.linspace(around[0], around[2], 9)
    shape = np.exp(
        around[1] + (around[2] - around[1]) * (above - below) / max(4 * peak - 2 * below - 2 * above, 1e-300)
    )
    return Weibull(
        float(shape), float(np.exp((_log_exposure(sample, np.asarray(shape)) - np.log(sample.failures)) / shape))
    )


def stratified_uniform(count: int, rng: np.random.Generator) -> Floats:
    """One draw from each of `count` equal slices of (0, 1), shuffled."""
    return (rng.permutation(count) + 0.5) / count


def draw_weibulls(
    sample: Sample, draws: int, rng: np.random.Generator, prior: Weibull | None = None
) -> tuple[Floats, Floats]:
    """Shapes and scales from the posterior. Without a prior it takes at least one failure.

    A stated prior counts as one life that failed at the stated law's median, and holds the shape to about ±20%.
    With no failures that is Weibayes: flying without a removal only lengthens the scale.
    """
    if prior is None:
        if not sample.failures:
            raise ValueError("a Weibull law needs a failure or a prior")
        centre, spread = PRIOR_LOG_SHAPE, _AGE_SHAPE_LOG_SD
    else:
        sample = Sample.of([*sample.age, prior.median], [*sample.failed, True], [*sample.entry, 0.0])
        centre, spread = float(np.log(prior.shape)), STATED_SHAPE_LOG_SD
    grid = _LOG_SHAPES if prior else _likely_shapes(sample)
    grid = grid[:: 1 if prior else 1 + len(grid) // 100]
    log_exposure = _log_exposure(sample, np.exp(grid))
    # A flat prior on log(scale), integrated out, leaves the profile likelihood over the shape.
    log_weight = _profile_likelihood(sample, grid, log_exposure) - grid - 0.5 * ((grid - centre) / spread) ** 2
    weight = scipy.special.softmax(log_weight)
    shape = np.exp(np.interp(stratified_uniform(draws, rng), np.cumsum(weight) - weight / 2, grid))
    log_gamma = np.log(scipy.special.gammaincinv(sample.failures, stratified_uniform(draws, rng)))
    return shape, np.exp((np.interp(shape, np.exp(grid), log_exposure) - log_gamma) / shape)


def log_evidence(age: Floats, failed: Bools, entry: Floats) -> Floats:
    """The marginal likelihood of a Weibull law for each column of `age` and `entry`, up to one shared constant.

    The scale is integrated exactly and the shape by Laplace's method, for all columns at once.
    """
    failures = failed.sum()
    longest = age.max(axis=0)
    late = (entry > 0).any(axis=1)
    logs = np.log(np.maximum(np.concatenate([age, entry[late]]) / longest, 1e-30))
    sign = np.concatenate([np.ones(len(age)), -np.ones(late.sum())])
    failed_logs = logs[: len(age)][failed]
    total = failed_logs.sum(axis=0)
    log_shape = np.log(np.clip(1.2 / (failed_logs.std(axis=0) + 1e-9), 0.5, 30))
    for _ in range(7):
        shape = np.exp(log_shape)
        terms = np.exp(logs * shape)
        exposure = np.maximum(sign @ terms, 1e-300)
        terms *= logs
        first = sign @ terms / exposure
        terms *= logs
        pull = shape * (total - failures * first)
        slope = failures - 1 + pull - (log_shape - PRIOR_LOG_SHAPE)
        curvature = np.maximum(1 - pull + failures * shape**2 * (sign @ terms / exposure - first**2), 1.0)
        evidence = (
            (failures - 1) * log_shape
            + (shape - 1) * total
            - failures * np.log(exposure * longest)
            - 0.5 * ((log_shape - PRIOR_LOG_SHAPE) ** 2 + np.log(curvature))
        )
        log_shape = np.minimum(log_shape + np.clip(slope / curvature, -1, 1), _LOG_SHAPES[-1])
    return evidence
