"""The Kaplan-Meier estimate of survival, with censoring and late entry."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats


@dataclass(frozen=True)
class KaplanMeier:
    """A step function: `survival[k]` holds after the first k of `ages`, so it starts at 1."""

    ages: Floats
    survival: Floats

    def at(self, ages: ArrayLike) -> Floats:
        """The chance of lasting beyond each age."""
        return self.survival[np.searchsorted(self.ages, np.asarray(ages), side="right")]

    def before(self, ages: ArrayLike) -> Floats:
        """The chance of reaching each age."""
        return self.survival[np.searchsorted(self.ages, np.asarray(ages), side="left")]


def kaplan_meier(
    age: ArrayLike, failed: ArrayLike, entry: ArrayLike | None = None, *, censored_first: bool = False
) -> KaplanMeier:
    """From lives seen after `entry` and up to `age`, where they failed or were censored.

    A life censored at the very age of a failure was at risk of it, unless `censored_first`.
    """
    ends, failures = np.asarray(age, dtype=float), np.asarray(failed, dtype=bool)
    starts = np.full(len(ends), -np.inf) if entry is None else np.asarray(entry, dtype=float)
    seen = starts < ends
    ends, failures, starts = np.sort(ends[seen]), ends[seen & failures], np.sort(starts[seen])
    ages, counts = np.unique(failures, return_counts=True)
    gone = np.searchsorted(ends, ages, side="right") - counts if censored_first else np.searchsorted(ends, ages)
    at_risk = np.searchsorted(starts, ages) - gone
    return KaplanMeier(ages, np.cumulative_prod(1 - counts / at_risk, include_initial=True))
