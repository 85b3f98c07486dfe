"""Scores for remaining-life forecasts. The first five are those of Saxena et al. (2010), as Baldo et al. use them.

Remaining lives are in any one unit. Where some are censored, pass the weights from `censoring_weights`.
Each argument has an entry for each forecast: `predicted` and `true` are remaining lives, and `observed` is how long the
part was followed, after which it `failed` or was censored. Entries are paired by position, never by a pandas index.

>>> from fleetlife import metrics
>>> metrics.interval_coverage(low=[50, 50], high=[200, 200], true=[110, 150])
1.0
"""

import warnings

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Bools, Floats
from fleetlife.evaluation.score_inputs import chances, paired, truths, weights_of
from fleetlife.survival.arguments import read_numbers
from fleetlife.survival.kaplan_meier import kaplan_meier


def _followed(failed: ArrayLike, **ends: ArrayLike) -> tuple[Floats, Bools]:
    """Where each life was last seen, and whether it failed there."""
    times, failures = paired(**ends, failed=truths(failed))
    return times, failures == 1


def _mean(values: Floats | Bools, weights: ArrayLike | None) -> float:
    """Over the first axis by the weights, then over the rest; NaN where nothing has weight."""
    scores = np.array(values, dtype=float, ndmin=1)
    weight = weights_of(weights, len(scores))
    used = weight > 0
    return float(np.average(scores[used], axis=0, weights=weight[used]).mean()) if used.any() else np.nan


def relative_accuracy(predicted: ArrayLike, true: ArrayLike) -> Floats:
    """1 − |error| / true remaining life, for each forecast.

    Parameters
    ----------
    predicted, true
        Remaining lives, in one unit.

    Examples
    --------
    >>> relative_accuracy(predicted=[90, 150], true=[100, 100])
    array([0.9, 0.5])
    """
    predicted, true = paired(predicted=predicted, true=true)
    return 1 - np.abs(predicted - true) / true


def alpha_lambda_accuracy(predicted: ArrayLike, true: ArrayLike, alpha: float = 0.2) -> Bools:
    """Whether each forecast lies in the cone of ±alpha around the true remaining life.

    Parameters
    ----------
    predicted, true
        Remaining lives, in one unit.
    alpha
        A share of the true remaining life.

    Examples
    --------
    >>> alpha_lambda_accuracy(predicted=[90, 150], true=[100, 100], alpha=0.2)
    array([ True, False])
    """
    predicted, true = paired(predicted=predicted, true=true)
    return np.abs(predicted - true) <= alpha * true


def cumulative_relative_accuracy(predicted: ArrayLike, true: ArrayLike, weights: ArrayLike | None = None) -> float:
    """The weighted mean relative accuracy of one life's forecasts.

    Parameters
    ----------
    predicted, true
        Remaining lives, in one unit.
    weights
        One for each forecast; by default equal.

    Examples
    --------
    >>> cumulative_relative_accuracy(predicted=[150, 50], true=[100, 50])
    0.75
    """
    return _mean(relative_accuracy(predicted, true), weights)


def prognostic_horizon(predicted: ArrayLike, true: ArrayLike, life: float, alpha: float = 0.2) -> float:
    """The true remaining life from which one life's forecasts, oldest first, stay within ±alpha × its whole `life`.

    Parameters
    ----------
    predicted, true
        Remaining lives, in one unit, which is also that of the result.
    life
        The part's age at its removal, in that unit.
    alpha
        A share of `life`.

    Examples
    --------
    >>> prognostic_horizon(predicted=[200, 110, 50], true=[150, 100, 50], life=200)
    100.0
    """
    predicted, true = paired(predicted=predicted, true=true)
    if len(true) and true[0] < true[-1]:
        warnings.warn("true rises, but one life's forecasts must be given oldest first", stacklevel=2)
    stays = np.logical_and.accumulate((np.abs(predicted - true) <= alpha * life)[::-1])[::-1]
    return float(true[stays].max(initial=0))


