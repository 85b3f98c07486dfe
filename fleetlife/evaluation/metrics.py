"""Scores for remaining-life forecasts. The first five are those of Saxena et al. (2010), as Baldo et al. use them.

Remaining lives are in any one unit. Where some are censored, pass the weights from `censoring_weights`.
Each argument has an entry for each forecast: `predicted` and `true` are remaining lives, and `observed` is how long the
part was followed, after which it `failed` or was censored.

>>> from fleetlife import metrics
>>> metrics.interval_coverage(low=[50, 50], high=[200, 200], true=[110, 150])
1.0
"""

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Bools, Floats
from fleetlife.survival.kaplan_meier import kaplan_meier


def _floats(*values: ArrayLike) -> tuple[Floats, ...]:
    return tuple(np.asarray(value, dtype=float) for value in values)


def _mean(values: Floats | Bools, weights: ArrayLike | None) -> float:
    """Over the first axis by the weights, then over the rest; NaN where nothing has weight."""
    weight = np.ones(len(values)) if weights is None else np.asarray(weights, dtype=float)
    used = weight > 0
    return float(np.average(values[used], axis=0, weights=weight[used]).mean()) if used.any() else np.nan


def relative_accuracy(predicted: ArrayLike, true: ArrayLike) -> Floats:
    """1 − |error| / true remaining life, for each forecast.

    >>> relative_accuracy(predicted=[90, 150], true=[100, 100])
    array([0.9, 0.5])
    """
    predicted, true = _floats(predicted, true)
    return 1 - np.abs(predicted - true) / true


def alpha_lambda_accuracy(predicted: ArrayLike, true: ArrayLike, alpha: float = 0.2) -> Bools:
    """Whether each forecast lies in the cone of ±alpha around the true remaining life.

    >>> alpha_lambda_accuracy(predicted=[90, 150], true=[100, 100], alpha=0.2)
    array([ True, False])
    """
    predicted, true = _floats(predicted, true)
    return np.abs(predicted - true) <= alpha * true


def cumulative_relative_accuracy(predicted: ArrayLike, true: ArrayLike, weights: ArrayLike | None = None) -> float:
    """The weighted mean relative accuracy of one life's forecasts.

    >>> cumulative_relative_accuracy(predicted=[150, 50], true=[100, 50])
    0.75
    """
    return _mean(relative_accuracy(predicted, true), weights)


def prognostic_horizon(predicted: ArrayLike, true: ArrayLike, life: float, alpha: float = 0.2) -> float:
    """The true remaining life from which one life's forecasts, oldest first, stay within ±alpha × its whole `life`.

    >>> prognostic_horizon(predicted=[200, 110, 50], true=[150, 100, 50], life=200)
    100.0
    """
    predicted, true = _floats(predicted, true)
    stays = np.logical_and.accumulate((np.abs(predicted - true) <= alpha * life)[::-1])[::-1]
    return float(true[stays].max(initial=0))


def convergence(times: ArrayLike, errors: ArrayLike) -> float:
    """Distance from the first forecast to the centroid of the area under the error curve; smaller is faster.

    >>> convergence(times=[0, 6], errors=[8, 0])
    5.0
    """
    times, errors = _floats(times, errors)
    height = np.abs(errors[:-1])
    area = np.diff(times) * height
    if not area.sum():
        return 0.0
    centre_time = area @ (times[1:] + times[:-1]) / 2 / area.sum()
    return float(np.hypot(centre_time - times[0], area @ height / 2 / area.sum()))


def censoring_weights(observed: ArrayLike, failed: ArrayLike, limit: float) -> Floats:
    """Inverse-probability-of-censoring weights for scoring min(remaining life, `limit`).

    A life censored before the limit gets 0, and hands its weight to those that were followed for longer.

    >>> censoring_weights(observed=[10, 20, 30], failed=[True, False, True], limit=30)
    array([1., 0., 2.])
    """
    times, failures = np.asarray(observed, dtype=float), np.asarray(failed, dtype=bool)
    # A removal comes first where it ties with a censoring.
    uncensored = kaplan_meier(times, ~failures, censored_first=True).before(np.minimum(times, limit))
    return np.divide(1, uncensored, out=np.zeros(len(times)), where=failures | (times >= limit))


