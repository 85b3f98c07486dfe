"""The backtest: how good this fleet's forecasts would have been."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import pandas as pd

from assets.publishing.alert_trials import alert_trials
from assets.publishing.report import report
from assets.publishing.trials import (
    Snapshot,
    fleet_trials,
    leave_one_out,
    projection_checks,
    replay,
    replay_dates,
    rewind,
)
from assets.publishing.warehouse import publish_warehouse
from assets.stage import Metadata, stage
from fleetlife.evaluation.alerts import AlertTrial, alert_scores
from fleetlife.evaluation.fleet_scores import grounding_scores, spares_scores
from fleetlife.evaluation.projections import ProjectionCheck, projection_scores
from fleetlife.evaluation.scoring import LEVELS, score_all_causes, score_trials
from fleetlife.evaluation.trials import CHOSEN, ScoredForecast
from resources.fleet import Fleet, silent
from resources.outputs.report import write_report

_TABLES = ("backtest_scores", "backtest_forecasts", "backtest_projections", "backtest_alerts")
_SCORE = ("metric", "parameter", "value")
_KEYS = ("scheme", "part_number", "method", "unit")


def _forecast_row(as_of: datetime | None, scored: ScoredForecast) -> Metadata:
    trial = scored.trial
    return {
        "as_of": as_of,
        **{key: getattr(scored, key) for key in _KEYS},
        **dict(zip(("serial_number", "life"), trial.life, strict=True)),
        **dict(zip(("remaining_p05", "remaining_p50", "remaining_p95"), trial.times(LEVELS), strict=True)),
        **{name: getattr(trial, name) for name in ("age", "observed", "wore_out", "risk_at_end")},
    }


def _score_rows(fleet: Fleet, forecasts: list[ScoredForecast]) -> Iterator[Metadata]:
    groups: dict[tuple[str, ...], list[ScoredForecast]] = defaultdict(list)
    for scored in forecasts:
        groups[tuple(getattr(scored, key) for key in _KEYS)].append(scored)
    as_of, horizons = fleet.store.value("SELECT as_of FROM run"), fleet.settings.backtest.horizons
    levels = sorted({0.05, 0.5, fleet.settings.forecast.risk_level})
    for key, group in groups.items():
        trials = [scored.trial for scored in group]
        shared = dict(zip(_KEYS, key, strict=True)) | {"as_of": as_of, "forecasts": len(trials)}
        shared["wear_out_removals"] = len({trial.life for trial in trials if trial.wore_out})
        all_causes = score_all_causes([scored.all_causes for scored in group], horizons)
        for metric, parameter, value in [*score_trials(trials, horizons, levels), *all_causes]:
            yield shared | {"metric": metric, "parameter": parameter, "value": value}


def _fleet_score_rows(fleet: Fleet, trials: list[tuple[pd.DataFrame, pd.DataFrame]]) -> Iterator[Metadata]:
    if not trials:
        return
    groundings, spares = (pd.concat(frames) for frames in zip(*trials, strict=True))
    shared = {"as_of": fleet.store.value("SELECT as_of FROM run"), "scheme": "fleet", "method": CHOSEN, "unit": "days"}
    for name, count, score in [*((None, *found) for found in grounding_scores(groundings)), *spares_scores(spares)]:
        yield shared | {"part_number": name, "forecasts": count, **dict(zip(_SCORE, score, strict=True))}


@stage("warehouse", after=[report], tables=_TABLES, own_transactions=True)
def backtest(fleet: Fleet) -> Metadata:
    """History replayed, and each removal left out in turn, scored beside age alone and the literal paper method."""
    present, dates = Snapshot(fleet), replay_dates(fleet)
    forecasts: list[tuple[datetime | None, ScoredForecast]] = []
    checks: list[ProjectionCheck] = []
    alerts: list[AlertTrial] = []
    of_the_fleet, period_ends = [], [*dates[1:], fleet.store.value("SELECT as_of FROM run")]
    with fleet.store.sandbox() as store:
        sandbox = replace(fleet, store=store, progress=silent)
        for done, date in enumerate(dates):
            fleet.progress("replaying history", done, len(dates))
            past = rewind(sandbox, date)
            forecasts += [(date, scored) for scored in replay(past, present)]
            of_the_fleet.append(fleet_trials(past.fleet, fleet))
            alerts += alert_trials(past, present, (date, period_ends[done]))
            checks += projection_checks(past, present.records.flights())
    forecasts += [(None, scored) for scored in leave_one_out(present)]
    with fleet.store.transaction():
        fleet.store.empty(*_TABLES)
        fleet.store.insert("backtest_forecasts", (_forecast_row(*found) for found in forecasts))
        fleet.store.insert("backtest_scores", _score_rows(fleet, [scored for _, scored in forecasts]))
        fleet.store.insert("backtest_scores", _fleet_score_rows(fleet, of_the_fleet))
        fleet.store.insert("backtest_projections", projection_scores(checks))
        fleet.store.insert("backtest_alerts", alert_scores(alerts))
    aside = publish_warehouse(fleet)
    write_report(fleet.store, fleet.settings, fleet.output)
    return {"dates": len(dates), "forecasts": len(forecasts)} | ({"edited copy": str(aside)} if aside else {})
