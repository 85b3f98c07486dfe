"""Garmin G1000 data logs: a file each power-up, written about once a second until the power goes."""

import numpy as np

from resources.intake.recorders.format import Recorder, Signals

_FLYING_KNOTS = 40


def _ground_run(signals: Signals) -> str | None:
    speeds = [signals[name] for name in ("IAS", "GndSpd") if name in signals]
    if speeds and not (np.concatenate(speeds) >= _FLYING_KNOTS).any():
        return f"a ground run: its speed never reaches {_FLYING_KNOTS} kt"
    return None


GARMIN = Recorder(
    recognises=lambda opening: "#airframe_info" in opening or ("Lcl Date" in opening and "Lcl Time" in opening),
    steady_rate=True,
    ends_mid_line=True,
    needs=("IAS", "GndSpd"),
    ground_run=_ground_run,
)
