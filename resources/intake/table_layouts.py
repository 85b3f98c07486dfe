"""The columns of each table that people keep."""

from dataclasses import dataclass
from typing import Literal

from resources.intake.headers import TAIL, aliases

Kind = Literal["name", "moment", "day", "hours", "count"]


@dataclass(frozen=True)
class Column:
    kind: Kind
    aliases: tuple[str, ...]
    required: bool = True
    # If this column is absent and an unknown header matches this, the user may have meant it.
    hint: str | None = None


_PART = Column("name", aliases("part number, p/n, partno, partnum, part, part id"))
_SERIAL = Column(
    "name", aliases("serial number, s/n, serialno, serialnum, serial, ser no, part serial, part serial number")
)
_REMOVED = aliases(
    "removed at, date removed, removal date, removed on, removed, date of removal, removed date, remove date",
    "removal time, date off, off date, removal",
)
_DAY = aliases("date, flight date, date flown, day, date of flight, sortie date, planned date")

_READING = {
    "part_number": _PART,
    "serial_number": _SERIAL,
    "measured_at": Column(
        "moment",
        aliases(
            "measured at, date measured, measured on, measured, reading date, test date",
            "timestamp, date time, date, time",
        ),
    ),
    "hours": Column("hours", aliases("hours, hrs, age hours, operating hours, flight hours, flying hours"), False),
    "flights": Column("count", aliases("flights, cycles, cycle, age flights, flight cycles"), False),
}

LAYOUTS: dict[str, dict[str, Column]] = {
    "indicators": _READING,
    "test_signals": _READING,
    "mission_labels": {
        "tail_number": Column("name", TAIL),
        "flown_at": Column(
            "moment", (*aliases("flown at, started at, start, takeoff, take off time, timestamp"), *_DAY)
        ),
        "mission_type": Column("name", aliases("mission type, mission, sortie type, label")),
    },
    "registers": {
        "part_number": _PART,
        "serial_number": _SERIAL,
        "tail_number": Column("name", TAIL),
        "position": Column(
            "name", aliases("position, pos, posn, location, slot, installed position, install position")
        ),
        "installed_at": Column(
            "moment",
            aliases(
                "installed at, date installed, installation date, install date, installed on, installed, "
                "installed date",
                "date of installation, date fitted, fitted, fitted on, date on, on date",
            ),
        ),
        "removed_at": Column("moment", _REMOVED, False, "remov|off$|out$|until|end"),
        "hours_flown": Column(
            "hours", aliases("hours flown, hrs flown, flown hours, hours on wing, tsi"), False, "hour|hrs|^fh|tsn"
        ),
        "flights_flown": Column(
            "count", aliases("flights flown, cycles flown, sorties flown, csi"), False, "flights|cycles|csn"
        ),
        "hours_before": Column("hours", aliases("hours before, hrs before, prior hours, previous hours"), False),
        "flights_before": Column("count", aliases("flights before, cycles before, prior flights, prior cycles"), False),
    },
    "removals": {
        "part_number": _PART,
        "serial_number": _SERIAL,
        "removed_at": Column("moment", (*_REMOVED, "date")),
        "failure_code": Column(
            "name",
            aliases("failure code, fault code, defect code, reason code, removal code, fail code, code"),
            False,
            "reason|cause|fail|fault",
        ),
    },
    "flight_hours": {
        "tail_number": Column("name", TAIL),
        "date": Column("day", _DAY),
        "hours": Column(
            "hours",
            aliases(
                "hours, flight hours, flying hours, hours flown, hrs, flight hrs, flt hrs, fh, flight time, duration"
            ),
        ),
        "flights": Column(
            "count",
            aliases("flights, no of flights, flight count, sorties, cycles, flight cycles, fc"),
            False,
            "landing",
        ),
    },
    "plans": {
        "date": Column("day", _DAY),
        "mission_type": Column("name", aliases("mission type, mission, sortie type")),
        "tail_number": Column("name", TAIL, False),
        "slot": Column("name", aliases("slot, wave, go, period"), False),
    },
}
