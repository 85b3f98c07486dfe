"""Hazard zones: the law of the value at which a part comes off.

A zone is fitted to removals, to parts still flying and to parts older than the records. It is returned as
draws from the posterior over three families, so few removals give a wide zone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats, Ints
from fleetlife.survival.weibull import Sample, stratified_uniform


@dataclass(frozen=True)
class _Family:
    """(x or log x − location) / spread follows a standard law."""

    logarithmic: bool
    logsf: Callable[[Floats], Floats]
    logpdf: Callable[[Floats], Floats]
    ppf: Callable[[float], float]
    sd: float

    def transform(self, x: Floats) -> Floats:
        return np.log(np.maximum(x, 1e-300)) if self.logarithmic else x


def _gumbel_logsf(z: Floats) -> Floats:
    return -np.exp(np.minimum(z, 600))


def _normal_logsf(z: Floats) -> Floats:
    # Far below the zone it is under 1e-17, and most of a path lies there.
    result, near = np.zeros(np.shape(z)), ~(z < -8.5)
    result[near] = scipy.special.log_ndtr(-z[near])
    return result


def _normal_logpdf(z: Floats) -> Floats:
    return -0.5 * (z**2 + np.log(2 * np.pi))


def _normal_ppf(level: float) -> float:
    return float(scipy.special.ndtri(level))


_LEAST_PRIOR_SD = 0.4  # the next part number may always be unlike the others
_GUMBEL_SD = np.pi / np.sqrt(6)
_FAMILIES = {
    "weibull": _Family(
        True, _gumbel_logsf, lambda z: z + _gumbel_logsf(z), lambda p: np.log(-np.log1p(-p)), _GUMBEL_SD
    ),
    "lognormal": _Family(True, _normal_logsf, _normal_logpdf, _normal_ppf, 1.0),
    "normal": _Family(False, _normal_logsf, _normal_logpdf, _normal_ppf, 1.0),
}
FAMILY_NAMES = tuple(_FAMILIES)
_LOGARITHMIC = np.array([family.logarithmic for family in _FAMILIES.values()])


@dataclass(frozen=True)
class ZonePrior:
    """How narrow a zone is thought to be: a normal law for the logarithm of its Weibull shape, or the like.

    By default 95% of it lies between shapes of 0.5 and 25.
    """

    log_shape: float = float(np.log(3.5))
    sd: float = 1.0


@dataclass(frozen=True)
class HazardZone:
    """One threshold law for each particle, or a single one for all. `family` indexes `FAMILY_NAMES`."""

    family: Ints
    location: Floats
    spread: Floats

    @classmethod
    def of(cls, family: str, location: ArrayLike, spread: ArrayLike) -> "HazardZone":
        locations, spreads = np.broadcast_arrays(np.atleast_1d(location).astype(float), np.asarray(spread, dtype=float))
        return cls(np.full(len(locations), FAMILY_NAMES.index(family)), locations, spreads)

    @classmethod
    def normal(cls, mean: float, sd: float) -> "HazardZone":
        """A stated zone; `sd=0` is a hard threshold."""
        return cls.of("normal", mean, max(sd, 1e-300))

    @classmethod
    def weibull(cls, shape: ArrayLike, scale: ArrayLike) -> "HazardZone":
        return cls.of("weibull", np.log(np.asarray(scale)), 1 / np.asarray(shape))

    @classmethod
    def joined(cls, zones: Sequence["HazardZone"]) -> "HazardZone":
        return cls(*(np.concatenate([getattr(zone, name) for zone in zones]) for name in cls.__annotations__))

    def logsf(self, x: Floats, /) -> Floats:
        """log P(threshold > x), for x of shape (particles, steps)."""
        x, families, location, spread = np.broadcast_arrays(
            x, self.family[:, None], self.location[:, None], self.spread[:, None]
        )
        result = np.empty(x.shape)
        for index, family in enumerate(_FAMILIES.values()):
            members = families[:, 0] == index
            rows = slice(None) if members.all() else np.flatnonzero(members)
            with np.errstate(over="ignore"):
                z = family.transform(x[rows]) - location[rows, :1]
                result[rows] = family.logsf(np.divide(z, spread[rows, :1], out=z))
        return result

    def each_quantile(self, level: float) -> Floats:
        """The quantile of each particle's own law."""
        families = list(_FAMILIES.values())
        value = self.location + self.spread * np.array([family.ppf(level) for family in families])[self.family]
        return np.where(_LOGARITHMIC[self.family], np.exp(np.minimum(value, 700)), value)

    def log_shapes(self) -> Floats:
        """For each particle, the logarithm of the Weibull shape that is as narrow as its law."""
        relative_spread = np.where(
            _LOGARITHMIC[self.family], self.spread, self.spread / np.abs(self.each_quantile(0.5))
        )
        standard_sd = np.array([family.sd for family in _FAMILIES.values()])[self.family]
        return np.log(_GUMBEL_SD / (standard_sd * relative_spread))

    def quantiles(self, levels: ArrayLike) -> Floats:
        """Quantiles of the threshold over all draws together."""
        return np.quantile([self.each_quantile(level) for level in (np.arange(200) + 0.5) / 200], np.asarray(levels))


