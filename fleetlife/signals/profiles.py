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
        longest = int(np.argmax([len(stretch) for stretch in stretches]))
        for outward in (stretches[longest:], [stretch[::-1] for stretch in stretches[longest::-1]]):
            level = altitude[outward[0][-1]]
            for stretch in outward[1:]:
                kept[stretch] = joins = abs(altitude[stretch[0]] - level) <= _JUMP
                level = altitude[stretch[-1]] if joins else level
    return kept


def _median_of_five(values: Floats) -> Floats:
    """A running median, mirrored at the ends. Comparing neighbours in pairs is ten times quicker than sorting them."""
    padded = np.concatenate([values[2:0:-1], values, values[-2:-4:-1]])
    lower, upper = np.minimum(padded[:-1], padded[1:]), np.maximum(padded[:-1], padded[1:])
    # The lowest and the highest of the four neighbours cannot be the median, which is that of the other three.
    one, other = np.maximum(lower[:-3], lower[3:]), np.minimum(upper[:-3], upper[3:])
    return np.maximum(np.minimum(one, other), np.minimum(np.maximum(one, other), values))


def altitude_profile(seconds: Floats, altitude: Floats) -> Floats | None:
    """The median altitude in each of 32 equal spans of the flight, or None with under two readings.

    Gaps are bridged by straight lines; spikes and stuck readings are left out.
    """
    altitude = np.ascontiguousarray(altitude)  # a column of a large block is slow to go through twice
    known = np.isfinite(altitude) & np.isfinite(seconds)
    if np.count_nonzero(known) < 2:
        return None
    times, heights = seconds[known], altitude[known]
    if (times[1:] < times[:-1]).any():
        order = np.argsort(times, kind="stable")
        times, heights = times[order], heights[order]
    if len(heights) > 2 * PROFILE_POINTS:
        # A spike beside a gap would otherwise be drawn out across the gap.
        heights = _median_of_five(heights)
    even = np.linspace(times[0], times[-1], PROFILE_POINTS * _SAMPLES_A_POINT)
    flyable = _flyable(times, heights)
    fine = np.interp(even, times[flyable], heights[flyable])
    return np.sort(fine.reshape(PROFILE_POINTS, _SAMPLES_A_POINT), axis=1)[:, _SAMPLES_A_POINT // 2]
