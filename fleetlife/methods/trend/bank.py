"""A bank of Kalman filters, one for each way in which an indicator may grow, and paths drawn from them.

The paper fixes the filter's λ and linear growth. Here each path follows one filter, drawn by how well it has predicted
the part's own readings, and those of its fleet.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Floats
from fleetlife.methods.condition.cleaning import thinned
from fleetlife.methods.trend.filters import Filters
from fleetlife.methods.trend.kalman import Track, track

_OWN_WAY = 0.05  # the chance that a part does not grow as its fleet does
# No real part keeps to one curve: the sd of the change in its power, and in the logarithm of its speed-up.
_CURVE_DOUBT = 0.12
_MOST_READINGS = 400


@dataclass(frozen=True)
class Bank:
    """The filters, run over one indicator of one life."""

    age: Floats
    value: Floats
    power: Floats  # (filters,)
    filters: Filters
    track: Track
    log_likelihood: Floats  # (readings, filters): of the readings so far

    def weights(self, prior: Floats) -> Floats:
        """(readings, filters): the posterior after each reading."""
        weights: Floats = scipy.special.softmax(self.log_likelihood + np.log(prior), axis=1)
        return weights

    def level_and_slope(self, prior: Floats) -> tuple[Floats, Floats]:
        """At each reading, in the indicator's own unit."""
        levels = np.minimum(_restored(self.track.level.T, self.power).T, 2 * np.abs(self.value).max())
        slopes = self.track.slope / self.track.spacing * np.abs(levels) ** (1 - self.power)
        weights = self.weights(prior)
        return (weights * levels).sum(axis=1), (weights * slopes).sum(axis=1)

    def paths(self, prior: Floats, ages: Floats, direction: float, particles: int, rng: np.random.Generator) -> Floats:
        """(particles, ages). A slope that is heading for failure may slow or quicken, but not turn back."""
        chosen = rng.choice(len(prior), particles, p=self.weights(prior)[-1])
        now, freedom = self.track, len(self.age) - 2
        level_sd = np.sqrt(now.level_variance[-1, chosen, None])
        slope_variance = now.slope_variance[-1, chosen, None]
        slope_with_level = now.covariance[-1, chosen, None] / level_sd
        noise_sd = np.sqrt(now.noise_variance[-1, chosen] * freedom / rng.chisquare(freedom, particles))[:, None]
        level_error, slope_error = noise_sd * rng.standard_normal((2, particles, 1))
        level = now.level[-1, chosen, None] + level_sd * level_error
        slope = now.slope[-1, chosen, None] + slope_with_level * level_error
        slope += np.sqrt(np.maximum(slope_variance - slope_with_level**2, 0)) * slope_error

        steps = np.diff(ages, prepend=self.age[-1]) / now.spacing
        turns, jitters = np.sqrt(steps) * rng.standard_normal((2, particles, len(steps)), dtype=np.float32)
        turns *= noise_sd * np.sqrt((1 / self.filters.forgetting[chosen, None] - 1) * slope_variance)
        slopes = slope + np.cumsum(turns, axis=1) - turns / 2
        slopes = np.where(direction * slope > 0, direction * np.abs(slopes), slopes)
        speed_up = self.filters.speed_up[chosen, None] * rng.lognormal(0, _CURVE_DOUBT, (particles, 1))
        slopes *= np.exp(np.minimum(speed_up * (ages - self.age[-1] - steps * now.spacing / 2), 50))
        wander = noise_sd * np.sqrt(self.filters.level_noise[chosen, None]) * jitters
        return _bent(level, np.cumsum(slopes * steps + wander, axis=1), self.power[chosen], rng)


def _straightened(value: Floats, power: float) -> Floats:
    return np.log(value) if power == 0 else value**power / power


def _restored(straight: Floats, power: Floats) -> Floats:
    """Each row by its own power. A negative power runs off to infinity in a finite time."""
    value = straight.copy()
    for one_power in np.unique(power[power != 1]):
        rows = straight[power == one_power]
        logs = rows if one_power == 0 else np.log(np.maximum(one_power * rows, 1e-300)) / one_power
        value[power == one_power] = np.exp(np.clip(logs, -200, 200))
    return value


def _bent(level: Floats, change: Floats, power: Floats, rng: np.random.Generator) -> Floats:
    """Straightened paths as values. A curved one starts at its filter's slope, and goes on by a power of its own."""
    values, curved = level + change, power != 1
    start = _restored(level[curved], power[curved])
    new_power = power[curved, None] + _CURVE_DOUBT * rng.standard_normal(start.shape)
    e_folds = np.log(np.maximum(1 + new_power * change[curved] / start ** power[curved, None], 1e-300)) / new_power
    values[curved] = start * np.exp(np.clip(e_folds, -200, 200))
    return values


def run_bank(age: Floats, value: Floats, filters: Filters) -> Bank:
    """Only a positive indicator has powers. For any other, the filters of the first form stand, and are linear."""
    age, value = thinned(age, value, _MOST_READINGS)
    if value.min() <= 0:
        power = np.ones_like(filters.power)
        tracked = track(
            age, np.tile(value[:, None], len(power)), filters.forgetting, filters.level_noise, 1.0, filters.speed_up
        )
        first_form = (filters.power == filters.power[0]) & (filters.noise_power == filters.noise_power[0])
        return Bank(age, value, power, filters, tracked, np.where(first_form, tracked.log_likelihood, -np.inf))
    powers, column = np.unique(filters.power, return_inverse=True)
    straight = np.column_stack([_straightened(value, power) for power in powers])[:, column]
    # The size of the noise is read off the neighbours, so that a reading's own error does not set its weight.
    size = np.convolve(np.pad(value, 2, mode="reflect", reflect_type="odd").clip(value.min()), np.full(5, 0.2), "valid")
    relative_noise = (size / np.median(size))[:, None] ** (2 * (filters.power - 1 + filters.noise_power))
    tracked = track(
        age, straight, filters.forgetting, filters.level_noise, relative_noise.clip(1e-4, 1e4), filters.speed_up
    )
    log_jacobian = np.outer(np.cumsum(np.log(value) * (np.arange(len(age)) > 1)), filters.power - 1)
    return Bank(age, value, filters.power, filters, tracked, tracked.log_likelihood + log_jacobian)


def fleet_prior(banks: Sequence[Bank], filters: Filters) -> Floats:
    """The chance of each filter for a part of this fleet: most grow in one way, and a few in ways of their own."""
    if len(banks) < 2:
        return filters.prior
    family_prior = np.bincount(filters.family, filters.prior)
    own = np.array([np.bincount(filters.family, bank.weights(filters.prior)[-1]) for bank in banks])
    # Each life's likelihood if the fleet follows that family, over its likelihood if it goes its own way.
    support = np.log((1 - _OWN_WAY) * own / family_prior + _OWN_WAY).sum(axis=0)
    shared = scipy.special.softmax(support + np.log(family_prior))
    prior: Floats = filters.prior * ((1 - _OWN_WAY) * (shared / family_prior)[filters.family] + _OWN_WAY)
    return prior
