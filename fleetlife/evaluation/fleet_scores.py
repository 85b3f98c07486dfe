"""Past forecasts of groundings and of spares, beside what followed."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from fleetlife.evaluation.scoring import Score
from fleetlife.forecasting.aircraft import Aircraft
from fleetlife.planning.spares import spares_needed
from fleetlife.planning.window import Window

GROUNDING_DAYS = (7, 21, 90)


def grounding_trials(
    aircraft: Aircraft, removed_after: Mapping[tuple[str, str], float], followed_days: float
) -> Iterator[tuple[float, float, float]]:
    """Horizon, risk and outcome. `removed_after` has the days to each unscheduled removal, by part number and serial.

    As in the forecast, nothing counts as replaced. An event with a fixed law cannot be seen, and counts by its chance.
    """
    parts, days = aircraft.parts, aircraft.parts.timeline.days
    if not (np.isfinite(days[-1]) and aircraft.forecast.any()):
        return
    serials = zip(parts.part_number.tolist(), parts.serial_number.tolist(), strict=True)
    lasted = np.array([removed_after.get(serial, np.inf) for serial in serials])
    for horizon in (horizon for horizon in GROUNDING_DAYS if horizon <= followed_days):
        window = Window(aircraft, days, 0, horizon)
        happened = np.where(aircraft.forecast, lasted > horizon, np.nan)
        yield horizon, -np.expm1(-window.hazard()), -np.expm1(-window.hazard(happened))


def grounding_scores(trials: pd.DataFrame) -> Iterator[tuple[int, Score]]:
    """Each with its count of forecasts. `trials` has the columns horizon, risk and outcome."""
    for horizon, found in trials.groupby("horizon"):
        yield len(found), ("groundings_foreseen", horizon, found["risk"].sum())
        yield len(found), ("groundings_seen", horizon, found["outcome"].sum())
        yield len(found), ("grounding_brier_score", horizon, ((found["risk"] - found["outcome"]) ** 2).mean())


def spares_trials(plans: pd.DataFrame, removals: pd.DataFrame) -> pd.DataFrame:
    """`plans` is reads/spares_to_score.sql. `removals` has part_number and `days` from the plan, either way."""
    by_part = {name: days.to_numpy() for name, days in removals.groupby("part_number")["days"]}
    seen, used = [], []
    for plan in plans.itertuples():
        days, turnaround = by_part.get(plan.part_number, np.zeros(0)), np.nan_to_num(plan.turnaround_days, nan=np.inf)
        due_back = days[(days <= 0) & (days > -turnaround)] + turnaround
        ahead = days[(days > 0) & (days <= plan.days)]
        seen.append(len(ahead))
        used.append(spares_needed(ahead[None], np.array([plan.days]), turnaround, due_back).item())
    return plans.assign(seen=seen, sufficed=plans["spares_needed"] >= used)


def spares_scores(trials: pd.DataFrame) -> Iterator[tuple[str, int, Score]]:
    """Each with its part number and count of plans."""
    for name, found in trials.groupby("part_number"):
        yield name, len(found), ("removals_foreseen", None, found["foreseen"].sum())
        yield name, len(found), ("removals_seen", None, found["seen"].sum())
        yield name, len(found), ("spares_sufficed", found["service_level"].min(), found["sufficed"].mean())
