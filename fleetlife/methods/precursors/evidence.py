"""What the sightings so far say of each span of days in which a part might come off.

By Bayes's rule, the chance of a removal in a span is the chance by age times a likelihood ratio: how much likelier
the sightings, and the silences, are if the part comes off then. Each term here is one form of the log of that ratio,
and `calibration` weighs them. All are 0 beyond the signs' reach, so there the forecast beneath takes over.
"""

from collections.abc import Sequence

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.precursors.histories import Track
from fleetlife.methods.precursors.leads import Leads, Precursor
from fleetlife.methods.precursors.timeline import DAY, between, run_starts

_DAYS_AHEAD = np.array(
    [0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8.5, 10, 12, 14, 17, 21, 25, 30, 37, 45, 54, 63, 75, 90]
)
TERMS = ("silence", "sightings_due", "seen", "onset", "repeats", "seen_but_over", "onset_but_over")
SHARED_TERMS = ("strongest", "deepest_silence")
_SEEN, _SILENCE = TERMS.index("seen"), TERMS.index("silence")
_MOST_ANNOUNCED = 0.98
_FADING = 1.2  # after the usual pause, a run counts as three quarters over


def span_edges(precursors: Sequence[Precursor]) -> Floats:
    """Days ahead, up to the longest reach."""
    return _DAYS_AHEAD[: np.searchsorted(_DAYS_AHEAD, max(found.reach_days for found in precursors)) + 1]


def _ratios(track: Track, leads: Leads, reach_days: float, stay: Ints, now: Ints, edges: Floats) -> Floats:
    """(3, moments, spans). Of each sighting's odds of being due to a removal then: the sum, log sum and log peak."""
    moment, row = between(track.axis, stay, now - round(reach_days * DAY), now)
    days_ago = (now[moment] - track.at[row]) / DAY
    odds = np.diff(leads.within(days_ago[:, None] + edges)) / np.diff(edges) / leads.background
    found, first = np.zeros((3, len(stay), len(edges) - 1)), run_starts(moment)
    if len(first):
        logs = np.log1p(odds)
        found[:, moment[first]] = (
            np.add.reduceat(odds, first),
            np.add.reduceat(logs, first),
            np.maximum.reduceat(logs, first),
        )
    return found


def _terms(precursor: Precursor, track: Track, stay: Ints, now: Ints, edges: Floats) -> list[Floats]:
    """In the order of `TERMS`. Silence says nothing where the records do not run."""
    middles, watched = (edges[1:] + edges[:-1]) / 2, track.watched(stay, now)[:, None]
    announced = precursor.onsets.earlier_than(middles) / max(precursor.onsets.excess[-1] / _MOST_ANNOUNCED, 1)
    silent = 1 - watched * announced
    due = watched * -np.log1p(precursor.sightings.earlier_than(middles))
    odds, log_sum, log_peak = _ratios(track, precursor.sightings, precursor.reach_days, stay, now, edges)
    onset_odds = _ratios(track.onsets(precursor.pause_days), precursor.onsets, precursor.reach_days, stay, now, edges)[
        0
    ]
    seen, onset = np.log1p(odds / silent), np.log1p(onset_odds / silent)
    pauses = track.days_silent(stay, now)[:, None] / precursor.pause_days
    over = watched * -np.expm1(-((_FADING * pauses) ** 2))
    repeats = np.sqrt(1 + np.maximum(log_sum - log_peak, 0)) - 1
    return [np.log(silent), due, seen, onset, repeats, over * seen, over * onset]


def evidence(precursors: Sequence[Precursor], tracks: Sequence[Track], stay: Ints, now: Ints) -> Floats:
    """(terms, moments, spans), from sightings up to each moment: `TERMS` for each precursor, then `SHARED_TERMS`."""
    edges = span_edges(precursors)
    terms = np.empty((len(precursors) * len(TERMS) + len(SHARED_TERMS), len(stay), len(edges) - 1), np.float32)
    for number, (precursor, track) in enumerate(zip(precursors, tracks, strict=True)):
        terms[number * len(TERMS) : (number + 1) * len(TERMS)] = _terms(precursor, track, stay, now, edges)
    # Signs of one fault repeat each other, so the strongest may be worth more than their sum.
    terms[-2] = seen_terms(terms).max(axis=0)
    terms[-1] = terms[_SILENCE : -len(SHARED_TERMS) : len(TERMS)].min(axis=0)
    return terms


def seen_terms(terms: Floats) -> Floats:
    """(precursors, moments, spans): above 0 where one has been seen that speaks for that span."""
    return terms[_SEEN : -len(SHARED_TERMS) : len(TERMS)]


def span_chances(hazard: Floats) -> Floats:
    """From the cumulative hazard at the edges: the chance of a removal in each span, and then of none."""
    survival = np.exp(-hazard)
    return np.column_stack([-np.diff(survival), survival[:, -1]])


def updated(prior: Floats, log_ratio: Floats) -> Floats:
    """Bayes's rule on `span_chances`."""
    logs = np.log(np.maximum(prior, 1e-300))
    logs[:, :-1] += log_ratio
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)
