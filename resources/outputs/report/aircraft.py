"""An aircraft's page: its risk over its parts', its fault trees, and what each replacement would gain."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fleetlife.forecasting.systems import AIRCRAFT
from resources.outputs.report import charts
from resources.outputs.report.results import Results, Row, life_unit, unit_of

_MOST_CURVES = 10
_DEEPEST = 30


def _risk_chart(results: Results, tail: str, parts: list[Row]) -> charts.Figure | None:
    if not (whole := results.system_risk.get((tail, AIRCRAFT))):
        return None
    unit = unit_of(whole)
    ahead = whole[f"{unit}_ahead"]
    reach = 1.5 * ahead[min(np.searchsorted(whole["risk"], 0.95 * whole["risk"].max()), len(ahead) - 1)]
    curves = {
        f"{part['position']} {part['serial_number']}": (its[f"{unit}_ahead"], its["risk_all_causes"])
        for part in parts
        if (its := results.part_risk.get((part["part_number"], part["serial_number"])))
    }
    riskiest = sorted(curves, key=lambda name: -np.interp(reach, *curves[name]))[:_MOST_CURVES]

    def shown(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        steps = slice(int(np.searchsorted(x, max(reach, 10 * x[0]))) + 1)
        return x[steps], y[steps]

    traces = [charts.line("aircraft grounded", *shown(ahead, whole["risk"]), color=charts.INK, width=4.5)]
    traces += [charts.line(name, *shown(*curves[name]), series, width=1.8) for series, name in enumerate(riskiest)]
    caption = "Of any unscheduled removal, if nothing is replaced. A part with a standby can lie above the aircraft."
    x = charts.axis(f"{unit} ahead", rangemode="tozero")
    return charts.chart("Risk of grounding, and of each part", traces, x, charts.risk_axis("risk"), caption)


def _node(name: str, gates: dict[str, Row], events: dict[str, Row], drawn: set[str], depth: int = 0) -> Row:
    """A gate that feeds several others is opened once."""
    if name not in gates:
        event = events.get(name, {"risk": None, "source": "unknown"})
        return {"name": name, "kind": None, "risk": event["risk"], "source": event["source"], "inputs": []}
    gate, opened = gates[name], name not in drawn and depth < _DEEPEST
    drawn.add(name)
    inputs = [_node(each, gates, events, drawn, depth + 1) for each in gate["inputs"]] if opened else []
    return {
        "name": name,
        "kind": gate["kind"],
        "risk": gate["risk"],
        "source": None if opened else "repeated",
        "inputs": inputs,
    }


def aircraft_pages(results: Results) -> Iterator[tuple[str, dict[str, Any]]]:
    by_system = ("tail_number", "system")
    gates = results.grouped("FROM system_gates", *by_system)
    events = results.grouped("FROM system_events ORDER BY criticality DESC, risk DESC, position", *by_system)
    cut_sets = results.grouped("FROM system_cut_sets ORDER BY risk DESC, positions", *by_system)
    parts = results.grouped("FROM part_rul ORDER BY days_p50, hours_p50, flights_p50, position", "tail_number")
    what_ifs = results.grouped("FROM what_if ORDER BY risk, flights_p50 DESC, position", "tail_number")
    plans = results.grouped("FROM replacement_plan", "tail_number")
    dates = results.grouped("FROM grounding_calendar", "tail_number")
    sorties = results.grouped("FROM sortie_plan ORDER BY rowid", "tail_number")
    for tail, systems in results.grouped(
        "FROM system_rul ORDER BY system <> 'aircraft', system", "tail_number"
    ).items():
        for system in systems:
            key = tail, system["system"]
            its_gates, its_events = (
                {row[name]: row for row in rows[key]} for name, rows in (("gate", gates), ("position", events))
            )
            top = next((name for name, gate in its_gates.items() if gate["top"]), None)
            system |= {
                "tree": top and _node(top, its_gates, its_events, set()),
                "events": events[key],
                "cuts": cut_sets[key][:8],
            }
        yield (
            results.pages.aircraft(tail),
            {
                "tail": tail,
                "whole": systems[0],
                "systems": systems,
                "unit": life_unit(systems[0]),
                "dates": dates[tail][0],
            }
            | {"parts": parts[tail], "fitted": {part["position"].upper(): part for part in reversed(parts[tail])}}
            | {"what_ifs": what_ifs[tail], "plan": plans[tail][0], "sorties": sorties[tail]}
            | {"alerts": [each for each in results.alerts if each["tail_number"] == tail]}
            | {"chart": _risk_chart(results, tail, parts[tail])},
        )
