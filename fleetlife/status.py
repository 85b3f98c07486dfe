"""What a forecast's `status` can say."""

from collections import defaultdict
from collections.abc import Iterable
from enum import StrEnum
from typing import Self

OK = "ok"
_TELLING_SHARE = 0.1
# Each flag's meaning, gravest first. Those of a method's own `Flag` class follow those of `Status`.
MEANINGS: dict[str, str] = {}


class Flag(StrEnum):
    """A member is the word in `status`, given with its meaning."""

    def __new__(cls, word: str, meaning: str = "") -> Self:
        flag = str.__new__(cls, word)
        flag._value_ = word
        MEANINGS[word] = meaning
        return flag


class Status(Flag):
    NO_EVIDENCE = "no_evidence", "There is no wear-out removal to learn from and no prior, so there is no forecast."
    AGE_UNKNOWN = "age_unknown", "The part's age is unknown, so there is no forecast."
    PAST_THRESHOLD = "past_threshold", "Its readings have reached the failure threshold."
    OVERDUE = "overdue", "It has flown on, since its last reading, beyond nearly all the life that the reading left it."
    PRECURSOR_SEEN = (
        "precursor_seen",
        "A message or reading that has come before removals on this fleet has just been seen.",
    )
    PAST_LIMIT = "past_limit", "It is at or beyond its overhaul interval or life limit."
    TOO_FEW_READINGS = (
        "too_few_readings",
        "Its own readings are too few for the method chosen; any forecast is by age or usage.",
    )
    NO_DEGRADATION = "no_degradation", "Its readings show no wear yet; any forecast is by age, usage or design life."
    DIRECTION_UNKNOWN = (
        "direction_unknown",
        "Its readings do not show on which side of the threshold a part has failed.",
    )
    RUL_NOT_VALID = "rul_not_valid", "The remaining life from vibration does not yet fall steadily with the clock."
    THIN_BASELINE = "thin_baseline", "The vibration baseline rests on under five parts or fifty acquisitions."
    EXTRAPOLATED_BANDS = (
        "extrapolated_bands",
        "No record reaches the failure band, so its age is drawn out from the lower ones.",
    )
    UNFAMILIAR_READINGS = "unfamiliar_readings", "Its latest readings are unlike any that the model was trained on."
    SUSPECT_READING = (
        "suspect_reading",
        "Its last reading is far from those before, and is left out until others confirm it.",
    )
    STALE_READINGS = "stale_readings", "It has flown much since its last reading."
    PRIOR_ONLY = "prior_only", "There is no wear-out removal yet; the forecast rests on the prior in the settings."
    BORROWED = (
        "borrowed",
        "It has too few removals of its own, so the forecast leans on the fleet's other part numbers.",
    )
    TOO_FEW_REMOVALS = "too_few_removals", "Fewer than five wear-out removals: the forecast is by age, and rough."
    WORSE_THAN_MODEL = "worse_than_model", "Its part number has lately had more removals than its model foresaw."
    BETTER_THAN_MODEL = "better_than_model", "Its part number has lately had fewer removals than its model foresaw."
    POOR_FIT = "poor_fit", "No life law fits its part number's removals well, so a flexible one is used."
    LIKELY_ROGUE = (
        "likely_rogue",
        "This serial has come off much sooner, time after time, than others of its part number.",
    )
    LIFE_UNCERTAIN = (
        "life_uncertain",
        "The serial has been off and on again with no removal logged, so its age since repair is in doubt.",
    )
    TOO_FEW_RECORDINGS = "too_few_recordings", "Too few recordings to follow usage, so the forecast is by age."
    PARTLY_RECORDED = (
        "partly_recorded",
        "Under half of the part's hours have recordings; the rest is its aircraft's usual flying.",
    )
    BEYOND_EXPERIENCE = "beyond_experience", "The part has gone further than any that wore out."
    EXTRAPOLATED = "extrapolated", "Its median life lies beyond the oldest part on record."
    UNUSUAL_MISSIONS = (
        "unusual_missions",
        "Over a fifth of the aircraft's last 50 flights are unlike every mission type.",
    )
    SENSOR_FAULT = (
        "sensor_fault",
        "A signal that it follows was faulty on its aircraft, and those flights are corrected or imputed.",
    )
    RECORD_CONFLICT = "record_conflict", "Records of this serial disagree; see data_issues."
    GAP_IN_RECORDS = "gap_in_records", "Removals or flying that concern it seem to be missing; see data_issues."
    REJECTED_RECORDS = "rejected_records", "A register or a log was rejected, so records may be missing."
    ROWS_LEFT_OUT = "rows_left_out", "Rows of the records that may concern it were left out; see data_issues."
    STALE_TABLE = "stale_table", "A table could not be read tonight, so its last good rows stand in."
    STALE_RECORDS = "stale_records", "The aircraft has no recent flying on record; any since then is not counted."
    AIRCRAFT_IDLE = (
        "aircraft_idle",
        "The aircraft is parked or retired, so only the calendar ages its parts until it flies again.",
    )
    AGE_ESTIMATED = "age_estimated", "Some of the part's flying is estimated from calendar time."
    PARTIAL = "partial", "A position has no forecast and is left out, so the risk is a lower bound."
    EMPTY_POSITION = (
        "empty_position",
        "A position is empty. A fault tree counts it as failed; parts in series leave it out.",
    )
    LIMIT_NOT_REACHED = "limit_not_reached", "No set of replacements brings the risk under the limit."
    NOT_PROVEN_SMALLEST = (
        "not_proven_smallest",
        "There were too many sets of replacements to try, so a smaller one may exist.",
    )
    NEW_LIFE_ASSUMED = (
        "new_life_assumed",
        "With no law for new parts, one is taken to last as long as the part it replaces.",
    )
    PACE_UNKNOWN = "pace_unknown", "The records do not give the aircraft's pace, so there are no dates."
    NO_AIRCRAFT_FREE = "no_aircraft_free", "No aircraft with a forecast is free in the sortie's slot."
    MISSION_UNKNOWN = (
        "mission_unknown",
        "The mission's name is unknown, so it counts as one of the fleet's usual flights.",
    )
    BEYOND_HORIZON = "beyond_horizon", "A NULL value lies beyond the horizon."
    FLIGHTS_UNKNOWN = "flights_unknown", "The records do not give flights."
    HOURS_UNKNOWN = "hours_unknown", "The records do not give flying hours."


# Doubts that no replacement puts right.
LASTING = {
    Status.TOO_FEW_REMOVALS,
    Status.TOO_FEW_RECORDINGS,
    Status.PRIOR_ONLY,
    Status.BORROWED,
    Status.GAP_IN_RECORDS,
    Status.REJECTED_RECORDS,
    Status.ROWS_LEFT_OUT,
    Status.STALE_TABLE,
    Status.STALE_RECORDS,
    Status.PARTIAL,
}


def telling(flags_of_parts: Iterable[str], shares: Iterable[float]) -> list[str]:
    """The flags that a total carries: those of parts that together bear enough of it. A part's are joined by spaces."""
    borne: defaultdict[str, float] = defaultdict(float)
    for flags, share in zip(flags_of_parts, shares, strict=True):
        for flag in set(flags.split()):
            borne[flag] += share
    return [flag for flag, share in borne.items() if share >= _TELLING_SHARE]


def describe(flags: Iterable[str]) -> tuple[str, str | None]:
    """The status and its note, gravest first."""
    ordered = sorted(set(flags), key=list(MEANINGS).index)
    return ", ".join(ordered) or OK, " ".join(MEANINGS[flag] for flag in ordered) or None
