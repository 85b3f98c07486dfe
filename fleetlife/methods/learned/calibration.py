"""From a score to a distribution of remaining life, by the errors made on held-out lives."""

import numpy as np

from fleetlife.arrays import Floats

LEVELS = np.r_[0.001, np.arange(1, 100) / 100, 0.999]
_KNOTS = 40


def calibration_table(score: Floats, true: Floats, weight: Floats, reach: float) -> tuple[Floats, Floats]:
    """Scores, rising, and for each the quantiles at `LEVELS` of the truth among readings with about that score."""
    knots, table = np.unique(np.linspace(score.min(), score.max(), _KNOTS)), []
    for knot in knots:
        distance = np.abs(score - knot)
        width = max(0.01 * reach, 0.035 * min(abs(knot), reach / 2), np.quantile(distance, 0.01))
        near = distance < 4 * width
        closeness = weight[near] * np.exp(-0.5 * (distance[near] / width) ** 2)
        # A neighbour lends its error, not its truth; but a truth beyond the reach has no known error.
        moved = np.where(true[near] < reach, np.clip(true[near] + knot - score[near], 0, reach), reach)
        table.append(np.quantile(moved, LEVELS, weights=closeness, method="inverted_cdf"))
    return knots, np.maximum.accumulate(table, axis=0)
