"""Monte-Carlo cones of a part number's selected features."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleetlife.arrays import Floats
from fleetlife.flying.outlook import Outlook
from fleetlife.flying.projection import cone
from fleetlife.history import UNITS
from fleetlife.methods.base import FitInputs
from fleetlife.methods.usage.projector import Projector
from fleetlife.methods.usage.wear import Terms

CONE_FLIGHTS = 1000
_EDGES = ("value_p025", "value_mean", "value_p975")


@dataclass(frozen=True)
class SelectedFeatures:
    features: list[tuple[str, str]]  # signal and moment, best first
    projector: Projector  # with a column for each
    now: Floats  # (lives, features)

    @classmethod
    def of(cls, features: list[tuple[str, str]], inputs: FitInputs) -> "SelectedFeatures":
        records = inputs.records
        terms = Terms.plain(np.array([records.flights().features.index(feature) for feature in features], dtype=int))
        projector = Projector(terms, np.eye(len(features)), records.flights(), records.increment_pools())
        return cls(features, projector, projector.present(records.lives(inputs.part_number))[0])


def feature_cones(selected: dict[str, SelectedFeatures], aircraft: tuple[Outlook, pd.DataFrame]) -> list[pd.DataFrame]:
    """Rows of feature_projections for one aircraft's installed parts. `selected` is by part number."""
    outlook, parts = aircraft[0].up_to(CONE_FLIGHTS), aircraft[1]
    ahead, frames = {f"{unit}_ahead": outlook.ahead(unit) for unit in UNITS}, []
    for part_number, own in parts.groupby("part_number"):
        chosen = selected[part_number]
        for column, (signal, moment) in enumerate(chosen.features):
            growth = cone(chosen.projector.growth(outlook, column))
            values = chosen.now[own["life_index"], column][None, :, None] + growth[:, None]
            columns = {name: np.tile(times, len(own)) for name, times in ahead.items()}
            columns |= dict(zip(_EDGES, values.reshape(len(_EDGES), -1), strict=True))
            serials = np.repeat(own["serial_number"].to_numpy(), len(outlook.steps))
            frames.append(
                pd.DataFrame(columns).assign(
                    part_number=part_number, serial_number=serials, signal=signal, moment=moment
                )
            )
    return frames
