"""What a fleet's part numbers say about each other: the prior for one that has few removals of its own.

Both parts are learnt by empirical Bayes: how common each kind of shape is, and how removal rates spread, within each
ATA chapter where the chapters differ.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.survival.observed import Clock, Observed

FEWEST_TO_LEND = 3  # part numbers with removals
# Kinds of shape: early, random, then ever sharper wear-out. Each is a bell in the log.
_SHAPES = np.log([0.7, 1.0, 1.6, 2.5, 4.0, 8.0])
_SHAPE_SDS = np.array([0.35, 0.1, 0.25, 0.3, 0.35, 0.7])
USUAL_SHAPE_SHARES = (0.08, 0.05, 0.13, 0.29, 0.3, 0.15)
_USUAL_SHARES_WEIGHT = 2.0  # in part numbers
LOG_SHAPE_GRID = np.linspace(np.log(0.15), np.log(60), 64)
# The spread of log removal rates among part numbers, and what is believed of it beforehand.
_RATE_SDS = np.array([0.4, 0.55, 0.75, 1.0, 1.3, 1.7, 2.2, 3.0])
_RATE_SD_LOG_PRIOR = -0.5 * (np.log(_RATE_SDS / 1.2) / 0.6) ** 2


@dataclass(frozen=True)
class RatePrior:
    """The law of the log of removals for each `unit`, and the age about which the fleet has seen those rates."""

    unit: str
    centre: float
    spread: float
    typical_age: float


@dataclass(frozen=True)
class PooledPrior:
    shape_shares: tuple[float, ...] = USUAL_SHAPE_SHARES
    rates: tuple[RatePrior, ...] = ()

    def log_shape_density(self, log_shapes: Floats) -> Floats:
        return np.log(_shape_kinds(log_shapes) @ self.shape_shares + 1e-300)

    def rate(self, unit: str) -> RatePrior | None:
        return next((rate for rate in self.rates if rate.unit == unit), None)


def _shape_kinds(log_shapes: Floats) -> Floats:
    return np.exp(-0.5 * ((log_shapes[:, None] - _SHAPES) / _SHAPE_SDS) ** 2) / _SHAPE_SDS


def normalised(log_weights: Floats, axis: int | None = None) -> Floats:
    weights = np.exp(log_weights - log_weights.max(axis=axis, keepdims=True))
    return weights / weights.sum(axis=axis, keepdims=True)


def log_exposures(clock: Clock, shapes: Floats, reference_age: float) -> Floats:
    """log Σ ((age / reference)^shape − (entry / reference)^shape) for each shape."""
    ends, entries = (clock.age + clock.last_good) / 2, clock.entry[clock.entry > 0]
    longest = max(ends.max(initial=0), 1e-9)
    logs = np.log(np.concatenate([ends[ends > 0], entries]) / longest)
    signs = np.repeat([1.0, -1.0], [len(logs) - len(entries), len(entries)])
    exposures = np.exp(np.maximum(shapes[:, None] * logs, -600)) @ signs
    return np.log(np.maximum(exposures, 1e-12)) + shapes * np.log(longest / reference_age)


def log_failure_ages(observed: Observed, clock: Clock, reference_age: float) -> float:
    """Their sum. A fault found at an inspection counts at the middle of its interval."""
    return float(np.log((clock.age + clock.last_good)[observed.failed] / 2 / reference_age).sum())


def _shape_shares(parts: list[Observed]) -> tuple[float, ...]:
    shapes, kinds, evidence = np.exp(LOG_SHAPE_GRID), _shape_kinds(LOG_SHAPE_GRID), []
    for part in parts:
        clock = part.clocks[0]
        profile = (part.failures - 1) * LOG_SHAPE_GRID + shapes * log_failure_ages(part, clock, 1)
        evidence.append(normalised(profile - part.failures * log_exposures(clock, shapes, 1)) @ kinds + 1e-300)
    shares = usual = np.array(USUAL_SHAPE_SHARES)
    for _ in range(60 if parts else 0):
        members = normalised(np.log(np.array(evidence) * shares), axis=1).sum(axis=0)
        shares = (members + _USUAL_SHARES_WEIGHT * usual) / (len(parts) + _USUAL_SHARES_WEIGHT)
    return tuple(shares.tolist())


def _rate_priors(unit: str, parts: Mapping[str, Observed], chapters: Mapping[str, str]) -> dict[str, RatePrior]:
    """For each part number. Counts are Poisson, and log rates normal about a centre."""
    clocks = {name: clock for name, part in parts.items() for clock in part.clocks[::-1] if clock.unit == unit}
    clocks = {name: clock for name, clock in clocks.items() if clock.exposure > 0}
    counts = np.array([parts[name].failures for name in clocks])
    if (counts > 0).sum() < FEWEST_TO_LEND:
        return {}
    exposures = np.array([clock.exposure for clock in clocks.values()])
    rates = np.log(counts.sum() / exposures.sum()) + np.linspace(-10, 10, 161)
    centres, sds = (axis.ravel() for axis in np.meshgrid(rates[40:-40], _RATE_SDS))
    laws = normalised(-0.5 * ((rates[:, None] - centres) / sds) ** 2, axis=0)
    each_part = np.log(normalised(counts[:, None] * rates - exposures[:, None] * np.exp(rates), axis=1) @ laws + 1e-300)
    typical_age = float(np.median([(clock.age @ clock.age) / clock.age.sum() for clock in clocks.values()]))

    def learn(log_prior: Floats, members: Floats) -> tuple[RatePrior, float]:
        """The law for one more part number, and the log evidence of these."""
        log_posterior = np.log(normalised(log_prior) + 1e-300) + members.sum(axis=0)
        chances = normalised(log_posterior)
        centre = float(chances @ centres)
        spread = float(np.sqrt(chances @ ((centres - centre) ** 2 + sds**2)))
        return RatePrior(unit, centre, spread, typical_age), float(np.logaddexp.reduce(log_posterior))

    of_spreads = np.repeat(_RATE_SD_LOG_PRIOR, len(sds) // len(_RATE_SDS))
    fleet, evidence = learn(of_spreads, each_part)
    around_fleet = of_spreads - 0.5 * ((centres - fleet.centre) / fleet.spread) ** 2
    chapter_of = np.array([chapters.get(name, "") for name in clocks])
    apart = {chapter: learn(around_fleet, each_part[chapter_of == chapter]) for chapter in np.unique(chapter_of)}
    if len(apart) < 2 or sum(own_evidence for _, own_evidence in apart.values()) < evidence:
        return dict.fromkeys(parts, fleet)
    return {name: apart.get(chapters.get(name, ""), (fleet,))[0] for name in parts}


def pooled_priors(parts: Mapping[str, Observed], chapters: Mapping[str, str]) -> dict[str, PooledPrior]:
    """Each part number's prior. `chapters` gives the ATA chapters that are known."""
    failing = [part for part in parts.values() if part.failures]
    shares = _shape_shares(failing) if len(failing) >= FEWEST_TO_LEND else USUAL_SHAPE_SHARES
    units = sorted({clock.unit for part in parts.values() for clock in part.clocks})
    by_unit = [_rate_priors(unit, parts, chapters) for unit in units]
    return {name: PooledPrior(shares, tuple(rates[name] for rates in by_unit if rates)) for name in parts}
