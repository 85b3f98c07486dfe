"""When damage sets in, how fast it grows, and the life that it leaves by Paris's law.

The on-board tracker's slope swings with every gust, and is negative while a spall is being rolled smooth. A forecast
needs a pace that is beyond doubt, and a life that damage can only shorten.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Bools, Floats
from fleetlife.methods.condition.alerts import HYSTERESIS
from fleetlife.methods.condition.cleaning import median_of_last_three
from fleetlife.methods.vibration.baseline import ALARM, CRITICAL, WARNING
from fleetlife.methods.vibration.trackers import TrackerSettings, track_health

LOAD_MARGIN = 0.1
_BLOCKS = np.unique(np.geomspace(3, 3000, 21).astype(int))  # readings in each of two blocks that are compared
_CLEAR_RISE = 4  # standard errors between the blocks
_LEAST_RISE = 0.05  # of the index: sound parts wander by less
_STEP_SDS, _STEP_RATIO = 6, 4  # a step is this far beyond the noise, and this many times the moves before it
_RECENT_MOVES = 5
_LEAST_SHARE_OF_RECORD = 0.3  # the time that a step is taken to stand for


@dataclass(frozen=True)
class Damage:
    """At each acquisition, from it and earlier ones."""

    begun: Bools  # the index is past its critical value and growing, or has reached the warning level
    remaining: Floats  # age until the index is 1; inf where damage has not begun, or no pace is known


def _trailing_mean(values: Floats, count: int) -> Floats:
    """Of the last `count` values, or of as many as there are."""
    totals, end = np.cumulative_sum(values, include_initial=True), np.arange(1, len(values) + 1)
    start = np.maximum(end - count, 0)
    return (totals[end] - totals[start]) / (end - start)


def _growth_rate(age: Floats, index: Floats) -> Floats:
    """E-folds in a unit of age: the fastest that any span of the latest readings clearly shows, else 0.

    Sudden steps are taken out first. They raise the index, but say nothing of a pace.
    """
    smooth = median_of_last_three(index)
    # The mean size of a step between readings is 1.13 sds of their noise.
    noise = _trailing_mean(np.abs(np.diff(index, prepend=index[0])), 50) / 1.13
    moves = np.diff(smooth, prepend=smooth[0])
    before = np.r_[0, _trailing_mean(np.abs(moves), _RECENT_MOVES)[:-1]]
    is_step = np.abs(moves) > np.maximum(_STEP_SDS * noise, _STEP_RATIO * before)
    gradual, rate = np.cumsum(np.where(is_step, 0, moves)), np.zeros(len(age))
    for block in _BLOCKS[len(age) >= 2 * _BLOCKS]:
        late, early = slice(2 * block - 1, None), slice(block - 1, -block)
        mean_age, mean_gradual, level = (_trailing_mean(values, block) for values in (age, gradual, smooth))
        rise, error = mean_gradual[late] - mean_gradual[early], noise[late] * np.sqrt(2 / block)
        # Less what chance may have added, so that the fastest of many spans is not merely the luckiest.
        slope = (rise - np.maximum(error, 0.9 * _LEAST_RISE * np.sqrt(_BLOCKS[0] / block))) / (
            mean_age[late] - mean_age[early]
        )
        midway = np.maximum(level[late] - rise / 2, CRITICAL / 2)
        clear = rise > np.maximum(_CLEAR_RISE * error, _LEAST_RISE)
        rate[late] = np.maximum(rate[late], np.where(clear, slope / midway, 0))
    return rate


def paris_life(age: Floats, size: Floats, settings: TrackerSettings) -> Floats:
    """The age until a measure of damage, growing exponentially as it has lately, reaches 1; inf if it does not grow."""
    level, rate = np.clip(track_health(age, size, settings)["level"], 1e-3, 0.99), _growth_rate(age, size)
    return np.divide(-np.log(level), rate, out=np.full(len(age), np.inf), where=rate > 0)


def follow_damage(age: Floats, level: Floats, lives: Floats) -> Damage:
    """`level` is the tracked health index, and `lives` the `paris_life` at each acquisition.

    Life never rises while the damage stands. After a warning it stands until the index is that of a healthy part again.
    Short of one, it stands until the index falls back, or the part has long outlived its forecast with no more growth.
    """
    begun, remaining = np.zeros(len(age), dtype=bool), np.full(len(age), np.inf)
    peak, shortest, last_sound, last_growing = 0.0, np.inf, None, 0.0
    for n, (now, height, life) in enumerate(zip(age.tolist(), level.tolist(), lives.tolist(), strict=True)):
        passed_off = peak < WARNING and (height < peak - HYSTERESIS or now - last_growing > shortest)
        if height < CRITICAL or passed_off:
            peak, shortest = 0.0, np.inf
        if height < CRITICAL:
            last_sound = now
            continue
        if height >= ALARM:
            life = 0.0
        elif height >= WARNING and min(life, shortest) == np.inf and last_sound is not None:
            # It got here by steps, or too noisily to show a pace, so the time that that took is all there is to go by.
            took = max(now - last_sound, _LEAST_SHARE_OF_RECORD * (now - age[0]))
            life = took * np.log(ALARM / height) / np.log(height / CRITICAL)
        if life < np.inf:
            last_growing = now
        peak, shortest = max(peak, height), min(shortest, life)
        begun[n], remaining[n] = shortest < np.inf or peak >= WARNING, shortest
    return Damage(begun, remaining)


def rul_bounds(level: Floats, rul: Floats, level_sd: Floats) -> tuple[Floats, Floats]:
    """Equation 29: at 10% more load from a level one sd higher, and at 10% less from one sd lower."""
    log_level = np.log(np.clip(level, 1e-3, 1 - 1e-9))
    low, high = (
        rul * np.log(np.clip(level + side * level_sd, 1e-3, 1)) / log_level / (1 + side * LOAD_MARGIN)
        for side in (1, -1)
    )
    return np.abs(low), np.abs(high)


def projected_index(level: ArrayLike, rul: ArrayLike, ahead: ArrayLike) -> Floats:
    """Equations 27 and 28: the index after `ahead`, growing exponentially to reach 1 at `rul`. It stops there."""
    share_used = np.minimum(np.divide(ahead, np.maximum(rul, 1e-100)), 1)
    return np.maximum(np.maximum(level, 1e-3) ** (1 - share_used), level)
