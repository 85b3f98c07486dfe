"""The nightly check: a part number's removals of the last 90 days against what its model expected."""

from collections.abc import Callable, Sequence

import numpy as np
import scipy

from fleetlife.arrays import Floats
from fleetlife.methods.age.stays import Stays
from fleetlife.status import Status
from fleetlife.survival.laws import Mode, Subjects

AS_MODELLED = "as_modelled"
_CHANCE_OF_A_FALSE_VERDICT = 0.005  # on each side
_CHANCE_OF_A_SECOND_LOOK = 0.02
_MATTERS = 0.25  # the share by which a count must also be off


def _expected(stays: Stays, modes: Sequence[Mode]) -> Floats:
    """By draw."""
    rows = np.flatnonzero(stays.seen & (stays["recent_passed"] < stays["exit_passed"]))
    subjects, expected = Subjects(len(stays), stays.covariates)[rows], np.zeros(modes[0].draws)
    for mode in modes if len(rows) else ():
        ages = [
            np.column_stack([stays.age_at(moment, law.unit, law.origin)[rows] for moment in ("recent", "exit")])
            for law in mode.laws
        ]
        expected += np.nansum(np.maximum(np.diff(mode.cumulative(subjects, ages)), 0), axis=(0, 2))
    return expected


def _verdict(seen: int, expected: Floats, chance: float) -> str:
    """Counts are Poisson about each draw of what was expected."""
    usual = np.median(expected)
    if seen > (1 + _MATTERS) * usual and scipy.special.pdtrc(seen - 1, expected).mean() < chance:
        return Status.WORSE_THAN_MODEL
    if seen < (1 - _MATTERS) * usual and scipy.special.pdtr(seen, expected).mean() < chance:
        return Status.BETTER_THAN_MODEL
    return AS_MODELLED


def _at_the_earlier_rate(stays: Stays) -> Floats:
    entry, recent, end = (stays.age_at(moment, stays.unit)[stays.seen] for moment in ("entry", "recent", "exit"))
    removals = (stays["failed"] & ~stays["failed_lately"]).sum()
    return np.array([removals * (end - recent).sum() / max((recent - entry).sum(), 1e-9)])


def check_lately(
    stays: Stays, modes: Sequence[Mode], refit: Callable[[Stays], Sequence[Mode]]
) -> tuple[float, str | None]:
    """The removals expected, and the verdict; NaN and None where the dates of removals do not allow a check.

    A model may bend itself to a surge that it has seen. So where the count is odd by that model or by the plain rate
    before, it is judged by a model that is fitted without those days.
    """
    seen, removals = int(stays["failed_lately"].sum()), stays["failed"].sum()
    # A fault found at an inspection began at another time than it is logged.
    if (removals >= 3 and not stays.dates_are_real) or stays.observed.found_late.sum() > removals / 5:
        return np.nan, None
    expected = _expected(stays, modes)
    if not expected.any():
        return np.nan, None
    odd = {_verdict(seen, count, _CHANCE_OF_A_SECOND_LOOK) for count in (expected, _at_the_earlier_rate(stays))}
    if odd != {AS_MODELLED} and removals > seen and (earlier := refit(stays.before_lately())):
        expected = _expected(stays, earlier)
    return float(np.median(expected)), _verdict(seen, expected, _CHANCE_OF_A_FALSE_VERDICT)
