"""Bands of damage, the ages at which they are reached, and what a reading means by them (Isturiz et al.)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats
from fleetlife.methods.condition.cleaning import wild
from fleetlife.methods.condition.series import (
    TOO_FEW_READINGS,
    Curve,
    Health,
    Parameter,
    Series,
    survival_of_times,
)
from fleetlife.methods.prediction import Prediction
from fleetlife.status import Status

# Errors of one part's indicator are partly its own bias, so many readings count as no more than this many.
_INDEPENDENT_READINGS = 5
_LOG_PACES = np.linspace(-3, 3, 1201)
MOST_SPREAD = 0.5  # of a band's age, as a share of its mean
_MOST_READINGS = 200
_CURVE_POINTS = 51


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
        mass = np.diff(scipy.special.ndtr((self.edges - damage) / self.indicator_sd), axis=-1)
        return mass / mass.sum(axis=-1, keepdims=True) if normalised else mass

    def reliability(self, age: ArrayLike, indicator: ArrayLike) -> Floats:
        """Equation 4: the chance that a part takes longer than `age` to reach this damage, not to fail."""
        later = scipy.special.ndtr((self.mean_age - np.asarray(age, dtype=float)[..., None]) / self.sd_age)
        return (later * self.band_probabilities(indicator)).sum(axis=-1)

    def reliability_curve(self, indicator: float) -> tuple[Floats, Floats]:
        """Figure 7: ages from 0 until every band has been reached, and the `reliability` of this reading at each."""
        ages = np.linspace(0, (self.mean_age + 3 * self.sd_age).max(), _CURVE_POINTS)
        return ages, self.reliability(ages, indicator)

    def reliability_curves(self, series: Series) -> list[Curve]:
        """That of the part's latest reading, if it has any."""
        curves = map(self.reliability_curve, series.column(self.indicator)[1][-1:])
        return [{"curve": "reliability", "age": ages, "value": reliability} for ages, reliability in curves]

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
        spread, damage = (
            np.minimum(self.sd_age / self.mean_age, MOST_SPREAD).mean(),
            self.intercept + self.gain * indicator,
        )
        misfit = (np.interp(np.outer(np.exp(_LOG_PACES), age), ages, damages) - damage) / self.indicator_sd
        # Heavy tails, so that readings can show a part to be far off the usual pace.
        log_prior = -2.5 * np.log1p((_LOG_PACES / spread) ** 2 / 4)
        weight = scipy.special.softmax(
            log_prior - 0.5 * (misfit**2).mean(axis=1) * min(len(age), _INDEPENDENT_READINGS)
        )
        pace = np.exp(np.interp(rng.random(self.particles), np.cumsum(weight) - weight / 2, _LOG_PACES))
        left = np.interp(self.failure, damages, ages) / pace - age[-1]
        return np.maximum(left, 0) * rng.lognormal(0, spread, self.particles)

    def survival(self, series: Series, ahead: Floats, rng: np.random.Generator) -> Prediction:
        age, value = series.column(self.indicator)
        if not len(age):
            return TOO_FEW_READINGS
        left_out = wild(age, value)
        age, value = age[~left_out], value[~left_out]
        recent = np.flatnonzero(age >= age[-1] / 2)[-_MOST_READINGS:]
        times = self.remaining_life(age[recent], value[recent], rng) - (series.age[-1] - age[-1])
        past = self.intercept + self.gain * np.median(value[recent][-3:]) >= self.failure
        doubts = {
            Status.PAST_THRESHOLD: past,
            Status.SUSPECT_READING: left_out[-1],
            Status.EXTRAPOLATED_BANDS: self.extrapolated,
        }
        survival = survival_of_times(np.zeros(1) if past else times, ahead)
        return Prediction(survival, tuple(flag for flag, raised in doubts.items() if raised))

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
            {
                "indicator": self.name,
                "age": age,
                "observed": damage,
                "level": damage,
                "threshold": self.failure,
                "health_index": damage / self.failure,
                "reliability": self.reliability(age, value),
                "expected_age": expected,
                "pace": np.where(age < expected, "faster", "slower"),
            }
        ]
