"""The first page's picture of the fleet: expected removals by aircraft and week."""

import math
from dataclasses import dataclass
from typing import Any

import sql
from resources.store import Store

_MOST_IN_ONE_PANEL = 24
_MOST_AIRCRAFT = 160
_PANELS = 4


@dataclass(frozen=True)
class Timeline:
    panels: list[list[dict[str, Any]]]  # side by side, each with rows of sql/report/briefing/timeline.sql
    fleet_by_week: list[float]
    busiest_week: float  # of any one aircraft
    aircraft_left_out: int


def read_timeline(store: Store) -> Timeline | None:
    """None where no removal is expected. Call it within `report_views`."""
    aircraft = store.records(sql.text("report/briefing/timeline"))
    removals = [[week["removals"] for week in row["weeks"]] for row in aircraft]
    if not any(map(any, removals)):
        return None
    shown = aircraft[:_MOST_AIRCRAFT]
    rows = len(shown) if len(shown) <= _MOST_IN_ONE_PANEL else math.ceil(len(shown) / _PANELS)
    return Timeline(
        panels=[shown[first : first + rows] for first in range(0, len(shown), rows)],
        fleet_by_week=store.column(
            "SELECT coalesce(sum(removals), 0) FROM expected_removals GROUP BY week ORDER BY week"
        ),
        busiest_week=max(map(max, removals)),
        aircraft_left_out=len(aircraft) - len(shown),
    )