def convergence(times: ArrayLike, errors: ArrayLike) -> float:
    """Distance from the first forecast to the centroid of the area under the error curve; smaller is faster.

    Parameters
    ----------
    times
        The part's age at each forecast, rising.
    errors
        Predicted less true remaining life. They and the result are in the unit of `times`.

    Examples
    --------
    >>> convergence(times=[0, 6], errors=[8, 0])
    5.0
    """
    times, errors = paired(times=times, errors=errors)
    if (np.diff(times) < 0).any():
        raise ValueError("times must not fall: give one life's forecasts oldest first")
    height = np.abs(errors[:-1])
    area = np.diff(times) * height
    if not area.sum():
        return 0.0
    centre_time = area @ (times[1:] + times[:-1]) / 2 / area.sum()
    return float(np.hypot(centre_time - times[0], area @ height / 2 / area.sum()))


def censoring_weights(observed: ArrayLike, failed: ArrayLike, limit: float) -> Floats:
    """Inverse-probability-of-censoring weights for scoring min(remaining life, `limit`).

    A life censored before the limit gets 0, and hands its weight to those that were followed for longer.

    Parameters
    ----------
    observed
        How long each part was followed after its forecast, in any one unit.
    failed
        True or 1 where it then came off; False or 0 where it was censored.
    limit
        In the unit of `observed`, such as that of `follow_up_limit`.

    Examples
    --------
    >>> censoring_weights(observed=[10, 20, 30], failed=[True, False, True], limit=30)
    array([1., 0., 2.])
    """
    times, failures = _followed(failed, observed=observed)
    # A removal comes first where it ties with a censoring.
    uncensored = kaplan_meier(times, ~failures, censored_first=True).before(np.minimum(times, limit))
    return np.divide(1, uncensored, out=np.zeros(len(times)), where=failures | (times >= limit))


def follow_up_limit(observed: ArrayLike, failed: ArrayLike, most_weight: float = 5) -> float:
    """The longest remaining life that can be scored before a single life would count `most_weight` times.

    Parameters
    ----------
    observed
        How long each part was followed after its forecast. The result is in its unit.
    failed
        True or 1 where it then came off; False or 0 where it was censored.
    most_weight
        The largest censoring weight to allow.

    Examples
    --------
    >>> follow_up_limit(observed=[10, 20, 30], failed=[True, False, True])
    30.0
    """
    times, failed = _followed(failed, observed=observed)
    weights = censoring_weights(times, failed, times.max())
    too_heavy = times[weights > most_weight]
    return float(times[(weights > 0) & (times < too_heavy.min())].max(initial=0) if len(too_heavy) else times.max())


def pinball_loss(quantiles: ArrayLike, levels: ArrayLike, true: ArrayLike, weights: ArrayLike | None = None) -> float:
    """Mean quantile loss; `quantiles` has a row a forecast and a column a level.

    Parameters
    ----------
    quantiles, true
        Remaining lives, in one unit, which is also that of the loss. Lower is better.
    levels
        The risk at each column of `quantiles`, from 0 to 1.
    weights
        One for each forecast, such as those of `censoring_weights`; by default equal.

    Examples
    --------
    >>> pinball_loss(quantiles=[[50, 100, 200]], levels=[0.25, 0.5, 0.75], true=[110])
    14.166666666666666
    """
    levels, quantiles = chances(levels, "levels").ravel(), read_numbers(quantiles, "quantiles")
    if len(levels) == 1 and quantiles.ndim < 2:
        quantiles = quantiles.reshape(-1, 1)
    if quantiles.shape[-1:] != levels.shape:
        raise ValueError(f"quantiles needs a column for each of the {len(levels)} levels, not shape {quantiles.shape}")
    outcomes = read_numbers(true, "true").reshape(-1, 1)
    if quantiles.ndim == 1 or len(quantiles) == 1:  # the same forecast for every part
        quantiles = np.tile(quantiles, (len(outcomes), 1))
    quantiles, true = paired(quantiles=quantiles, true=outcomes)
    late = true - quantiles
    return _mean(np.maximum(levels * late, (levels - 1) * late), weights)


def interval_coverage(low: ArrayLike, high: ArrayLike, true: ArrayLike, weights: ArrayLike | None = None) -> float:
    """The share of true values inside their intervals, ends included. It serves for a projection's cone too.

    Parameters
    ----------
    low, high, true
        Each interval's ends and the true value, in one unit.
    weights
        One for each forecast, such as those of `censoring_weights`; by default equal.

    Examples
    --------
    >>> interval_coverage(low=[50, 50], high=[200, 200], true=[110, 300])
    0.5
    """
    low, high, true = paired(low=low, high=high, true=true)
    return _mean((low <= true) & (true <= high), weights)


