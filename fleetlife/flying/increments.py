"""Increment laws: how much one flight of a mission type adds to a cumulative feature."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import stats

from fleetlife.arrays import Floats, Ints

Families = Sequence[str] | Literal["popular", "full"]
DEFAULT_FAMILIES = ("norm", "gamma", "gumbel_r")
EMPIRICAL = "empirical"
POOL_SIZE = 256
_LEVELS = (np.arange(POOL_SIZE) + 0.5) / POOL_SIZE
_FEWEST_TO_FIT = 20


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
        values = np.sort(self.centre + self.scale * getattr(stats, self.family).ppf(levels, *self.parameters))
        return values[stats.rankdata(flown, method="ordinal").astype(int) - 1]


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
    """distfit's best family that keeps the mean and the tails, or else the empirical law."""
    centre, sd = float(increments.mean()), float(increments.std())
    if not families or len(increments) < _FEWEST_TO_FIT or sd <= 1e-9 * abs(centre):
        return IncrementLaw()
    from distfit import distfit  # slow to import, and not needed on a night when no law is refitted

    scale = sd if np.mean((increments - centre) ** 3) >= 0 else -sd
    standard = (increments - centre) / scale
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        search = distfit(distr=families if isinstance(families, str) else list(families), verbose="silent")
        ranked = search.fit_transform(standard)["summary"]
        for family, parameters in zip(ranked["name"], ranked["params"], strict=True):
            if isinstance(parameters, tuple) and _keeps_mean_and_tails(
                getattr(stats, family).ppf(_LEVELS, *parameters), standard
            ):
                return IncrementLaw(family, tuple(map(float, parameters)), centre, scale)
    return IncrementLaw()


def donor_flights(groups: Sequence[Ints]) -> Ints:
    """`POOL_SIZE` flights spread evenly over each mission type's, shape (types, POOL_SIZE)."""
    return np.stack([group[(_LEVELS * len(group)).astype(int)] for group in groups])
