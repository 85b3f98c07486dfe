"""Monte-Carlo cones of a part number's selected features."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetlife.arrays import Floats, Ints
from fleetlife.flying.outlook import Outlook
from fleetlife.flying.projection import cone
from fleetlife.history import UNITS
from fleetlife.methods.base import FitInputs
from fleetlife.methods.usage.method import felt_history
from fleetlife.methods.usage.projector import Projector
from fleetlife.methods.usage.sides import Sides
from fleetlife.methods.usage.wear import Terms

CONE_FLIGHTS = 1000
_MOST_PATHS = 500  # enough for a picture of the cone
_EDGES = ("value_p025", "value_mean", "value_p975")


@dataclass(frozen=True)
class SelectedFeatures:
    features: list[tuple[str, str]]  # signal and moment, best first
    projector: Projector  # with a column for each
    now: Floats  # (lives, features)
    side: Ints  # of each life
    sides: Sides

    @classmethod
    def of(cls, features: list[tuple[str, str]], inputs: FitInputs) -> "SelectedFeatures":
        lives, flights = felt_history(inputs)
        terms = Terms.plain(np.array([flights.features.index(feature) for feature in features], dtype=int))
        projector = Projector(terms, np.eye(len(features)), flights, inputs.records.increment_pools())
        return cls(features, projector, projector.present(lives)[0], lives.sides, Sides.of(inputs.settings.signals))


def _cones(selected: SelectedFeatures, outlook: Outlook, parts: pd.DataFrame, side: int) -> pd.DataFrame:
    """For parts of one part number on one side of the aircraft."""
    columns, steps = range(len(selected.features)), len(outlook.steps)
    growth = np.array([cone(selected.projector.growth(outlook, column, side)) for column in columns])
    values = selected.now[parts["life_index"], :, None, None] + growth  # (parts, features, edges, steps)
    part, feature, step = np.indices((len(parts), len(columns), steps)).reshape(3, -1)
    signals, moments = np.array(selected.features, dtype=object).T
    return pd.DataFrame(
        {name: parts[name].to_numpy()[part] for name in ("part_number", "serial_number")}
        | {"signal": signals[feature], "moment": moments[feature]}
        | {f"{unit}_ahead": outlook.ahead(unit)[step] for unit in UNITS}
        | {edge: values[:, :, place].ravel() for place, edge in enumerate(_EDGES)}
    )


def feature_cones(selected: dict[str, SelectedFeatures], aircraft: tuple[Outlook, pd.DataFrame]) -> list[pd.DataFrame]:
    """Rows of feature_projections for one aircraft's installed parts. `selected` is by part number."""
    outlook, parts = aircraft[0].up_to(CONE_FLIGHTS), aircraft[1]
    outlook = replace(outlook, options=replace(outlook.options, particles=min(outlook.options.particles, _MOST_PATHS)))
    frames = []
    for part_number, own in parts.groupby("part_number"):
        chosen = selected[part_number]
        if chosen.features:
            by_side = own.groupby(chosen.side[own["life_index"]])
            frames += [_cones(chosen, outlook, alike, side) for side, alike in by_side]
    return frames
