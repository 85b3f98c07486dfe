"""Altitude profiles: a flight's altitude at a fixed number of points, whatever its length."""

import numpy as np

from fleetlife.arrays import Floats

PROFILE_POINTS = 32
_SAMPLES_A_POINT = 9


def altitude_profile(seconds: Floats, altitude: Floats) -> Floats | None:
    """The median altitude in each of 32 equal spans of the flight, or None with under two readings.

    Gaps are bridged by straight lines; the medians remove spikes.
    """
    known = np.isfinite(altitude) & np.isfinite(seconds)
    if known.sum() < 2:
        return None
    order = np.argsort(seconds[known], kind="stable")
    times, heights = seconds[known][order], altitude[known][order]
    if len(heights) > 2 * PROFILE_POINTS:
        # A spike beside a gap would otherwise be drawn out across the gap.
        padded = np.pad(heights, 2, mode="reflect")
        heights = np.sort(np.lib.stride_tricks.sliding_window_view(padded, 5), axis=1)[:, 2]
    fine = np.interp(np.linspace(times[0], times[-1], PROFILE_POINTS * _SAMPLES_A_POINT), times, heights)
    return np.sort(fine.reshape(PROFILE_POINTS, _SAMPLES_A_POINT), axis=1)[:, _SAMPLES_A_POINT // 2]
