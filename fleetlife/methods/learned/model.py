"""The `learned` method: regression on many ended lives, calibrated on lives that it was not fitted to.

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
from fleetlife.methods.learned.calibration import LEVELS, calibration_table
from fleetlife.methods.learned.features import Features, fit_features, growth
from fleetlife.methods.learned.growth_curves import GrowthCurves, fit_growth_curves_to_each
from fleetlife.methods.learned.smoothing import SmoothFit, fit_smooth_without_each
from fleetlife.methods.prediction import Prediction
from fleetlife.status import Status
from fleetlife.survival.hazard_zones import HazardZone, fit_hazard_zone
from fleetlife.survival.weibull import Sample

FEWEST_REMOVALS = 15
_REACH = 0.65  # of the median life
_FOLDS = 5
_MOST_ROWS = 8000
_MOST_CURVES = 200  # ended lives that shape the prior of the growth curves
_AGE_DRAWS = 100
_SHARE_OF_TREES = 0.3
_CURVE_SCALE = 4  # brings the growth curves' answers into the range where the smooth fit bends
_HEAVIEST_WEIGHT = 5
# Readings are unfamiliar when this share of the features lie outside their range in training, by this share of it.
_STRANGE_SHARE, _STRANGE_MARGIN = 0.05, 0.25


@dataclass(frozen=True)
class Scorer:
    """Estimates the remaining life, cut at the reach."""

    trees: BoostedTrees
    smooth: SmoothFit

    def __call__(self, inputs: Floats, main: slice, reach: float) -> Floats:
        by_trees, by_smooth = self.trees.predict(inputs[:, main]), self.smooth.predict(inputs[:, main])
        return _SHARE_OF_TREES * by_trees + (1 - _SHARE_OF_TREES) * np.clip(by_smooth, 0, reach)


def _inputs(features: Features, curves: GrowthCurves, series: Series, rows: slice | Ints) -> Floats:
    """At those readings: the features, the growth of the wear index, and what the fleet's curves make of it."""
    filled, age = features.filled(series), series.age / features.life
    wear = features.wear(series, filled)
    return np.column_stack(
        [
            features.columns(series.age, filled, wear)[rows],
            growth(age, wear @ curves.direction[:, None])[rows],
            _CURVE_SCALE * curves(age, wear, rows, _REACH),
        ]
    )


@dataclass(frozen=True)
class LearnedModel:
    features: Features
    curves: GrowthCurves
    scorers: tuple[Scorer, ...]  # their mean is taken
    reach: float
    scores: Floats  # knots, rising
    quantiles: Floats  # (knots, levels): of the true remaining life, cut at the reach, on held-out lives
    ages: HazardZone
    feature_range: Floats  # (2, features)

    def _scores(self, inputs: Floats) -> Floats:
        return np.mean([scorer(inputs, self.features.main, self.reach) for scorer in self.scorers], axis=0)

    def _quantiles(self, scores: Floats) -> Floats:
        """(scores, levels); NaN for those beyond the reach."""
        place = np.interp(scores, self.scores, np.arange(len(self.scores)))
        below, above = self.quantiles[np.floor(place).astype(int)], self.quantiles[np.ceil(place).astype(int)]
        quantiles = below + (place % 1)[:, None] * (above - below)
        return np.where(quantiles < self.reach * (1 - 1e-9), quantiles, np.nan)

    def survival(self, series: Series, ahead: Floats, rng: np.random.Generator) -> Prediction:
        if len(series) < FEWEST_READINGS:
            return TOO_FEW_READINGS
        inputs = _inputs(self.features, self.curves, series, slice(-1, None))
        quantiles = self._quantiles(self._scores(inputs))[0]
        within = np.isfinite(quantiles)
        # Half a step of the levels beyond the last that lies within the reach.
        risk_at_reach = min(LEVELS[within][-1] + 0.005, 1) if within.any() else 0
        risk = np.interp(ahead, np.r_[0, quantiles[within], self.reach], np.r_[0, LEVELS[within], risk_at_reach])
        by_age = self.ages.logsf(series.age[-1] + np.r_[self.reach, np.maximum(ahead, self.reach)][None])
        survival = (1 - np.where(ahead > 0, risk, 0)) * np.exp(by_age[:, 1:] - by_age[:, :1]).mean(axis=0)
        low, high = self.feature_range
        outside = np.maximum(low - inputs, inputs - high) > _STRANGE_MARGIN * (high - low) + 1e-9
        return Prediction(survival[None], (Status.UNFAMILIAR_READINGS,) if outside.mean() > _STRANGE_SHARE else ())

    def parameters(self) -> Iterator[Parameter]:
        yield None, "median_life", self.features.life
        yield None, "reach", self.reach

    def history(self, series: Series) -> list[Health]:
        scores = self._scores(_inputs(self.features, self.curves, series, slice(None)))
        low, median, high = self._quantiles(scores)[:, np.searchsorted(LEVELS, [0.05, 0.5, 0.95])].T
        index = np.clip(1 - scores / self.reach, 0, 1)
        return [
            {
                "indicator": "health index",
                "age": series.age,
                "level": index,
                "health_index": index,
                "threshold": 1.0,
                "remaining": median,
                "remaining_low": low,
                "remaining_high": high,
            }
        ]


