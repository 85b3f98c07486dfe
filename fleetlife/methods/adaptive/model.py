"""The `adaptive` method (Berri et al. 2021) on a part's readings, which are taken as its fault vector."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats
from fleetlife.methods.adaptive import SignalModel, remaining_life
from fleetlife.methods.condition.series import (
    TOO_FEW_READINGS,
    Health,
    Parameter,
    Readings,
    Series,
    TooLittleData,
    survival_of_times,
)
from fleetlife.methods.prediction import Prediction
from fleetlife.methods.trend.model import Limit, stated_limits

_MOST_PARTICLES = 500


@dataclass(frozen=True)
class AdaptiveModel:
    """A part fails by the signal model's assessment or, without one, when any fault crosses its limit."""

    indicators: tuple[str, ...]
    signal_model: SignalModel | None
    limits: tuple[Limit, ...] = ()
    threshold_sd: float = 0.0
    particles: int = _MOST_PARTICLES

    def fails(self, faults: Floats) -> Bools:
        if self.signal_model:
            return self.signal_model.fails(faults)
        return np.any([limit.index(faults[..., limit.indicator]) >= 1 for limit in self.limits], axis=0)

    def survival(self, series: Series, ahead: Floats, rng: np.random.Generator) -> Prediction:
        found = remaining_life(
            series.age,
            series.values,
            self.fails,
            rng,
            conditions=series.conditions,
            particles=self.particles,
            doubt=self.signal_model.doubt if self.signal_model else self.threshold_sd,
        )
        if found is None:
            return TOO_FEW_READINGS
        doubts = {"past_threshold": self.fails(found.state[None])[0], "no_degradation": np.isinf(found.times).all()}
        return Prediction(
            survival_of_times(found.times, ahead),
            tuple(flag for flag, raised in doubts.items() if raised),
            weak=bool(doubts["no_degradation"]),
            fault_mode=None if found.dominant is None else self.indicators[found.dominant],
        )

    def parameters(self) -> Iterator[Parameter]:
        yield from ((limit.name, "threshold", limit.threshold) for limit in self.limits)

    def history(self, series: Series) -> list[Health]:
        """The level is the median of the last five readings."""
        found, limits = [], {limit.indicator: limit for limit in self.limits}
        for indicator, name in enumerate(self.indicators):
            age, value = series.column(indicator)
            level = np.median(value[np.maximum(np.arange(len(age))[:, None] - np.arange(5), 0)], axis=1)
            limit = limits.get(indicator)
            scale = (
                {"threshold": limit.threshold, "health_index": limit.index(level)}
                if limit
                else {"health_index": np.nan}
            )
            found.append({"indicator": name, "age": age, "observed": value, "level": level} | scale)
        return found


def fit_adaptive(
    readings: Readings, signal_model: SignalModel | None, threshold: tuple[float, float] | None, particles: int
) -> AdaptiveModel:
    particles = min(particles, _MOST_PARTICLES)
    if signal_model and signal_model.names == readings.indicators:
        return AdaptiveModel(readings.indicators, signal_model, particles=particles)
    if threshold is None:
        raise TooLittleData("it needs a threshold, or test signals and a model from `fleetlife train`")
    return AdaptiveModel(readings.indicators, None, stated_limits(readings, *threshold), threshold[1], particles)
