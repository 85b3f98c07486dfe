"""The first page: which aircraft need attention, why, and how far to trust it."""

from datetime import UTC, datetime
from typing import Any

import numpy as np

from fleetlife.forecasting.systems import AIRCRAFT
from fleetlife.history import UNITS
from resources.outputs.report import charts
from resources.outputs.report.results import Results, Row, life_unit, unit_of

_MOST_ROWS = 200  # of lists that a fault can make endless
_CURVES = 7


def _horizon_unit(results: Results) -> str:
    """Days, unless no aircraft's pace is known."""
    known = {unit for its in results.system_risk.values() for unit in UNITS if np.isfinite(its[f"{unit}_ahead"]).any()}
    return next((unit for unit in ("days", "flights", "hours") if unit in known), "days")


def _ranked(results: Results, horizons: list[float], unit: str) -> list[Row]:
    rows = results.rows("fleet")
    for row in rows:
        curve = results.system_risk.get((row["tail_number"], AIRCRAFT))
        row |= {"risks": [None] * len(horizons), "unit": life_unit(row)}
        if curve and np.isfinite(ahead := curve[f"{unit}_ahead"]).all():
            # A curve is stored until failure is all but certain, or else to the forecast's horizon.
            beyond = curve["risk"][-1] if curve["risk"][-1] > 0.99 else np.nan
            risks = np.interp(horizons, np.r_[0, ahead], np.r_[curve["risk"][0] > 0.999, curve["risk"]], right=beyond)
            row["risks"] = [None if np.isnan(each) else float(each) for each in risks]
    middle = (len(horizons) - 1) // 2
    return sorted(
        rows, key=lambda row: [1 if each is None else -round(each, 3) for each in [row["risks"][middle], *row["risks"]]]
    )


def fleet_page(results: Results) -> dict[str, Any]:
    store, run, unit = results.store, results.run, _horizon_unit(results)
    horizons = sorted(set(results.settings.report.horizons_days))
    aircraft, middle = _ranked(results, horizons, unit), (len(horizons) - 1) // 2
    newest = run["newest_record"]
    days_old = (datetime.now(UTC).replace(tzinfo=None) - newest).days if newest else 0
    live = newest and not run["simulated"] and run["as_of"] >= newest
    return {
        "aircraft": aircraft,
        "horizons": horizons,
        "horizon_unit": unit,
        "middle": middle,
        "limit": results.settings.plan.risk_limit,
        "attention": [row for row in aircraft if (row["risks"][middle] or 0) > results.settings.plan.risk_limit],
        "unforecast": [row for row in aircraft if row["driver_position"] is None],
        "days_old": days_old if live and days_old > results.settings.records.fresh_days else None,
        "previous": store.value(
            "SELECT max(as_of_date) FROM system_rul_history WHERE as_of_date < ?", [run["as_of_date"]]
        ),
        "changes": results.rows("changes")[:_MOST_ROWS],
        "alerts": results.alerts,
        "advised": store.records("FROM advised_replacements"),
        "unreached": store.column("SELECT tail_number FROM replacement_plan WHERE risk_after > risk_limit ORDER BY 1"),
        "sorties": store.records(f"FROM sortie_plan ORDER BY rowid LIMIT {_MOST_ROWS}"),
        "sortie_count": store.value("SELECT count(*) FROM sortie_plan"),
        "spares": results.grouped("FROM spares_plan ORDER BY part_number, month", "part_number"),
        "part_numbers": results.choices.values(),
        "has_map": store.value("SELECT count(*) FROM mission_map"),
        "freshness": results.rows("freshness"),
        "rejected": store.records(f"FROM files WHERE status = 'rejected' ORDER BY path LIMIT {_MOST_ROWS}"),
        "rejected_count": store.value("SELECT count(*) FROM files WHERE status = 'rejected'"),
        "issues": store.records(f"FROM data_issues ORDER BY severity, path, line, message LIMIT {_MOST_ROWS}"),
        "issue_count": store.value("SELECT count(*) FROM data_issues"),
    }


def riskiest_chart(results: Results) -> charts.Figure | None:
    tails = results.store.column("SELECT tail_number FROM riskiest_aircraft")
    curves = {tail: curve for tail in tails if (curve := results.system_risk.get((tail, AIRCRAFT)))}
    if not curves:
        return None
    unit, traces = unit_of(next(iter(curves.values()))), []
    for series, (tail, curve) in enumerate(list(curves.items())[:_CURVES]):
        shown = slice(int(np.searchsorted(curve["risk"], 0.99)) + 1)
        traces.append(charts.line(tail, curve[f"{unit}_ahead"][shown], curve["risk"][shown], series))
    return charts.chart(
        "The riskiest aircraft", traces, charts.axis(f"{unit} ahead"), charts.risk_axis("risk of grounding")
    )
