"""Engine monitors of light aircraft: Electronics International's CGR and MVP, and J.P. Instruments' EDM."""

import re

from resources.intake.recorders.format import Column, Recorder, Rows
from resources.intake.recorders.ground_runs import too_little_power

_CGR_RPM = ("RPM", "RPM;***", "RPM;RPM", "RPMLEFT;RPM", "RPMRIGHT;RPM")
_JPI_RPM = ("RPM", "LRPM", "RRPM")


def _units_after_semicolons(columns: list[Column], below: Rows) -> list[Column]:
    return [Column(column.name, column.name.partition(";")[2]) for column in columns]


def _ezsave_facts(opening: str) -> dict[str, str]:
    """JPI's older program gives the flight's start on the line of its number. Its first date is the download's."""
    patterns = {"start": r"Flight #\s*\d+ +(\d+/\d+/\d+ +[\d:]+)", "tail_number": r"Aircraft Number +([A-Za-z\d-]+)"}
    return {key: found[1] for key, pattern in patterns.items() if (found := re.search(pattern, opening))}


# Its samples have the local time of day. The lines above give the start in both local time and UTC.
CGR = Recorder(
    recognises=lambda opening: "Electronics International" in opening,
    columns=_units_after_semicolons,
    steady_rate=True,
    ends_mid_line=True,
    needs=_CGR_RPM,
    ground_run=too_little_power(_CGR_RPM),
)

JPI = Recorder(
    recognises=lambda opening: bool(re.search(r"INDEX DATE TIME .*\b([LR]?[EC]1|MARK)\b|J\.P\. ?Instruments", opening)),
    facts=_ezsave_facts,
    usual_date_order="mdy",
    short_rows=True,
    needs=_JPI_RPM,
    ground_run=too_little_power(_JPI_RPM),
)
