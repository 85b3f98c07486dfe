"""The backtest: how good this fleet's forecasts would have been."""

from collections import defaultdict
from dataclasses import replace

import pandas as pd

from assets.publishing.report import report
from assets.publishing.trials import (
    Attempt,
    ProjectionCheck,
    leave_one_out,
    projection_checks,
    replay,
    replay_dates,
    rewind,
)
from assets.stage import Metadata, stage
from fleetlife.evaluation import metrics
from fleetlife.evaluation.scoring import LEVELS, Trial, score_trials
from resources.fleet import Fleet, silent
from resources.forecasts import FleetForecasts
from resources.outputs.report import write_report
from resources.outputs.warehouse import publish

_TABLES = ("backtest_scores", "backtest_forecasts", "backtest_projections")


def _forecast_row(attempt: Attempt) -> Metadata:
    trial = attempt.trial
    return (
        {name: value for name, value in vars(attempt).items() if name != "trial"}
        | dict(zip(("serial_number", "life"), trial.life, strict=True))
        | dict(zip(("remaining_p05", "remaining_p50", "remaining_p95"), trial.times(LEVELS), strict=True))
        | {"age": trial.age, "observed": trial.observed, "wore_out": trial.wore_out, "risk_at_end": trial.risk_at_end}
    )


def _score_rows(fleet: Fleet, attempts: list[Attempt]) -> list[Metadata]:
    groups: dict[tuple[str, ...], list[Trial]] = defaultdict(list)
    for each in attempts:
        groups[each.scheme, each.part_number, each.method, each.unit].append(each.trial)
    as_of, levels = fleet.store.value("SELECT as_of FROM run"), sorted({0.05, 0.5, fleet.settings.forecast.risk_level})
    return [
        dict(zip(("scheme", "part_number", "method", "unit", "metric", "parameter", "value"), key + score, strict=True))
        | {"as_of": as_of, "forecasts": len(trials), "wear_out_removals": len({t.life for t in trials if t.wore_out})}
        for key, trials in groups.items()
        for score in score_trials(trials, fleet.settings.backtest.horizons, levels)
    ]


def projection_scores(checks: list[ProjectionCheck]) -> list[Metadata]:
    keys = ["part_number", "method", "flights_ahead"]
    return [
        dict(zip(keys, key, strict=True))
        | {
            "mean_relative_error": metrics.mean_relative_error(group["mean"], group["true"]),
            "cone_coverage": metrics.interval_coverage(group["low"], group["high"], group["true"]),
            "projections": len(group),
        }
        for key, group in pd.DataFrame(checks, columns=ProjectionCheck._fields).groupby(keys)
    ]


@stage("warehouse", after=[report], tables=_TABLES, own_transactions=True)
def backtest(fleet: Fleet) -> Metadata:
    """History replayed, and each removal left out in turn, scored beside age alone and the literal paper method."""
    present, dates = FleetForecasts.of(fleet), replay_dates(fleet)
    attempts: list[Attempt] = []
    checks: list[ProjectionCheck] = []
    with fleet.store.sandbox() as store:
        sandbox = replace(fleet, store=store, progress=silent)
        for done, date in enumerate(dates):
            fleet.progress("replaying history", done, len(dates))
            past = rewind(sandbox, date)
            attempts += replay(past, present)
            checks += projection_checks(past, present.flights)
    for done, part_number in enumerate(present.age_models):
        fleet.progress("leaving removals out", done, len(present.age_models))
        attempts += leave_one_out(present, part_number)
    with fleet.store.transaction():
        fleet.store.empty(*_TABLES)
        fleet.store.insert("backtest_forecasts", map(_forecast_row, attempts))
        fleet.store.insert("backtest_scores", _score_rows(fleet, attempts))
        fleet.store.insert("backtest_projections", projection_scores(checks))
    aside = publish(fleet.store, fleet.folder)
    write_report(fleet.store, fleet.settings, fleet.folder)
    return {"dates": len(dates), "forecasts": len(attempts)} | ({"edited copy": str(aside)} if aside else {})
