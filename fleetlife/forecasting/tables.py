"""Forecasts as the warehouse's rows, alike for parts and systems."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from fleetlife import status
from fleetlife.arrays import Bools, Floats
from fleetlife.flying.horizon import between_steps
from fleetlife.flying.timeline import Timeline
from fleetlife.forecasting.parts import AGE_COLUMNS, AircraftForecast, AircraftParts
from fleetlife.history import UNITS
from fleetlife.status import Status

Columns = dict[str, Any]  # arrays of one length, or single values for all rows
QUANTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
_CERTAIN = 0.9995
_IDENTITY = ["part_number", "serial_number", "life", "tail_number", "position", "as_of", *AGE_COLUMNS]
_UNKNOWN = {"flights": Status.FLIGHTS_UNKNOWN, "hours": Status.HOURS_UNKNOWN}

_described = lru_cache(maxsize=4096)(status.describe)


def status_columns(flags: Iterable[Iterable[str]]) -> Columns:
    described = [_described(frozenset(own)) for own in flags]
    return {"status": [words for words, _ in described], "note": [note for _, note in described]}


def quantile_columns(times: Floats, points: Sequence[str], prefix: str = "") -> Columns:
    """From times of shape (units, rows, points)."""
    return {f"{prefix}{unit}_{point}": times[u, :, p] for u, unit in enumerate(UNITS) for p, point in enumerate(points)}


def timeline_flags(timeline: Timeline, times: Floats, forecast: Bools) -> list[list[str]]:
    """Why any of those times, (units, rows, points), is missing in the rows that have a forecast."""
    unknown = [flag for unit, flag in _UNKNOWN.items() if not timeline.known[UNITS.index(unit)]]
    beyond = np.isnan(times[timeline.running]).any(axis=(0, 2))
    choices = [[], unknown, [*unknown, Status.BEYOND_HORIZON]]
    return [choices[choice] for choice in forecast * (1 + beyond)]


def stored_steps(risk: Floats) -> int:
    """How many steps it takes for all these risks, (curves, steps), to be all but certain."""
    uncertain = (np.maximum.accumulate(risk, axis=1) < _CERTAIN).sum(axis=1)
    return min(int(uncertain.max(initial=1)), risk.shape[1] - 1)


def ahead_columns(timeline: Timeline, steps: np.ndarray) -> Columns:
    return {f"{unit}_ahead": ahead[steps] for unit, ahead in zip(UNITS, timeline.ahead, strict=True)}


def _times(forecast: AircraftForecast, levels: Sequence[float], all_causes: bool) -> Floats:
    survival = forecast.parts.own.survival if all_causes else forecast.wear_out
    times = forecast.parts.timeline.time_to_risk(1 - survival, levels)
    if forecast.if_flown:
        flying = np.array(UNITS) != "days"
        times[flying] = _times(forecast.if_flown, levels, all_causes)[flying]
    return times


def risk_by(parts: AircraftParts, days: float) -> Floats:
    """Each part's chance of any unscheduled removal within that many days; NaN where the pace is unknown."""
    if not np.isfinite(parts.timeline.days[-1]):
        return np.full(len(parts.position), np.nan)
    return 1 - between_steps(parts.timeline.days, parts.own.survival, [days])[:, 0]


def part_rul_rows(forecast: AircraftForecast, risk_level: float, plan_days: float) -> pd.DataFrame:
    parts, levels = forecast.parts, list(QUANTILES.values())
    # What an idle aircraft's readings say of its parts still holds.
    flown = forecast.if_flown or forecast
    wear_out = _times(forecast, [*levels, risk_level], all_causes=False)
    missing = timeline_flags(flown.parts.timeline, _times(flown, [*levels, risk_level], False), flown.parts.own.known)
    columns = {name: forecast.places[name].array for name in _IDENTITY}
    columns |= {
        "method": np.where(flown.parts.method == "", None, flown.parts.method),  # type: ignore[call-overload]
        "fault_mode": flown.fault_mode,
        "risk_level": risk_level,
        "risk_of_removal": risk_by(parts, plan_days),
        "risk_days": plan_days,
        **quantile_columns(wear_out, [*QUANTILES, "at_risk_level"]),
        **quantile_columns(_times(forecast, levels, all_causes=True), list(QUANTILES), "removal_"),
        **status_columns([*flown.parts.flags_of(place), *more] for place, more in enumerate(missing)),
    }
    return pd.DataFrame(columns)[parts.installed]


def part_risk_rows(forecast: AircraftForecast, each_to_its_own_end: bool) -> pd.DataFrame:
    """The curves go on until all the aircraft's parts are nearly sure to have worn out, or each until it is."""
    parts = forecast.parts
    known = np.flatnonzero(parts.own.known)
    risk = 1 - forecast.wear_out[known]
    stored = np.zeros(risk.shape, bool)
    stored[:, 1 : stored_steps(risk) + 1] = True
    if each_to_its_own_end:
        stored[:, 1:] &= risk[:, :-1] < _CERTAIN
    row, step = np.nonzero(stored)
    names = {name: pd.Categorical(getattr(parts, name)[known]).take(row) for name in ("part_number", "serial_number")}
    curves = {
        "risk": risk[row, step],
        "probability_of_failure": risk[row, step] - risk[row, step - 1],
        # The two means are rounded apart, which must not put wear-out above all causes.
        "risk_all_causes": np.maximum(1 - parts.own.survival[known[row], step], risk[row, step]),
    }
    return pd.DataFrame(names | ahead_columns(parts.timeline, step) | curves, copy=False)
