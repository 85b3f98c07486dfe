"""The removals that an aircraft's positions will bring, and a part number's spares by month."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from fleetlife import status
from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.flying.horizon import at_column, between_steps, column_at_risk
from fleetlife.forecasting.curves import hazard_of
from fleetlife.forecasting.parts import AircraftParts
from fleetlife.planning.settings import SparesSettings
from fleetlife.planning.spares import (
    Positions,
    Removals,
    day_grid,
    rate_doubt,
    removals_by,
    simulate_removals,
    spares_needed,
)
from fleetlife.status import Status

RUNS = 1000
WEEKS = 13


@dataclass(frozen=True)
class Limits:
    """For each place, in days; inf where there is none."""

    days_left: Floats  # until the overhaul or life limit that comes first
    interval_days: Floats  # the same for a new part
    scraps: Bools  # the first is a life limit


@dataclass(frozen=True)
class Demand:
    """A row for each installed part."""

    part_number: np.ndarray
    forecast: Bools
    own: Floats  # survival on the `day_grid`
    new: Floats
    draws: Floats  # survival to its median or to the horizon, on each draw of its model
    flags: np.ndarray
    days_to_limit: Floats
    limit_interval: Floats
    limit_scraps: Bools
    advised_day: Floats

    @classmethod
    def joined(cls, demands: Sequence["Demand"]) -> "Demand":
        return cls(*(np.concatenate([getattr(one, field.name) for one in demands]) for field in fields(cls)))

    def __getitem__(self, rows: Ints | Bools) -> "Demand":
        return Demand(*(getattr(self, field.name)[rows] for field in fields(self)))


def _on_days(days: Floats, survival: Floats, wanted: Floats) -> Floats:
    return np.exp(-between_steps(days, hazard_of(survival), wanted))


def demand_of(parts: AircraftParts, horizon: float, limits: Limits) -> Demand:
    """A row for each of its places."""
    paced = bool(np.isfinite(parts.timeline.days[-1]))
    days, forecast = parts.timeline.days if paced else parts.timeline.steps, parts.own.known & parts.new.known & paced
    own, new = (np.nan_to_num(curves.survival, nan=1) for curves in (parts.own, parts.new))
    last_column = np.interp(horizon, days, np.arange(len(days)))
    step = np.maximum(at_column(parts.own.steps, np.fmin(column_at_risk(1 - own, 0.5), last_column)), 1)
    flags = np.char.add(np.char.add(parts.flags, " "), parts.doubts).astype(object)
    flags[parts.new_life_assumed] += f" {Status.NEW_LIFE_ASSUMED}"
    if days[-1] < horizon:
        flags += f" {Status.BEYOND_HORIZON}"
    return Demand(
        parts.part_number.astype(object),
        forecast,
        _on_days(days, own, day_grid(horizon)),
        _on_days(days, new, day_grid(horizon)),
        replace(parts.own, survival=own).draws_at(step).astype(np.float32),
        flags,
        limits.days_left,
        limits.interval_days,
        limits.scraps,
        np.full(len(own), np.inf),
    )


def weekly_removals(demand: Demand, horizon: float) -> Floats:
    """Expected unscheduled removals of all these parts in each of the next weeks, replacements' own included."""
    weeks = 7.0 * np.arange(WEEKS + 1)
    removals, of_new = (-np.diff(_on_days(day_grid(horizon), curve, weeks)) for curve in (demand.own, demand.new))
    # A part that goes on in the middle of a week sees half of its first week in that one.
    spread = (of_new + np.pad(of_new[:, :-1], ((0, 0), (1, 0)))) / 2
    for week in range(WEEKS):
        removals[:, week] /= 1 - spread[:, 0]
        removals[:, week + 1 :] += removals[:, [week]] * spread[:, 1 : WEEKS - week]
    return removals[demand.forecast].sum(axis=0)


def _flags(demand: Demand) -> list[str]:
    share = np.where(demand.forecast, 1 - demand.own[:, -1], 0)
    telling = status.telling(demand.flags, share / (share.sum() or 1))
    return telling if demand.forecast.all() else [*telling, Status.PARTIAL]


def _by_month(removals: Removals, counted: Bools, month_ends: Floats) -> Ints:
    return np.diff(removals_by(np.where(counted, removals.day, np.inf), month_ends), prepend=0)


def spares_by_month(
    demand: Demand,
    horizon: float,
    month_ends: Floats,
    stated: SparesSettings,
    service_level: float,
    days_in_repair: Floats,
    rng: np.random.Generator,
) -> dict[str, object]:
    """Columns of spares_plan for one part number. `days_in_repair` is of each part that is still off."""
    if not demand.forecast.any():
        return {"status": str(Status.NO_EVIDENCE)}
    flags, demand = _flags(demand), demand[demand.forecast]
    positions = Positions(day_grid(horizon), demand.own, demand.new, demand.days_to_limit, demand.limit_interval)
    doubt = rate_doubt(demand.draws)
    # The forecast of removals stands whether or not the advice is taken; the spares must allow for taking it.
    removals = simulate_removals(positions, doubt, RUNS, rng)
    unscheduled = _by_month(removals, ~removals.planned, month_ends)
    if np.isfinite(demand.advised_day).any():
        positions = replace(positions, own_change=np.minimum(demand.days_to_limit, demand.advised_day))
        removals = simulate_removals(positions, doubt, RUNS, rng)
    turnaround = np.inf if stated.turnaround_days is None else stated.turnaround_days
    scrapped = removals.planned & removals.first & demand.limit_scraps[removals.position]
    if stated.scrap_share:
        scrapped |= rng.random(scrapped.shape) < stated.scrap_share
    due_back = turnaround - days_in_repair[days_in_repair < turnaround] if np.isfinite(turnaround) else np.zeros(0)
    repaired = np.diff(np.round((1 - stated.scrap_share) * np.arange(len(due_back) + 1))) > 0
    needed = spares_needed(removals.day, month_ends, np.where(scrapped, np.inf, turnaround), due_back[repaired])
    low, high = np.quantile(unscheduled, [0.05, 0.95], axis=0, method="inverted_cdf")
    enough = np.quantile(needed, service_level, axis=0, method="inverted_cdf")
    columns = {
        "removals_mean": unscheduled.mean(axis=0),
        "removals_p05": low,
        "removals_p95": high,
        "planned_mean": _by_month(removals, removals.planned, month_ends).mean(axis=0),
        "spares_needed": enough,
        "in_repair": len(due_back),
        "status": status.describe(flags)[0],
    }
    if stated.stock is not None:
        columns["shortfall"] = np.maximum(enough - stated.stock, 0)
        columns["stock_suffices"] = (needed <= stated.stock).mean(axis=0)
    return columns
