"""Spells in which a health index stands at or above a level."""

import numpy as np

from fleetlife.arrays import Floats

# An index that hovers about a level raises one alert, not many.
HYSTERESIS = 0.1


def spells(health_index: Floats, level: float) -> list[tuple[int, int | None, float]]:
    """For each: the reading that raised it, the one that cleared it if any has, and its peak."""
    decided = (health_index >= level) | (health_index < level - HYSTERESIS)
    last_decided = np.maximum.accumulate(decided * np.arange(1, len(decided) + 1))
    raised = np.r_[False, health_index >= level][last_decided]
    edges = np.flatnonzero(np.diff(raised, prepend=False, append=False)).tolist()
    return [
        (start, end if end < len(raised) else None, float(np.nanmax(health_index[start:end])))
        for start, end in zip(edges[::2], edges[1::2], strict=True)
    ]
