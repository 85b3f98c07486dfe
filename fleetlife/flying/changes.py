"""Since when an aircraft has flown as it does now.

A long history gives the surest picture of an aircraft's flying until it moves to another squadron, and is misleading
from then on. So each flight gets a chance of being the first of the present way of flying, and each particle of a
forecast draws one and learns only from there.
"""

import numpy as np

from fleetlife.arrays import Floats, Ints

_CHANGES_A_FLIGHT = 1 / 3000  # before the records are seen
_USUAL_CHANGE = 0.8  # in standard deviations of one flight
_FEWEST_FLIGHTS = 5  # on either side of a change
_BLOCK = 15  # flights; about a phase of a syllabus
_MEDIAN_OF_CHI_SQUARE = 0.455
_SURE = 0.95


def _whitened(series: Floats) -> Floats:
    """Uncorrelated columns, on a scale where the noise in a mean of n flights has variance 1 / n."""
    series = np.clip(series, *np.quantile(series, [0.01, 0.99], axis=0))
    steps = np.diff(series, axis=0)
    variances, axes = np.linalg.eigh(steps.T @ steps / (2 * len(steps)))
    varies = variances > 1e-12 * max(variances.max(), np.mean(series**2))
    white = (series - series.mean(axis=0)) @ axes[:, varies] / np.sqrt(variances[varies])
    if len(white) < 4 * _BLOCK:
        return white
    # Missions that come in spells make means wander further than independent flights would.
    sums = np.cumulative_sum(white, axis=0, include_initial=True)
    between_blocks = sums[2 * _BLOCK :] - 2 * sums[_BLOCK:-_BLOCK] + sums[: -2 * _BLOCK]
    wander = np.median(between_blocks**2, axis=0) / (2 * _BLOCK * _MEDIAN_OF_CHI_SQUARE)
    return white / np.sqrt(np.maximum(wander, 1))


def _one_change(white: Floats) -> Floats:
    """The posterior of a single shift in the mean just before each flight. Element 0 is the chance of none."""
    count = len(white)
    log_odds = np.r_[0, np.full(count - 1, -np.inf)]
    before = np.arange(_FEWEST_FLIGHTS, count - _FEWEST_FLIGHTS + 1)
    noise = 1 / before + 1 / (count - before)
    shift = np.cumsum(white - white.mean(axis=0), axis=0)[before - 1] * noise[:, None]
    # A few odd flights in a row are commoner than a normal law has it.
    noise = noise * (1 + _FEWEST_FLIGHTS / np.minimum(before, count - before))
    with_change = noise + _USUAL_CHANGE**2
    fit = (shift**2).sum(axis=1) * (1 / noise - 1 / with_change) - white.shape[1] * np.log(with_change / noise)
    log_odds[before] = np.log(_CHANGES_A_FLIGHT) + fit / 2
    odds = np.exp(log_odds - log_odds.max())
    return odds / odds.sum()


def start_chances(series: Floats) -> Floats:
    """For each flight, a row of `series`, the chance that the latest change came just before it; for 0, of none."""
    if len(series) < 2 * _FEWEST_FLIGHTS:
        return np.eye(1, max(len(series), 1))[0]
    chances = latest = _one_change(_whitened(series))
    start = 0
    while latest[0] < 1 - _SURE:  # the plainest change need not be the last
        start += 1 + int(np.argmax(latest[1:]))
        latest = _one_change(_whitened(series[start:]))
        chances = chances * latest[0]
        chances[start + 1 :] += latest[1:]
    return chances


def draw_starts(series: Floats, particles: int, rng: np.random.Generator) -> Ints:
    """For each particle, the first flight of the present way of flying."""
    cumulative = np.cumsum(start_chances(series))
    return np.searchsorted(cumulative / cumulative[-1], (rng.permutation(particles) + 0.5) / particles)


def sums_since(values: Floats, starts: Ints) -> Floats:
    """The sum of the rows of `values` from each start on."""
    return np.cumulative_sum(values[::-1], axis=0, include_initial=True)[len(values) - starts]
