"""Risk curves as the warehouse's rows, alike for parts and systems."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fleetlife import status
from fleetlife.arrays import Floats
from fleetlife.flying.outlook import Outlook
from fleetlife.history import UNITS
from fleetlife.survival import acuna
from resources.aircraft import InstalledPart
from resources.store import Store

_POINTS = ("p05", "p50", "p95", "at_risk_level")
_CERTAIN = 0.9995


def remaining_life(outlook: Outlook, risk: Floats | None, flags: Iterable[str], risk_level: float) -> dict[str, Any]:
    """The quantile columns, `status` and `note`."""
    flags = list(flags)
    times = np.full((len(UNITS), len(_POINTS)), np.nan)
    if risk is not None:
        times = outlook.time_to_risk(risk, np.array([0.05, 0.5, 0.95, risk_level]))
        known = np.isfinite(outlook.step)
        flags += [f"{unit}_unknown" for unit, is_known in zip(UNITS[:2], known, strict=False) if not is_known]
        flags += ["beyond_horizon"] if np.isnan(times[known]).any() else []
    columns = {f"{unit}_{point}": times[u, p] for u, unit in enumerate(UNITS) for p, point in enumerate(_POINTS)}
    return columns | dict(zip(("status", "note"), status.describe(flags), strict=True)) | {"risk_level": risk_level}


def stored_steps(parts: list[InstalledPart], *others: Floats) -> slice:
    """From the first step to the one by which the aircraft's parts, and any other risks, are all but certain."""
    risks = [acuna.risk_curve(part.forecast.survival) for part in parts if part.forecast.survival is not None]
    risks += [np.maximum.accumulate(each) for each in others]
    return slice(1, max((int(np.searchsorted(risk, _CERTAIN)) for risk in risks), default=1) + 1)


def curve(outlook: Outlook, steps: slice, keys: dict[str, str], **values: Floats) -> dict[str, Any]:
    """Columns of equal length."""
    columns = {f"{unit}_ahead": outlook.ahead(unit)[steps] for unit in UNITS} | {k: v[steps] for k, v in values.items()}
    return columns | {name: np.full(len(outlook.steps[steps]), key, dtype=object) for name, key in keys.items()}


@dataclass(frozen=True)
class Rows:
    """One aircraft's results, by table: single rows, and blocks from `curve`."""

    single: defaultdict[str, list[dict[str, Any]]] = field(default_factory=lambda: defaultdict(list))
    curves: defaultdict[str, list[dict[str, Any]]] = field(default_factory=lambda: defaultdict(list))


def insert_rows(store: Store, results: Iterable[Rows]) -> None:
    every = list(results)
    for table in {table for rows in every for table in rows.single}:
        store.insert(table, [row for rows in every for row in rows.single[table]])
    for table in {table for rows in every for table in rows.curves}:
        store.insert_columns(table, [block for rows in every for block in rows.curves[table]])
