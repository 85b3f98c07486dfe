"""The `learned` method: gradient boosting on many ended lives, calibrated on lives that it was not fitted to.

Readings say little of a failure that is far off. So they are asked only about the next stretch, the `reach`; a part
that outlasts it goes on by the law of age.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.condition.series import (
    FEWEST_READINGS,
    TOO_FEW_READINGS,
    Health,
    Parameter,
    Readings,
    Series,
    TooLittleData,
)
from fleetlife.methods.learned.boosting import BoostedTrees, fit_boosted_trees
from fleetlife.methods.learned.features import Features, fit_features
from fleetlife.methods.learned.growth_curves import GrowthCurves, fit_growth_curves
from fleetlife.methods.learned.smoothing import SmoothFit, fit_smooth
from fleetlife.methods.prediction import Prediction
from fleetlife.survival.hazard_zones import HazardZone, fit_hazard_zone
from fleetlife.survival.weibull import Sample

FEWEST_REMOVALS = 15
_REACH = 0.65  # of the median life
_FOLDS = 5
_MOST_ROWS = 10_000
_KNOTS = 40
_LEVELS = np.r_[0.001, np.arange(1, 100) / 100, 0.999]


@dataclass(frozen=True)
class Scorer:
    """Estimates the remaining life, cut at the reach."""

    trees: BoostedTrees
    smooth: SmoothFit

    def __call__(self, inputs: Floats, main: slice, reach: float) -> Floats:
        return (self.trees.predict(inputs) + np.clip(self.smooth.predict(inputs[:, main]), 0, reach)) / 2


def _inputs(features: Features, curves: GrowthCurves, series: Series, rows: slice | np.ndarray) -> Floats:
    return np.c_[features(series)[rows], 4 * curves(series.age / features.life, features.filled(series), rows, _REACH)]


def _fit_curves(readings: Readings, features: Features, folds: Ints) -> tuple[GrowthCurves, list[GrowthCurves]]:
    """From all worn lives, and from those outside each fold."""
    worn = np.array([n for n in np.flatnonzero(readings.wore_out) if len(readings.series[n]) >= FEWEST_READINGS])
    filled = {n: features.filled(readings.series[n]) for n in worn}

    def fit(lives: Ints) -> GrowthCurves:
        ages = [readings.series[n].age / features.life for n in lives]
        return fit_growth_curves(ages, [filled[n] for n in lives], readings.end[lives] / features.life)

    return fit(worn), [fit(worn[folds[worn] != number]) for number in range(_FOLDS)]


@dataclass(frozen=True)
class LearnedModel:
    features: Features
    curves: GrowthCurves
    scorers: tuple[Scorer, ...]  # one for each fold
    reach: float
    scores: Floats  # knots, rising
    quantiles: Floats  # (knots, levels): of the true remaining life, cut at the reach, on held-out lives
    ages: HazardZone
    feature_range: Floats  # (2, features)

    def _scores(self, features: Floats) -> Floats:
        return np.mean([each(features, self.features.main, self.reach) for each in self.scorers], axis=0)

    def _quantiles(self, scores: Floats) -> Floats:
        return np.array([np.interp(scores, self.scores, each) for each in self.quantiles.T]).T

    def survival(self, series: Series, ahead: Floats, rng: np.random.Generator) -> Prediction:
        if len(series) < FEWEST_READINGS:
            return TOO_FEW_READINGS
        features = _inputs(self.features, self.curves, series, slice(-1, None))
        quantiles = self._quantiles(self._scores(features))[0]
        within = quantiles < self.reach * (1 - 1e-9)
        at_reach = _LEVELS[within][-1] + 0.005 if within.any() else 0
        risk = np.interp(ahead, np.r_[0, quantiles[within], self.reach], np.r_[0, _LEVELS[within], min(at_reach, 1)])
        by_age = self.ages.logsf(series.age[-1] + np.r_[self.reach, np.maximum(ahead, self.reach)][None])
        survival = (1 - np.where(ahead > 0, risk, 0)) * np.exp(by_age[:, 1:] - by_age[:, :1]).mean(axis=0)
        low, high = self.feature_range
        strange = (np.maximum(low - features, features - high) > 0.25 * (high - low) + 1e-9).mean() > 0.05
        return Prediction(survival[None], ("unfamiliar_readings",) if strange else ())

    def parameters(self) -> Iterator[Parameter]:
        yield None, "median_life", self.features.life
        yield None, "reach", self.reach

    def history(self, series: Series) -> list[Health]:
        scores = self._scores(_inputs(self.features, self.curves, series, slice(None)))
        low, middle, high = np.where(
            (cut := self._quantiles(scores)[:, [5, 50, 95]].T) < self.reach * (1 - 1e-9), cut, np.nan
        )
        index = np.clip(1 - scores / self.reach, 0, 1)
        return [
            {"indicator": "health index", "age": series.age, "level": index, "health_index": index, "threshold": 1.0}
            | {"remaining": middle, "remaining_low": low, "remaining_high": high}
        ]


def _still_followed(readings: Readings, ages: Floats) -> Floats:
    """The Kaplan-Meier chance that a life's readings have not been cut short before each age."""
    cuts = np.sort(readings.end[~readings.wore_out])
    at_risk = (
        len(readings.end)
        - np.searchsorted(np.sort(readings.end), cuts)
        - (np.arange(len(cuts)) - np.searchsorted(cuts, cuts))
    )
    return np.r_[1, np.cumprod(1 - 1 / at_risk)][np.searchsorted(cuts, ages)]


