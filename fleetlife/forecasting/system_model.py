"""`SystemModel`: a fault tree over its parts' risk curves, for a notebook."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife.arrays import CHANCE_ROUNDING, Floats
from fleetlife.flying.horizon import time_to_risk
from fleetlife.forecasting.systems import SystemForecast, forecast_system
from fleetlife.identifiers import folded
from fleetlife.survival.arguments import read_levels, read_spans
from fleetlife.survival.life_tables import as_words, read_column, refuse
from fleetlife.trees.fault_tree import FaultTree

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _numbers(table: pd.DataFrame, name: str, most: float) -> Floats:
    column = read_column(table, name)
    values = pd.to_numeric(column.astype(object), errors="coerce").to_numpy(float, na_value=np.nan)
    refuse(column, ~(np.isfinite(values) & (values >= 0) & (values <= most)), f"needs numbers from 0 to {most:g}")
    return values


def _read_curves(table: pd.DataFrame, position: str, ahead: str, risk: str) -> dict[str, tuple[Floats, Floats]]:
    """By folded position: its times in order, and its risk at each."""
    names = read_column(table, position)
    times, chances = _numbers(table, ahead, np.inf), _numbers(table, risk, 1)
    if len(times) and not times.any():
        raise ValueError(f"column {ahead!r} is 0 in every row; for an aircraft that does not fly, use 'days_ahead'")
    refuse(names, names.isna().to_numpy(), "must not be blank")
    points = pd.DataFrame({"position": as_words(names).map(folded).to_numpy(), "time": times, "risk": chances})
    # While an aircraft is on the ground, the warehouse's curves have several days at the same flying time.
    points["day"] = table["days_ahead"].to_numpy() if "days_ahead" in table else 0
    if points.duplicated(["position", "time", "day"]).any():
        raise ValueError(f"column {position!r} has two curves for one position; give the parts of one aircraft")
    curves = points.sort_values(["time", "day"]).groupby("position")
    falls = curves["risk"].diff().sort_index() < -CHANCE_ROUNDING
    refuse(table[risk], falls.to_numpy(), "is the chance of failure by each time, so it must not fall")
    return {str(name): (curve["time"].to_numpy(), curve["risk"].to_numpy()) for name, curve in curves}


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

        The other parameters name the columns; `risk` is the chance of failure by that time, from 0 to 1. The system's
        risk is worked out at those times, and joined by straight lines. It ends with the first curve that stops short
        of 1.
        """
        given = _read_curves(curves, position, ahead, risk)
        own = {event: given[folded(event)] for event in self.tree.events if folded(event) in given}
        by_law = [event for event in self.tree.events if event not in own]
        if absent := [event for event in by_law if event not in self.tree.laws]:
            raise ValueError(f"column {position!r} has no curve for {absent[0]!r}, which the tree needs")
        if by_law and ahead in ("flights_ahead", "days_ahead"):
            raise ValueError(f"column {ahead!r} is not in hours, which the law of {by_law[0]!r} needs")
        known_to = min(
            (times[-1] for times, chances in own.values() if chances[-1] < 1 - CHANCE_ROUNDING), default=np.inf
        )
        steps = np.unique(np.concatenate([np.zeros(1), *(times for times, _ in given.values())]))
        steps = steps[steps <= known_to]
        failed = {event: self.tree.laws[event].probability(steps) for event in by_law}
        for event, (times, chances) in own.items():
            failed[event] = np.interp(steps, np.r_[0, times], np.r_[0, chances])
        self._forecast = forecast_system(self.tree, {event: 1 - chances[None] for event, chances in failed.items()})
        self._ahead, self._unit = steps, str(ahead)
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
        return 1 - np.interp(read_spans(ahead, "ahead"), self._ahead, risk, right=np.nan)

    def remaining_life(self, levels: Sequence[float] = (0.05, 0.5, 0.95)) -> pd.DataFrame:
        """One row: the time by which the system's risk reaches each level; NaN beyond the curves."""
        shares, names = read_levels(levels)
        return pd.DataFrame([time_to_risk(self._ahead, self._fitted.risk, shares)], columns=names)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The system's risk over time, on those Matplotlib axes or new ones."""
        from matplotlib import pyplot

        risk, ax = self._fitted.risk, ax or pyplot.subplots()[1]
        ax.plot(self._ahead, risk)
        ax.set(xlabel=self._unit.replace("_", " "), ylabel=f"risk of {self.tree.top}", ylim=(0, 1))
        return ax
