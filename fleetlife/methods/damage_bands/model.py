"""The `damage_bands` method (Isturiz et al.), for parts with no run-to-failure history."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from fleetlife.arrays import Floats
from fleetlife.methods.condition.cleaning import wild
from fleetlife.methods.condition.series import (
    TOO_FEW_READINGS,
    Health,
    Parameter,
    Series,
    TooLittleData,
    survival_of_times,
)
from fleetlife.methods.prediction import Prediction

_BANDS = 9
_FEWEST_RECORDS, _FEWEST_IN_A_GROUP = 10, 3
# Errors of one part's indicator are partly its own bias, so many readings count as no more than this many.
_INDEPENDENT_READINGS = 5
_LOG_PACES = np.linspace(-3, 3, 1201)


@dataclass(frozen=True)
class DamageBands:
    """Band n runs from edge n to edge n + 1, and is reached at an age that is normal with `mean_age` and `sd_age`.

    An indicator x means a damage that is normal with mean `intercept` + `gain` × x and sd `indicator_sd`.
    """

    edges: Floats
    mean_age: Floats
    sd_age: Floats
    indicator_sd: float
    failure: float
    intercept: float = 0.0
    gain: float = 1.0
    extrapolated: bool = False  # no record reaches the failure band
    indicator: int = 0
    name: str = ""
    particles: int = 1000

    def band_probabilities(self, indicator: ArrayLike, *, normalised: bool = True) -> Floats:
        """Equation 5, with the bands on the last axis. As printed, they lack the mass outside the bands."""
        damage = self.intercept + self.gain * np.asarray(indicator, dtype=float)[..., None]
        if normalised:  # far outside, all the mass goes to the nearest band
            damage = np.clip(damage, self.edges[0] - 5 * self.indicator_sd, self.edges[-1] + 5 * self.indicator_sd)
        mass = np.diff(special.ndtr((self.edges - damage) / self.indicator_sd), axis=-1)
        return mass / mass.sum(axis=-1, keepdims=True) if normalised else mass

    def reliability(self, age: ArrayLike, indicator: ArrayLike) -> Floats:
        """Equation 4: the chance that a part takes longer than `age` to reach this damage, not to fail."""
        later = special.ndtr((self.mean_age - np.asarray(age, dtype=float)[..., None]) / self.sd_age)
        return (later * self.band_probabilities(indicator)).sum(axis=-1)

    def expected_age(self, indicator: ArrayLike) -> Floats:
        return self.band_probabilities(indicator) @ self.mean_age

    def _usual_course(self) -> tuple[Floats, Floats]:
        """Ages and damages of the usual part, carried on in a straight line at both ends."""
        centres = (self.edges[:-1] + self.edges[1:]) / 2
        first, last = (np.diff(centres) / np.diff(self.mean_age))[[0, -1]]
        far = 100 * self.mean_age[-1]
        start = np.clip(centres[0] - first * self.mean_age[0], min(self.edges[0], 0), centres[0] - 1e-9)
        return np.r_[0, self.mean_age, self.mean_age[-1] + far], np.r_[start, centres, centres[-1] + last * far]

    def remaining_life(self, age: Floats, indicator: Floats, rng: np.random.Generator) -> Floats:
        """Draws of the time from the last reading to the failure damage, for a part with its own steady pace."""
        ages, damages = self._usual_course()
        spread, damage = np.mean(self.sd_age / self.mean_age), self.intercept + self.gain * indicator
        misfit = (np.interp(np.outer(np.exp(_LOG_PACES), age), ages, damages) - damage) / self.indicator_sd
        # Heavy tails, so that readings can show a part to be far off the usual pace.
        log_prior = -2.5 * np.log1p((_LOG_PACES / spread) ** 2 / 4)
        weight = special.softmax(log_prior - 0.5 * (misfit**2).mean(axis=1) * min(len(age), _INDEPENDENT_READINGS))
        pace = np.exp(np.interp(rng.random(self.particles), np.cumsum(weight) - weight / 2, _LOG_PACES))
        left = np.interp(self.failure, damages, ages) / pace - age[-1]
        return np.maximum(left, 0) * rng.lognormal(0, spread, self.particles)

    def survival(self, series: Series, ahead: Floats, rng: np.random.Generator) -> Prediction:
        age, value = series.column(self.indicator)
        if not len(age):
            return TOO_FEW_READINGS
        left_out = wild(age, value)
        age, value = age[~left_out], value[~left_out]
        recent = age >= age[-1] / 2
        times = self.remaining_life(age[recent][-200:], value[recent][-200:], rng) - (series.age[-1] - age[-1])
        doubts = {
            "past_threshold": self.intercept + self.gain * np.median(value[recent][-3:]) >= self.failure,
            "suspect_reading": left_out[-1],
            "extrapolated_bands": self.extrapolated,
        }
        return Prediction(survival_of_times(times, ahead), tuple(flag for flag, up in doubts.items() if up))

    def parameters(self) -> Iterator[Parameter]:
        yield from ((self.name, name, getattr(self, name)) for name in ("failure", "intercept", "gain", "indicator_sd"))
        bands = {
            "damage_from": self.edges[:-1],
            "damage_to": self.edges[1:],
            "mean_age": self.mean_age,
            "sd_age": self.sd_age,
        }
        yield from ((f"band {n}", name, value) for name, values in bands.items() for n, value in enumerate(values, 1))

    def history(self, series: Series) -> list[Health]:
        age, value = series.column(self.indicator)
        damage, expected = self.intercept + self.gain * value, self.expected_age(value)
        return [
            {"indicator": self.name, "age": age, "observed": damage, "level": damage, "threshold": self.failure}
            | {"health_index": damage / self.failure, "reliability": self.reliability(age, value)}
            | {"expected_age": expected, "pace": np.where(age < expected, "faster", "slower")}
        ]


def _median_course(age: Floats, damage: Floats, beyond: float) -> tuple[Floats, Floats]:
    """Ages and the usual damage at each, both rising, from age 0 and on in a straight line past the damage `beyond`.

    Records are grouped by age. Tests stop at an age, so the high bands hold only the fastest parts.
    """
    groups = np.array_split(np.argsort(age, kind="stable"), min(_BANDS, len(age) // _FEWEST_IN_A_GROUP))
    ages, damages = np.array([(np.median(age[each]), np.median(damage[each])) for each in groups]).T
    damages = optimize.isotonic_regression(damages).x
    _, level = np.unique(damages, return_inverse=True)
    ages, damages = (np.bincount(level, each) / np.bincount(level) for each in (ages, damages))
    late = slice(-max(len(ages) // 2, 2), None)
    if len(ages) < 2 or not np.ptp(ages[late]):
        raise TooLittleData("in its records, damage does not grow with age")
    growth = np.polynomial.polynomial.polyfit(ages[late], damages[late], 1)[1]
    start = damages[0] - ages[0] * (damages[-1] - damages[0]) / (ages[-1] - ages[0])
    return np.r_[0, ages, ages[-1] + beyond / growth], np.r_[start, damages, damages[-1] + beyond]


def fit_damage_bands(
    age: Floats, damage: Floats, indicator: Floats, failure: float, edges: ArrayLike | None = None
) -> DamageBands:
    """From bench and inspection records, each a measured damage with the age and the indicator then; NaN if unread.

    By default nine equal bands end with the one that starts at `failure`.
    """
    paired, aged = np.isfinite(damage + indicator), np.isfinite(damage + age)
    if min(paired.sum(), aged.sum()) < _FEWEST_RECORDS or not np.ptp(indicator[paired]):
        raise TooLittleData(f"it needs stated bands, or {_FEWEST_RECORDS} records of damage, age and indicator")
    intercept, gain = np.polynomial.polynomial.polyfit(indicator[paired], damage[paired], 1)
    error = np.std(damage[paired] - intercept - gain * indicator[paired], ddof=2)
    lowest = min(damage[aged].min(), failure / 2)
    edges = (
        lowest + (failure - lowest) / (_BANDS - 1) * np.arange(_BANDS + 1)
        if edges is None
        else np.asarray(edges, float)
    )
    centres = (edges[:-1] + edges[1:]) / 2
    ages, damages = _median_course(age[aged], damage[aged], beyond=max(edges[-1], damage[aged].max()))
    means = np.maximum(np.interp(centres, damages, ages), 1e-6 * ages[-1]) * (1 + 1e-6 * np.arange(len(centres)))
    usual_age = np.interp(damage[aged], damages, ages)
    share = np.clip(np.sqrt(((age[aged] - usual_age) ** 2).sum() / (usual_age**2).sum()), 0.02, 0.5)
    error, extrapolated = max(error, 1e-3 * np.ptp(edges)), bool(damages[-2] < 0.8 * failure)
    return DamageBands(edges, means, share * means, float(error), failure, float(intercept), float(gain), extrapolated)
