"""The fleet's plan: each aircraft's advice within the stock, and its risk beside what is usual for its parts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from fleetlife import status
from fleetlife.arrays import Bools, Floats
from fleetlife.flying.horizon import between_steps
from fleetlife.forecasting.aircraft import Aircraft
from fleetlife.forecasting.curves import hazard_of
from fleetlife.forecasting.system_tables import assess_system
from fleetlife.forecasting.systems import AIRCRAFT
from fleetlife.forecasting.tables import QUANTILES, quantile_columns, status_columns, timeline_flags
from fleetlife.planning.advice import AircraftAdvice, PlanRequest, Replacement, advise
from fleetlife.planning.demand import Demand, Limits, demand_of, weekly_removals
from fleetlife.status import Status


@dataclass(frozen=True)
class AircraftPlan:
    """What the fleet's plan needs of one aircraft. Arrays have an entry for each of its places."""

    tail_number: str
    idle: bool
    request: PlanRequest
    flags: list[str]  # of its forecast
    advice: AircraftAdvice | None  # None without a forecast or a pace
    flying: float  # steps up to the plan's end
    places: pd.DataFrame  # position, part_number, serial_number, installed, flags
    what_if: pd.DataFrame
    demand: Demand
    weekly: Floats
    names_what_grounds: bool


def _days_of_steps(aircraft: Aircraft, end_day: float, sorties: int) -> Floats:
    """An aircraft with more sorties in the plan than it usually flies by then gets through its steps faster."""
    timeline = aircraft.parts.timeline
    return timeline.days * min(end_day / max(np.interp(sorties, timeline.steps, timeline.days), 1e-9), 1)


def _what_if(aircraft: Aircraft, days: Floats, end_day: float, flags: Sequence[str]) -> pd.DataFrame:
    parts, rows = aircraft.parts, np.flatnonzero(aircraft.replaceable)
    risk = 1 - aircraft.survival_if_replaced()[rows]
    times = parts.timeline.time_to_risk(risk, list(QUANTILES.values()))
    lasting = status.LASTING.intersection(flags)
    doubts = [
        [*missing, *lasting, *([Status.NEW_LIFE_ASSUMED] if assumed else [])]
        for missing, assumed in zip(
            timeline_flags(parts.timeline, times, rows >= 0), parts.new_life_assumed[rows], strict=True
        )
    ]
    columns = {
        "tail_number": parts.tail_number,
        "position": parts.position[rows],
        "part_number": parts.part_number[rows],
        "serial_number": np.where(parts.installed[rows], parts.serial_number[rows], None),  # type: ignore[call-overload]
        "risk": between_steps(days, risk, [end_day])[:, 0] if np.isfinite(days[-1]) else np.nan,
        "status": status_columns(doubts)["status"],
    }
    return pd.DataFrame(columns | quantile_columns(times, list(QUANTILES)))


def plan_aircraft(
    aircraft: Aircraft, request: PlanRequest, limits: Limits, sorties: int, spares_days: float
) -> AircraftPlan:
    """`sorties` are those planned for it up to the request's end."""
    parts, result = aircraft.parts, assess_system(aircraft, AIRCRAFT)
    days, demand = _days_of_steps(aircraft, request.end_day, sorties), demand_of(parts, spares_days, limits)
    paced = bool(np.isfinite(days[-1]))
    places = {name: getattr(parts, name) for name in ("position", "part_number", "serial_number", "installed")}
    return AircraftPlan(
        parts.tail_number,
        parts.idle,
        request,
        result.flags if paced else [*result.flags, Status.PACE_UNKNOWN],
        advise(aircraft, days, request) if result.forecast and paced else None,
        float(np.interp(request.end_day, days, parts.timeline.steps)) if paced else np.nan,
        pd.DataFrame(places | {"flags": demand.flags}),
        _what_if(aircraft, days, request.end_day, result.flags) if result.forecast else pd.DataFrame(),
        demand,
        weekly_removals(demand, spares_days),
        bool(aircraft.stated) or not parts.grounds.all(),
    )


def _within_stock(plans: Sequence[AircraftPlan], stock: Mapping[str, int]) -> set[tuple[str, int]]:
    """The tail and place of each advice that has a spare. Limits that fall due come first, then the largest savings."""
    used: Counter[str] = Counter()
    wanted = []
    for plan in plans:
        due = (plan.request.days_to_limit <= plan.request.end_day) & plan.places["installed"].to_numpy()
        used.update(plan.demand.part_number[due].tolist())
        for found in plan.advice.replacements if plan.advice else ():
            wanted.append((-found.saving, plan.tail_number, found.place, plan.demand.part_number[found.place]))
    granted = set()
    for _, tail, place, part_number in sorted(wanted):
        if used[part_number] < stock.get(part_number, np.inf):
            used[part_number] += 1
            granted.add((tail, place))
    return granted


def _usual_hazards(plans: Sequence[AircraftPlan]) -> pd.Series:
    """For each part number, its installed parts' mean hazard in a step, on the aircraft that fly."""
    flying = [(plan, plan.advice.to_the_end) for plan in plans if plan.advice and not plan.idle and plan.flying > 0]
    if not flying:
        return pd.Series(dtype=float)
    names = np.concatenate([plan.demand.part_number for plan, _ in flying])
    risk = np.concatenate([np.where(plan.places["installed"], 1 - window.own, np.nan) for plan, window in flying])
    steps = np.concatenate([np.full(len(plan.places), plan.flying) for plan, _ in flying])
    means = pd.DataFrame({"risk": risk, "steps": steps})[np.isfinite(risk)].groupby(names[np.isfinite(risk)]).mean()
    return hazard_of(1 - means["risk"]) / means["steps"]


