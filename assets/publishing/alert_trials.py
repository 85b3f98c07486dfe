"""The alerts that each past night's models would have raised until the next, and what followed them."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from assets.condition.health import health_rows
from assets.publishing.trials import Snapshot
from fleetlife.evaluation.alerts import AlertTrial
from fleetlife.methods.base import FitInputs, MethodChoice
from fleetlife.methods.condition.method import ReadingMethod, alerting_methods
from fleetlife.methods.precursors.alerts import RISK_LEVELS
from fleetlife.methods.precursors.method import Precursors
from fleetlife.methods.registry import nightly_methods
from resources.store.models import load_models
from resources.store.records import load_fitted

Spells = tuple[str, tuple[str, ...], pd.DataFrame]  # a method, its levels, and its rows of `alerts`
_TYPES = {
    "serial_number": "str",
    "life": "int64",
    "indicator": "str",
    "level": "str",
    "raised_at": "datetime64[us]",
    "cleared_at": "datetime64[us]",
}


def _health_spells(
    models: dict[str, Any], choice: MethodChoice, then: FitInputs, now: FitInputs, period: tuple[datetime, datetime]
) -> Iterator[Spells]:
    """A model cannot read readings that have since changed their indicators or their unit."""
    known, found = (inputs.records.readings(inputs.part_number) for inputs in (then, now))
    if not known or not found:
        return
    if (known.unit, known.indicators, known.conditions) != (found.unit, found.indicators, found.conditions):
        return
    alive = ~(now.lives["ended_at"] <= period[0]) & (now.lives["started_at"] <= period[1])
    found = replace(
        found, series=[series if wanted else None for series, wanted in zip(found.series, alive, strict=True)]
    )
    fitted = [method for method in nightly_methods() if isinstance(method, ReadingMethod) and method.name in models]
    for method in alerting_methods(fitted, choice.among(fitted), then):
        levels = method.alert_levels(True)
        rows = health_rows(method, models[method.name], found, now.part_number, levels)
        yield method.name, tuple(levels), next(frame for table, frame in rows if table == "work.episodes")


def alert_trials(past: Snapshot, present: Snapshot, period: tuple[datetime, datetime]) -> Iterator[AlertTrial]:
    fitted = load_fitted(past.fleet.store)
    for name, choice in load_models(past.fleet.store, MethodChoice).items():
        if name not in present.inputs:
            continue
        inputs, models = present.inputs[name], fitted[name]
        spells = list(_health_spells(models, choice, past.inputs[name], inputs, period))
        if choice.among([precursors := Precursors()]):
            spells.append((precursors.name, tuple(RISK_LEVELS), precursors.episodes(models[precursors.name], inputs)))
        for method, levels, rows in spells:
            stays = inputs.records.table("stays", name)
            stays = stays.assign(life=np.take(inputs.lives["life"].to_numpy(int), stays["life_index"]))
            yield AlertTrial.of(method, levels, rows.reindex(columns=list(_TYPES)).astype(_TYPES), stays, period)
