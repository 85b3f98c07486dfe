"""What a forecast's `status` can say."""

from collections.abc import Iterable

OK = "ok"
MEANINGS = {
    "no_evidence": "There is no wear-out removal to learn from and no prior, so there is no forecast.",
    "age_unknown": "The part's age is unknown, so there is no forecast.",
    "past_threshold": "Its readings have reached the failure threshold.",
    "overdue": "It has flown on, since its last reading, beyond nearly all the life that the reading left it.",
    "too_few_readings": "Its own readings are too few for the method chosen; any forecast is by age or usage.",
    "no_degradation": "Its readings show no wear yet; any forecast is by age, usage or design life.",
    "rul_not_valid": "The remaining life from vibration does not yet fall steadily with the clock.",
    "thin_baseline": "The vibration baseline rests on under five parts or fifty acquisitions.",
    "extrapolated_bands": "No record reaches the failure band, so its age is drawn out from the lower ones.",
    "unfamiliar_readings": "Its latest readings are unlike any that the model was trained on.",
    "suspect_reading": "Its last reading is far from those before, and is left out until others confirm it.",
    "stale_readings": "It has flown much since its last reading.",
    "prior_only": "There is no wear-out removal yet; the forecast rests on the prior in the settings.",
    "too_few_removals": "Fewer than five wear-out removals: the forecast is by age, and rough.",
    "too_few_recordings": "Too few recordings to follow usage, so the forecast is by age.",
    "partly_recorded": "Under half of the part's hours have recordings; the rest is its aircraft's usual flying.",
    "beyond_experience": "The part has gone further than any that wore out.",
    "extrapolated": "Its median life lies beyond the oldest part on record.",
    "unusual_missions": "Over a fifth of the aircraft's last 50 flights are unlike every mission type.",
    "record_conflict": "Records of this serial disagree; see data_issues.",
    "rejected_records": "A register or a log was rejected, so records may be missing.",
    "stale_records": "The aircraft has no recent flying on record; any since then is not counted.",
    "age_estimated": "Some of the part's flying is estimated from calendar time.",
    "partial": "A position has no forecast and is left out, so the risk is a lower bound.",
    "empty_position": "A position is empty. A fault tree counts it as failed; parts in series leave it out.",
    "limit_not_reached": "No set of replacements brings the risk under the limit.",
    "not_proven_smallest": "There were too many sets of replacements to try, so a smaller one may exist.",
    "new_life_assumed": "With no law for new parts, one is taken to last as long as the part it replaces.",
    "pace_unknown": "The records do not give the aircraft's pace, so there are no dates.",
    "no_aircraft_free": "No aircraft with a forecast is free in the sortie's slot.",
    "mission_unknown": "The mission's name is unknown, so it counts as one of the fleet's usual flights.",
    "beyond_horizon": "A NULL value lies beyond the horizon.",
    "flights_unknown": "The records do not give flights.",
    "hours_unknown": "The records do not give flying hours.",
}


def describe(flags: Iterable[str]) -> tuple[str, str | None]:
    """The status and its note, gravest first."""
    ordered = sorted(set(flags), key=list(MEANINGS).index)
    return ", ".join(ordered) or OK, " ".join(MEANINGS[flag] for flag in ordered) or None
