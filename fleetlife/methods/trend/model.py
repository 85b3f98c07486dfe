"""The `trend` method (Gomes et al. 2013): follow an indicator's level and slope into a hazard zone."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.methods.condition.cleaning import median_of_last_three, wild
from fleetlife.methods.condition.series import FEWEST_READINGS, Health, Parameter, Readings, Series
from fleetlife.methods.condition.settings import Direction
from fleetlife.methods.prediction import Prediction
from fleetlife.methods.trend.bank import Bank, fleet_prior, run_bank
from fleetlife.methods.trend.filters import Filters, Growth
from fleetlife.methods.trend.limits import Limit, learned_limit, stated_limits
from fleetlife.status import Status
from fleetlife.survival import acuna

_MOST_POOLED_LIVES = 20
_NO_LIFE_LEFT = 0.01  # the share of a stated zone that lies beyond the part


def _span(lives: list[Series]) -> float:
    spans = [np.ptp(series.age) for series in lives if len(series) >= FEWEST_READINGS]
    return float(np.median(spans)) if spans else 1.0


def _bank(series: Series, limit: Limit, filters: Filters) -> Bank | None:
    """None if the readings, spikes apart, are too few."""
    age, value = series.column(limit.indicator)
    kept = ~wild(age, value)
    return run_bank(age[kept], value[kept], filters) if kept.sum() >= FEWEST_READINGS else None


@dataclass(frozen=True)
class TrendModel:
    """A part fails when any of its indicators reaches its zone."""

    limits: tuple[Limit, ...]
    growth: Growth = "auto"
    forgetting: float | None = None
    particles: int = 1000
    priors: Floats | None = None  # (limits, filters): how the fleet's parts have grown
    span: float | None = None  # the length of a usual record; by default the part's own

    def _banks(self, series: Series) -> Iterator[tuple[Limit, Bank | None, Floats]]:
        filters = Filters.of(self.growth, self.forgetting, self.span or _span([series]))
        for number, limit in enumerate(self.limits):
            yield limit, _bank(series, limit, filters), filters.prior if self.priors is None else self.priors[number]

    def survival(self, series: Series, ahead: Floats, rng: np.random.Generator) -> Prediction:
        curves, flags = [], []
        for limit, bank, prior in self._banks(series):
            age, value = series.column(limit.indicator)
            if limit.guessed and len(age):
                flags.append(Status.DIRECTION_UNKNOWN)
            if bank is None:
                if limit.passed(value):  # that needs no trend
                    curves.append((ahead <= 0).astype(float))
                    flags.append(Status.PAST_THRESHOLD)
                continue
            paths = bank.paths(prior, series.age[-1] + ahead, limit.direction, self.particles, rng)
            wear = limit.direction * (paths - limit.healthy)
            survival = acuna.path_survival(wear, limit.zone)
            if limit.stated:  # a part far beyond it is not taken for one with a rare, high threshold of its own
                survival[limit.zone.logsf(wear[:, :1])[:, 0] < np.log(_NO_LIFE_LEFT), 1:] = 0
            curves.append(survival.mean(axis=0))
            if wild(age, value)[-1]:
                flags.append(Status.SUSPECT_READING)
            if np.median(limit.index(paths[:, 0])) >= 1:
                flags.append(Status.PAST_THRESHOLD)
        if not curves:
            return Prediction(None, (Status.TOO_FEW_READINGS,))
        return Prediction(np.prod(curves, axis=0)[None], tuple(dict.fromkeys(flags)))

    def parameters(self) -> Iterator[Parameter]:
        for limit in self.limits:
            yield limit.name, "healthy", limit.healthy
            yield limit.name, "direction", limit.direction
            for name, level in {"threshold_p05": 0.05, "threshold_p50": 0.5, "threshold_p95": 0.95}.items():
                yield limit.name, name, limit.healthy + limit.direction * float(limit.zone.quantiles(level))

    def history(self, series: Series) -> list[Health]:
        histories = []
        for limit, bank, prior in self._banks(series):
            if bank:
                age, value, (level, slope) = bank.age, bank.value, bank.level_and_slope(prior)
            else:
                age, value = series.column(limit.indicator)
                level, slope = median_of_last_three(value), np.full(len(age), np.nan)
            if len(age):
                histories.append(
                    {
                        "indicator": limit.name,
                        "age": age,
                        "observed": value,
                        "level": level,
                        "slope": slope,
                        "threshold": limit.threshold,
                        "health_index": limit.index(level),
                    }
                )
        return histories


def fit_trend(
    readings: Readings,
    rng: np.random.Generator,
    *,
    threshold: tuple[float, float] | None = None,
    direction: Direction | None = None,
    growth: Growth = "auto",
    forgetting: float | None = None,
    particles: int = 1000,
) -> TrendModel:
    """`threshold` is the mean and sd of a stated zone, and `direction` the way into it; else both are learnt."""
    limits = stated_limits(readings, *threshold, direction) if threshold else (learned_limit(readings, particles, rng),)
    longest = sorted(readings.series, key=len, reverse=True)[:_MOST_POOLED_LIVES]
    span = _span(longest)
    filters, priors = Filters.of(growth, forgetting, span), []
    for limit in limits:
        banks = [bank for series in longest if len(longest) > 1 and (bank := _bank(series, limit, filters))]
        priors.append(fleet_prior(banks, filters))
    return TrendModel(limits, growth, forgetting, particles, np.array(priors), span)
