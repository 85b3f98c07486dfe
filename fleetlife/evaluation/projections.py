"""The selected features' cones beside the growth that each aircraft then flew."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fleetlife.evaluation import metrics
from fleetlife.flying.outlook import Outlook
from fleetlife.flying.projection import cone, project
from fleetlife.history import Flights
from fleetlife.methods.usage.cones import CONE_FLIGHTS, SelectedFeatures
from fleetlife.methods.usage.paper import fleet_wide_future

PROJECTION_FLIGHTS = np.array([40, 80, 160, 320, 640])


class ProjectionCheck(NamedTuple):
    part_number: str
    method: str
    flights_ahead: int
    low: float
    mean: float
    high: float
    true: float


def check_projections(
    part_number: str, selected: SelectedFeatures, outlook: Outlook, flights: Flights
) -> Iterator[ProjectionCheck]:
    """`outlook` is as of a past date, and `flights` are all up to now. Sided features are checked on their average."""
    own = np.flatnonzero(flights.tail == flights.tail_numbers.index(outlook.tail_number))
    felt, later = selected.sides.felt(flights), own[own >= len(outlook.flights.hours)]
    features = np.array([felt.features.index(feature) for feature in selected.features], dtype=int)
    flown = np.cumsum(felt.increments(features)[later * felt.sides], axis=0)
    outlook, projector = outlook.up_to(CONE_FLIGHTS), selected.projector
    fleet_wide = fleet_wide_future(outlook)
    for column in range(len(features)):
        growth = {"usage": projector.growth(outlook, column), "paper": project(projector.pools, fleet_wide, column)}
        for method, paths in growth.items():
            edges = cone(paths)
            for ahead in PROJECTION_FLIGHTS[len(flown) >= PROJECTION_FLIGHTS]:
                low, mean, high = (float(np.interp(ahead, outlook.steps, edge)) for edge in edges)
                yield ProjectionCheck(part_number, method, int(ahead), low, mean, high, flown[ahead - 1, column])


def projection_scores(checks: Iterable[ProjectionCheck]) -> list[dict[str, Any]]:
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
