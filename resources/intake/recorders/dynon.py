"""Dynon SkyView user logs: every power-up since the last download in one file, timed by GPS once it has a fix."""

from resources.intake.recorders.format import Recorder
from resources.intake.recorders.ground_runs import too_slow

_SPEEDS = ("Indicated Airspeed (knots)", "Ground Speed (knots)")

SKYVIEW = Recorder(
    recognises=lambda opening: "Session Time" in opening and "GPS Date & Time" in opening,
    roles={"timestamp": ["GPS Date & Time"]},
    tail_in_name=r"^\d{4}-\d\d-\d\d-(.+?)-SN\d+-",
    session_clock="Session Time",
    steady_rate=True,
    ends_mid_line=True,
    needs=_SPEEDS,
    ground_run=too_slow(_SPEEDS),
)