def _median_life(ages: HazardZone, oldest: float) -> float:
    """Of a new part, and no more than the oldest age. A normal zone's own median may lie below 0."""
    grid = np.r_[0, np.geomspace(1e-4 * oldest, oldest, 300)]
    log_survival = ages.logsf(grid[None])
    return float(np.interp(0.5, 1 - np.exp(log_survival - log_survival[:, :1]).mean(axis=0), grid))


def _fit_curves(readings: Readings, features: Features, folds: Ints) -> tuple[GrowthCurves, list[GrowthCurves]]:
    """From all worn lives, and from those outside each fold."""
    worn = np.array([n for n in np.flatnonzero(readings.wore_out) if len(readings.series[n]) >= FEWEST_READINGS])
    if len(worn) > _MOST_CURVES:
        worn = worn[np.argsort(readings.end[worn])][np.linspace(0, len(worn) - 1, _MOST_CURVES).astype(int)]
    lives = [readings.series[n] for n in worn]
    from_all, *without_each = fit_growth_curves_to_each(
        [series.age / features.life for series in lives],
        [features.wear(series, features.filled(series)) for series in lives],
        readings.end[worn] / features.life,
        subsets=[folds[worn] != fold for fold in (-1, *range(_FOLDS))],
    )
    return from_all, without_each


def _fit_scorer(
    inputs: Floats, true: Floats, weight: Floats, fold_of: Ints, reach: float, rng: np.random.Generator
) -> tuple[Scorer, Floats]:
    """The mean of a scorer for each fold, and each row's score by the one that did not see it."""
    smooths, forests, scores = (
        fit_smooth_without_each(inputs, true, weight, fold_of, _FOLDS, rng),
        [],
        np.empty(len(true)),
    )
    for fold, smooth in enumerate(smooths):
        held_out = fold_of == fold
        forests.append(fit_boosted_trees(inputs[~held_out], true[~held_out], weight[~held_out], rng))
        scores[held_out] = Scorer(forests[-1], smooth)(inputs[held_out], slice(None), reach)
    return Scorer(BoostedTrees.mean_of(forests), SmoothFit.mean_of(smooths)), scores


def _still_followed(readings: Readings, ages: Floats) -> Floats:
    """The Kaplan-Meier chance that a life's readings have not been cut short before each age."""
    cuts = np.sort(readings.end[~readings.wore_out])
    earlier_ties = np.arange(len(cuts)) - np.searchsorted(cuts, cuts)
    at_risk = len(readings.end) - np.searchsorted(np.sort(readings.end), cuts) - earlier_ties
    return np.r_[1, np.cumprod(1 - 1 / at_risk)][np.searchsorted(cuts, ages)]


def fit_learned(readings: Readings, rng: np.random.Generator) -> LearnedModel:
    """A life that goes on teaches where it has outlasted the reach; weights make up for the rest that it hides."""
    if readings.removals < FEWEST_REMOVALS:
        raise TooLittleData(f"it has {readings.removals} wear-out removals with readings, and needs {FEWEST_REMOVALS}")
    sample = Sample.of(readings.end, readings.wore_out, np.minimum(readings.entry, readings.end))
    ages = fit_hazard_zone(sample, _AGE_DRAWS, rng)
    median_life = _median_life(ages, float(readings.end.max()))
    reach = _REACH * median_life
    features = fit_features(readings.series, median_life, rng, readings.wore_out)

    life_of = np.repeat(np.arange(len(readings.series)), [len(series) for series in readings.series])
    age = np.concatenate([series.age for series in readings.series])
    left = readings.end[life_of] - age
    usable = np.flatnonzero(readings.wore_out[life_of] | (left >= reach))
    rows = np.sort(rng.choice(usable, min(len(usable), _MOST_ROWS), replace=False))
    place_in_life = rows - np.searchsorted(life_of, life_of[rows])
    lives, firsts = np.unique(life_of[rows], return_index=True)

    # A life's inputs come from curves that have not seen it, as a flying part's will.
    folds = readings.folds(_FOLDS)
    curves, curves_without = _fit_curves(readings, features, folds)
    inputs = np.concatenate(
        [
            _inputs(features, curves_without[folds[life]], readings.series[life], places)
            for life, places in zip(lives, np.split(place_in_life, firsts[1:]), strict=True)
        ]
    )
    true, age = np.clip(left[rows], 0, reach), age[rows]
    chance_seen = _still_followed(readings, age + true) / np.maximum(_still_followed(readings, age), 1e-9)
    weight = 1 / np.maximum(chance_seen, 1 / _HEAVIEST_WEIGHT)

    scorer, held_out_scores = _fit_scorer(inputs[:, features.main], true, weight, folds[life_of[rows]], reach, rng)
    knots, quantiles = calibration_table(held_out_scores, true, weight, reach)
    feature_range = np.array([inputs.min(axis=0), inputs.max(axis=0)])
    return LearnedModel(features, curves, (scorer,), reach, knots, quantiles, ages, feature_range)
