"""`DamageBandLifeModel`: the night's `damage_bands` method, for tables in a notebook."""

from collections.abc import Sequence
from typing import cast

import numpy as np
import pandas as pd

from fleetlife.arrays import Floats
from fleetlife.methods.condition.notebook import ReadingLifeModel
from fleetlife.methods.condition.reading_tables import Layout
from fleetlife.methods.condition.series import Readings
from fleetlife.methods.damage_bands.bands import DamageBands
from fleetlife.methods.damage_bands.method import fit_as_stated
from fleetlife.methods.damage_bands.settings import BandSettings


class DamageBandLifeModel(ReadingLifeModel):
    """Remaining life from one indicator of damage, for parts of which none has run to failure.

    The bands are stated, or fitted from at least ten readings that also have a measured damage.

    Parameters
    ----------
    failure : float
        The damage at which a part fails, in the unit of damage; by default the start of the last band.
    edges : list of float
        Of the bands, rising; by default nine equal bands.
    mean_age, sd_age : list of float
        The age at which each band is reached, in the unit of the `age` column.
    indicator_sd : float
        The indicator's error as a measure of damage. Stated bands need all four.
    damage : str
        The column of measured damage, blank where it was not measured.
    seed : int
        Of the drawn lives.

    Examples
    --------
    The ball screw of Isturiz et al., with 26 µm of backlash after 2,100 h:

    >>> sd = [150, 200, 300, 400, 500, 400, 300, 200, 100]
    >>> model = DamageBandLifeModel(45, range(5, 55, 5), range(1000, 5500, 500), sd, indicator_sd=8)
    >>> health = model.fit(pd.DataFrame({"serial_number": ["S1"], "hours": 2100, "backlash": 26})).health()
    >>> health[["reliability", "expected_age", "pace"]].round({"reliability": 2, "expected_age": 0}).values.tolist()
    [[0.78, 2857.0, 'faster']]
    """

    def __init__(
        self,
        failure: float | None = None,
        edges: Sequence[float] | None = None,
        mean_age: Sequence[float] | None = None,
        sd_age: Sequence[float] | None = None,
        indicator_sd: float | None = None,
        damage: str = "damage",
        seed: int = 0,
    ) -> None:
        super().__init__(seed)
        rows = {"edges": edges, "mean_hours": mean_age, "sd_hours": sd_age}
        lists = {name: [float(value) for value in row] for name, row in rows.items() if row is not None}
        self.settings = BandSettings(failure=failure, indicator_sd=indicator_sd, **lists)
        self._apart = (damage,)
        self._stated_life = max(lists.get("mean_hours", ()), default=0.0)

    def _learn(self, lives: Readings, table: pd.DataFrame, layout: Layout, rng: np.random.Generator) -> DamageBands:
        if len(layout.indicators) > 1:
            raise ValueError(f"the bands take one indicator; name one of {list(layout.indicators)} in indicators=")
        records: Floats = np.empty((0, 3))
        if self.settings.indicator_sd is None:
            _, records = layout.columns(table, [layout.age, *self._apart, layout.indicators[0]])
        return fit_as_stated(lives, self.settings, records)

    def reliability_curves(self, values: Sequence[float]) -> pd.DataFrame:
        """By age, for each of these indicator values: the chance that a part takes longer to reach that damage."""
        curves = {value: cast(DamageBands, self._fitted.model).reliability_curve(value) for value in values}
        table = pd.DataFrame({value: pd.Series(chances, ages) for value, (ages, chances) in curves.items()})
        return table.rename_axis(self._fitted.layout.age)
