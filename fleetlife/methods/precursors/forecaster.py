"""Reshaping the other methods' forecasts by what has been seen."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.history import Unit
from fleetlife.methods.forecasts import Forecasts, PartForecaster, Parts
from fleetlife.methods.precursors.alerts import calls_for
from fleetlife.methods.precursors.histories import Histories, Track
from fleetlife.methods.precursors.model import PrecursorFit
from fleetlife.methods.precursors.timeline import DAY
from fleetlife.status import Status

_MOST_HAZARD = 600.0


def _hazard(survival: Floats) -> Floats:
    return -np.log(np.clip(survival, np.exp(-_MOST_HAZARD), 1, dtype=float))


def _along_rows(wanted: Floats, known: Floats, values: Floats) -> Floats:
    """`np.interp` for each row; level beyond the last of `known`."""
    wanted = np.minimum(wanted, known[:, -1:])
    after = np.clip((known[:, None, :] < wanted[:, :, None]).sum(axis=2), 1, known.shape[1] - 1)
    left, right, low, high = (np.take_along_axis(of, at, 1) for of in (known, values) for at in (after - 1, after))
    return low + (high - low) * (wanted - left) / np.maximum(right - left, 1e-12)


def _reshaped(paths: Floats, kept: Floats, added: Floats) -> Floats:
    """Each path's hazard in each of the first steps is scaled by `kept`, and `added` to. Later steps keep theirs."""
    steps = kept.shape[1] + 1
    hazard = _hazard(paths[..., :steps])
    changed = np.cumsum(np.diff(hazard) * kept[:, None] + added[:, None], axis=2)
    reshaped = paths.astype(float)
    reshaped[..., 1:steps] = np.exp(-changed)
    reshaped[..., steps:] *= np.exp(hazard[..., -1:] - changed[..., -1:])
    return reshaped


class PrecursorForecaster(PartForecaster):
    """It serves the parts whose records run up to the moment of the forecast, and those with a sighting in reach."""

    adjusts = True

    def __init__(self, model: PrecursorFit, stays: Histories, tracks: Sequence[Track], unit: Unit) -> None:
        self.model, self.stays, self.tracks, self.unit = model, stays, tracks, unit

    def _moments(self, parts: Parts) -> tuple[Ints, Ints]:
        """Each part's stay and moment: the present, or in a trial the moment at which it had that age."""
        stays = self.stays
        if parts.passed is None:
            last = np.zeros(stays.life.max() + 1, int)
            np.maximum.at(last, stays.life, np.arange(len(stays)))
            return last[parts.life], stays.end[last[parts.life]]
        age = np.nan_to_num(parts.age_in("days"))
        own = stays.life == parts.life[:, None]
        begun = own & (stays.days_at_start <= age[:, None])
        stay = np.maximum((begun * np.arange(len(stays))).max(axis=1), own.argmax(axis=1))
        at = stays.start[stay] + ((age - stays.days_at_start[stay]) * DAY).astype(np.int64)
        return stay, np.clip(at, stays.start[stay], stays.end[stay])

    def adjust(self, parts: Parts, beneath: Forecasts) -> Forecasts:
        assert beneath.all_causes is not None
        model, (stay, now), days = self.model, self._moments(parts), parts.ahead_in("days")
        usable = beneath.served & np.isfinite(days[:, -1]) & (days[:, -1] > 0)
        if not usable.any():
            return replace(beneath, served=usable)
        steps = (days[usable] < model.edges[-1]).sum(axis=1).max() + 1
        days = np.where(usable[:, None], days, parts.steps)[:, :steps]
        before = np.nan_to_num(_hazard(beneath.all_causes[..., :steps].mean(axis=1)))
        edges = np.broadcast_to(model.edges, (len(parts), len(model.edges)))
        at_edges = _along_rows(edges, days, before)
        outlooks = model.outlooks(self.tracks, stay, now, at_edges)

        within_reach = np.diff(_along_rows(days, edges, at_edges))
        change = np.diff(_along_rows(days, edges, outlooks.hazard)) - within_reach
        kept = np.clip(1 + change / np.maximum(np.diff(before), 1e-300), 0, 1)
        added = np.maximum(change, 0)
        watched = np.any([track.watched(stay, now) for track in self.tracks], axis=0)
        warned = calls_for("warning", outlooks)
        return replace(
            beneath,
            survival=_reshaped(beneath.survival, kept, added * model.wear_out_share),
            all_causes=_reshaped(beneath.all_causes, kept, added),
            served=usable & (watched | outlooks.strength.any(axis=1)),
            flags=[
                (*own, Status.PRECURSOR_SEEN) if seen else own for own, seen in zip(beneath.flags, warned, strict=True)
            ],
        )
