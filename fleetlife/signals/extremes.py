"""How far a signal went over a flight."""

import numpy as np

from fleetlife.arrays import Floats

# The first and last values give the travel between two pieces of one flight.
EXTREMES = ("minimum", "maximum", "travel", "first_value", "last_value")


def extremes(samples: Floats) -> Floats:
    """`EXTREMES` along the last axis, ignoring NaN. Travel is the sum of the steps' sizes, up and down alike."""
    filled = samples
    if (missing := np.isnan(samples)).any():
        # A missing sample repeats the one before it, or at the start the first that there is.
        first = missing.argmin(axis=-1, keepdims=True)
        places = np.maximum.accumulate(np.where(missing, first, np.arange(samples.shape[-1])), axis=-1)
        filled = np.take_along_axis(samples, places, axis=-1)
    travel = np.abs(np.diff(filled)).sum(axis=-1)
    return np.stack([filled.min(axis=-1), filled.max(axis=-1), travel, filled[..., 0], filled[..., -1]], axis=-1)
