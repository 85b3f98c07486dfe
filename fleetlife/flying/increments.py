"""Increment laws: how much one flight of a mission type adds to a cumulative feature."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from fleetlife.arrays import Floats, Ints

Families = Sequence[str] | Literal["popular", "full"]
Parameters = tuple[float, ...]  # SciPy's: any shapes, then loc and scale
DEFAULT_FAMILIES = ("norm", "gamma", "gumbel_r")
EMPIRICAL = "empirical"
POOL_SIZE = 256
_LEVELS = (np.arange(POOL_SIZE) + 0.5) / POOL_SIZE
_FEWEST_TO_FIT = 20
_L_SKEWNESS_RANGE = (0.01, 0.9)  # below it a gamma law is as good as normal


@dataclass(frozen=True)
class _ClosedForm:
    """A family whose parameters follow from L-moments. The two functions take its shapes after the values."""

    parameters: Callable[[float, float], Parameters]  # from the L-scale and L-skewness, for a mean of 0
    cdf: Callable[..., Floats]
    ppf: Callable[..., Floats]


def _gamma_parameters(l_scale: float, l_skewness: float) -> Parameters:
    """By the rational approximations of Hosking and Wallis (1997), Regional Frequency Analysis, appendix A.9."""
    skew = float(np.clip(l_skewness, *_L_SKEWNESS_RANGE))
    if skew < 1 / 3:
        z = 3 * np.pi * skew**2
        shape = (1 + 0.2906 * z) / (z + 0.1882 * z**2 + 0.0442 * z**3)
    else:
        z = 1 - skew
        shape = (0.36067 * z - 0.59567 * z**2 + 0.25361 * z**3) / (1 - 2.78861 * z + 2.56096 * z**2 - 0.77045 * z**3)
    scale = l_scale * np.sqrt(np.pi) * np.exp(math.lgamma(shape) - math.lgamma(shape + 0.5))
    return shape, -shape * scale, scale


# This is a thousand times quicker than a search, and it keeps the mean, which is what a long sum follows.
_CLOSED_FORMS = {
    "norm": _ClosedForm(lambda *_: (0.0, 1.0), lambda x: scipy.special.ndtr(x), lambda p: scipy.special.ndtri(p)),
    "gamma": _ClosedForm(
        _gamma_parameters,
        lambda x, shape: scipy.special.gammainc(shape, np.maximum(x, 0)),
        lambda p, shape: scipy.special.gammaincinv(shape, p),
    ),
    "gumbel_r": _ClosedForm(
        lambda l_scale, _: (-np.euler_gamma * l_scale / np.log(2), l_scale / np.log(2)),
        lambda x: np.exp(-np.exp(-x)),
        lambda p: -np.log(-np.log(p)),
    ),
}


def _quantiles(family: str, parameters: Parameters, levels: Floats) -> Floats:
    *shapes, location, scale = parameters
    law = _CLOSED_FORMS.get(family) or getattr(scipy.stats, family)
    return location + scale * law.ppf(levels, *shapes)


@dataclass(frozen=True)
class IncrementLaw:
    """increment = `centre` + `scale` × X, with X from the SciPy law `family`. `empirical` means the flights as flown.

    `scale` is negative where the flights lean to the left, since most families lean to the right.
    """

    family: str = EMPIRICAL
    parameters: tuple[float, ...] = ()
    centre: float = 0.0
    scale: float = 1.0

    def pool(self, flown: Floats) -> Floats:
        """Equally likely increments, one for each flight in `flown` and in the same rank order.

        Keeping the ranks keeps the dependence between the features of one flight.
        """
        if self.family == EMPIRICAL:
            return flown
        levels = (np.arange(len(flown)) + 0.5) / len(flown)
        values = self.centre + self.scale * _quantiles(self.family, self.parameters, levels)
        pool = np.empty(len(flown))
        pool[np.argsort(flown, kind="stable")] = np.sort(values)
        return pool


def needs_search(families: Families) -> bool:
    """Whether fitting these families takes distfit, which is slow, and not just the moments."""
    return isinstance(families, str) or not set(families) <= set(_CLOSED_FORMS)


def searched_laws(values: Floats, families: Families) -> Iterator[tuple[str, Parameters]]:
    """distfit's laws for the values, from the closest to their histogram to the furthest."""
    from distfit import distfit  # takes seconds to import

    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        search = distfit(distr=families if isinstance(families, str) else list(families), verbose="silent")
        ranked = search.fit_transform(values)["summary"]
    for family, parameters in zip(ranked["name"], ranked["params"], strict=True):
        if isinstance(parameters, tuple):
            yield family, tuple(map(float, parameters))


def _matched_laws(standard: Floats, families: Families) -> list[tuple[str, Parameters]]:
    """Laws with the values' L-moments, ranked as distfit ranks: by their squared distance from the histogram."""
    counts, edges = np.histogram(standard, bins=int(np.sqrt(len(standard))) + 1)
    ordered, place = np.sort(standard), np.linspace(-1, 1, len(standard))
    l_scale = float(np.mean(ordered * place))
    l_skewness = float(np.mean(ordered * 1.5 * place**2)) / l_scale

    def distance(law: tuple[str, Parameters]) -> float:
        family, (*shapes, location, scale) = law
        shares = np.diff(_CLOSED_FORMS[family].cdf((edges - location) / scale, *shapes))
        return float(((shares - counts / len(standard)) ** 2).sum())

    laws = [(family, tuple(map(float, _CLOSED_FORMS[family].parameters(l_scale, l_skewness)))) for family in families]
    return sorted(laws, key=distance)


def _keeps_mean_and_tails(fitted: Floats, standard: Floats) -> bool:
    """A good histogram fit is not enough: a long sum follows the mean, the variance and the far tail."""
    return bool(
        np.isfinite(fitted).all()
        and abs(fitted.mean()) <= 0.5 / np.sqrt(len(standard))
        and 0.85 <= fitted.std() <= 1.15
        and fitted.min() >= standard.min() - 2
        and fitted.max() <= standard.max() + 2
    )


def fit_increment_law(increments: Floats, families: Families = DEFAULT_FAMILIES) -> IncrementLaw:
    """The best-fitting family that keeps the mean and the tails, or else the empirical law."""
    centre, sd = float(increments.mean()), float(increments.std())
    if not families or len(increments) < _FEWEST_TO_FIT or sd <= 1e-9 * abs(centre):
        return IncrementLaw()
    scale = sd if np.mean((increments - centre) ** 3) >= 0 else -sd
    standard = (increments - centre) / scale
    ranked = searched_laws if needs_search(families) else _matched_laws
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        for family, parameters in ranked(standard, families):
            if _keeps_mean_and_tails(_quantiles(family, parameters, _LEVELS), standard):
                return IncrementLaw(family, parameters, centre, scale)
    return IncrementLaw()


def donor_flights(groups: Sequence[Ints]) -> Ints:
    """`POOL_SIZE` flights spread evenly over each mission type's, shape (types, POOL_SIZE)."""
    return np.stack([group[(_LEVELS * len(group)).astype(int)] for group in groups])
