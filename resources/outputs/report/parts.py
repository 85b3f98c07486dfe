"""A part's page: where it has flown, how worn it is, and its forecast now and before."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import sql
from resources.outputs.report import charts
from resources.outputs.report.charts import Figure, axis, band, bars, chart, line, points
from resources.outputs.report.results import Curve, Results, Row, life_unit, unit_of
from resources.outputs.report.wording import number

_MOST_INDICATORS = 8
_MOST_POINTS = 600
_BARS = 25


def _risk_charts(curve: Curve) -> Iterator[Figure]:
    unit = unit_of(curve)
    ahead, risk, x = curve[f"{unit}_ahead"], curve["risk"], axis(f"{unit} ahead", rangemode="tozero")
    # A long thin tail would squeeze the rest of the curve against the axis.
    most, nearly_all = np.interp(np.array([0.8, 0.995]) * risk[-1], risk, ahead)
    shown = slice(max(int(np.searchsorted(ahead, min(3 * most, nearly_all))) + 1, 10))
    risks = [
        line("wear-out", ahead[shown], risk[shown]),
        line("all causes", ahead[shown], curve["risk_all_causes"][shown], 1),
    ]
    yield chart("Risk", risks, x, charts.risk_axis("chance of removal by then"))
    width = np.ceil(ahead[shown][-1] / _BARS / ahead[0]) * ahead[0]
    edges = np.arange(0, ahead[shown][-1] + width, width)
    chances = np.diff(np.interp(edges, np.r_[0, ahead], np.r_[0, risk]))
    y = axis(
        f"chance in each {number(width)} {unit}" if width != 1 else f"chance in each {unit[:-1]}", tickformat=".1~%"
    )
    yield chart("Probability of failure", [bars("", edges[1:] - width / 2, chances)], x, y, bargap=0.08)


def _feature_chart(part: Row, zone: Row, past: Curve | None, cone: Curve) -> Figure:
    now, direction = part["age_flights"] or 0, zone["direction"]
    crossed = np.maximum.accumulate(np.minimum(direction * cone["value_p025"], direction * cone["value_p975"]))
    shown = slice(max(int(np.searchsorted(crossed, direction * zone["value_p95"])) + 1, 20))
    ages = now + cone["flights_ahead"][shown]
    span = [0, ages[-1]]
    traces = [
        band("hazard zone, 5 to 95%", span, [zone["value_p05"]] * 2, [zone["value_p95"]] * 2, charts.RED),
        line("half have worn out", span, [zone["value_p50"]] * 2, 2, color=charts.RED),
        band("95% cone", ages, cone["value_p025"][shown], cone["value_p975"][shown]),
        line("projected", ages, cone["value_mean"][shown], 1, color=charts.BLUE),
    ]
    if past:
        traces.append(
            line("so far", now - past["flights_ago"], cone["value_mean"][0] - past["added_since"], color=charts.INK)
        )
    caption = "The best-ranked feature; the forecast also weighs others."
    feature = f"Σ {zone['moment']} of {zone['signal']} × hours"
    return chart("Cumulative usage", traces, axis("age in flights"), axis(feature), caption)


def _health_chart(method: str, indicator: str, unit: str, its: Curve) -> Figure:
    its = {name: values[:: -(1 + len(values) // _MOST_POINTS)][::-1] for name, values in its.items()}
    age, span = its["age"], its["age"][[0, -1]]
    traces = [points("readings", age, its["observed"], color=charts.GREY, size=4)] * bool(
        np.isfinite(its["observed"]).any()
    )
    traces.append(line("level", age, its["level"], width=2.5))
    if np.isfinite(threshold := its["threshold"][-1]):
        traces.append(line("alarm" if method == "vibration" else "failure", span, [threshold] * 2, 1, color=charts.RED))
    traces += [line("warning", span, [0.75] * 2, 2, color="#a15c00")] * (method == "vibration")
    return chart(f"Health: {indicator}, by {method.replace('_', ' ')}", traces, axis(f"age in {unit}"), axis(indicator))


def _movement_chart(part: Row, past: list[Row]) -> Figure | None:
    unit = life_unit(part)
    past = [row for row in past if row[f"{unit}_p50"] is not None]
    if len(past) < 2:
        return None
    dates = [str(row["as_of_date"]) for row in past]
    low, middle, high = (np.array([row[f"{unit}_{each}"] for row in past], float) for each in ("p05", "p50", "p95"))
    traces = [band("90% interval", dates, low, high), line("median", dates, middle) | {"mode": "lines+markers"}]
    x, y = axis("date of the forecast", type="date"), axis(f"{unit} left", rangemode="tozero")
    return chart("How the forecast has moved", traces, x, y, "A steady forecast falls as fast as the part flies.")


def part_pages(results: Results) -> Iterator[tuple[str, dict[str, Any]]]:
    serial = ("part_number", "serial_number")
    stays = results.grouped(sql.text("report/stays"), *serial)
    zones = results.grouped(
        "FROM hazard_zones JOIN feature_ranking USING (part_number, signal, moment) WHERE rank = 1", "part_number"
    )
    pasts, cones = (
        results.curves(sql.text(f"report/{name}"), *serial) for name in ("feature_history", "feature_cones")
    )
    forecasts, dates = (
        results.grouped(sql.text("report/past_forecasts"), *serial),
        results.grouped("FROM removal_calendar", *serial),
    )
    health = results.curves(sql.text("report/health"), *serial, "method", "indicator", "unit")
    latest = results.grouped(sql.text("report/latest_health"), *serial)
    for part in results.parts:
        key = part["part_number"], part["serial_number"]
        own = sorted(
            latest[key], key=lambda row: (row["method"] != part["method"], row["indicator"] != part["fault_mode"])
        )
        own = [row for row in own if row["method"] in (own[0]["method"], "vibration")][:_MOST_INDICATORS]
        figures = [
            _health_chart(*names, health[*key, *names])
            for names in ((r["method"], r["indicator"], r["unit"]) for r in own)
        ]
        if key in cones and zones[key[0]]:
            figures.append(_feature_chart(part, zones[key[0]][0], pasts.get(key), cones[key]))
        risks = list(_risk_charts(results.part_risk[key])) if key in results.part_risk else []
        yield (
            str(results.pages.part(*key)),
            {"part": part, "unit": life_unit(part), "choice": results.choices[key[0]], "dates": dates[key][0]}
            | {"charts": [*figures[:2], *risks, *figures[2:]], "movement": _movement_chart(part, forecasts[key])}
            | {"stays": stays[key], "health": own[0] if own else None}
            | {"alerts": [each for each in results.alerts if (each["part_number"], each["serial_number"]) == key]},
        )