def _calibration(score: Floats, true: Floats, weight: Floats, reach: float) -> tuple[Floats, Floats]:
    """Quantiles of the truth among held-out readings with about the same score."""
    knots, table = np.unique(np.linspace(score.min(), score.max(), _KNOTS)), []
    for knot in knots:
        width = max(0.01 * reach, 0.05 * min(abs(knot), reach / 2), np.quantile(np.abs(score - knot), 0.01))
        near = weight * np.exp(-0.5 * ((score - knot) / width) ** 2)
        moved = np.where(true < reach, np.clip(true + knot - score, 0, reach), reach)
        table.append(np.quantile(moved, _LEVELS, weights=near, method="inverted_cdf"))
    return knots, np.maximum.accumulate(table, axis=0)


def fit_learned(readings: Readings, rng: np.random.Generator) -> LearnedModel:
    """A life that goes on teaches where it has outlasted the reach; weights make up for the rest that it hides."""
    if readings.removals < FEWEST_REMOVALS:
        raise TooLittleData(f"it has {readings.removals} wear-out removals with readings, and needs {FEWEST_REMOVALS}")
    ages = fit_hazard_zone(
        Sample.of(readings.end, readings.wore_out, np.minimum(readings.entry, readings.end)), 200, rng
    )
    life = float(ages.quantiles(0.5))
    reach, features = _REACH * life, fit_features(readings.series, life, rng)
    owner = np.repeat(np.arange(len(readings.series)), [len(each) for each in readings.series])
    age = np.concatenate([each.age for each in readings.series])
    left = readings.end[owner] - age
    usable = np.flatnonzero(readings.wore_out[owner] | (left >= reach))
    rows = np.sort(rng.choice(usable, min(len(usable), _MOST_ROWS), replace=False))
    chosen = np.split(
        rows - np.searchsorted(owner, owner[rows]), np.searchsorted(owner[rows], np.arange(1, len(readings.series)))
    )
    # A life's inputs come from curves that have not seen it, as a flying part's will.
    folds = readings.folds(_FOLDS)
    curves, unseen = _fit_curves(readings, features, folds)
    inputs = np.concatenate(
        [_inputs(features, unseen[folds[n]], readings.series[n], its) for n, its in enumerate(chosen) if len(its)]
    )
    true, age, fold = np.clip(left[rows], 0, reach), age[rows], folds[owner[rows]]
    weight = np.minimum(_still_followed(readings, age) / np.maximum(_still_followed(readings, age + true), 1e-9), 5)
    scorers, held_out = [], np.empty(len(rows))
    for out in (fold == number for number in range(_FOLDS)):
        trees = fit_boosted_trees(inputs[~out], true[~out], weight[~out], rng)
        scorers.append(Scorer(trees, fit_smooth(inputs[~out, features.main], true[~out], weight[~out], rng)))
        held_out[out] = scorers[-1](inputs[out], features.main, reach)
    extent = np.array([inputs.min(axis=0), inputs.max(axis=0)])
    return LearnedModel(
        features, curves, tuple(scorers), reach, *_calibration(held_out, true, weight, reach), ages, extent
    )
