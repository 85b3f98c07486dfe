"""`SystemModel`: a fault tree over its parts' risk curves, for a notebook."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats
from fleetlife.flying.horizon import time_to_risk
from fleetlife.forecasting.systems import SystemForecast, forecast_system
from fleetlife.trees.fault_tree import FaultTree

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _numbers(table: pd.DataFrame, column: str, most: float) -> Floats:
    values = pd.to_numeric(table[column], errors="coerce").to_numpy(float, na_value=np.nan)
    if (bad := ~((values >= 0) & (values <= most))).any():
        raise ValueError(f"column {column!r} needs numbers from 0 to {most:g}, but has {table[column][bad].iloc[0]!r}")
    return values


class SystemModel:
    """How long a system lasts, from the risk curve of the part in each of its positions.

    Parts are taken to fail independently. The night's run also has the missions and the doubts that they share, so its
    `system_risk` can differ a little. Times are in the unit of the `ahead` column, and count from now.

    Parameters
    ----------
    tree : FaultTree
        Its events are positions. One with a fixed law and no curve follows that law, which needs times in hours.

    Examples
    --------
    >>> import pandas as pd
    >>> from fleetlife import FaultTree, Gate
    >>> pumps = FaultTree("no fuel", {"no fuel": Gate.all_of("LH", "RH")})
    >>> curves = pd.DataFrame({"position": ["LH", "RH"] * 2, "hours_ahead": [100, 100, 200, 200]})
    >>> curves["risk_all_causes"] = [0.5, 0.2, 1.0, 0.9]
    >>> model = SystemModel(pumps).fit(curves)
    >>> model.survival([100, 200]).round(2)
    array([0.9, 0.1])
    >>> float(model.remaining_life()["p50"].item())
    150.0
    """

    def __init__(self, tree: FaultTree) -> None:
        self.tree = tree
        self._ahead, self._unit = np.zeros(0), ""
        self._forecast: SystemForecast | None = None

    def fit(
        self,
        curves: pd.DataFrame,
        position: str = "position",
        ahead: str = "hours_ahead",
        risk: str = "risk_all_causes",
    ) -> Self:
        """Take a row for each position and time, such as one aircraft's `part_risk` joined to `part_rul`.

        The other parameters name the columns; `risk` is the chance of failure by that time, from 0 to 1.
        """
        if missing := [column for column in (position, ahead, risk) if column not in curves]:
            raise ValueError(f"there is no column {missing[0]!r}; the table has {', '.join(map(str, curves))}")
        times, chances = _numbers(curves, ahead, np.inf), _numbers(curves, risk, 1)
        if curves.duplicated([position, ahead]).any():
            raise ValueError(f"column {position!r} has two curves for one position; give the parts of one aircraft")
        self._ahead, self._unit = np.union1d([0], times), ahead
        survival = {event: 1 - law.probability(self._ahead)[None] for event, law in self.tree.laws.items()}
        events = {event.upper(): event for event in self.tree.events}
        for name, rows in curves.groupby(position).indices.items():
            own = rows[np.argsort(times[rows])]
            failed = np.interp(self._ahead, np.r_[0, times[own]], np.r_[0, chances[own]])
            survival[events.get(str(name).upper(), name)] = 1 - failed[None]
        if absent := [event for event in self.tree.events if event not in survival]:
            raise ValueError(f"column {position!r} has no curve for {absent[0]!r}, which the tree needs")
        self._forecast = forecast_system(self.tree, survival)
        return self

    @property
    def _fitted(self) -> SystemForecast:
        if self._forecast is None:
            raise ValueError("the model is not fitted yet: call fit(curves) first")
        return self._forecast

    def summary(self) -> pd.DataFrame:
        """Each position's risk and importance at the system's median life, the most critical first."""
        rows = [
            (event, self._fitted.failed_then[event].mean(), found.birnbaum, found.fussell_vesely, found.criticality)
            for event, found in self._fitted.importance.items()
        ]
        table = pd.DataFrame(rows, columns=["position", "risk", "birnbaum", "fussell_vesely", "criticality"])
        return table.sort_values("criticality", ascending=False, ignore_index=True)

    def survival(self, ahead: ArrayLike) -> Floats:
        """The chance that the system still works at each time; NaN beyond the curves."""
        risk = self._fitted.risk
        return 1 - np.interp(np.asarray(ahead, float), self._ahead, risk, right=np.nan)

    def remaining_life(self, levels: Sequence[float] = (0.05, 0.5, 0.95)) -> pd.DataFrame:
        """One row: the time by which the system's risk reaches each level; NaN beyond the curves."""
        times = time_to_risk(self._ahead, self._fitted.risk, levels)
        return pd.DataFrame([times], columns=[f"p{100 * level:02g}" for level in levels])

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The system's risk over time, on those Matplotlib axes or new ones."""
        from matplotlib import pyplot

        risk, ax = self._fitted.risk, ax or pyplot.subplots()[1]
        ax.plot(self._ahead, risk)
        ax.set(xlabel=self._unit.replace("_", " "), ylabel=f"risk of {self.tree.top}", ylim=(0, 1))
        return ax
