"""The `damage_bands` method (Isturiz et al.), for parts with no run-to-failure history: bands fitted to records."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.condition.series import TooLittleData
from fleetlife.methods.damage_bands.bands import MOST_SPREAD, DamageBands

_BANDS = 9
_FEWEST_RECORDS, _FEWEST_IN_A_GROUP = 10, 3
_FEWEST_IN_A_BAND = 5  # for a spread of its own; the spread common to all bands weighs as much as this many
_LEAST_SPREAD = 0.02  # a share of the mean age
_NEARLY_FAILED = 0.8  # of the failure damage; records that stop short of it leave the rest to a straight line


def _median_course(age: Floats, damage: Floats, beyond: float) -> tuple[Floats, Floats]:
    """Ages and the usual damage at each, both rising, from age 0 and on in a straight line past the damage `beyond`.

    Where tests stop at an age, the high bands hold only the fastest parts, so records are grouped by age. Where they
    stop at a damage, the high ages hold only the slowest, so they are grouped by damage.
    """
    near_top_age, near_top_damage = ((values > values.max() - 0.05 * np.ptp(values)).sum() for values in (age, damage))
    grouped_by = damage if near_top_damage > 1.5 * near_top_age else age
    groups = np.array_split(np.lexsort((age, damage, grouped_by)), min(_BANDS, len(age) // _FEWEST_IN_A_GROUP))
    ages, damages = np.array([(np.median(age[group]), np.median(damage[group])) for group in groups]).T
    ages, damages = (scipy.optimize.isotonic_regression(values).x for values in (ages, damages))
    damages = damages[np.searchsorted(ages, ages)]  # one damage for an age
    _, plateau = np.unique(damages, return_inverse=True)
    ages, damages = (np.bincount(plateau, values) / np.bincount(plateau) for values in (ages, damages))
    late = slice(-max(len(ages) // 2, 2), None)
    if len(ages) < 2 or not np.ptp(ages[late]):
        raise TooLittleData("in its records, damage does not grow with age")
    growth = np.polynomial.polynomial.polyfit(ages[late], damages[late], 1)[1]
    start = damages[0] - ages[0] * (damages[-1] - damages[0]) / (ages[-1] - ages[0])
    return np.r_[0, ages, ages[-1] + beyond / growth], np.r_[start, damages, damages[-1] + beyond]


def _spreads(age: Floats, usual_age: Floats, band: Ints, mean_age: Floats) -> Floats:
    """The sd of the age at which each band is reached: its own where the records allow, else a share of its mean.

    A band that the slower parts had no time to reach says too little of its own spread.
    """
    squares = (age - usual_age) ** 2
    common = mean_age * np.clip(np.sqrt(squares.sum() / (usual_age**2).sum()), _LEAST_SPREAD, MOST_SPREAD)
    in_band = band == np.arange(len(mean_age))[:, None]
    count = in_band.sum(axis=1)
    own = np.sqrt((in_band @ squares + _FEWEST_IN_A_BAND * common**2) / (count + _FEWEST_IN_A_BAND))
    return np.where((count >= _FEWEST_IN_A_BAND) & (mean_age + 2 * own <= age.max()), own, common)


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
    indicator_sd = np.std(damage[paired] - intercept - gain * indicator[paired], ddof=2)

    age, damage = age[aged], damage[aged]
    if edges is None:
        lowest = min(damage.min(), failure / 2)
        edges = lowest + (failure - lowest) / (_BANDS - 1) * np.arange(_BANDS + 1)
    edges = np.asarray(edges, float)
    centres = (edges[:-1] + edges[1:]) / 2
    ages, damages = _median_course(age, damage, beyond=max(edges[-1], damage.max()))
    # Nudged, so that the ages are positive and rise from band to band.
    mean_age = np.maximum(np.interp(centres, damages, ages), 1e-6 * ages[-1]) * (1 + 1e-6 * np.arange(len(centres)))
    sd_age = _spreads(age, np.interp(damage, damages, ages), np.digitize(damage, edges) - 1, mean_age)
    return DamageBands(
        edges,
        mean_age,
        sd_age,
        indicator_sd=float(max(indicator_sd, 1e-3 * np.ptp(edges))),
        failure=failure,
        intercept=float(intercept),
        gain=float(gain),
        extrapolated=bool(damages[-2] < _NEARLY_FAILED * failure),
    )
