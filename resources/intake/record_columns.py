"""The columns of registers, removal logs and change logs."""

from dataclasses import replace

from resources.intake.columns import (
    ANY_MOMENT,
    PART,
    PART_NAMES,
    POSITION,
    SERIAL,
    SERIAL_NAMES,
    TAIL_NUMBER,
    TIME_OF_DAY,
    Column,
    Holds,
    paired,
)
from resources.intake.headers import aliases

_ON = "on, in, installed, install, inst, fitted, at install, at installation, at inst, at fit, at fitment, when fitted"
_OFF = "off, out, removed, removal, rem, at removal, at rem, when removed"
_NOW = "now, current, present"
_HOURS_SINCE_NEW = "tsn, time since new, hours since new, part tsn, component tsn, part hours, component hours, part tt"
_FLIGHTS_SINCE_NEW = "csn, lsn, cycles since new, landings since new, part csn, component csn, part cycles"
_HOURS_SINCE_OVERHAUL = "tso, tsoh, tsmoh, smoh, time since overhaul, hours since overhaul"
_FLIGHTS_SINCE_OVERHAUL = "cso, csoh, cycles since overhaul, flights since overhaul"
_AIRFRAMES = ("a/c", "aircraft", "airframe", "acft", "a/f")
_AIRCRAFT_HOURS = "ttaf, aftt, tah, hobbs, tach, " + ", ".join(
    f"{airframe} {hours}"
    for airframe in _AIRFRAMES
    for hours in ("hours", "hrs", "fh", "tt", "tsn", "total time", "time")
)
_AIRCRAFT_FLIGHTS = "tac, " + ", ".join(
    f"{airframe} {flights}"
    for airframe in _AIRFRAMES
    for flights in ("cycles", "cyc", "fc", "csn", "landings", "flights")
)
INSTALL_DATES = aliases(
    "installed at, date installed, installation date, install date, installed on, installed, installed date",
    "date of installation, date fitted, fitted, fitted on, fit date, date on, on date, inst date",
)
REMOVAL_DATES = aliases(
    "removed at, date removed, removal date, removed on, removed, date of removal, removed date, remove date",
    "removal time, date off, off date, removal, rem date",
)

SCHEDULED_WORDS = r"s|sch|s?sched\w*|planned\w*|routine|preventa?t?ive|pm"
UNSCHEDULED_WORDS = r"u|us|uns|(u?un|non|not)(sch|plan|routine)\w*|corrective|cm|fail\w*|defect\w*|premature"
# Reasons that say by themselves that nothing had failed.
PLANNED_REASONS = (
    r"sched(uled?)?(removal|maintenance|change|overhaul|replacement)?|planned(removal|maintenance|change)?|tbo|"
    r"(time|life)(ex|expired?|expiry|limit(ed)?|change)|hardtime|overhauldue|dueoverhaul|convenience|"
    r"cannibali[sz](ed|ation)|cann|rob|robbed|robbery|access"
)
_YES, _NO = "y|yes|true|t|1|10|x|ja|oui|si", "n|no|false|f|0|00|nein|non"

