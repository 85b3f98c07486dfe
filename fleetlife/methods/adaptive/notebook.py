"""`AdaptiveLifeModel`: the night's `adaptive` method, for tables in a notebook."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fleetlife.methods.adaptive.model import MOST_PARTICLES, AdaptiveModel, fit_adaptive
from fleetlife.methods.adaptive.settings import AdaptiveSettings
from fleetlife.methods.condition.notebook import ReadingLifeModel
from fleetlife.methods.condition.reading_tables import Layout
from fleetlife.methods.condition.series import Readings
from fleetlife.methods.condition.settings import Direction, Threshold


class AdaptiveLifeModel(ReadingLifeModel):
    """Remaining life of parts whose faults grow together, and with the operating conditions.

    A part fails when any indicator crosses the threshold. Ages are in the unit of the `age` column.

    Parameters
    ----------
    threshold, threshold_sd : float
        The mean and sd of the value at which a part fails, in the indicators' unit.
    direction : "rising" or "falling"
        The way to the threshold. Without it, the readings must show it.
    nominal : float, or a dict by indicator
        A sound part's value, away from which a fault tends to grow in proportion.
    future_conditions : dict by condition
        The conditions to come; by default they stay as they have lately been.
    seed : int
        Of the paths.

    Examples
    --------
    >>> hours, noise = np.arange(10, 610, 10), np.random.default_rng(0).normal(0, 0.002, 60)
    >>> readings = pd.DataFrame({"serial_number": "S1", "hours": hours, "friction": hours / 1000 + noise})
    >>> left = AdaptiveLifeModel(threshold=1).fit(readings).remaining_life()
    >>> float(left.loc["S1", "p50"].round(-2)), left.loc["S1", "status"]
    (400.0, 'ok')
    """

    def __init__(
        self,
        threshold: float,
        threshold_sd: float = 0.0,
        direction: Direction | None = None,
        nominal: float | Mapping[str, float] = 0.0,
        future_conditions: Mapping[str, float] | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__(seed)
        self.threshold = Threshold(mean=threshold, sd=threshold_sd, direction=direction)
        sound = dict(nominal) if isinstance(nominal, Mapping) else nominal
        self.settings = AdaptiveSettings(nominal=sound, future_conditions=dict(future_conditions or {}))

    def _learn(self, lives: Readings, table: pd.DataFrame, layout: Layout, rng: np.random.Generator) -> AdaptiveModel:
        stated = self.threshold
        return fit_adaptive(
            lives, None, (stated.mean, stated.sd), MOST_PARTICLES, direction=stated.direction, **vars(self.settings)
        )
