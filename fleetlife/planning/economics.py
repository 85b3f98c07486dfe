"""When a replacement is worth its price.

A position costs, in the long run, a least amount a day: that of replacing each new part at its best age, or never.
Keeping a part saves that rate for as long as it lasts, and risks the dearer, unplanned replacement. So the life that
a replacement throws away and the new part's infant risk are both counted (Barlow and Proschan's age replacement).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Bools, Floats
from fleetlife.flying.horizon import between_steps, column_at_risk, step_grid
from fleetlife.forecasting.curves import TINY, Curves, hazard_of

# Times in periods between two chances to replace: tenths at first, then ever further apart.
PERIODS = step_grid(1_000_000, coarse=True) / 10
_CHANCES = (PERIODS >= 1) & (PERIODS % 1 == 0)
# A benefit is credible if, in this share of the model's draws, the part runs this much more risk than a new one.
CREDIBLE_SHARE, _LEAST_EXCESS = 0.95, 1.1
_INTERVALS_TRIED = 2000


def survival_from(days: Floats, survival: Floats, start: float, ahead: ArrayLike) -> Floats:
    """(curves, ahead): of parts that are still on at day `start`, for that many days more."""
    hazard = between_steps(days, hazard_of(survival), start + np.r_[0, ahead])
    failed_already = hazard[..., :1] >= -np.log(TINY) - 1
    gained = np.maximum(hazard[..., 1:] - hazard[..., :1], 0)  # a draw rebuilt from a few steps can dip
    return np.where(failed_already & (np.asarray(ahead) > 0), 0, np.exp(-gained))


def time_alive(times: Floats, survival: Floats) -> Floats:
    """The expected time in service up to each of `times`, with a steady hazard between them."""
    hazard = np.diff(hazard_of(survival), axis=-1)
    share = np.divide(-np.expm1(-hazard), hazard, out=np.ones_like(hazard), where=hazard > 1e-12)
    return np.cumulative_sum(survival[..., :-1] * share * np.diff(times), axis=-1, include_initial=True)


def _cost_of_keeping(survival: Floats, planned: ArrayLike, unplanned: ArrayLike) -> Floats:
    """Of the one replacement that ends the part's stay, if it is planned for each time."""
    return np.asarray(planned)[..., None] * survival + np.asarray(unplanned)[..., None] * (1 - survival)


def saving_now(times: Floats, own: Floats, new: Floats, planned: Floats, unplanned: Floats) -> Floats:
    """For each part: what replacing it now saves against the best later chance, or none. Curves are on `PERIODS`."""
    chances = _CHANCES[: len(times)]
    rates = _cost_of_keeping(new, planned, unplanned)[:, chances] / np.maximum(time_alive(times, new)[:, chances], TINY)
    earned = rates.min(axis=1, keepdims=True) * time_alive(times, own)
    return (_cost_of_keeping(own, planned, unplanned) - earned)[:, chances].min(axis=1) - planned


def credibly_worse_than_new(own: Curves, new: Curves) -> Bools:
    """Over the part's own median life, across the model's draws. Few removals that happen to look like wear are not."""
    column = np.nan_to_num(column_at_risk(1 - own.survival, 0.5), nan=len(own.steps) - 1)
    step = np.maximum(np.interp(column, np.arange(len(own.steps)), own.steps), 1)
    worse = hazard_of(own.draws_at(step)) > _LEAST_EXCESS * hazard_of(new.draws_at(step))
    return worse.mean(axis=1) >= CREDIBLE_SHARE


@dataclass(frozen=True)
class IntervalCosts:
    """Cost rates are for each unit of age."""

    best_interval: float  # NaN where running to failure costs least
    best_cost_rate: float
    present_cost_rate: float  # NaN without a present interval
    run_to_failure_cost_rate: float


def interval_costs(
    ages: Floats, survival: Floats, planned: float, unplanned: float, present: float = np.nan
) -> IntervalCosts:
    """For a new part with that survival. Between its steps the law is taken to be a Weibull's."""
    log_hazard = np.log(np.maximum(hazard_of(survival[1:]), TINY))
    last = ages[min(int(np.searchsorted(-survival, -1e-9)), len(ages) - 1)]
    fine = np.r_[0, np.geomspace(ages[1], last, _INTERVALS_TRIED)]
    lasting = np.r_[1, np.exp(-np.exp(np.interp(np.log(fine[1:]), np.log(ages[1:]), log_hazard)))]
    rates = _cost_of_keeping(lasting, planned, unplanned)[1:] / np.maximum(time_alive(fine, lasting)[1:], TINY)
    best = int(np.argmin(rates))
    pays = rates[best] < 0.995 * rates[-1]
    return IntervalCosts(
        float(fine[1 + best]) if pays else np.nan,
        float(rates[best] if pays else rates[-1]),
        float(np.interp(present, fine[1:], rates)),
        float(rates[-1]),
    )