def follow_up_limit(observed: ArrayLike, failed: ArrayLike, most_weight: float = 5) -> float:
    """The longest remaining life that can be scored before a single life would count `most_weight` times.

    >>> follow_up_limit(observed=[10, 20, 30], failed=[True, False, True])
    30.0
    """
    times = np.asarray(observed, dtype=float)
    weights = censoring_weights(times, failed, times.max())
    too_heavy = times[weights > most_weight]
    return float(times[(weights > 0) & (times < too_heavy.min())].max(initial=0) if len(too_heavy) else times.max())


def pinball_loss(quantiles: ArrayLike, levels: ArrayLike, true: ArrayLike, weights: ArrayLike | None = None) -> float:
    """Mean quantile loss; `quantiles` has a row a forecast and a column a level.

    >>> pinball_loss(quantiles=[[50, 100, 200]], levels=[0.25, 0.5, 0.75], true=[110])
    14.166666666666666
    """
    quantiles, levels, true = _floats(quantiles, levels, true)
    late = true[:, None] - quantiles
    return _mean(np.maximum(levels * late, (levels - 1) * late), weights)


def interval_coverage(low: ArrayLike, high: ArrayLike, true: ArrayLike, weights: ArrayLike | None = None) -> float:
    """The share of true values inside their intervals, ends included. It serves for a projection's cone too.

    >>> interval_coverage(low=[50, 50], high=[200, 200], true=[110, 300])
    0.5
    """
    low, high, true = _floats(low, high, true)
    return _mean((low <= true) & (true <= high), weights)


def share_removed_by_risk(risk_at_end: ArrayLike, failed: ArrayLike, levels: ArrayLike) -> Floats:
    """The share of parts that came off before their forecast risk reached each level, by Kaplan-Meier.

    `risk_at_end` is each forecast's risk at the removal or the censoring. Honest forecasts give the levels back.
    The share at a level is also that of missed removals when parts are replaced at that level, and the
    difference between two levels is the coverage of that interval. Past the highest risk that any part was
    followed to, the forecasts are taken at their word for 0.2 more; a level beyond that is NaN.

    >>> share_removed_by_risk(risk_at_end=[0.1, 0.4, 0.6, 0.9], failed=[True] * 4, levels=[0.5])
    array([0.5])
    """
    risk, failures = np.asarray(risk_at_end, dtype=float), np.asarray(failed, dtype=bool)
    wanted = np.asarray(levels, dtype=float)
    share = 1 - kaplan_meier(risk, failures).at(wanted)
    unseen = np.maximum(wanted - risk.max(), 0)
    return np.where((unseen <= 0.2) | (share == 1), share + (1 - share) * unseen / max(1 - risk.max(), 1e-12), np.nan)


def brier_score(risk: ArrayLike, horizon: float, observed: ArrayLike, failed: ArrayLike) -> float:
    """Mean squared error of the risk at `horizon`, with censored lives weighted in (Graf et al. 1999).

    >>> brier_score(risk=[0.5, 0.0], horizon=20, observed=[10, 50], failed=[True, False])
    0.125
    """
    risk, observed = _floats(risk, observed)
    removed = np.asarray(failed, dtype=bool) & (observed <= horizon)
    return _mean((risk - removed) ** 2, censoring_weights(observed, failed, horizon))


def missed_removals(replace_at: ArrayLike, true: ArrayLike, weights: ArrayLike | None = None) -> float:
    """The share of parts that come off before the time set for replacing them.

    >>> missed_removals(replace_at=[80, 80], true=[70, 120])
    0.5
    """
    replace_at, true = _floats(replace_at, true)
    return _mean(true < replace_at, weights)


def wasted_life(replace_at: ArrayLike, true: ArrayLike, weights: ArrayLike | None = None) -> float:
    """Mean life thrown away by replacing at those times; a missed removal wastes none.

    >>> wasted_life(replace_at=[80, 80], true=[70, 120])
    20.0
    """
    replace_at, true = _floats(replace_at, true)
    return _mean(np.maximum(true - replace_at, 0), weights)


def mean_relative_error(projected: ArrayLike, true: ArrayLike) -> float:
    """Mean of |projected − true| / |true|, over the true values that are not 0.

    >>> mean_relative_error(projected=[150, 100], true=[100, 100])
    0.25
    """
    projected, true = _floats(projected, true)
    return _mean(np.abs(projected - true)[true != 0] / np.abs(true[true != 0]), None)