def share_removed_by_risk(risk_at_end: ArrayLike, failed: ArrayLike, levels: ArrayLike) -> Floats:
    """The share of parts that came off before their forecast risk reached each level, by Kaplan-Meier.

    `risk_at_end` is each forecast's risk at the removal or the censoring. Honest forecasts give the levels back.
    The share at a level is also that of missed removals when parts are replaced at that level, and the
    difference between two levels is the coverage of that interval. Past the highest risk that any part was
    followed to, the forecasts are taken at their word for 0.2 more; a level beyond that is NaN.

    Parameters
    ----------
    risk_at_end, levels
        Chances, from 0 to 1.
    failed
        True or 1 where the part came off; False or 0 where it was censored.

    Examples
    --------
    >>> share_removed_by_risk(risk_at_end=[0.1, 0.4, 0.6, 0.9], failed=[True] * 4, levels=[0.5])
    array([0.5])
    """
    risk, failures = _followed(failed, risk_at_end=chances(risk_at_end, "risk_at_end"))
    wanted = chances(levels, "levels")
    share = 1 - kaplan_meier(risk, failures).at(wanted)
    unseen = np.maximum(wanted - risk.max(), 0)
    return np.where((unseen <= 0.2) | (share == 1), share + (1 - share) * unseen / max(1 - risk.max(), 1e-12), np.nan)


def brier_score(risk: ArrayLike, horizon: float, observed: ArrayLike, failed: ArrayLike) -> float:
    """Mean squared error of the risk at `horizon`, with censored lives weighted in (Graf et al. 1999).

    Parameters
    ----------
    risk
        Each part's forecast chance of coming off by `horizon`, from 0 to 1.
    horizon
        In the unit of `observed`.
    observed
        How long each part was followed after its forecast, in any one unit.
    failed
        True or 1 where it then came off; False or 0 where it was censored.

    Examples
    --------
    >>> brier_score(risk=[0.5, 0.0], horizon=20, observed=[10, 50], failed=[True, False])
    0.125
    """
    chances(risk, "risk")
    risk, observed, failures = paired(risk=risk, observed=observed, failed=truths(failed))
    removed = (failures == 1) & (observed <= read_numbers(horizon, "horizon"))
    return _mean((risk - removed) ** 2, censoring_weights(observed, failures, horizon))


def missed_removals(replace_at: ArrayLike, true: ArrayLike, weights: ArrayLike | None = None) -> float:
    """The share of parts that come off before the time set for replacing them.

    Parameters
    ----------
    replace_at, true
        The time set for replacing each part, and its true remaining life, in one unit.
    weights
        One for each forecast, such as those of `censoring_weights`; by default equal.

    Examples
    --------
    >>> missed_removals(replace_at=[80, 80], true=[70, 120])
    0.5
    """
    replace_at, true = paired(replace_at=replace_at, true=true)
    return _mean(true < replace_at, weights)


def wasted_life(replace_at: ArrayLike, true: ArrayLike, weights: ArrayLike | None = None) -> float:
    """Mean life thrown away by replacing at those times; a missed removal wastes none.

    Parameters
    ----------
    replace_at, true
        The time set for replacing each part, and its true remaining life, in the unit of the result.
    weights
        One for each forecast, such as those of `censoring_weights`; by default equal.

    Examples
    --------
    >>> wasted_life(replace_at=[80, 80], true=[70, 120])
    20.0
    """
    replace_at, true = paired(replace_at=replace_at, true=true)
    return _mean(np.maximum(true - replace_at, 0), weights)


def mean_relative_error(projected: ArrayLike, true: ArrayLike) -> float:
    """Mean of |projected − true| / |true|, over the true values that are not 0.

    Parameters
    ----------
    projected, true
        Any quantity, in one unit. The result is a share.

    Examples
    --------
    >>> mean_relative_error(projected=[150, 100], true=[100, 100])
    0.25
    """
    projected, true = paired(projected=projected, true=true)
    return _mean(np.abs(projected - true)[true != 0] / np.abs(true[true != 0]), None)
