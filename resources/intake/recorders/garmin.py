"""Garmin G1000 and G3X data logs: a file each power-up, written about once a second until the power goes."""

from itertools import zip_longest

from resources.intake.recorders.format import Column, Recorder, Rows
from resources.intake.recorders.ground_runs import too_slow

_SPEEDS = ("IAS", "GndSpd", "Indicated Airspeed (kt)", "GPS Ground Speed (kt)")


def _columns(columns: list[Column], below: Rows) -> list[Column]:
    """A G3X heads its columns twice: long names with units, then the G1000's short names where there are any."""
    # The altimeter setting's inches are of mercury.
    columns = [column._replace(unit="inHg") if column[:2] == ("BaroA", "inch") else column for column in columns]
    short_names = next((row for row in below if "Lcl Time" in row), [])[: len(columns)]
    return [
        Column(short, column.unit, column.name) if short and short != column.name else column
        for column, short in zip_longest(columns, short_names)
    ]


GARMIN = Recorder(
    recognises=lambda opening: (
        "#airframe_info" in opening
        or ("Lcl Date" in opening and "Lcl Time" in opening)
        or ("Date (yyyy-mm-dd)" in opening and "UTC Offset (hh:mm)" in opening)
    ),
    columns=_columns,
    steady_rate=True,
    ends_mid_line=True,
    needs=_SPEEDS,
    ground_run=too_slow(_SPEEDS),
)
