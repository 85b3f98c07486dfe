"""The gain and offset that undo a step in a signal, if any do."""

import numpy as np

from fleetlife.arrays import Bools, Floats
from fleetlife.methods.usage.sensors.faults import Diagnosis, Kind
from fleetlife.methods.usage.sensors.residuals import Residuals, Shift

IMPUTED_ERROR = 0.04  # a mission type and an aircraft say about this well how hard some weeks were flown
_LEAST_ERROR = 0.01
_LEAST_GAIN_SCORE = 2.0  # z; a smaller change of spread is taken to be none
_MOST_SCATTER = 1.5  # noise sds that corrected flights may lie from what was foreseen, in root mean square
_MOST_GAIN = 1e7


def _natural(values: Floats, sign: float) -> Floats:
    return sign * np.exp(values) if sign else values


def diagnose(
    residuals: Residuals, signal: str, rows: np.ndarray, baseline: Floats, shift: Shift, sound: Bools
) -> Diagnosis:
    """For the signal on the flights `rows`. `baseline` is their aircraft's residual outside the step, a row each."""
    channels = residuals.channels
    columns = np.flatnonzero((channels.signal == signal) & shift.known)
    erratic = Diagnosis(signal, Kind.ERRATIC, IMPUTED_ERROR)
    if not channels.sign[columns].any():
        return erratic  # a level alone that passes through zero cannot tell a gain from an offset
    noise, signs, is_spread = residuals.noise[columns], channels.sign[columns], channels.is_spread[columns]
    unexplained, covariance = shift.unexplained(columns, sound & shift.known)
    errors = np.sqrt(np.diag(covariance))

    scaled = int(np.argmax(is_spread))  # the spread shows the gain; without one, the level does
    has_gain = abs(unexplained[scaled]) > _LEAST_GAIN_SCORE * errors[scaled]
    gain = float(np.exp(unexplained[scaled] * noise[scaled])) if has_gain else 1.0
    read = channels.values[np.ix_(rows, columns)]
    foreseen = residuals.expected[np.ix_(rows, columns)]
    foreseen = foreseen + (baseline[:, columns] + shift.size[columns] - unexplained) * noise
    offset = 0.0
    if len(columns) == 2:
        level, seen = 1 - scaled, np.isfinite(read[:, 1 - scaled])
        true_level = _natural(foreseen[seen, level] + abs(signs[level]) * noise[level] ** 2 / 2, signs[level])
        offset = float(_natural(read[seen, level], signs[level]).mean() - gain * true_level.mean())

    for column, sign in enumerate(signs):
        seen = np.isfinite(read[:, column])
        corrected = (_natural(read[seen, column], sign) - (0 if is_spread[column] else offset)) / gain
        corrected = np.log(np.maximum(sign * corrected, 1e-300)) if sign else corrected
        misses = np.minimum(np.abs(corrected - foreseen[seen, column]) / noise[column], 4)
        if np.sqrt(np.mean(misses**2)) > _MOST_SCATTER + 1 / np.sqrt(seen.sum()):
            return erratic
    if not 1 / _MOST_GAIN < gain < _MOST_GAIN:
        return erratic
    error = max(float(errors[scaled] * noise[scaled]), _LEAST_ERROR)
    return Diagnosis(signal, Kind.GAIN if has_gain else Kind.OFFSET, error, gain, offset)
