"""Avidyne engine data logs: the date above the header, then a time of day in UTC every six seconds."""

import numpy as np

from resources.intake.recorders.format import Recorder, Signals
from resources.intake.recorders.ground_runs import FLYING_RPM


def _clean(signals: Signals) -> Signals:
    """Until the engine unit answers, the bus reads 0 V and every sensor its floor; until a GPS fix, 0° 0°."""
    silent = signals["MBUS"] == 0 if "MBUS" in signals else False
    no_fix = (signals["LAT"] == 0) & (signals["LON"] == 0) if {"LAT", "LON"} <= set(signals) else False
    marks = {"LAT": no_fix, "LON": no_fix}
    floors = {"AMPB": -99, "PALT": -16000}
    return {
        name: np.where(marks.get(name, silent) | (values == floors.get(name, np.nan)), np.nan, values)
        for name, values in signals.items()
    }


def _ground_run(signals: Signals) -> str | None:
    if "RPM" in signals and not (signals["RPM"] >= FLYING_RPM).any():
        return f"a ground run: the engine never reaches {FLYING_RPM} rpm"
    return None


AVIDYNE = Recorder(
    recognises=lambda opening: "Avidyne Engine Data Log" in opening,
    date_order="mdy",
    in_utc=True,
    steady_rate=True,
    clean=_clean,
    needs=("MBUS", "LAT", "LON", "RPM"),
    ground_run=_ground_run,
)
