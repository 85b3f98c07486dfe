"""Each signal's level and spread in each flight, on scales where a change of gain is a plain shift."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats
from fleetlife.history import Flights, membership

_TRAITS = 5


@dataclass(frozen=True)
class Channels:
    """A column for each signal's level, its mean, and one for its spread, its standard deviation."""

    signal: np.ndarray  # of names
    is_spread: Bools
    sign: Floats  # ±1 where the column is the logarithm of sign × the value; 0 where it is the value itself
    values: Floats  # (flights, columns); NaN where unknown

    @classmethod
    def of(cls, flights: Flights) -> "Channels":
        """Spreads, and levels that keep one sign, are logarithms. A column that never changes is left out."""
        features = [column for column, (_, measure) in enumerate(flights.features) if measure in ("mean", "variance")]
        signal = np.array([flights.features[column][0] for column in features], dtype=object)
        is_spread = np.array([flights.features[column][1] == "variance" for column in features], dtype=bool)
        values = np.take(flights.moments, features, axis=1)
        values[is_spread & (values <= 0)] = np.nan
        lowest, highest = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
        sign = (lowest > 0).astype(float) - (highest < 0)
        np.log(np.abs(values), out=values, where=sign != 0)
        values *= np.where(is_spread, 0.5, 1)  # the logarithm of a standard deviation, not of a variance
        varies = highest - lowest > 1e-9 * np.maximum(np.abs(highest), np.abs(lowest))
        return cls(signal[varies], is_spread[varies], sign[varies], values if varies.all() else values[:, varies])


def mission_traits(flights: Flights) -> Floats | None:
    """(flights, a few): where each flight's mission type lies on the main axes along which the types' signals differ.

    A hundred types are too many to count in a few weeks of flying; their traits can be averaged. None without types.
    """
    types, mission = np.unique(flights.mission, return_inverse=True)
    if len(types) < 2:
        return None
    values = np.column_stack([Channels.of(flights).values, flights.hours])
    values -= np.nanmean(values, axis=0)
    values[np.isnan(values)] = 0
    sd = np.sqrt(np.einsum("ij,ij->j", values, values) / len(values))
    counts = np.bincount(mission)[:, None]
    type_means = membership(mission, len(types)) @ values / counts / (sd + 1e-12)
    axes = np.linalg.svd(type_means * np.sqrt(counts), full_matrices=False).Vh[: min(_TRAITS, len(types) - 1)]
    return (type_means @ axes.T)[mission]
