"""Altitude profiles: a flight's altitude at a fixed number of points, whatever its length."""

import numpy as np

from fleetlife.arrays import Bools, Floats

PROFILE_POINTS = 32
_SAMPLES_A_POINT = 9
# No aircraft changes altitude by this much, this fast, in feet or in metres.
_JUMP, _JUMP_A_SECOND = 3000, 500


def _flyable(seconds: Floats, altitude: Floats) -> Bools:
    """Leaves out stretches that the altitude jumps to, as when a sensor sticks. The longest stretch is trusted."""
    change = np.abs(np.diff(altitude))
    starts = 1 + np.flatnonzero((change > _JUMP) & (change > _JUMP_A_SECOND * np.diff(seconds)))
    kept = np.ones(len(altitude), dtype=bool)
    if 0 < len(starts) < len(altitude) / 20:
        stretches = np.split(np.arange(len(altitude)), starts)
        longest = int(np.argmax([len(each) for each in stretches]))
        for outward in (stretches[longest:], [each[::-1] for each in stretches[longest::-1]]):
            level = altitude[outward[0][-1]]
            for stretch in outward[1:]:
                kept[stretch] = joins = abs(altitude[stretch[0]] - level) <= _JUMP
                level = altitude[stretch[-1]] if joins else level
    return kept


def altitude_profile(seconds: Floats, altitude: Floats) -> Floats | None:
    """The median altitude in each of 32 equal spans of the flight, or None with under two readings.

    Gaps are bridged by straight lines; spikes and stuck readings are left out.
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
    even = np.linspace(times[0], times[-1], PROFILE_POINTS * _SAMPLES_A_POINT)
    flyable = _flyable(times, heights)
    fine = np.interp(even, times[flyable], heights[flyable])
    return np.sort(fine.reshape(PROFILE_POINTS, _SAMPLES_A_POINT), axis=1)[:, _SAMPLES_A_POINT // 2]
