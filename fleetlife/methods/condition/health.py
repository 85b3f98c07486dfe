"""What a model says of the health of many lives, as tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fleetlife.methods.condition.alerts import spells
from fleetlife.methods.condition.series import ConditionModel, Health, Series


def stacked(blocks: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """One table of blocks whose columns are each an array along the block's `age`, or one value for all of it."""
    columns = {}
    for name in dict.fromkeys(name for block in blocks for name in block):
        cells = [np.broadcast_to(block.get(name, np.nan), len(block["age"])) for block in blocks]
        columns[name] = np.concatenate(cells)
    return pd.DataFrame(columns)


def histories(model: ConditionModel, lives: Mapping[int, Series]) -> list[Health]:
    """Each has its life's `row`, and for each of its ages the place of that `reading` in the life's series."""
    return [
        health | {"row": row, "reading": np.minimum(np.searchsorted(series.age, health["age"]), len(series) - 1)}
        for row, series in lives.items()
        for health in model.history(series)
    ]


def alert_spells(health: Health, levels: Mapping[str, float]) -> list[dict[str, Any]]:
    """Each spell at one of the `levels`, with the places in `health` at which it was `raised` and `cleared`.

    A method may hold a level back with an index of its own, named after it, such as `warning_index`.
    """
    index, found = np.broadcast_to(health["health_index"], len(health["age"])), []
    for name, level in levels.items():
        for raised, cleared, _ in spells(health.get(f"{name}_index", index), level):
            peak = float(np.nanmax(index[raised:cleared]))
            found.append({"level": name, "raised": raised, "cleared": cleared, "peak_index": peak})
    return found
