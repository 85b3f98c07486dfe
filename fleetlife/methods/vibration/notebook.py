"""`VibrationLifeModel`: the night's `vibration` method, for tables in a notebook."""

from typing import Any

import numpy as np
import pandas as pd

from fleetlife.methods.condition.notebook import ReadingLifeModel
from fleetlife.methods.condition.reading_tables import Layout
from fleetlife.methods.condition.series import Readings
from fleetlife.methods.vibration.method import fit_as_stated
from fleetlife.methods.vibration.model import VibrationModel
from fleetlife.methods.vibration.settings import VibrationSettings


class VibrationLifeModel(ReadingLifeModel):
    """Time until maintenance is due on bearings and gears, from their condition indicators. It needs no failure.

    Parameters
    ----------
    design_life : float
        A sound part's median life, in the unit of the `age` column. Without it, a sound part gets no forecast.
    alerting_time : float
        In the same unit. If given, `warning_index` in `health()` waits for a valid remaining life under this.
    **settings
        Any other key of a part number's `vibration` table, such as `false_alarm`, `baseline_readings`,
        `warning_rise`, or `load` and `min_load`. Name the load among the `conditions` of `fit`.

    Examples
    --------
    >>> hours, noise = np.arange(400), np.random.default_rng(0).normal(1, 0.01, (5, 400))
    >>> rms = pd.DataFrame(noise.T * [5, 6, 7, 8, 9], columns=list("ABCDE")).assign(hours=hours)
    >>> rms["A"] *= np.exp(np.maximum(hours - 250, 0) / 300)
    >>> readings = rms.melt("hours", var_name="serial_number", value_name="rms")
    >>> left = VibrationLifeModel(design_life=10_000).fit(readings).remaining_life()
    >>> left["p50"].round(-2).tolist()
    [200.0, 9600.0, 9600.0, 9600.0, 9600.0]
    """

    def __init__(self, design_life: float | None = None, alerting_time: float | None = None, **settings: Any) -> None:
        super().__init__()
        self.settings = VibrationSettings(
            **{"design_life_hours": design_life, "alerting_hours": alerting_time, **settings}
        )
        self._stated_life = self.settings.design_life_hours or 0.0

    def _learn(self, lives: Readings, table: pd.DataFrame, layout: Layout, rng: np.random.Generator) -> VibrationModel:
        return fit_as_stated(lives, self.settings)
