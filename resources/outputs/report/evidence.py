"""The evidence pages: what each part number's forecasts rest on, how they have scored, and the mission map."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import sql
from fleetlife.evaluation import metrics
from fleetlife.survival.weibull import Sample, share_failed
from resources.outputs.report import charts
from resources.outputs.report.charts import Figure, axis, band, bars, chart, line, points
from resources.outputs.report.results import Curve, Results, Row

_PERCENTS = np.array([0.01, 0.1, 1, 2, 5, 10, 20, 50, 90, 99])
_MOST_POINTS = 400


def _weibull_scale(share: np.ndarray) -> np.ndarray:
    return np.log(-np.log1p(-share))


def weibull_chart(results: Results, part_number: str) -> Figure | None:
    rows = results.store.records("FROM life_models WHERE method = 'age' AND part_number = ?", [part_number])
    law = {row["parameter"]: row["value"] for row in rows}
    if not law.get("wear_out_removals"):
        return None
    unit = rows[0]["unit"]
    lives = results.store.frame(f"FROM lives WHERE part_number = ? AND {unit} >= {unit}_before", [part_number])
    ages, shares = share_failed(Sample.of(lives[unit], lives["outcome"] == "wear_out", lives[f"{unit}_before"]))
    span = np.array([0.85 * ages[0], 1.15 * ages[-1]])
    fitted = line(
        f"shape {law['shape']:.2f}, scale {law['scale']:,.0f}", span, law["shape"] * np.log(span / law["scale"]), 1
    )
    heights, ticks = _weibull_scale(shares), _weibull_scale(_PERCENTS / 100)
    near = (ticks > heights[0] - 1.5) & (ticks < heights[-1] + 1.5)
    y = axis(
        "share worn out",
        tickvals=ticks[near].tolist(),
        ticktext=[f"{each:g}%" for each in _PERCENTS[near]],
        zeroline=False,
    )
    caption = "Points allow for parts still flying. They lie along the line if a Weibull law fits."
    return chart(
        "Weibull plot", [points("wear-outs", ages, heights), fitted], axis(f"age in {unit}", type="log"), y, caption
    )


def _rate_chart(rates: list[Row]) -> Figure:
    middle, exposure = (
        np.array(each)
        for each in zip(*(((r["hours_from"] + r["hours_to"]) / 2, r["exposure_hours"]) for r in rates), strict=True)
    )
    kinds = {"wear-out": "wear_out_removals", "other causes": "other_removals"}
    traces = [
        bars(
            name,
            middle,
            1000 * np.array([row[column] for row in rates]) / np.where(exposure > 0, exposure, np.nan),
            series,
        )
        for series, (name, column) in enumerate(kinds.items())
    ]
    caption = "The oldest spans rest on few hours."
    return chart(
        "Removal rate by age", traces, axis("age in hours"), axis("removals in 1,000 hours"), caption, barmode="stack"
    )


def _values_chart(values: dict[str, Curve]) -> Figure:
    traces = [
        points("", its["share"][:_MOST_POINTS], np.full(len(its["share"]), -n)[:_MOST_POINTS], n, opacity=0.6)
        for n, its in enumerate(values.values())
    ]
    y = axis(
        "", tickvals=[-n for n in range(len(values))], ticktext=[charts.text(name) for name in values], zeroline=False
    )
    x = axis("value at wear-out, as a share of its mean", tickformat=".0%")
    return chart(
        "Values at removal",
        traces,
        x,
        y,
        "Each mark is a worn-out part. The tighter the row, the better the feature foretells wear-out.",
    )


def _backtest_charts(trials: dict[str, Curve]) -> Iterator[Figure]:
    cone = [
        band("within ±20%", [0, 1], [0.8, 0], [1.2, 0], charts.GREY),
        line("truth", [0, 1], [1, 0], color=charts.INK, width=1),
    ]
    honest, levels = [line("perfect", [0, 1], [0, 1], color=charts.INK, width=1)], np.linspace(0.02, 0.98, 49)
    for series, (method, its) in enumerate(trials.items()):
        worn = np.flatnonzero((its["wore_out"] > 0) & (its["observed"] > 0))[-_MOST_POINTS:]
        life = (its["age"] + its["observed"])[worn]
        cone.append(points(method, its["age"][worn] / life, its["remaining_p50"][worn] / life, series, opacity=0.7))
        honest.append(
            line(method, levels, metrics.share_removed_by_risk(its["risk_at_end"], its["wore_out"] > 0, levels), series)
        )
    x, y = (
        axis("share of life flown, λ", tickformat=".0%"),
        axis("median forecast, as a share of life", tickformat=".0%", range=[0, 1.6]),
    )
    yield chart("α-λ accuracy", cone, x, y, "Past forecasts of parts that have since worn out.")
    caption = "Above the diagonal, parts come off sooner than forecast."
    yield chart(
        "Calibration", honest, charts.risk_axis("forecast risk"), charts.risk_axis("share that had worn out"), caption
    )


def evidence_pages(results: Results) -> Iterator[tuple[str, dict[str, Any]]]:
    queries = {
        "ranking": "FROM feature_ranking WHERE rank <= 10 ORDER BY rank",
        "drivers": "FROM wear_drivers WHERE share >= 0.05 ORDER BY share DESC",
        "rates": "FROM removal_rates ORDER BY hours_from",
        "contest": "FROM method_scores ORDER BY log_score DESC NULLS LAST, method",
        "parameters": "FROM condition_models ORDER BY rowid",
        "signal_model": "FROM signal_models ORDER BY rowid",
        "parts": "FROM part_rul ORDER BY days_p50, hours_p50, flights_p50, serial_number",
        "scores": sql.text("reads/backtest_summary"),
    }
    tables = {name: results.grouped(query, "part_number") for name, query in queries.items()}
    values = results.curves(sql.text("report/values_at_removal"), "part_number", "feature")
    trials = results.curves(sql.text("report/trials"), "part_number", "method")
    for part_number, choice in results.choices.items():
        own = {name: groups[part_number] for name, groups in tables.items()}
        its_values, its_trials = (
            {key[1]: each for key, each in curves.items() if key[0] == part_number} for curves in (values, trials)
        )
        worn = any(row["wear_out_removals"] + row["other_removals"] for row in own["rates"])
        figures = [weibull_chart(results, part_number), _rate_chart(own["rates"]) if worn else None]
        yield (
            results.pages.evidence(part_number),
            own
            | {"choice": choice, "charts": [each for each in figures if each]}
            | {"values": _values_chart(its_values) if its_values else None}
            | {"backtest": list(_backtest_charts(its_trials)) if its_trials else []},
        )


def map_chart(results: Results) -> Figure | None:
    if not (cells := results.store.records("FROM mission_types ORDER BY mission_type")):
        return None
    heights = np.array([cell["altitude_profile"] for cell in cells])
    floor, top = min(heights.min(), 0), heights.max()
    heights, traces, notes = (heights - floor) / ((top - floor) or 1), [], []
    for cell, height in zip(cells, heights, strict=True):
        left, bottom = cell["map_column"], -cell["map_row"]
        x, y = left + np.r_[0.06, np.linspace(0.06, 0.94, len(height)), 0.94], bottom + 0.72 * np.r_[0, height, 0]
        hover = f"type {cell['mission_type']}: {cell['flights']:,} flights, up to {max(cell['altitude_profile']):,.0f}"
        traces.append(
            line("", x, y, width=1.5)
            | {"fill": "toself", "fillcolor": "rgba(0,114,178,0.14)", "text": hover, "hoverinfo": "text"}
        )
        label = f"<b>{cell['mission_type']}</b>  {cell['occurrence']:.1%}"
        notes.append({"x": left + 0.5, "y": bottom - 0.1, "text": label, "showarrow": False, "font": {"size": 11}})
    hidden = axis("", visible=False, fixedrange=True)
    caption = (
        f"Altitude over the flight, on one scale up to {top:,.0f}. Below each: its number and its share of flights."
    )
    return chart(
        "Mission types", traces, hidden, hidden, caption, annotations=notes, height=120 + 85 * round(len(cells) ** 0.5)
    )


def missions_page(results: Results) -> dict[str, Any]:
    names = results.grouped("FROM mission_names WHERE source <> 'number' ORDER BY name, share DESC", "name")
    return {
        "chart": map_chart(results),
        "names": names,
        "map": next(iter(results.store.records("FROM mission_map")), None),
    }
