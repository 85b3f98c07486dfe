"""Each kind of table, declared once.

Reading, the keys of `[KIND.columns]`, the folders of the inbox, `init`'s templates and the assets follow from here.
"""

from dataclasses import dataclass, replace

from resources.intake.columns import (
    ANY_MOMENT,
    DAY_NAMES,
    PART,
    POSITION,
    SERIAL,
    TAIL_NUMBER,
    TIME_OF_DAY,
    Column,
    Holds,
    paired,
)
from resources.intake.headers import aliases
from resources.intake.record_columns import CHANGE_LOG, REGISTER, REMOVAL_LOG


@dataclass(frozen=True)
class Kind:
    folder: str  # below inbox/; also its section of the settings, and its table in the store's schema `inbox`
    asset: str  # the one in assets/inbox.py that reads it
    columns: tuple[Column, ...]
    needs_one_of: tuple[tuple[str, ...], ...] = ()  # beside the required columns, all those of one of these groups
    template: str | None = None  # the header that `init` writes
    may_be_change_log: bool = False
    has_measures: bool = False  # its other columns are numbers, which `missing_values` applies to
    also_fills: tuple[str, ...] = ()

    @property
    def tables(self) -> tuple[str, ...]:
        """Every table of the schema `inbox` that one of its files may have rows in."""
        return (self.folder, *self.also_fills, "left_out", "columns_read")

    @property
    def column_names(self) -> list[str]:
        columns = (*self.columns, *(CHANGE_LOG if self.may_be_change_log else ()))
        return list(dict.fromkeys(column.name for column in columns))


_HOURS_FLOWN = aliases(
    "flight hours, flying hours, hours flown, hrs, flight hrs, flt hrs, fh, flight time, duration",
    "flt time, air time, airborne time, flying time, flight duration, flt hours, daily hours",
)
_FLIGHTS_FLOWN = aliases("no of flights, flight count, sorties, cycles, flight cycles, fc")
_METERS = "ttaf, aftt, airframe, hobbs, tach, meter, hour meter, hobbs meter, hobbs time, tach time"
_TOTAL = "total, cumulative, cum, accumulated, running total, to date, airframe, aircraft, a/c, since new"
_START, _END = "out, start, begin, before, brought forward, b/f", "in, end, stop, after, carried forward, c/f"
_MISSION = Column("mission_type", Holds.NAME, aliases("mission, sortie type"), required=True)
_ANY_POSITION = replace(POSITION, hint=None)