ACTION = Column(
    "action",
    Holds.WORD,
    aliases("transaction, transaction type, trans type, txn type, action type, movement, install/remove, on/off"),
    vital=True,
    words={
        "install": r"i|in|on|ins|inst|install\w*|fit|fitted|fitment|mount(ed)?",
        "remove": r"r|out|off|rem|rmv|rmvd|remov(e|ed|al)|(un)?sched(uled)?removal|uninstall(ed)?|deinstall(ed)?",
        "replace": r"replace\w*|change[ds]?|exchanged?|swap(ped)?|rr|ri|remov(e|ed|al)(and)?(install|replace)\w*",
        "other": r"inspect\w*|repair\w*|adjust\w*|test\w*|check\w*|servic\w*|clean\w*|lub\w*|receiv\w*|receipt|ship\w*",
    },
)
# Under these headers a yes or a 1 could mean either.
REMOVAL_TYPE = Column(
    "removal_type",
    Holds.WORD,
    aliases("type of removal, rem type, removal category, unsched/sched, unscheduled/scheduled, u/s"),
    words={"scheduled": f"{SCHEDULED_WORDS}|{PLANNED_REASONS}", "unscheduled": UNSCHEDULED_WORDS},
)
_WHY_IT_CAME_OFF = (
    Column(
        "scheduled",
        Holds.WORD,
        aliases(
            "sched, planned, is scheduled, scheduled removal, sched/unsched, scheduled/unscheduled, sch/unsch, s/u",
            "planned/unplanned, scheduled y/n, scheduled flag",
        ),
        words={"yes": f"{_YES}|{SCHEDULED_WORDS}|{PLANNED_REASONS}", "no": f"{_NO}|{UNSCHEDULED_WORDS}"},
    ),
    Column(
        "unscheduled",
        Holds.WORD,
        aliases("unsched, unplanned, is unscheduled, unscheduled removal, unscheduled y/n, unscheduled flag, failed"),
        words={"yes": f"{_YES}|{UNSCHEDULED_WORDS}", "no": f"{_NO}|{SCHEDULED_WORDS}|{PLANNED_REASONS}"},
    ),
    REMOVAL_TYPE,
    Column(
        "failure_code",
        Holds.NAME,
        aliases(
            "fault code, defect code, reason code, removal code, fail code, code",
            "failure mode, removal reason, reason for removal, reason",
        ),
        hint="reason|cause|fail|fault",
        meaning="a code for why the part came off",
    ),
    Column("last_good_at", Holds.MOMENT, aliases("last good, last good date, last found good, last good inspection")),
)
_FLOWN = (
    Column(
        "hours_flown",
        Holds.HOURS,
        (*aliases("hrs flown, flown hours, hours on wing, time on wing, tow, tsi, time since install"),
         *aliases("time since installation, hours since install, hours since installation"), *paired("tsi", _OFF)),
        hint="hour|hrs|^fh",
        meaning="the hours flown in this installation alone, not a total of the part or the aircraft",
    ),
    Column(
        "flights_flown",
        Holds.COUNT,
        (*aliases("cycles flown, sorties flown, cycles on wing, csi, cycles since install, cycles since installation"),
         *paired("csi", _OFF)),
        hint="flights|cycles",
        meaning="the flights in this installation alone, not a total of the part or the aircraft",
    ),
)  # fmt: skip
_AS_IT_WENT_ON = (
    Column(
        "hours_before",
        Holds.HOURS,
        (*aliases("hrs before, prior hours, previous hours"), *paired(_HOURS_SINCE_NEW, _ON)),
        hint="tsn",
        meaning="the part's own hours since new on the day that it was installed",
    ),
    Column(
        "flights_before",
        Holds.COUNT,
        (*aliases("cycles before, prior flights, prior cycles"), *paired(_FLIGHTS_SINCE_NEW, _ON)),
        hint="csn",
        meaning="the part's own flights since new on the day that it was installed",
    ),
    Column("hours_since_overhaul", Holds.HOURS, paired(_HOURS_SINCE_OVERHAUL, _ON)),
    Column("flights_since_overhaul", Holds.COUNT, paired(_FLIGHTS_SINCE_OVERHAUL, _ON)),
    Column(
        "condition",
        Holds.WORD,
        (*aliases("cond, part condition, condition code"), *paired("condition", _ON)),
        words={
            "new": "new|n|ne|ns|fn|factorynew|newsurplus",
            "overhauled": r"overhaul\w*|oh|ovh|ohc|o|rebuilt|zerotimed?",
            "repaired": r"repair\w*|rep|rp|r",
            "serviceable": r"serviceable|serv|svc?|s|used|inspected|tested|insp|ar|asremoved|modified",
        },
    ),
    Column("batch", Holds.NAME, aliases("batch no, lot, lot no, batch/lot")),
    Column("ata", Holds.NAME, aliases("ata chapter, ata code, ata no, chapter, jasc, jasc code")),
)
# The part's totals when it came off, or today. Less what it has flown, they give its totals when it went on.
_AT_THE_END = tuple(
    Column(name, holds, (*aliases(nouns), *paired(nouns, f"{_OFF}, {_NOW}")))
    for name, holds, nouns in (
        ("hours_at_end", Holds.HOURS, _HOURS_SINCE_NEW),
        ("flights_at_end", Holds.COUNT, _FLIGHTS_SINCE_NEW),
        ("overhaul_hours_at_end", Holds.HOURS, "tso, tsoh, tsmoh, smoh, time since overhaul"),
        ("overhaul_flights_at_end", Holds.COUNT, "cso, csoh, cycles since overhaul"),
    )
)

