"""What to replace, and how many spares to hold."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
import pandas as pd

import sql
from assets.forecasts.curves import Rows, insert_rows, remaining_life
from assets.forecasts.systems import system_rul
from assets.stage import Metadata, stage
from fleetlife import status
from fleetlife.arrays import Floats, generator_for
from fleetlife.forecasting.systems import AIRCRAFT, chances_of_failure, system_risk
from fleetlife.planning.replacements import smallest_replacement
from fleetlife.planning.spares import removal_days, removals_by, spares_needed
from resources.aircraft import AircraftForecasts
from resources.aircraft_systems import AircraftSystems
from resources.fleet import Fleet
from resources.forecasts import FleetForecasts

_RUNS = 1000
# Flags that no replacement puts right.
_OF_THE_EVIDENCE = {"too_few_removals", "too_few_recordings", "prior_only", "rejected_records"}
_LASTING_DOUBTS = _OF_THE_EVIDENCE | {"partial", "stale_records"}


@dataclass(frozen=True)
class Brief:
    tail: str
    until: date
    days: float  # to the end of `until`
    planned_sorties: int  # by then
    risk_limit: float
    spares_days: float


@dataclass(frozen=True)
class Demand:
    """One part number's removals on each run, as days from now, and its flags."""

    days: list[Floats] = field(default_factory=list)
    flags: set[str] = field(default_factory=set)


def _at(step: float, steps: Floats, values: Floats) -> Floats:
    """Between two columns."""
    place = float(np.interp(step, steps, np.arange(len(steps))))
    before, after = values[..., int(place)], values[..., min(int(place) + 1, len(steps) - 1)]
    return before + place % 1 * (after - before)


def _advise(aircraft: AircraftSystems, brief: Brief, rows: Rows) -> None:
    outlook, tree, keys = aircraft.outlook, aircraft.trees[AIRCRAFT], {"tail_number": brief.tail}
    forecast, flags = aircraft.forecast(AIRCRAFT)
    step, plan = np.maximum(brief.days / outlook.step[2], brief.planned_sorties), {}
    replaced = {each: aircraft.if_replaced(each) for each in tree.events if each in aircraft.aircraft.positions}
    # An empty position outside the trees is left out of the risk, so filling it is no remedy.
    new = {
        each: its for each, (its, _) in replaced.items() if its is not None and each in aircraft.survival and forecast
    }
    for position, survival in new.items():
        risk = system_risk(tree, chances_of_failure(tree, aircraft.survival | {position: survival}))
        life = remaining_life(outlook, risk, [*replaced[position][1], *_LASTING_DOUBTS.intersection(flags)], 0.5)
        part = next((each.row for each in aircraft.fitted.get(position, [])), {})
        rows.single["what_if"].append(
            keys
            | {"position": aircraft.spelling(position), "serial_number": part.get("serial_number")}
            | {"part_number": part.get("part_number") or aircraft.aircraft.last_fitted[position]}
            | {"risk": np.interp(step, outlook.steps, risk), "status": life["status"]}
            | {name: value for name, value in life.items() if name[-3:] in ("p05", "p50", "p95")}
        )
    if np.isnan(step):
        flags.append("pace_unknown")
    elif forecast:
        paths = max(len(each) for each in [*aircraft.survival.values(), *new.values()])

        def by_then(survival: Floats) -> Floats:
            return 1 - np.resize(_at(step, outlook.steps, survival), paths)

        failed = dict.fromkeys(tree.events, np.zeros(paths)) | {
            key: by_then(its) for key, its in aircraft.survival.items()
        }
        advice = smallest_replacement(tree, failed, {key: by_then(its) for key, its in new.items()}, brief.risk_limit)
        plan = {"risk_before": advice.risk_before, "risk_after": advice.risk_after}
        plan |= {"positions": sorted(map(aircraft.spelling, advice.positions))}  # type: ignore[dict-item]
        flags += [flag for position in advice.positions for flag in replaced[position][1]]
        flags += ["limit_not_reached"] * (advice.risk_after > brief.risk_limit) + ["not_proven_smallest"] * (
            not advice.smallest
        )
    verdict = dict(zip(("status", "note"), status.describe(flags), strict=True))
    rows.single["replacement_plan"].append(
        keys | {"until": brief.until, "risk_limit": brief.risk_limit} | plan | verdict
    )


