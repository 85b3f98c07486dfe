"""The `adaptive` method (Berri et al. 2021) on a part's readings, which are taken as its fault vector."""

from collections.abc import Iterator, Mapping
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
    place_of,
    survival_of_times,
)
from fleetlife.methods.condition.settings import Direction
from fleetlife.methods.prediction import Prediction
from fleetlife.methods.trend.limits import Limit, stated_limits
from fleetlife.status import Status

MOST_PARTICLES = 500


@dataclass(frozen=True)
class AdaptiveModel:
    """A part fails by the signal model's assessment or, without one, when any fault crosses its limit."""

    indicators: tuple[str, ...]
    signal_model: SignalModel | None
    limits: tuple[Limit, ...] = ()
    threshold_sd: float = 0.0
    particles: int = MOST_PARTICLES
    nominal: Floats | None = None  # a sound part's faults, away from which they tend to grow in proportion
    future_conditions: Floats | None = None  # NaN for one that stays as it has been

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
            nominal=0.0 if self.nominal is None else self.nominal,
            doubt=self.signal_model.doubt if self.signal_model else self.threshold_sd,
            future_conditions=self.future_conditions,
        )
        flags = [Status.DIRECTION_UNKNOWN] if any(limit.guessed for limit in self.limits) else []
        if found is None:
            if any(limit.passed(series.column(limit.indicator)[1]) for limit in self.limits):
                return Prediction(survival_of_times(np.zeros(1), ahead), (Status.PAST_THRESHOLD, *flags))
            return TOO_FEW_READINGS
        if self.fails(found.state[None])[0]:
            flags.append(Status.PAST_THRESHOLD)
        if no_growth := bool(np.isinf(found.times).all()):
            flags.append(Status.NO_DEGRADATION)
        fault_mode = None if found.dominant is None else self.indicators[found.dominant]
        return Prediction(survival_of_times(found.times, ahead), tuple(flags), no_growth, fault_mode)

    def parameters(self) -> Iterator[Parameter]:
        yield from ((limit.name, "threshold", limit.threshold) for limit in self.limits)

    def history(self, series: Series) -> list[Health]:
        """The level is the median of the last five readings."""
        histories, limits = [], {limit.indicator: limit for limit in self.limits}
        for indicator, name in enumerate(self.indicators):
            age, value = series.column(indicator)
            level = np.median(value[np.maximum(np.arange(len(age))[:, None] - np.arange(5), 0)], axis=1)
            health = {"indicator": name, "age": age, "observed": value, "level": level, "health_index": np.nan}
            if limit := limits.get(indicator):
                health |= {"threshold": limit.threshold, "health_index": limit.index(level)}
            histories.append(health)
        return histories


def _by_name(stated: Mapping[str, float], names: tuple[str, ...], setting: str, otherwise: float) -> Floats:
    """A value for each of `names`."""
    values = np.full(len(names), otherwise)
    for name, value in stated.items():
        values[place_of(name, names, setting)] = value
    return values


def fit_adaptive(
    readings: Readings,
    signal_model: SignalModel | None,
    threshold: tuple[float, float] | None,
    particles: int,
    *,
    direction: Direction | None = None,
    nominal: float | Mapping[str, float] = 0.0,
    future_conditions: Mapping[str, float] | None = None,
) -> AdaptiveModel:
    """`nominal` is a sound part's value of every indicator, or of those named. `future_conditions` are by name too."""
    particles, names = min(particles, MOST_PARTICLES), readings.indicators
    sound = _by_name(nominal, names, "nominal", 0.0) if isinstance(nominal, Mapping) else np.full(len(names), nominal)
    planned = (
        _by_name(future_conditions, readings.conditions, "future_conditions", np.nan) if future_conditions else None
    )
    if signal_model and signal_model.names == names:
        return AdaptiveModel(names, signal_model, particles=particles, nominal=sound, future_conditions=planned)
    if threshold is None:
        raise TooLittleData("it needs a threshold, or test signals and a model from `fleetlife train`")
    limits = stated_limits(readings, *threshold, direction)
    return AdaptiveModel(names, None, limits, threshold[1], particles, sound, planned)