def _risk(hazard: float) -> float:
    return float(-np.expm1(-max(hazard, 0.0)))


class FleetPlan:
    def __init__(self, plans: Sequence[AircraftPlan], stock: Mapping[str, int], today: date) -> None:
        self.plans, self.stock, self.today = plans, stock, today
        self._granted, self._usual = _within_stock(plans, stock), _usual_hazards(plans)

    def _date(self, day: float) -> date:
        return self.today + timedelta(int(np.ceil(day)))

    def granted(self, plan: AircraftPlan) -> list[Replacement]:
        advised = plan.advice.replacements if plan.advice else []
        return [found for found in advised if (plan.tail_number, found.place) in self._granted]

    def _plan_row(self, plan: AircraftPlan) -> dict[str, object]:
        limit, flags = plan.request.risk_limit, list(plan.flags)
        row: dict[str, object] = {"tail_number": plan.tail_number, "until": self._date(plan.request.end_day)}
        row |= {"change_on": self._date(plan.request.change_day), "risk_limit": limit}
        if plan.advice:
            window, places = plan.advice.planned_for, [found.place for found in self.granted(plan)]
            after = _risk(window.hazard(window.with_new(places)))
            row |= {"risk_before": _risk(window.hazard()), "risk_after": after}
            row["positions"] = sorted(set(plan.places["position"].iloc[places]))
            if any(Status.NEW_LIFE_ASSUMED in own for own in plan.demand.flags[places]):
                flags.append(Status.NEW_LIFE_ASSUMED)
            if limit is not None and after > limit:
                flags.append(Status.LIMIT_NOT_REACHED)
            if not plan.advice.proven_smallest:
                flags.append(Status.NOT_PROVEN_SMALLEST)
        row["status"], row["note"] = status.describe(flags)
        return row

    def _outlook_row(self, plan: AircraftPlan, row: Mapping[str, object]) -> dict[str, object]:
        outlook = {name: row[name] for name in ("tail_number", "change_on", "until", "status")}
        outlook |= {"idle": plan.idle, "event": "grounding" if plan.names_what_grounds else "next unscheduled removal"}
        if plan.advice:
            whole, window = plan.advice.to_the_end, plan.advice.planned_for
            fitted: Bools = plan.places["installed"].to_numpy() & np.isfinite(whole.own) & (not plan.idle)
            usual = np.exp(-self._usual.reindex(plan.demand.part_number).to_numpy() * plan.flying)
            hazard, usual_hazard = whole.hazard(), whole.hazard(np.where(fitted, usual, np.nan))
            renewed = window.with_new([found.place for found in self.granted(plan)])
            outlook |= {
                "risk": _risk(hazard),
                "usual_risk": _risk(usual_hazard),
                "unusual_risk": _risk(hazard - usual_hazard),
                "removable_risk": _risk(window.hazard() - window.hazard(renewed)),
                "expected_removals": float(np.nansum((1 - whole.own)[plan.places["installed"]])),
            }
        return outlook

    def _advised_rows(self, plan: AircraftPlan) -> list[dict[str, object]]:
        rows = []
        for found in plan.advice.replacements if plan.advice else ():
            place = plan.places.iloc[found.place]
            in_stock = (plan.tail_number, found.place) in self._granted if place["part_number"] in self.stock else None
            rows.append(
                {
                    "due_on": self._date(found.day),
                    "tail_number": plan.tail_number,
                    "position": place["position"],
                    "part_number": place["part_number"],
                    "serial_number": place["serial_number"] if place["installed"] else None,
                    "kind": "advised",
                    "reason": found.reason,
                    "expected_saving": found.saving,
                    "in_stock": in_stock,
                    "status": status.describe(place["flags"].split())[0],
                }
            )
        return rows

    def tables(self) -> list[dict[str, pd.DataFrame]]:
        """Rows by the name of their table."""
        rows = [self._plan_row(plan) for plan in self.plans]
        weekly = [
            {"tail_number": plan.tail_number, "week": self._date(1 + 7 * week), "removals": removals}
            for plan in self.plans
            if plan.demand.forecast.any()
            for week, removals in enumerate(plan.weekly)
        ]
        tables = {
            "replacement_plan": rows,
            "aircraft_outlook": [self._outlook_row(plan, row) for plan, row in zip(self.plans, rows, strict=True)],
            "due_list": [row for plan in self.plans for row in self._advised_rows(plan)],
            "expected_removals": weekly,
        }
        what_ifs = [{"what_if": plan.what_if} for plan in self.plans]
        return [{name: pd.DataFrame(found) for name, found in tables.items()}, *what_ifs]

    def demand(self) -> dict[str, Demand]:
        """Of each part number's installed parts, with the days of the advised replacements."""
        demands = []
        for plan in self.plans:
            advised_day = plan.demand.advised_day.copy()
            for found in plan.advice.replacements if plan.advice else ():
                advised_day[found.place] = found.day
            demands.append(replace(plan.demand, advised_day=advised_day)[plan.places["installed"].to_numpy()])
        if not demands:
            return {}
        every = Demand.joined(demands)
        return {
            name: every[rows] for name, rows in pd.Series(every.forecast).groupby(every.part_number).indices.items()
        }
