"""Readings for the tests of the condition-based methods."""

import numpy as np

from fleetlife.flying.horizon import step_grid, time_to_risk
from fleetlife.methods.condition.series import Readings, Series
from fleetlife.methods.trend.model import fit_trend
from fleetlife.methods.vibration.model import CRITICAL, fit_baseline

AHEAD = step_grid(5000)


def lives_of(*series, wore_out=False, conditions=()):
    ends = np.array([life.age[-1] for life in series])
    names = tuple(f"x{n}" for n in range(series[0].values.shape[1]))
    return Readings("hours", names, list(series), ends, np.broadcast_to(wore_out, len(series)), conditions=conditions)


def quantiles(model, series, rng):
    return time_to_risk(AHEAD, 1 - model.survival(series, AHEAD, rng).survival[0], [0.05, 0.5, 0.95])


def error_and_coverage(model, parts, lives, rng):
    """The median relative error of the median, and the share of true remaining lives inside the 90% interval."""
    true = lives - np.array([series.age[-1] for series in parts])
    low, median, high = np.array([quantiles(model, series, rng) for series in parts]).T
    return float(np.median(np.abs(median / true - 1))), float(((low <= true) & ~(true > high)).mean())


def linear_drift(count, rng, threshold_sd=0.008):
    """`error_and_coverage` of `trend`, past half of lives of 60 to 200 readings, with noise 0.02."""
    lives, parts = rng.uniform(60, 200, count), []
    for life, threshold in zip(lives, rng.normal(0.975, threshold_sd, count), strict=True):
        age = np.arange(1, int(life * rng.uniform(0.5, 0.95)) + 1.0)
        parts.append(Series.of(age, threshold * age / life + rng.normal(0, 0.02, len(age))))
    model = fit_trend(lives_of(*parts), rng, threshold=(0.975, threshold_sd), particles=400)
    return error_and_coverage(model, parts, lives, rng)


def false_alarms(design, offset_share, draws, rng):
    """The share of healthy acquisitions over the critical value: four correlated mixes of Rayleigh indicators."""
    mixing = np.triu(rng.uniform(0.3, 1, (4, 4)))
    baseline = fit_baseline(rng.rayleigh(1, (100_000, 4)) @ mixing * [1, 10, 0.1, 5], design, offset_share)
    return float((baseline.health_index(rng.rayleigh(1, (draws, 4)) @ mixing * [1, 10, 0.1, 5]) > CRITICAL).mean())
