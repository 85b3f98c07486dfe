"""What to replace, and how many spares to hold."""

from collections.abc import Callable, Mapping
from datetime import date, timedelta

import numpy as np
import pandas as pd

import sql
from assets.forecasts.by_aircraft import for_each_aircraft, insert_tables, registered_tails
from assets.forecasts.parts import part_rul
from assets.stage import Metadata, stage
from fleetlife.arrays import Floats, generator_for
from fleetlife.forecasting.aircraft import Aircraft
from fleetlife.planning.advice import PlanRequest
from fleetlife.planning.demand import WEEKS, Demand, Limits, spares_by_month
from fleetlife.planning.fleet_plan import AircraftPlan, FleetPlan, plan_aircraft
from resources.fleet import Fleet
from resources.settings import Settings


def _planner(fleet: Fleet, today: date, spares_days: float) -> Callable[[Aircraft], AircraftPlan]:
    store, plan = fleet.store, fleet.settings.plan
    prices = {name: fleet.settings.part(name).prices for name in fleet.part_numbers()}
    visits = {tail: (days, interval) for tail, days, interval in store.rows(sql.text("reads/visits"))}
    limits = store.frame(sql.text("reads/limits_in_days")).set_index(["part_number", "serial_number"])
    limits_by_tail = dict(list(limits.groupby("tail_number")))
    sorties = dict(store.rows("SELECT tail_number, list(date) FROM work.sorties GROUP BY 1"))

    def plan_one(aircraft: Aircraft) -> AircraftPlan:
        parts, names = aircraft.parts, aircraft.parts.part_number.tolist()
        change_day, interval = visits.get(parts.tail_number, (0, None))
        end_day = (
            change_day + interval if interval else max(plan.days_from(today), change_day + plan.days * bool(change_day))
        )
        own = limits_by_tail.get(parts.tail_number, limits[:0])
        row = (
            own.index.get_indexer(list(zip(names, parts.serial_number.tolist(), strict=True)))
            if len(own)
            else np.full(len(names), -1)
        )
        days_left, interval_days = (
            np.r_[own[name].to_numpy(float, na_value=np.inf), np.inf][row] for name in ("days_left", "interval_days")
        )
        planned, unplanned = np.array([(prices[name].planned, prices[name].unplanned) for name in names], float).T
        return plan_aircraft(
            aircraft,
            PlanRequest(change_day, end_day, plan.risk_limit, planned, unplanned, days_left),
            Limits(days_left, interval_days, np.r_[own["scraps"].to_numpy(bool), False][row]),
            sum(day <= today + timedelta(int(np.ceil(end_day))) for day in sorties.get(parts.tail_number, [])),
            spares_days,
        )

    return plan_one


def _spares(shared: tuple[Settings, pd.DataFrame, float], job: tuple[str, Demand, Floats]) -> pd.DataFrame:
    (settings, months, horizon), (part_number, demand, days_in_repair) = shared, job
    stated, level = settings.part(part_number).spares, settings.plan.service_level
    rng = generator_for(settings.seed, "spares", part_number)
    columns = spares_by_month(demand, horizon, months["days"].to_numpy(), stated, level, days_in_repair, rng)
    keys = {"part_number": part_number, "month": months["month"], "service_level": level}
    return pd.DataFrame(keys | {"stock": stated.stock, "turnaround_days": stated.turnaround_days} | columns)


def _plan_spares(fleet: Fleet, demands: Mapping[str, Demand], months: pd.DataFrame, horizon: float) -> None:
    in_repair = dict(list(fleet.store.frame(sql.text("reads/days_since_removal")).groupby("part_number")["days"]))
    jobs = [(name, demand, np.asarray(in_repair.get(name, []), float)) for name, demand in demands.items()]
    found = fleet.compute.map(_spares, (fleet.settings, months, horizon), jobs)
    insert_tables(fleet.store, ({"spares_plan": rows} for rows in found))


@stage(
    "planning",
    after=[part_rul],
    tables=["replacement_plan", "aircraft_outlook", "due_list", "what_if", "expected_removals", "spares_plan"],
    outside=lambda fleet: fleet.trees_fingerprint,
)
def maintenance_plan(fleet: Fleet) -> Metadata:
    """What each replacement would gain, which are worth making, what falls due, and spares by month."""
    store, settings = fleet.store, fleet.settings
    if not (tails := registered_tails(fleet)):
        return {"replacements advised": 0}
    today, months = (
        store.value("SELECT as_of_date FROM run"),
        store.frame(sql.text("reads/months_ahead"), [settings.plan.months]),
    )
    horizon = max(months["days"].max(), 7 * WEEKS)
    plans = list(for_each_aircraft(fleet, "planning maintenance", _planner(fleet, today, horizon), tails))
    stocks = {name: settings.part(name).spares.stock for name in fleet.part_numbers()}
    plan = FleetPlan(plans, {name: stock for name, stock in stocks.items() if stock is not None}, today)
    insert_tables(store, plan.tables())
    _plan_spares(fleet, plan.demand(), months, horizon)
    store.transform("due_limits")
    return {"replacements advised": sum(len(plan.granted(one)) for one in plans)}
