"""The `trend` method (Gomes et al. 2013): follow an indicator's level and slope into a hazard zone.

The paper fixes the filter's λ and the form of growth. Here a bank of filters runs, and each path follows one of them,
drawn by how well it has predicted the part's own readings.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from fleetlife.arrays import Floats
from fleetlife.methods.condition.cleaning import thinned, wild
from fleetlife.methods.condition.series import (
    FEWEST_READINGS,
    TOO_FEW_READINGS,
    Health,
    Parameter,
    Readings,
    Series,
    TooLittleData,
)
from fleetlife.methods.prediction import Prediction
from fleetlife.methods.trend.kalman import Track, track
from fleetlife.methods.usage.features import signal_to_noise
from fleetlife.survival import acuna
from fleetlife.survival.hazard_zones import HazardZone, fit_hazard_zone
from fleetlife.survival.weibull import Sample

Growth = Literal["auto", "linear", "exponential"]
# Values and their prior masses.
_FORGETTING = {0.999: 0.6, 0.98: 0.1, 0.95: 0.1, 0.9: 0.1, 0.8: 0.05, 0.6: 0.05}
_LEVEL_NOISE = {0.0: 0.7, 0.1: 0.1, 1.0: 0.1, 10.0: 0.1}
# The power of the indicator that grows in a straight line. 0 is its logarithm; below 0 lie cracks, by Paris's law.
_POWER = {1.0: 0.8, 0.0: 0.14, -0.5: 0.03, -1.0: 0.03}
_MOST_READINGS = 400


@dataclass(frozen=True)
class Limit:
    """Where one indicator fails. `zone` is a law of direction × (value − healthy), which rises with wear."""

    indicator: int
    name: str
    healthy: float
    direction: float
    zone: HazardZone
    threshold: float  # the zone's median, as a value of the indicator

    def index(self, value: Floats) -> Floats:
        """0 when healthy and 1 at the threshold."""
        return (value - self.healthy) / ((self.threshold - self.healthy) or 1.0)


@dataclass(frozen=True)
class _Bank:
    age: Floats
    value: Floats
    power: Floats
    forgetting: Floats
    level_noise: Floats
    track: Track
    weight: Floats  # (readings, filters): posterior after each reading


def _straightened(value: Floats, power: float) -> Floats:
    return np.log(value) if power == 0 else value**power / power


def _restored(straight: Floats, power: Floats) -> Floats:
    """Each row by its own power. A negative power runs off to infinity in a finite time."""
    value = straight.copy()
    for each in np.unique(power[power != 1]):
        its = straight[power == each]
        logs = its if each == 0 else np.log(np.maximum(each * its, 1e-300)) / each
        value[power == each] = np.exp(np.minimum(logs, 200))
    return value


def _run_bank(age: Floats, value: Floats, growth: Growth, forgetting: float | None) -> _Bank:
    age, value = thinned(age, value, _MOST_READINGS)
    forms = {"auto": _POWER, "exponential": {0.0: 1.0}}.get(growth) if value.min() > 0 else None
    options = [forms := forms or {1.0: 1.0}, {forgetting: 1.0} if forgetting else _FORGETTING, _LEVEL_NOISE]
    chosen, prior = np.array(list(itertools.product(*(each.items() for each in options)))).transpose(2, 1, 0)
    straight = np.column_stack([_straightened(value, power) for power in forms])
    tracked = track(age, np.repeat(straight, chosen.shape[1] // len(forms), axis=1), chosen[1], chosen[2])
    jacobian = np.outer(np.cumsum(np.log(np.maximum(value, 1e-300)) * (np.arange(len(age)) > 1)), chosen[0] - 1)
    weight = special.softmax(tracked.log_likelihood + jacobian + np.log(prior).sum(axis=0), axis=1)
    return _Bank(age, value, chosen[0], chosen[1], chosen[2], tracked, weight)


def _paths(bank: _Bank, ages: Floats, direction: float, particles: int, rng: np.random.Generator) -> Floats:
    """(particles, ages). A slope that is heading for failure may slow or quicken, but not turn back."""
    tracked, freedom = bank.track, len(bank.age) - 2
    each = rng.choice(bank.weight.shape[1], particles, p=bank.weight[-1])
    p00, p01, p11 = (p[-1, each, None] for p in (tracked.level_variance, tracked.covariance, tracked.slope_variance))
    sd = np.sqrt(tracked.noise_variance[-1, each] * freedom / rng.chisquare(freedom, particles))[:, None]
    first, second = sd * rng.standard_normal((2, particles, 1))
    level = tracked.level[-1, each, None] + np.sqrt(p00) * first
    slope = (
        tracked.slope[-1, each, None] + p01 / np.sqrt(p00) * first + np.sqrt(np.maximum(p11 - p01**2 / p00, 0)) * second
    )
    steps = np.diff(ages, prepend=bank.age[-1]) / tracked.spacing
    turns, jitters = np.sqrt(steps) * rng.standard_normal((2, particles, len(steps)), dtype=np.float32)
    turns *= sd * np.sqrt((1 / bank.forgetting[each, None] - 1) * p11)
    slopes = slope + np.cumsum(turns, axis=1) - turns / 2
    slopes = np.where(direction * slope > 0, direction * np.abs(slopes), slopes)
    paths = level + np.cumsum(slopes * steps + sd * np.sqrt(bank.level_noise[each, None]) * jitters, axis=1)
    return _restored(paths, bank.power[each])


@dataclass(frozen=True)
class TrendModel:
    """A part fails when any of its indicators reaches its zone."""

    limits: tuple[Limit, ...]
    growth: Growth = "auto"
    forgetting: float | None = None
    particles: int = 1000

    def survival(self, series: Series, ahead: Floats, rng: np.random.Generator) -> Prediction:
        curves, flags = [], []
        for limit in self.limits:
            age, value = series.column(limit.indicator)
            left_out = wild(age, value)
            if (~left_out).sum() < FEWEST_READINGS:
                continue
            bank = _run_bank(age[~left_out], value[~left_out], self.growth, self.forgetting)
            paths = _paths(bank, series.age[-1] + ahead, limit.direction, self.particles, rng)
            curves.append(acuna.path_survival(limit.direction * (paths - limit.healthy), limit.zone).mean(axis=0))
            flags += ["suspect_reading"] * bool(left_out[-1])
            flags += ["past_threshold"] * bool(np.median(limit.index(paths[:, 0])) >= 1)
        return Prediction(np.prod(curves, axis=0)[None], tuple(flags)) if curves else TOO_FEW_READINGS

    def parameters(self) -> Iterator[Parameter]:
        for limit in self.limits:
            zone = limit.healthy + limit.direction * limit.zone.quantiles([0.05, 0.5, 0.95])
            names = ("healthy", "direction", "threshold_p05", "threshold_p50", "threshold_p95")
            yield from zip([limit.name] * 5, names, [limit.healthy, limit.direction, *zone], strict=True)

    def history(self, series: Series) -> list[Health]:
        found = []
        for limit in self.limits:
            age, value = series.column(limit.indicator)
            if (kept := ~wild(age, value)).sum() >= FEWEST_READINGS:
                bank = _run_bank(age[kept], value[kept], self.growth, self.forgetting)
                levels = np.minimum(_restored(bank.track.level.T, bank.power).T, 2 * np.abs(bank.value).max())
                slopes = bank.track.slope / bank.track.spacing * np.abs(levels) ** (1 - bank.power)
                level, slope = ((bank.weight * each).sum(axis=1) for each in (levels, slopes))
                found.append(
                    {"indicator": limit.name, "age": bank.age, "observed": bank.value, "level": level, "slope": slope}
                    | {"threshold": limit.threshold, "health_index": limit.index(level)}
                )
        return found


def _healthy(readings: Readings, indicator: int) -> float:
    """The usual value of the first readings of a life; NaN if the indicator was never read."""
    firsts = [values[:3] for _, values in (each.column(indicator) for each in readings.series) if len(values)]
    return float(np.median(np.concatenate(firsts))) if firsts else np.nan


def _value_at_end(series: Series, indicator: int, end: float) -> float:
    """By a line through the last readings; NaN where they are too few, or stop long before."""
    age, value = series.column(indicator)
    if len(age) < FEWEST_READINGS or end - age[-1] > 0.25 * end:
        return np.nan
    kept = ~wild(age, value)
    last = slice(-max(3, len(age) // 20), None)
    return float(np.polynomial.Polynomial.fit(age[kept][last], value[kept][last], 1)(end))


def stated_limits(readings: Readings, mean: float, sd: float) -> tuple[Limit, ...]:
    """One normal zone for every indicator. Each fails by rising or by falling, as its healthy value demands."""
    limits = []
    for indicator, name in enumerate(readings.indicators):
        if np.isfinite(healthy := _healthy(readings, indicator)):
            zone = HazardZone.normal(abs(mean - healthy), max(sd, 1e-9 * abs(mean - healthy)))
            limits.append(Limit(indicator, name, healthy, 1.0 if mean >= healthy else -1.0, zone, mean))
    return tuple(limits)


def learned_limit(readings: Readings, particles: int, rng: np.random.Generator) -> Limit:
    """For the indicator that is steadiest at wear-out. Parts still flying count as censored."""
    healthy = np.array([_healthy(readings, n) for n in range(len(readings.indicators))])

    def change(indicator: int, lives: np.ndarray) -> Floats:
        ends = [_value_at_end(readings.series[n], indicator, readings.end[n]) for n in lives]
        return np.array(ends) - healthy[indicator]

    worn = [change(n, np.flatnonzero(readings.wore_out)[:100]) for n in range(len(healthy))]
    worn = [each[np.abs(each) > 1e-9 * abs(usual)] for each, usual in zip(worn, healthy, strict=True)]
    most = max(map(len, worn), default=0)
    if most < 2:
        raise TooLittleData("it needs a threshold, or two wear-out removals with readings up to their end")
    best = int(np.argmax([float(signal_to_noise(each)) if len(each) >= max(2, 0.7 * most) else -1 for each in worn]))
    direction = float(np.sign(worn[best].mean()))
    reached = direction * change(best, np.arange(len(readings.series)))
    known = np.isfinite(reached)
    sample = Sample.of(np.maximum(reached[known], 1e-3 * np.abs(worn[best]).mean()), readings.wore_out[known])
    zone = fit_hazard_zone(sample, particles, rng)
    threshold = healthy[best] + direction * float(zone.quantiles(0.5))
    return Limit(best, readings.indicators[best], float(healthy[best]), direction, zone, float(threshold))


def fit_trend(
    readings: Readings,
    rng: np.random.Generator,
    *,
    threshold: tuple[float, float] | None = None,
    growth: Growth = "auto",
    forgetting: float | None = None,
    particles: int = 1000,
) -> TrendModel:
    """`threshold` is the mean and sd of a stated zone; without one, the zone is learnt from removals."""
    limits = stated_limits(readings, *threshold) if threshold else (learned_limit(readings, particles, rng),)
    return TrendModel(limits, growth, forgetting, particles)