REGISTER = (
    replace(PART, required=True, other_names=(*PART.other_names, *paired(PART_NAMES, "installed, fitted"))),
    replace(SERIAL, other_names=(*SERIAL.other_names, *paired(SERIAL_NAMES, "installed, fitted"))),
    TAIL_NUMBER.needed(),
    POSITION,
    Column("installed_at", Holds.MOMENT, INSTALL_DATES, required=True),
    Column(
        "removed_at",
        Holds.MOMENT,
        REMOVAL_DATES,
        vital=True,
        hint="remov|off$|out$|until|end",
        meaning="the date on which the part came off",
    ),
    *_FLOWN,
    *_AS_IT_WENT_ON,
    *_AT_THE_END,
    Column("aircraft_hours_on", Holds.HOURS, paired(f"{_AIRCRAFT_HOURS}, hours, hrs", _ON)),
    Column("aircraft_hours_off", Holds.HOURS, paired(f"{_AIRCRAFT_HOURS}, hours, hrs", _OFF)),
    Column("aircraft_flights_on", Holds.COUNT, paired(f"{_AIRCRAFT_FLIGHTS}, cycles", _ON)),
    Column("aircraft_flights_off", Holds.COUNT, paired(f"{_AIRCRAFT_FLIGHTS}, cycles", _OFF)),
    Column("aircraft_hours_now", Holds.HOURS, paired(_AIRCRAFT_HOURS, _NOW)),
    Column("aircraft_flights_now", Holds.COUNT, paired(_AIRCRAFT_FLIGHTS, _NOW)),
    Column("status", Holds.WORD, aliases("state"), words={"removed": "removed|off", "other": ".*"}),
    # In a register, a bare `Code` is seldom a failure's.
    *(
        replace(column, hint=None, other_names=tuple(name for name in column.other_names if name != "code"))
        for column in _WHY_IT_CAME_OFF
    ),
)

_AIRCRAFT_TOTALS = (
    Column("aircraft_hours", Holds.HOURS, (*aliases(_AIRCRAFT_HOURS), *paired(_AIRCRAFT_HOURS, f"{_OFF}, at change"))),
    Column(
        "aircraft_flights", Holds.COUNT, (*aliases(_AIRCRAFT_FLIGHTS), *paired(_AIRCRAFT_FLIGHTS, f"{_OFF}, at change"))
    ),
)

REMOVAL_LOG = (
    replace(PART, required=True, other_names=(*PART.other_names, *paired(PART_NAMES, _OFF))),
    replace(SERIAL, other_names=(*SERIAL.other_names, *paired(SERIAL_NAMES, _OFF))),
    Column("removed_at", Holds.MOMENT, (*REMOVAL_DATES, "date"), required=True),
    TAIL_NUMBER,
    replace(POSITION, hint=None),
    ACTION,
    *_WHY_IT_CAME_OFF,
    *(replace(column, hint=None) for column in _FLOWN),
    *_AT_THE_END[:2],
    *_AIRCRAFT_TOTALS,
)

CHANGE_DATES = aliases(
    "changed at, change date, date changed, changed on, changed, date of change",
    "replaced at, replaced on, replaced, date replaced, replacement date",
)
CHANGE_LOG = (
    TAIL_NUMBER.needed(),
    POSITION,
    Column(
        "changed_at",
        Holds.MOMENT,
        (
            *CHANGE_DATES,
            *paired("date", "transaction, action, event, work, maintenance"),
            *ANY_MOMENT[:3],
            *REMOVAL_DATES,
            *INSTALL_DATES,
        ),
        required=True,
    ),
    TIME_OF_DAY,
    ACTION,
    PART,
    SERIAL,
    Column("part_number_off", Holds.NAME, paired(PART_NAMES, f"{_OFF}, old")),
    Column("serial_number_off", Holds.SERIAL, paired(SERIAL_NAMES, f"{_OFF}, old"), vital=True),
    Column("part_number_on", Holds.NAME, paired(PART_NAMES, f"{_ON}, new")),
    Column("serial_number_on", Holds.SERIAL, paired(SERIAL_NAMES, f"{_ON}, new"), vital=True),
    *_WHY_IT_CAME_OFF,
    *(replace(column, hint=None) for column in _FLOWN),
    *_AS_IT_WENT_ON,
    *_AT_THE_END,
    *_AIRCRAFT_TOTALS,
)
