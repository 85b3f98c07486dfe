"""Fixed laws for the basic events that nobody monitors. Formulas follow the Open-PSA Model Exchange Format."""

import functools
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats


class EventLaw(Protocol):
    def probability(self, hours: ArrayLike) -> Floats:
        """The chance of being failed that many hours from now. Only repairs and tests ever make it fall."""


def _exponential(rate: Any, hours: Any) -> Floats:
    return -np.expm1(-rate * hours)


def _weibull(scale: Any, shape: Any, shift: Any, hours: Any) -> Floats:
    return -np.expm1(-((np.maximum(hours - shift, 0) / scale) ** shape))


def _glm(on_demand: Any, rate: Any, repair_rate: Any, hours: Any) -> Floats:
    """Two states, with repair: the chance moves from `on_demand` to the steady state."""
    both = rate + repair_rate
    return on_demand + (rate / np.where(both > 0, both, 1) - on_demand) * _exponential(both, hours)


def _periodic_test(rate: Any, *others: Any) -> Floats:
    """A failure stays until the next test. Repair then takes no time, or has a rate if one is given."""
    *repair_rates, interval, first_test, hours = others
    tests = np.maximum(np.ceil((hours - first_test) / interval), 0)
    since_test = np.where(tests > 0, hours - first_test - (tests - 1) * interval, hours)
    if not repair_rates:
        return _exponential(rate, since_test)
    [repair_rate] = repair_rates

    def mended(time: Any) -> Floats:
        """The chance that a part which a test found failed is working after `time`."""
        gap = np.abs(repair_rate - rate)
        spread = np.where(gap > 0, _exponential(gap, time) / np.where(gap > 0, gap, 1), time)
        return repair_rate * np.exp(-np.minimum(rate, repair_rate) * time) * spread

    # From test to test, the chance of being found failed follows found' = fresh + carried * found.
    fresh, carried = _exponential(rate, interval), np.exp(-rate * interval) - mended(interval)
    steady = fresh / np.where(carried < 1, 1 - carried, 1)
    found = steady + (_exponential(rate, first_test) - steady) * carried ** np.maximum(tests - 1, 0)
    return _exponential(rate, since_test) + (tests > 0) * found * (np.exp(-rate * since_test) - mended(since_test))


def _histogram_mean(*values: Any) -> Floats:
    """The lower bound, then each bin's upper bound and weight."""
    bins, weights = itertools.pairwise([values[0], *values[1::2]]), values[2::2]
    return sum(weight * (low + high) / 2 for (low, high), weight in zip(bins, weights, strict=True)) / sum(weights)


def _lognormal_mean(*values: Any) -> Floats:
    """From a mean, an error factor and a level; or else from mu and sigma."""
    if len(values) == 3:
        return values[0]
    mu, sigma = values
    return np.exp(mu + sigma**2 / 2)


class Operation(NamedTuple):
    """A function of an expression, and how many arguments it takes."""

    function: Callable[..., Any]
    fewest: int
    most: int | None  # None for any number


def _chain(function: Callable[[Any, Any], Any]) -> Operation:
    return Operation(lambda *values: functools.reduce(function, values), 1, None)


_UNARY = ("abs", "acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt")
_BINARY = {"pow": "power", "mod": "fmod", "eq": "equal", "df": "not_equal", "lt": "less", "gt": "greater"}
_BINARY |= {"leq": "less_equal", "geq": "greater_equal"}
OPERATIONS = {
    **{name: Operation(getattr(np, name), 1, 1) for name in (*_UNARY, "ceil", "floor")},
    **{name: Operation(getattr(np, function), 2, 2) for name, function in _BINARY.items()},
    "pi": Operation(lambda: np.pi, 0, 0),
    "neg": Operation(np.negative, 1, 1),
    "add": _chain(np.add),
    "sub": _chain(np.subtract),
    "mul": _chain(np.multiply),
    "div": _chain(np.divide),
    "min": _chain(np.minimum),
    "max": _chain(np.maximum),
    "mean": Operation(lambda *values: sum(values) / len(values), 1, None),
    "not": Operation(np.logical_not, 1, 1),
    "and": _chain(np.logical_and),
    "or": _chain(np.logical_or),
    "ite": Operation(np.where, 3, 3),
    "exponential": Operation(_exponential, 2, 2),
    "Weibull": Operation(_weibull, 4, 4),
    "GLM": Operation(_glm, 4, 4),
    "periodic-test": Operation(_periodic_test, 4, 5),
    # A deviate stands for its mean.
    "uniform-deviate": Operation(lambda low, high: (low + high) / 2, 2, 2),
    "normal-deviate": Operation(lambda mean, _: mean, 2, 2),
    "lognormal-deviate": Operation(_lognormal_mean, 2, 3),
    "gamma-deviate": Operation(np.multiply, 2, 2),
    "beta-deviate": Operation(lambda alpha, beta: alpha / (alpha + beta), 2, 2),
    "histogram": Operation(_histogram_mean, 3, None),
}


def apply(operation: str, *values: ArrayLike) -> Floats:
    """NaN or infinite where the operation is undefined."""
    with np.errstate(all="ignore"):
        return np.asarray(OPERATIONS[operation].function(*(np.asarray(value, float) for value in values)), float)


@dataclass(frozen=True)
class Constant:
    """The same chance at all times."""

    chance: float

    def probability(self, hours: ArrayLike) -> Floats:
        return np.full(np.shape(hours), float(self.chance))


@dataclass(frozen=True)
class Exponential:
    """A part that does not age, and works now."""

    rate_per_hour: float

    def probability(self, hours: ArrayLike) -> Floats:
        return apply("exponential", self.rate_per_hour, hours)


@dataclass(frozen=True)
class Weibull:
    """The part is new now. It cannot fail before `shift_hours`."""

    shape: float
    scale_hours: float
    shift_hours: float = 0.0

    def probability(self, hours: ArrayLike) -> Floats:
        return apply("Weibull", self.scale_hours, self.shape, self.shift_hours, hours)


class Step(NamedTuple):
    """One of `OPERATIONS`. An argument is a float, or an int for an earlier result; result 0 is the hours."""

    operation: str
    arguments: tuple[float | int, ...]


@dataclass(frozen=True)
class Formula:
    """Any other function of the hours, held to 0..1: one such as rate × hours leaves that range in the end."""

    steps: tuple[Step, ...]

    def unclipped(self, hours: ArrayLike) -> Floats:
        results: list[Floats] = [np.asarray(hours, float)]
        for operation, arguments in self.steps:
            values = [results[argument] if isinstance(argument, int) else argument for argument in arguments]
            results.append(apply(operation, *values))
        return np.broadcast_to(results[-1], results[0].shape)

    def probability(self, hours: ArrayLike) -> Floats:
        # Where the formula is undefined, the event must not pass as healthy.
        return np.clip(np.nan_to_num(self.unclipped(hours), nan=1), 0, 1)
