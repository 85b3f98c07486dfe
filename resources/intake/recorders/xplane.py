"""X-Plane's Data.txt: columns between bars, each headed by a name and a unit padded with underscores."""

from fleetlife.signals.units import is_known, unit_named
from resources.intake.recorders.format import Column, Recorder, Rows
from resources.intake.recorders.ground_runs import too_slow

# Simulated time first: it stands still while the simulator is paused.
_CLOCKS = ("_totl,_time", "missn,_time", "_real,_time")
_SPEEDS = ("_Vind,_kias", "Vtrue,_ktgs")


def _units_after_commas(columns: list[Column], below: Rows) -> list[Column]:
    units = (unit_named(column.name.partition(",")[2]) for column in columns)
    return [Column(column.name, unit if is_known(unit) else None) for column, unit in zip(columns, units, strict=True)]


XPLANE = Recorder(
    recognises=lambda opening: any(clock in opening for clock in _CLOCKS),
    roles={"elapsed": _CLOCKS, "altitude": ["__alt,ftmsl", "p-alt,ftMSL", "___CG,ftMSL", "__alt,__ind"]},
    columns=_units_after_commas,
    ends_mid_line=True,
    needs=_SPEEDS,
    ground_run=too_slow(_SPEEDS),
)
