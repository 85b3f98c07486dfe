"""The two ways in which the backtest makes forecasts whose outcome is known."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

import pandas as pd

import sql
from assets.forecasts.by_aircraft import for_each_aircraft, registered_tails
from assets.forecasts.projections import selected_features
from assets.planning.maintenance import maintenance_plan
from assets.stage import Stage, run_through
from fleetlife.evaluation.fleet_scores import grounding_trials, spares_trials
from fleetlife.evaluation.projections import ProjectionCheck, check_projections
from fleetlife.evaluation.trials import CHOSEN, ScoredForecast, each_alone, earlier_stages, fit_all, try_methods
from fleetlife.forecasting.layers import LayeredForecaster
from fleetlife.forecasting.parts import FleetToForecast, parts_of
from fleetlife.history import Flights
from fleetlife.methods.base import FitInputs
from fleetlife.methods.registry import METHODS
from resources.fleet import Fleet
from resources.store.fleet_to_forecast import load_fleet_to_forecast
from resources.store.records import StoreRecords, load_fitted

_LIFE = ["serial_number", "life"]
_MANY = 4  # times as many wear-outs as are left out


class Snapshot:
    """A fleet's records and models as of its run's date."""

    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.records = fleet, StoreRecords(fleet)
        self.inputs = self.records.inputs()
        self.to_forecast: FleetToForecast = load_fleet_to_forecast(self.records)
        self.installed = self.to_forecast.places.query("installed")
        self._models: dict[str, dict[str, Any]] = {}

    def models(self, part_number: str) -> dict[str, Any]:
        """The night's, and those of the yardsticks."""
        if part_number not in self._models:
            yardsticks = fit_all((method for method in METHODS if not method.nightly), self.inputs[part_number])
            self._models[part_number] = load_fitted(self.fleet.store)[part_number] | yardsticks
        return self._models[part_number]

    def rivals(self, part_number: str, methods: list[str]) -> dict[str, LayeredForecaster]:
        alone = each_alone(methods, self.models(part_number), self.inputs[part_number])
        return {CHOSEN: self.to_forecast.forecasters[part_number], **alone}


def replay_dates(fleet: Fleet) -> list[datetime]:
    """Evenly spaced between the first wear-out or reading, before which there is no forecast, and the run's date."""
    [(first, last)] = fleet.store.rows(
        "SELECT least((SELECT min(ended_at) FROM lives WHERE outcome = 'wear_out'), "
        "(SELECT min(measured_at) FROM readings WHERE life IS NOT NULL)), as_of FROM run"
    )
    count = fleet.settings.backtest.dates
    return (
        [(first + (last - first) * n / (count + 1)).replace(microsecond=0) for n in range(1, count + 1)]
        if first
        else []
    )


def rewind(sandbox: Fleet, as_of: datetime, last: Stage = maintenance_plan) -> Snapshot:
    """Run the night's own stages as of a past moment. Increment laws stay empirical, which saves most of the time."""
    missions = sandbox.settings.missions.model_copy(update={"increment_families": []})
    settings = sandbox.settings.model_copy(update={"missions": missions})
    past = replace(sandbox, as_of=as_of, settings=settings, pinned_map=None)  # a pinned map has seen later flights
    run_through(past, last, read_inbox=False)
    return Snapshot(past)


def replay(past: Snapshot, present: Snapshot) -> Iterator[ScoredForecast]:
    """A forecast by every method for every part that was installed then."""
    for part_number, places in past.installed.groupby("part_number"):
        if part_number not in present.inputs:
            continue
        known_now = present.inputs[part_number].lives
        row = pd.MultiIndex.from_frame(known_now[_LIFE]).get_indexer(pd.MultiIndex.from_frame(places[_LIFE]))
        if (row >= 0).any():
            rivals = past.rivals(part_number, list(present.models(part_number)))
            parts = parts_of(places[row >= 0], past.to_forecast.outlooks)
            yield from try_methods("replay", rivals, parts, known_now.iloc[row[row >= 0]])


def projection_checks(past: Snapshot, flights: Flights) -> Iterator[ProjectionCheck]:
    with_wear = past.fleet.store.column("SELECT DISTINCT part_number FROM wear_drivers ORDER BY 1")
    for part_number, selected in selected_features(past.records, with_wear).items():
        for tail in past.installed["tail_number"].unique():
            yield from check_projections(part_number, selected, past.to_forecast.outlooks[tail], flights)


def fleet_trials(past: Fleet, present: Fleet) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Of groundings, and of spares."""
    then, now = (fleet.store.value("SELECT as_of FROM run") for fleet in (past, present))
    followed_days = (now - then) / timedelta(days=1)
    removals = present.store.frame(sql.text("reads/removals_around"), {"moment": then})
    removed_after = removals[removals["was_on"]].set_index(["part_number", "serial_number"])["days"].to_dict()
    by_aircraft = for_each_aircraft(
        past,
        "scoring groundings",
        lambda aircraft: list(grounding_trials(aircraft, removed_after, followed_days)),
        registered_tails(past),
    )
    groundings = pd.DataFrame(
        [trial for found in by_aircraft for trial in found], columns=["horizon", "risk", "outcome"]
    )
    return groundings, spares_trials(past.store.frame(sql.text("reads/spares_to_score"), [followed_days]), removals)


def leave_one_out(present: Snapshot) -> Iterator[ScoredForecast]:
    """The paper's check: the latest wear-outs, each forecast at λ = 0.1 to 0.9 by models fitted to all other lives."""
    fleet = present.fleet
    latest = fleet.store.frame(sql.text("reads/latest_wear_outs"), [fleet.settings.backtest.removals_left_out])
    outlooks = {tail: outlook.unplanned() for tail, outlook in present.to_forecast.outlooks.items()}
    prepared = [method.prepare(list(present.inputs.values())) for method in METHODS] if len(latest) else []
    for done, (part_number, lives) in enumerate(by_part := latest.groupby("part_number")):
        fleet.progress("leaving removals out", done, len(by_part))
        inputs: FitInputs = present.inputs[part_number]
        methods = [method for method in prepared if method.name in present.models(part_number)]
        # Where lives are many, a costly fit leaves all of these out at once.
        many = inputs.lives["wear_out"].sum() >= _MANY * len(lives)
        at_once = [method for method in methods if many and method.fit_key(inputs) is not None]
        shared = fit_all(at_once, replace(inputs, held_out=tuple(lives["life_index"].tolist())))
        for row, last_tail in zip(lives["life_index"].tolist(), lives["tail_number"], strict=True):
            models = shared | fit_all(
                (method for method in methods if method not in at_once), replace(inputs, held_out=(row,))
            )
            parts = earlier_stages(inputs, row, outlooks, last_tail)
            rivals = each_alone([method.name for method in methods], models, inputs)
            yield from try_methods("leave_one_out", rivals, parts, inputs.lives.iloc[parts.life])