def _plan_aircraft(forecasts: AircraftForecasts, brief: Brief) -> tuple[Rows, dict[str, Demand]]:
    aircraft, rows = AircraftSystems(forecasts, forecasts.outlook(brief.tail)), Rows()
    _advise(aircraft, brief, rows)
    days_ahead, demands = aircraft.outlook.ahead("days"), defaultdict[str, Demand](Demand)
    for part in aircraft.parts:
        own, (new, flags), demand = (
            part.forecast.survival_all_causes,
            aircraft.in_place_of(part),
            demands[part.row["part_number"]],
        )
        if own is None or new is None or np.isnan(days_ahead).any():
            demand.flags.add("partial")
            continue
        rng = generator_for(forecasts.settings.seed, "spares", part.row["part_number"], part.row["serial_number"])
        demand.days.append(removal_days(days_ahead, own, new, brief.spares_days, _RUNS, rng))
        demand.flags.update(flags, _OF_THE_EVIDENCE.intersection(part.flags))
        demand.flags.update(["beyond_horizon"] * bool(days_ahead[-1] < brief.spares_days))
    return rows, dict(demands)


def _spares(fleet: Fleet, part_number: str, demands: list[Demand], months: pd.DataFrame) -> pd.DataFrame:
    stated, level = fleet.settings.part(part_number).spares, fleet.settings.plan.service_level
    rows = months[["month"]].assign(part_number=part_number, service_level=level, **vars(stated))
    if not (each := [days for demand in demands for days in demand.days]):
        return rows.assign(status="no_evidence")
    days, ends = np.sort(np.concatenate(each, axis=1)), months["days"].to_numpy()
    days = days[:, : max(np.isfinite(days).sum(axis=1).max(), 1)]
    turnaround = np.inf if stated.turnaround_days is None else stated.turnaround_days
    due_back = turnaround - np.array(fleet.store.column(sql.text("reads/days_since_removal"), [part_number]))
    due_back = due_back[np.isfinite(due_back) & (due_back > 0)]
    removals, needed = np.diff(removals_by(days, ends), prepend=0), spares_needed(days, ends, turnaround, due_back)
    low, high = np.quantile(removals, [0.05, 0.95], axis=0, method="inverted_cdf")
    enough = np.quantile(needed, level, axis=0, method="inverted_cdf")
    rows = rows.assign(removals_mean=removals.mean(axis=0), removals_p05=low, removals_p95=high, spares_needed=enough)
    if stated.stock is not None:
        rows = rows.assign(
            shortfall=np.maximum(enough - stated.stock, 0), stock_suffices=(needed <= stated.stock).mean(axis=0)
        )
    return rows.assign(in_repair=len(due_back), status=status.describe(f for each in demands for f in each.flags)[0])


def _briefs(fleet: Fleet, tails: list[str], spares_days: float) -> Iterator[Brief]:
    plan, today = fleet.settings.plan, fleet.store.value("SELECT as_of_date FROM run")
    # A date in the settings passes one day, and must not stop the nights after it.
    days = (plan.until - today).days if plan.until and plan.until > today else plan.days
    until = today + timedelta(int(np.ceil(days)))
    planned = dict(
        fleet.store.rows("SELECT tail_number, count(*) FROM work.sorties WHERE date <= ? GROUP BY 1", [until])
    )
    return (Brief(tail, until, days, planned.get(tail, 0), plan.risk_limit, spares_days) for tail in tails)


@stage("planning", after=[system_rul], tables=["replacement_plan", "what_if", "spares_plan"])
def maintenance_plan(fleet: Fleet) -> Metadata:
    """What each replacement would gain, the fewest that keep each aircraft under the limit, and spares by month."""
    store, forecasts = fleet.store, FleetForecasts.of(fleet)
    months = store.frame(sql.text("reads/months_ahead"), [fleet.settings.plan.months])
    briefs = _briefs(fleet, forecasts.registered, months["days"].max())
    results = list(forecasts.for_each("planning maintenance", _plan_aircraft, briefs))
    insert_rows(store, (rows for rows, _ in results))
    for part_number in sorted({name for _, demands in results for name in demands}):
        demands = [demands[part_number] for _, demands in results if part_number in demands]
        store.insert("spares_plan", _spares(fleet, part_number, demands, months))
    return {"replacements advised": store.value("SELECT coalesce(sum(len(positions)), 0) FROM replacement_plan")}
