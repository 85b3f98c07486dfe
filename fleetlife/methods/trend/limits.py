"""Where an indicator fails, and on which side: as the settings state it, or as the removals show."""

from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.condition.cleaning import wild
from fleetlife.methods.condition.series import FEWEST_READINGS, Readings, Series, TooLittleData
from fleetlife.methods.condition.settings import Direction
from fleetlife.survival.hazard_zones import HazardZone, fit_hazard_zone
from fleetlife.survival.weibull import Sample

_SIGNS = {"rising": 1.0, "falling": -1.0}
_FIRST_READINGS = 3
_MOST_LIVES = 100
_CLEAR_TREND = 3.0  # standard errors


@dataclass(frozen=True)
class Limit:
    """Where one indicator fails. `zone` is a law of direction × (value − healthy), which rises with wear."""

    indicator: int
    name: str
    healthy: float
    direction: float  # 1 if it fails by rising, −1 by falling
    zone: HazardZone
    threshold: float  # the zone's median, as a value of the indicator
    guessed: bool = False  # neither the settings nor the readings make the direction plain
    stated: bool = False  # the threshold is from the settings

    def index(self, value: Floats) -> Floats:
        """0 when healthy and 1 at the threshold."""
        return (value - self.healthy) / ((self.threshold - self.healthy) or 1.0)

    def passed(self, value: Floats) -> bool:
        """Whether the latest of these readings, a lone spike apart, are at or beyond the threshold."""
        return bool(len(value) and np.median(self.index(value[-_FIRST_READINGS:])) >= 1)


def _starts(readings: Readings, indicator: int) -> Floats:
    """The first value of each life that has any."""
    values = (series.column(indicator)[1] for series in readings.series)
    return np.array([np.median(value[:_FIRST_READINGS]) for value in values if len(value)])


def _drift(readings: Readings, indicator: int) -> float:
    """How far lives have moved, by straight lines through their readings; 0 unless they clearly move one way.

    Lives that wore out show the way to failure, so where they have a clear trend the others are not asked.
    """
    for lives in (np.flatnonzero(readings.wore_out), np.arange(len(readings.series))):
        changes, scores = [], []
        for age, value in (readings.series[life].column(indicator) for life in lives[:_MOST_LIVES]):
            if len(age) < FEWEST_READINGS or not np.ptp(value):
                continue
            kept = ~wild(age, value)
            age, value = age[kept] - age[kept].mean(), value[kept] - value[kept].mean()
            slope, freedom = age @ value / (age @ age), len(age) - 2
            error = np.sqrt(((value - slope * age) ** 2).sum() / freedom / (age @ age))
            # Student's t as a normal score, and bounded, so that no one life outvotes the rest.
            chance = scipy.special.stdtr(freedom, slope / max(error, 1e-100))
            scores.append(np.clip(scipy.special.ndtri(chance), -2 * _CLEAR_TREND, 2 * _CLEAR_TREND))
            changes.append(slope * np.ptp(age))
        z, change = np.array(scores), np.array(changes)
        if not len(z):
            continue
        if abs(z.sum()) > _CLEAR_TREND * np.sqrt(len(z)):
            return float(np.median(change[z * z.sum() > 0]))
        # One part may be wearing among many sound ones.
        clear = np.abs(z) > np.sqrt(_CLEAR_TREND**2 + 2 * np.log(len(z)))
        if clear.any() and abs(np.sign(z[clear]).sum()) == clear.sum():
            return float(np.median(change[clear]))
    return 0.0


def _likely_direction(to_threshold: float, drift: float) -> tuple[float, bool]:
    """The direction of failure, and whether it is only a guess, from the way to the threshold and the `_drift`.

    Readings that leave the threshold behind, by more than they started from it, began beyond it.
    """
    if drift * to_threshold > 0:
        return float(np.sign(drift)), False
    if abs(drift) > abs(to_threshold):
        return float(np.sign(drift)), True
    return (1.0 if to_threshold >= 0 else -1.0), True


def stated_limits(readings: Readings, mean: float, sd: float, direction: Direction | None = None) -> tuple[Limit, ...]:
    """One normal zone for every indicator. Without a `direction`, each one's start and trend must show it."""
    starts = {n: found for n in range(len(readings.indicators)) if len(found := _starts(readings, n))}
    if direction:
        ways = dict.fromkeys(starts, (_SIGNS[direction], False))
    else:
        ways = {n: _likely_direction(mean - float(np.median(starts[n])), _drift(readings, n)) for n in starts}
    plain = {sign for sign, guessed in ways.values() if not guessed}
    limits = []
    for indicator, (sign, guessed) in ways.items():
        sound = starts[indicator][sign * (mean - starts[indicator]) > 0]
        # Where every life began beyond the threshold, the scale of health has to start somewhere short of it.
        healthy = float(np.median(sound)) if len(sound) else mean - sign * (abs(mean) or 1.0)
        zone = HazardZone.normal(abs(mean - healthy), max(sd, 1e-9 * abs(mean - healthy)))
        name = readings.indicators[indicator]
        limits.append(Limit(indicator, name, healthy, sign, zone, mean, guessed and plain != {sign}, stated=True))
    return tuple(limits)


def _value_at_end(series: Series, indicator: int, end: float) -> float:
    """By a line through the last readings; NaN where they are too few, or stop long before."""
    age, value = series.column(indicator)
    if len(age) < FEWEST_READINGS or end - age[-1] > 0.25 * end:
        return np.nan
    kept, last = ~wild(age, value), slice(-max(3, len(age) // 20), None)
    before_end, value = age[kept][last] - end, value[kept][last]
    centred = before_end - before_end.mean()
    return float(value.mean() - before_end.mean() * (centred @ value) / (centred @ centred))


def learned_limit(readings: Readings, particles: int, rng: np.random.Generator) -> Limit:
    """For the indicator that is steadiest at wear-out. Parts still flying count as censored."""
    starts = [_starts(readings, indicator) for indicator in range(len(readings.indicators))]
    healthy = [float(np.median(values)) if len(values) else np.nan for values in starts]

    def change(indicator: int, lives: Ints) -> Floats:
        ends = [_value_at_end(readings.series[life], indicator, readings.end[life]) for life in lives]
        return np.array(ends) - healthy[indicator]

    worn_lives = np.flatnonzero(readings.wore_out)[:_MOST_LIVES]
    worn = [change(indicator, worn_lives) for indicator in range(len(healthy))]
    worn = [changes[np.abs(changes) > 1e-9 * abs(usual)] for changes, usual in zip(worn, healthy, strict=True)]
    most = max(map(len, worn), default=0)
    if most < 2:
        raise TooLittleData("it needs a threshold, or two wear-out removals with readings up to their end")
    steadiness = [
        abs(changes.mean()) / (changes.std() + 1e-12 * np.abs(changes).max())
        if len(changes) >= max(2, 0.7 * most)
        else -1
        for changes in worn
    ]
    best = int(np.argmax(steadiness))
    direction = float(np.sign(worn[best].mean()))
    reached = direction * change(best, np.arange(len(readings.series)))
    known = np.isfinite(reached)
    sample = Sample.of(np.maximum(reached[known], 1e-3 * np.abs(worn[best]).mean()), readings.wore_out[known])
    zone = fit_hazard_zone(sample, particles, rng)
    threshold = healthy[best] + direction * float(zone.quantiles(0.5))
    return Limit(best, readings.indicators[best], healthy[best], direction, zone, threshold)
