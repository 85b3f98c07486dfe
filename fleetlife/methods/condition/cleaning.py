"""One indicator's readings made fit to follow: its noise measured, wild values left out, a long record thinned."""

import numpy as np
from scipy import ndimage

from fleetlife.arrays import Bools, Floats

_WILD_SDS = 5


def noise_sd(age: Floats, value: Floats) -> float:
    """From each reading's distance to the line through its neighbours (Gasser et al. 1986), so a trend adds nothing."""
    if len(age) < 3:
        return 0.0
    share = (age[1:-1] - age[:-2]) / (age[2:] - age[:-2])
    off = np.abs(value[1:-1] - value[:-2] - share * (value[2:] - value[:-2])) / np.sqrt(1 + share**2 + (1 - share) ** 2)
    # Coarse readings repeat, which leaves the median at 0.
    return float(1.4826 * np.median(off) or np.sqrt(np.mean(off**2)))


def wild(age: Floats, value: Floats) -> Bools:
    """Readings far from their neighbours on both sides. A step that the next two readings confirm is no outlier."""
    if len(age) < 7:
        return np.zeros(len(age), dtype=bool)
    usual_step = ndimage.median_filter(np.abs(np.gradient(value)), 9, mode="mirror")
    limit = _WILD_SDS * np.maximum(noise_sd(age, value), usual_step)
    off = np.abs(value - ndimage.median_filter(value, 5, mode="nearest"))
    for end, inner in ((0, slice(1, 6)), (-1, slice(-6, -1))):
        slope = np.median(np.diff(value[inner]) / np.diff(age[inner]))
        gaps = np.abs(age[end] - age[inner]).min() / np.median(np.diff(age[inner]))
        off[end] = abs(np.median(value[inner] + slope * (age[end] - age[inner])) - value[end]) / (1 + gaps)
    for end, neighbour in ((0, 1), (-1, -2)):
        if off[neighbour] <= limit[neighbour]:
            off[end] = min(off[end], abs(value[end] - value[neighbour]))
    return off > limit


def thinned(age: Floats, value: Floats, most: int) -> tuple[Floats, Floats]:
    """Means of equal runs of readings, counted back from the last."""
    run = -(-len(age) // most)
    if run <= 1:
        return age, value
    start = len(age) % run
    return age[start:].reshape(-1, run).mean(axis=1), value[start:].reshape(-1, run).mean(axis=1)
