"""Released names of the usage method that the engine has outgrown, as thin wrappers over it."""

from fleetlife.methods.usage.comparison import FEWEST_REMOVALS_FOR_USAGE, Choice, Comparison


def choose(
    asked: str, *, removals: int, recorded_removals: int, has_prior: bool, comparison: Comparison | None
) -> Choice:
    """`asked` is the setting. `auto` needs a comparison once there are enough removals with recordings."""
    enough = FEWEST_REMOVALS_FOR_USAGE
    if not removals:
        if has_prior:
            return Choice(0, ("prior_only",), "No wear-out removal yet, so the stated prior stands in (Weibayes).")
        return Choice(0, ("no_evidence",), "No wear-out removal of known age, and no prior in the settings.")
    if removals < enough:
        return Choice(0, ("too_few_removals",), f"Only {removals} wear-out removal(s); usage needs {enough}.")
    if asked == "age":
        return Choice(0, (), "The settings ask for age.")
    if recorded_removals < enough:
        reason = f"{recorded_removals} of {removals} wear-out removals have recordings; usage needs {enough}."
        return Choice(0, ("too_few_recordings",), reason)
    if comparison is None:
        return Choice(1, (), "The settings ask for usage.")
    lead = comparison.usage_score - comparison.age_score
    verdict = "Usage beats" if comparison.usage_weight else "Usage does not beat"
    reason = f"{verdict} age on held-out lives (log score {lead:+.1f}, {comparison.removals} removals)."
    return Choice(comparison.usage_weight, (), reason)
