"""One aircraft's systems as the warehouse's rows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetlife import status
from fleetlife.arrays import Floats, Ints
from fleetlife.forecasting.aircraft import IN_SERIES, Aircraft
from fleetlife.forecasting.systems import AIRCRAFT, SystemForecast, forecast_system
from fleetlife.forecasting.tables import (
    QUANTILES,
    Columns,
    ahead_columns,
    quantile_columns,
    status_columns,
    stored_steps,
    timeline_flags,
)
from fleetlife.status import Status
from fleetlife.trees.fault_tree import FaultTree

LISTED_CUT_SETS = 100
_MOST_GATES = 100  # each needs a diagram of its own
_MEASURES = ("birnbaum", "fussell_vesely", "criticality")


def _tree_events(aircraft: Aircraft, forecast: SystemForecast) -> pd.DataFrame:
    rows = []
    for event, importance in forecast.importance.items():
        if event == IN_SERIES:
            continue
        places, known = aircraft.places_of(event), event in aircraft.survival
        if aircraft.forecast[places].any():
            source = "part"
        elif len(places) and not aircraft.parts.installed[places].any():
            source = "empty"
        else:
            source = "law" if known else "unknown"
        risk = forecast.failed_then[event].mean() if known else np.nan
        measures = [float(getattr(importance, name)) for name in _MEASURES]
        rows.append([aircraft.spelling(event), source, risk, *measures])
    return pd.DataFrame(rows, columns=["position", "source", "risk", *_MEASURES])


def _series_events(aircraft: Aircraft, forecast: SystemForecast) -> pd.DataFrame:
    """A position in series is a cut set of its own, and matters as far as all the others survive."""
    parts, step, places = aircraft.parts, forecast.median_step, aircraft.places_of(IN_SERIES)
    _, first, event = np.unique(aircraft.event[places], return_index=True, return_inverse=True)
    whole = 1 - forecast.risk[step]
    without_each = aircraft.survival_without_each(slice(step, step + 1))[places, 0]
    survival, gain, without = np.ones(len(first)), np.ones(len(first)), np.zeros(len(first))
    np.multiply.at(survival, event, np.nan_to_num(parts.own.survival[places, step], nan=1))
    np.multiply.at(gain, event, without_each / whole if whole > 0 else 1.0)
    np.maximum.at(without, event, without_each)
    without = np.clip(np.maximum(without, whole * gain), 0, 1)
    known, installed = (
        np.bincount(event, mask[places], len(first)) > 0 for mask in (aircraft.forecast, parts.installed)
    )
    divisor = forecast.risk[step] or np.inf
    return pd.DataFrame(
        {
            "position": parts.position[places[first]],
            "source": np.where(known, "part", np.where(installed, "unknown", "empty")),
            "risk": np.where(known, 1 - survival, np.nan),
            "birnbaum": without,
            "fussell_vesely": np.minimum((1 - survival) / divisor, 1),
            "criticality": np.clip((without - whole) / divisor, 0, 1),
        }
    )


@dataclass(frozen=True)
class SystemResult:
    """`forecast` is None without evidence."""

    forecast: SystemForecast | None
    flags: list[str]
    events: pd.DataFrame | None = None
    driver_position: str | None = None


def _telling_flags(aircraft: Aircraft, events: pd.DataFrame, places: Ints) -> list[str]:
    """Of the parts that the risk rests on. A standby counts in full, beside the part that it stands by for."""
    shares = dict(zip(events["position"].str.upper(), events["fussell_vesely"], strict=True))
    return status.telling(aircraft.parts.flags[places], [shares.get(event, 0) for event in aircraft.event[places]])


def assess_system(aircraft: Aircraft, system: str) -> SystemResult:
    tree, parts = aircraft.trees[system], aircraft.parts
    has_series = IN_SERIES in tree.events
    within = np.isin(aircraft.event, tree.events) | (aircraft.in_series & has_series)
    fitted = within & parts.installed
    flags = [flag for doubts in set(parts.doubts[fitted].tolist()) for flag in doubts.split()]
    if (within & ~parts.installed).any():
        flags.append(Status.EMPTY_POSITION)
    unknown_events = set(tree.events) - {IN_SERIES} - set(aircraft.survival)
    unknown = unknown_events or (fitted & ~aircraft.forecast & ~np.isin(aircraft.event, list(tree.laws))).any()
    forecast = forecast_system(tree, aircraft.survival) if aircraft.survival.keys() & tree.events else None
    # A risk that never leaves 0 for want of forecasts is no forecast: the system only looks sound.
    if forecast is None or (unknown and not forecast.risk.any()):
        return SystemResult(None, [*flags, Status.NO_EVIDENCE])
    events = _tree_events(aircraft, forecast)
    if has_series:
        in_series = _series_events(aircraft, forecast)
        events = pd.concat([events, in_series], ignore_index=True) if len(events) else in_series
    known = events.dropna(subset="risk")
    driver = known["position"].iloc[np.lexsort((-known["risk"], -known["criticality"].round(12)))[0]]
    driving = np.flatnonzero(within & aircraft.forecast & (aircraft.event == driver.upper()))
    if len(driving):
        flags += parts.flags_of(driving[np.argmin(parts.own.survival[driving, forecast.median_step])])
    flags += _telling_flags(aircraft, known, np.flatnonzero(within & aircraft.forecast))
    if unknown:
        flags.append(Status.PARTIAL)
    return SystemResult(forecast, flags, events, driver)


def _gates(aircraft: Aircraft, tree: FaultTree, forecast: SystemForecast | None) -> pd.DataFrame:
    rows = []
    for name in tree.gate_order if len(tree.gate_order) <= _MOST_GATES else []:
        gate = tree.gates[name]
        risk = np.mean(FaultTree(name, tree.gates).probability(forecast.failed_then)) if forecast else np.nan
        rows.append([name, gate.label, [aircraft.spelling(event) for event in gate.inputs], name == tree.top, risk])
    return pd.DataFrame(rows, columns=["gate", "kind", "inputs", "top", "risk"])


def _cut_sets(aircraft: Aircraft, tree: FaultTree, forecast: SystemForecast, events: pd.DataFrame) -> pd.DataFrame:
    """The shortest, and of positions in series the riskiest."""
    in_series = events[~events["position"].str.upper().isin(tree.events)].fillna({"risk": 0})
    riskiest = in_series.nlargest(LISTED_CUT_SETS, "risk")
    rows = [([position], risk) for position, risk in zip(riskiest["position"], riskiest["risk"], strict=True)]
    for cut in tree.minimal_cut_sets(LISTED_CUT_SETS + 1):
        if IN_SERIES not in cut:
            chances = np.broadcast_arrays(1.0, *(forecast.failed_then[event] for event in sorted(cut)))
            rows.append(([aircraft.spelling(event) for event in sorted(cut)], np.prod(chances, axis=0).mean()))
    rows.sort(key=lambda row: len(row[0]))
    return pd.DataFrame(rows[:LISTED_CUT_SETS], columns=["positions", "risk"])


def _count_cut_sets(aircraft: Aircraft, tree: FaultTree) -> int:
    if IN_SERIES not in tree.events:
        return tree.count_cut_sets()
    return tree.count_cut_sets() - 1 + len(set(aircraft.event[aircraft.in_series].tolist()))


def _remaining_life(aircraft: Aircraft, result: SystemResult, risk_level: float) -> Columns:
    timeline = aircraft.parts.timeline
    risk: Floats = result.forecast.risk if result.forecast else np.full(len(timeline.steps), np.nan)
    times = timeline.time_to_risk(risk[None], [*QUANTILES.values(), risk_level])
    [missing] = timeline_flags(timeline, times, np.array([result.forecast is not None]))
    return {
        "risk_level": risk_level,
        "driver_position": result.driver_position,
        **quantile_columns(times, [*QUANTILES, "at_risk_level"]),
        **status_columns([[*result.flags, *missing]]),
    }


def system_tables(aircraft: Aircraft, system: str, risk_level: float) -> dict[str, pd.DataFrame]:
    """By the table's name, without the tail and the system."""
    tree, parts, result = aircraft.trees[system], aircraft.parts, assess_system(aircraft, system)
    forecast, cut_sets = result.forecast, _count_cut_sets(aircraft, tree)
    life = _remaining_life(aircraft, result, risk_level) | {"cut_sets": float(cut_sets), "bound_excess": np.nan}
    tables = {}
    if system != AIRCRAFT or AIRCRAFT in aircraft.stated:
        tables["system_gates"] = _gates(aircraft, tree, forecast)
    if forecast and result.events is not None:
        risks = np.vstack([1 - parts.own.survival[aircraft.forecast], forecast.risk[None][: bool(tree.laws)]])
        steps = np.arange(stored_steps(risks)) + 1
        tables["system_risk"] = pd.DataFrame(ahead_columns(parts.timeline, steps) | {"risk": forecast.risk[steps]})
        tables["system_events"] = result.events.assign(**ahead_columns(parts.timeline, np.array(forecast.median_step)))
        tables["system_cut_sets"] = _cut_sets(aircraft, tree, forecast, result.events)
        if cut_sets <= LISTED_CUT_SETS:
            bound = np.mean(tree.min_cut_upper_bound(forecast.failed_then))
            life["bound_excess"] = bound - forecast.risk[forecast.median_step]
    return tables | {"system_rul": pd.DataFrame(life)}
