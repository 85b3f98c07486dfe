"""Alerts: spells in which sightings put a part's risk over the next days above a level."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fleetlife.arrays import Bools, Floats
from fleetlife.methods.precursors.feeds import Feed
from fleetlife.methods.precursors.histories import Histories
from fleetlife.methods.precursors.model import Outlooks, PrecursorFit
from fleetlife.methods.precursors.timeline import DAY, moments, on_axis

RISK_LEVELS = {"warning": 0.2, "alarm": 0.6}
_LEAST_RISE = 2  # times the risk without the sightings
_LEAST_STRENGTH = 1.0  # of a sign worth naming, as the log of its odds


def calls_for(level: str, outlooks: Outlooks) -> Bools:
    odds, odds_before = (risk / np.maximum(1 - risk, 1e-9) for risk in (outlooks.risk, outlooks.risk_before))
    return (outlooks.risk >= RISK_LEVELS[level]) & (odds >= _LEAST_RISE * odds_before) & outlooks.strength.any(axis=1)


def _in_words(model: PrecursorFit, strength: Floats) -> str:
    """The record of the strongest sign from each source."""
    records: dict[str, str] = {}
    for number in np.argsort(-strength, kind="stable"):
        if strength[number] >= _LEAST_STRENGTH or not records:
            records.setdefault(model.precursors[number].source, model.precursors[number].record)
    return " ".join(records.values())


def alert_spells(model: PrecursorFit, feeds: Mapping[str, Feed], stays: Histories) -> pd.DataFrame:
    """A row for each, with its `life_index`. One clears when its sign's window has passed, or the part is moved.

    The risk is judged at each sighting, from earlier ones and the removal rate at the part's age.
    """
    tracks = model.tracks(feeds, stays)
    stay, at = (np.concatenate([getattr(track, name) for track in tracks]) for name in ("stay", "at"))
    in_order = np.unique(on_axis(stay, at), return_index=True)[1]
    stay, at = stay[in_order], at[in_order]
    outlooks = model.outlooks(tracks, stay, at, model.rates.ahead(stays.age_days(stay, at), model.edges))
    sources, spells = np.array([found.source for found in model.precursors], dtype=object), []
    for level in RISK_LEVELS:
        rows = np.flatnonzero(calls_for(level, outlooks))
        lapses = at[rows] + outlooks.window_days[rows] * DAY
        stands_until = np.maximum.accumulate(on_axis(stay[rows], lapses))
        first = np.flatnonzero(on_axis(stay[rows], at[rows]) > np.r_[-(2**62), stands_until[:-1]][: len(rows)])
        raised, lapses = rows[first], np.maximum.reduceat(lapses, first)
        end, goes_on = stays.end[stay[raised]], stays.goes_on[stay[raised]]
        stands = goes_on & (lapses >= end)
        columns = {
            "life_index": stays.life[stay[raised]],
            "indicator": sources[outlooks.strength[raised].argmax(axis=1)],
            "level": level,
            "raised_at": moments(at[raised]),
            "cleared_at": np.where(stands, np.datetime64("NaT", "us"), moments(np.minimum(lapses, end))),
            "peak_index": np.maximum.reduceat(outlooks.risk[rows], first),
            "evidence": [_in_words(model, seen) for seen in np.maximum.reduceat(outlooks.strength[rows], first)],
        }
        spells.append(pd.DataFrame(columns).astype({"indicator": "str", "level": "str", "evidence": "str"}))
    return pd.concat(spells, ignore_index=True)
