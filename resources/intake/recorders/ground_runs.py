"""Rules that tell a run on the ground from a flight. Each gives the reason, or None for a flight."""

from collections.abc import Callable, Sequence

import numpy as np

from resources.intake.recorders.format import Signals

FLYING_KNOTS = 40
FLYING_RPM = 2000
_LEAST_IDLE_RPM = 300


def _highest(signals: Signals, names: Sequence[str]) -> float:
    """NaN without a reading."""
    return float(np.fmax.reduce([np.nan, *(np.fmax.reduce(signals[name]) for name in names if name in signals)]))


def too_slow(speeds: Sequence[str], knots: float = FLYING_KNOTS) -> Callable[[Signals], str | None]:
    def ground_run(signals: Signals) -> str | None:
        if any(name in signals for name in speeds) and not _highest(signals, speeds) >= knots:
            return f"a ground run: its speed never reaches {knots} kt"
        return None

    return ground_run


def too_little_power(engine_speeds: Sequence[str]) -> Callable[[Signals], str | None]:
    """For piston engines. A reading that never reaches idle is a percentage, or has no sensor, and tells nothing."""

    def ground_run(signals: Signals) -> str | None:
        if _LEAST_IDLE_RPM < _highest(signals, engine_speeds) < FLYING_RPM:
            return f"a ground run: the engine never reaches {FLYING_RPM} rpm"
        return None

    return ground_run
