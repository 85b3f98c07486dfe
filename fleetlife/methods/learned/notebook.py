"""`LearnedLifeModel`: the night's `learned` method, for tables in a notebook."""

import numpy as np
import pandas as pd

from fleetlife.methods.condition.notebook import ReadingLifeModel
from fleetlife.methods.condition.reading_tables import Layout
from fleetlife.methods.condition.series import Readings
from fleetlife.methods.learned.model import LearnedModel, fit_learned


class LearnedLifeModel(ReadingLifeModel):
    """Remaining life from many indicators under varying conditions, learnt from at least 15 lives that wore out.

    Ages are in the unit of the `age` column.

    Parameters
    ----------
    seed : int
        Of the learners' draws.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> lives = pd.DataFrame({"serial_number": range(30), "hours": rng.integers(60, 140, 30), "failed": True})
    >>> def pump(serial, life):
    ...     hours = np.arange(life)
    ...     heat = 20 * np.exp(4 * (hours / life - 1)) + rng.normal(0, 0.3, life)
    ...     return pd.DataFrame({"serial_number": serial, "hours": hours, "heat": heat})
    >>> model = LearnedLifeModel().fit(pd.concat(map(pump, lives["serial_number"], lives["hours"])), lives)
    >>> float(model.remaining_life(pump("new", 100)[:81]).loc["new", "p50"].round(-1))
    20.0
    """

    def _learn(self, lives: Readings, table: pd.DataFrame, layout: Layout, rng: np.random.Generator) -> LearnedModel:
        return fit_learned(lives, rng)