def _log_posterior(family: _Family, sample: Sample, prior: ZonePrior, offset: Floats, log_slope: Floats) -> Floats:
    """On a grid of z = slope · y − offset, where the posterior is nearly round. Ages are near 1 at failure."""
    slope = np.exp(log_slope)

    def standard(x: Floats) -> Floats:
        return slope[:, None] * (family.transform(x) - family.transform(np.ones(1))) - offset[:, None]

    failures = sample.age[sample.failed]
    entries, times = np.unique(sample.entry, return_counts=True)
    return (
        family.logpdf(standard(failures)).sum(axis=1)
        + family.logsf(standard(sample.age[~sample.failed])).sum(axis=1)
        - family.logsf(standard(entries)) @ times
        + (len(failures) - 1) * log_slope
        - (np.log(failures).sum() if family.logarithmic else 0.0)
        - 0.5 * ((log_slope + np.log(_GUMBEL_SD / family.sd) - prior.log_shape) / prior.sd) ** 2
    )


def _posterior_grid(family: _Family, sample: Sample, prior: ZonePrior) -> tuple[Floats, Floats, Floats]:
    """Grid points (n, 2), their log masses, and the cell size, after closing in on the posterior."""
    spread = np.clip(np.log(sample.age[sample.failed]).std(), 0.01, 2)
    centre, reach = np.array([1.0, np.log(family.sd / spread) - 0.3]), np.array([4.0, 2.5])
    for side in (9, 9, 9, 17):
        axis = np.linspace(-1, 1, side)
        points = centre + reach * np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
        cell = 2 * reach / (side - 1)
        log_mass = _log_posterior(family, sample, prior, points[:, 0], points[:, 1]) + np.log(cell.prod())
        weight = scipy.special.softmax(log_mass)
        centre = weight @ points
        reach = 4.5 * np.sqrt(weight @ (points - centre) ** 2 + cell**2 / 12)
    return points, log_mass, cell


def fit_hazard_zone(sample: Sample, draws: int, rng: np.random.Generator, prior: ZonePrior | None = None) -> HazardZone:
    """Posterior draws of the zone. `sample` holds a rising feature's value at the end and the entry of each life."""
    if sample.failures < 2:
        raise ValueError("a hazard zone needs at least two removals")
    unit = np.exp(np.log(sample.age[sample.failed]).mean())
    scaled = Sample(sample.age / unit, sample.failed, sample.entry / unit)
    grids = [_posterior_grid(family, scaled, prior or ZonePrior()) for family in _FAMILIES.values()]
    points, log_mass, cells = map(np.stack, zip(*grids, strict=True))
    chosen = np.searchsorted(np.cumsum(scipy.special.softmax(log_mass)), stratified_uniform(draws, rng))
    family, point = np.unravel_index(chosen, log_mass.shape)
    offset, log_slope = (points[family, point] + cells[family] * rng.uniform(-0.5, 0.5, (draws, 2))).T
    spread = np.exp(-log_slope)
    logarithmic = _LOGARITHMIC[family]
    return HazardZone(
        family,
        np.where(logarithmic, np.log(unit) + offset * spread, unit * (1 + offset * spread)),
        np.where(logarithmic, spread, unit * spread),
    )


def learn_zone_prior(lenders: Sequence[HazardZone]) -> ZonePrior:
    """For a part number with few removals, from the well-known zones of others. The default counts as one of them.

    It is rounded, so that fits which are kept from night to night stay valid.
    """
    default = ZonePrior()
    if not lenders:
        return default
    log_shapes = np.array([np.median(zone.log_shapes()) for zone in lenders])
    centre = (default.log_shape + log_shapes.sum()) / (1 + len(lenders))
    variance = (default.sd**2 + ((log_shapes - centre) ** 2).sum()) / (1 + len(lenders))
    return ZonePrior(round(float(centre), 1), round(max(float(np.sqrt(variance)), _LEAST_PRIOR_SD), 1))
