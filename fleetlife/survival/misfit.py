"""How well laws fit, and the flexible law that takes over where they do not.

Under the right law, removals come at a rate of 1 for each unit of cumulative hazard. So the axis of cumulative hazard
is cut into bands, and the removals seen in each are set against its exposure. The flexible law scales each band's
hazard by that ratio, and so follows the records while it keeps the effects and the clock.
"""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.survival.families import FAMILIES
from fleetlife.survival.likelihood import Fit

_REMOVALS_IN_A_BAND, _MOST_BANDS = 8, 20
_PULL_TO_THE_LAW = 1.0  # in removals
_POOR_FIT_Z = 3.1  # one chance in 1,000


def _beyond_chance(seen: Floats, expected: Floats) -> bool:
    freedom = len(seen) - 2
    if freedom < 1:
        return False
    deviance = 2 * (seen * np.log(seen / expected) - seen + expected).sum()
    # Wilson and Hilferty's normal form of chi-squared.
    variance = 2 / (9 * freedom)
    return bool(np.cbrt(deviance / freedom) > 1 - variance + _POOR_FIT_Z * np.sqrt(variance))


@dataclass(frozen=True)
class Bands:
    starts: Floats  # in cumulative hazard, from 0
    seen: Floats
    expected: Floats

    @property
    def poor_fit(self) -> bool:
        """Narrow bands show a local fault, and wide ones a gentle fault throughout."""
        wide = np.arange(0, len(self.seen), 3)
        return _beyond_chance(self.seen, self.expected) or _beyond_chance(
            np.add.reduceat(self.seen, wide), np.add.reduceat(self.expected, wide)
        )

    def corrected(self, cumulative: Floats) -> Floats:
        """The flexible law's cumulative hazard, given that of the fitted laws."""
        ratios = (self.seen + _PULL_TO_THE_LAW) / (self.expected + _PULL_TO_THE_LAW)
        knots = np.r_[self.starts, 1e100]
        return np.interp(cumulative, knots, np.cumulative_sum(ratios * np.diff(knots), include_initial=True))


def _cumulative_hazards(fit: Fit) -> tuple[Floats, Floats]:
    """Each span's at its entry and its end. A fault found at an inspection ends it where it probably began."""
    likelihood = fit.likelihood
    at_entry = np.zeros(len(likelihood.observed))
    for law, (form, design) in enumerate(zip(fit.forms, likelihood.designs, strict=True)):
        entries = design.survived < 0
        cumulative = FAMILIES[form.family].cumulative(design.matrix[entries] @ fit.of_law(law))
        at_entry[design.span[entries]] -= design.survived[entries] * cumulative
    return at_entry, at_entry + sum(law.expected for law in fit.residuals)


def count_in_bands(fit: Fit) -> Bands:
    """Bands hold about equal numbers of removals."""
    entry, end = _cumulative_hazards(fit)
    failures = np.sort(end[fit.likelihood.observed.failed])
    count = int(np.clip(len(failures) // _REMOVALS_IN_A_BAND, 1, _MOST_BANDS))
    # A band ends just after its last removal, so that ties stay together.
    ends = np.unique(failures[np.arange(1, count) * len(failures) // count - 1]) * (1 + 1e-9)
    starts = np.r_[0, ends[ends < failures[-1]]]
    below = (np.minimum(end, starts[:, None]) - np.minimum(entry, starts[:, None])).sum(axis=1)
    expected = np.diff(np.r_[below, (end - entry).sum()])
    seen = np.diff(np.r_[np.searchsorted(failures, starts), len(failures)]).astype(float)
    return Bands(starts, np.maximum(seen, 1e-9), np.maximum(expected, 1e-9))


def bend(fit: Fit) -> float:
    """A score test, in standard deviations, of a curve in the log hazard against log age.

    It is positive where both the young and the old come off more than the law says, as with a second law; and negative
    where the middle-aged do, as with a lognormal one.
    """
    entry, end = (np.maximum(hazard, 1e-12) for hazard in _cumulative_hazards(fit))
    failed = fit.likelihood.observed.failed
    ends = np.concatenate([end, entry])
    signed, logs = np.concatenate([end, -entry]), np.log(ends)
    # moments[j] sums the integral of log(H)^j dH over the spans, by parts.
    moments = [signed.sum()]
    for power in range(1, 5):
        signed = signed * logs
        moments.append(signed.sum() - power * moments[-1])
    information = np.array([moments[row : row + 3] for row in range(3)])
    at_failures = logs[: len(end)][failed]
    score = np.array([len(at_failures), at_failures.sum(), at_failures @ at_failures]) - moments[:3]
    curve = np.linalg.pinv(information, hermitian=True)[2]
    return float(curve @ score / np.sqrt(max(curve[2], 1e-12)))