_FLIGHT_HOURS = (
    TAIL_NUMBER.needed(),
    Column("date", Holds.DAY, DAY_NAMES, required=True),
    Column("hours", Holds.HOURS, _HOURS_FLOWN, vital=True),
    Column("minutes", Holds.COUNT, aliases("mins, min")),
    Column("flights", Holds.COUNT, _FLIGHTS_FLOWN, hint="landing|ldg", meaning="a count of flights"),
    Column(
        "total_hours",
        Holds.HOURS,
        (
            *aliases(_METERS, "tt, ttsn, tsn, tah"),
            *paired("hours, hrs, time, fh, flight hours, flight time, tt", _TOTAL),
        ),
    ),
    Column("total_flights", Holds.COUNT, (*aliases("csn, tac"), *paired("cycles, flights, fc, landings", _TOTAL))),
    Column("meter_out", Holds.HOURS, paired(f"{_METERS}, hours", _START)),
    Column("meter_in", Holds.HOURS, paired(f"{_METERS}, hours", _END)),
    Column("took_off", Holds.HOURS, aliases("takeoff, takeoff time, t/o time, time off, departure time, atd")),
    Column("landed", Holds.HOURS, aliases("landing time, ldg time, time on, arrival time, ata, landing")),
)
_READING = (
    PART,
    SERIAL,
    Column(
        "measured_at",
        Holds.MOMENT,
        (*aliases("date measured, measured on, measured, reading date, test date"), *ANY_MOMENT),
        required=True,
    ),
    TIME_OF_DAY,
    Column("hours", Holds.HOURS, aliases("hrs, age hours, operating hours, flight hours, flying hours")),
    Column("flights", Holds.COUNT, aliases("cycles, cycle, age flights, flight cycles")),
)
_AIRCRAFT = (
    TAIL_NUMBER.needed(),
    Column("type", Holds.NAME, aliases("aircraft type, a/c type, model, aircraft model")),
    Column("base", Holds.NAME, aliases("home base, station, operating base")),
    Column(
        "status",
        Holds.WORD,
        aliases("state, aircraft status"),
        words={
            "active": "active|inservice|operational|operating|flying|airworthy|serviceable",
            "parked": "parked|stored|(in)?storage|inactive|grounded|mothballed|aog|(in)?maintenance",
            "retired": "retired|sold|scrapped|withdrawn|wfu|writtenoff|disposed|destroyed|deregistered",
        },
    ),
    Column("valid_from", Holds.DAY, aliases("from, since, effective, effective date, effective from"), vital=True),
    Column("hours_per_month", Holds.HOURS, aliases("monthly hours, planned hours per month, hours/month, fh/month")),
    Column("next_visit", Holds.DAY, aliases("next check, next visit date, next maintenance, next check date")),
    Column(
        "former_tail_number",
        Holds.NAME,
        paired("tail number, tail, registration, reg", "former, previous, prev, old, ex"),
    ),
)
_USAGE = (
    TAIL_NUMBER.needed(),
    Column("date", Holds.DAY, DAY_NAMES, vital=True),
    Column(
        "started_at",
        Holds.MOMENT,
        aliases("start, start time, takeoff, takeoff time, departure, departure time, timestamp, date time, time"),
        vital=True,
    ),
    Column("ended_at", Holds.MOMENT, aliases("end, end time, landing time, arrival, arrival time")),
    Column("hours", Holds.HOURS, _HOURS_FLOWN, vital=True),
    Column("flights", Holds.COUNT, _FLIGHTS_FLOWN),
)
_EVENTS = (
    TAIL_NUMBER.needed(),
    Column("occurred_at", Holds.MOMENT, (*aliases("occurred, event time, event date"), *ANY_MOMENT), required=True),
    TIME_OF_DAY,
    Column(
        "code",
        Holds.NAME,
        aliases("event code, fault code, message code, error code, error id, fault, event, message"),
        required=True,
    ),
    _ANY_POSITION,
)
_PLANS = (
    Column("date", Holds.DAY, DAY_NAMES, required=True),
    _MISSION,
    TAIL_NUMBER,
    Column("slot", Holds.NAME, aliases("wave, go, period")),
)
_LABELS = (
    TAIL_NUMBER.needed(),
    Column(
        "flown_at",
        Holds.MOMENT,
        (*aliases("started at, start, takeoff, take off time, timestamp"), *DAY_NAMES),
        required=True,
    ),
    replace(_MISSION, other_names=(*_MISSION.other_names, "label")),
)

_KINDS = (
    Kind(
        "registers",
        "equipment_registers",
        REGISTER,
        template="part_number,serial_number,tail_number,position,installed_at,removed_at,"
        "hours_flown,flights_flown,hours_before,flights_before",
        may_be_change_log=True,
        also_fills=("removals",),
    ),
    Kind(
        "removals",
        "removal_logs",
        REMOVAL_LOG,
        needs_one_of=(("serial_number",), ("tail_number",)),
        template="part_number,serial_number,removed_at,failure_code",
        may_be_change_log=True,
        also_fills=("registers",),
    ),
    Kind(
        "flight_hours",
        "flight_hour_logs",
        _FLIGHT_HOURS,
        needs_one_of=(("hours",), ("total_hours",), ("meter_in",), ("took_off", "landed")),
        template="tail_number,date,hours,flights",
    ),
    Kind(
        "indicators",
        "indicator_logs",
        (*_READING, TAIL_NUMBER, _ANY_POSITION),
        needs_one_of=(("part_number", "serial_number"), ("tail_number",)),
        template="part_number,serial_number,measured_at,hours,flights,my_indicator",
        has_measures=True,
        also_fills=("tail_readings",),
    ),
    Kind("test_signals", "indicator_logs", (PART.needed(), SERIAL.needed(), *_READING[2:]), has_measures=True),
    Kind("plans", "mission_plans", _PLANS, template="date,mission_type,tail_number,slot"),
    Kind("mission_labels", "mission_plans", _LABELS),
    Kind(
        "aircraft",
        "equipment_registers",
        _AIRCRAFT,
        template="tail_number,type,base,status,valid_from,hours_per_month,next_visit,former_tail_number",
    ),
    Kind(
        "usage",
        "flight_hour_logs",
        _USAGE,
        needs_one_of=(("date",), ("started_at",)),
        template="tail_number,date,hours,flights,my_measure",
        has_measures=True,
    ),
    Kind("events", "indicator_logs", _EVENTS, template="tail_number,occurred_at,code,position"),
)
KINDS = {kind.folder: kind for kind in _KINDS}
TABLE_KINDS = tuple(KINDS)
