"""`TrendLifeModel`: the night's `trend` method, for tables in a notebook."""

import warnings

import numpy as np
import pandas as pd

from fleetlife.methods.condition.notebook import ReadingLifeModel
from fleetlife.methods.condition.reading_tables import Layout
from fleetlife.methods.condition.series import Readings
from fleetlife.methods.condition.settings import Direction, Threshold
from fleetlife.methods.trend.filters import Growth
from fleetlife.methods.trend.model import TrendModel, fit_trend
from fleetlife.methods.trend.settings import TrendSettings


class TrendLifeModel(ReadingLifeModel):
    """Remaining life of parts whose indicator drifts to a limit. Ages are in the unit of the `age` column.

    Parameters
    ----------
    threshold, threshold_sd : float
        The mean and sd of the value at which a part fails, in the indicator's unit. Without a threshold, it is learnt
        from the lives that failed, which must be at least two.
    direction : "rising" or "falling"
        The way to a stated threshold. Without it, the readings must show it.
    growth : "auto", "linear" or "exponential"
    forgetting : float
        The filter's λ, from 0.5 to under 1; by default several are weighed.
    seed : int
        Of the paths.

    Examples
    --------
    >>> hours = np.arange(10, 610, 10)
    >>> readings = pd.DataFrame({"serial_number": "S1", "hours": hours, "leak": hours / 1000})
    >>> model = TrendLifeModel(threshold=1, direction="rising").fit(readings)
    >>> float(model.remaining_life().loc["S1", "p50"].round(-2))
    400.0
    >>> model.survival([300, 500]).round(1).to_numpy()
    array([[1., 0.]])
    """

    def __init__(
        self,
        threshold: float | None = None,
        threshold_sd: float = 0.0,
        direction: Direction | None = None,
        growth: Growth = "auto",
        forgetting: float | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__(seed)
        if threshold is None and (direction or threshold_sd):
            raise ValueError("direction and threshold_sd describe a threshold; give that too")
        self.threshold = None if threshold is None else Threshold(mean=threshold, sd=threshold_sd, direction=direction)
        self.settings = TrendSettings(growth=growth, forgetting=forgetting)

    def _learn(self, lives: Readings, table: pd.DataFrame, layout: Layout, rng: np.random.Generator) -> TrendModel:
        if (stated := self.threshold) is None:
            return fit_trend(lives, rng, **vars(self.settings))
        if len(layout.indicators) > 1 and not layout.named:
            message = f"the threshold is applied to each of {list(layout.indicators)}; name those meant in indicators="
            warnings.warn(message, stacklevel=3)
        return fit_trend(
            lives, rng, threshold=(stated.mean, stated.sd), direction=stated.direction, **vars(self.settings)
        )
