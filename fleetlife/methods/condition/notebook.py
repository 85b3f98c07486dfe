"""What the notebook's models of readings share. Each gives `_learn`, which calls the night's own fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats, generator_for
from fleetlife.flying.horizon import time_to_risk
from fleetlife.methods.condition.health import histories, stacked
from fleetlife.methods.condition.reading_tables import Layout
from fleetlife.methods.condition.series import ConditionModel, Readings, Series
from fleetlife.methods.prediction import Prediction
from fleetlife.status import describe

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AHEAD = np.r_[0, np.geomspace(1e-4, 1e3, 400)]  # in ages of the oldest part
_MOST_LABELS = 12


@dataclass(frozen=True)
class _Fitted:
    model: ConditionModel
    layout: Layout
    going_on: dict[Any, Series]
    all_lives: dict[Any, Series]
    ahead: Floats


class ReadingLifeModel:
    """Remaining life from a part's own readings. Every age and span is in the unit of the `age` column."""

    _apart: tuple[str, ...] = ()  # columns that are no indicators

    def __init__(self, seed: int = 0) -> None:
        self.seed = seed
        self._result: _Fitted | None = None

    def _learn(self, lives: Readings, table: pd.DataFrame, layout: Layout, rng: np.random.Generator) -> ConditionModel:
        raise NotImplementedError

    def fit(
        self,
        readings: pd.DataFrame,
        lives: pd.DataFrame | None = None,
        *,
        age: str = "hours",
        part: str = "serial_number",
        indicators: str | Sequence[str] | None = None,
        conditions: str | Sequence[str] = (),
        failed: str = "failed",
    ) -> Self:
        """Fit to one part number's readings, and return the model. The keywords name columns.

        Parameters
        ----------
        readings
            A row for each acquisition with a column for each indicator; or, like the warehouse's table `readings`, a
            row for each `indicator` and `value`. A column `life` keeps apart the lives of one serial.
        lives
            A row for each life that has failed, at least: the part, its age then, and `failed`. The warehouse's table
            `lives` serves as it is. Without it, no part has failed.
        age
            The part's age, in both tables.
        part
            Its serial, in both tables.
        indicators
            Those that tell of health; by default all other columns.
        conditions
            The operating conditions.
        failed
            True or 1 where the life ended in wear-out.
        """
        layout = Layout.of(readings, part, age, indicators, conditions, self._apart)
        series = layout.series(readings)
        known = layout.readings(series, lives, failed)
        model = self._learn(known, readings, layout, np.random.default_rng(self.seed))
        going_on = {key: life for (key, life), ended in zip(series.items(), known.wore_out, strict=True) if not ended}
        self._result = _Fitted(model, layout, going_on, series, (known.end.max() or 1) * _AHEAD)
        return self

    @property
    def _fitted(self) -> _Fitted:
        if self._result is None:
            raise ValueError("the model is not fitted yet: call fit(readings, age=...) first")
        return self._result

    def _parts(self, readings: pd.DataFrame | None) -> dict[Any, Series]:
        return self._fitted.going_on if readings is None else self._fitted.layout.series(readings)

    def _predict(self, key: Any, series: Series) -> Prediction:
        return self._fitted.model.survival(series, self._fitted.ahead, generator_for(self.seed, str(key)))

    def summary(self) -> pd.DataFrame:
        """The fitted parameters, as in the warehouse's table `condition_models`."""
        return pd.DataFrame(self._fitted.model.parameters(), columns=["indicator", "parameter", "value"])

    def survival(self, ahead: ArrayLike, readings: pd.DataFrame | None = None) -> pd.DataFrame:
        """A row for each part: its chance of lasting each span in `ahead` beyond its last reading.

        The parts are those of `readings`, or else the fitted ones that have not failed. NaN means no forecast.
        """
        spans, grid, parts = np.atleast_1d(np.asarray(ahead, dtype=float)), self._fitted.ahead, self._parts(readings)
        if spans.ndim > 1 or not np.all(spans >= 0):
            raise ValueError("ahead must be a list of numbers from 0 up")
        chances = np.full((len(parts), len(spans)), np.nan)
        for row, (key, series) in enumerate(parts.items()):
            if (survival := self._predict(key, series).survival) is not None:
                chances[row] = np.interp(spans, grid, survival[0], right=np.nan if survival[0, -1] else 0)
        return pd.DataFrame(chances, self._fitted.layout.index(list(parts)), spans)

    def remaining_life(
        self, readings: pd.DataFrame | None = None, levels: Sequence[float] = (0.05, 0.5, 0.95)
    ) -> pd.DataFrame:
        """A row for each part: its last reading's age, the further life at each level of risk, and its `status`.

        The parts are as for `survival`. NaN means no forecast, and `status` says why; inf is beyond all reach.
        """
        if not all(0 < level < 1 for level in levels):
            raise ValueError(f"levels must lie between 0 and 1, such as 0.5 for the median, not {levels!r}")
        layout, parts, rows = self._fitted.layout, self._parts(readings), []
        for key, series in parts.items():
            found, lives = self._predict(key, series), np.full(len(levels), np.nan)
            if found.survival is not None:
                lives = np.nan_to_num(time_to_risk(self._fitted.ahead, 1 - found.survival[0], levels), nan=np.inf)
            rows.append([series.age[-1], *lives, describe(found.flags)[0]])
        columns = [layout.age, *(f"p{100 * level:02g}" for level in levels), "status"]
        return pd.DataFrame(rows, layout.index(list(parts)), columns)

    def health(self, readings: pd.DataFrame | None = None) -> pd.DataFrame:
        """Health at each reading, as in the warehouse's table `health_history`; by default of all the fitted lives."""
        parts = self._fitted.all_lives if readings is None else self._parts(readings)
        table = stacked(histories(self._fitted.model, dict(enumerate(parts.values())))).drop(columns="reading")
        return table.set_index(self._fitted.layout.index(list(parts))[table.pop("row")]).reset_index()

    def plot(self, readings: pd.DataFrame | None = None, ax: "Axes | None" = None) -> "Axes":
        """Each life's health index over age, and the line at 1 where life ends. Returns matplotlib's axes."""
        import matplotlib.pyplot as plt

        health, layout = self.health(readings), self._fitted.layout
        axes = ax or plt.subplots()[1]
        lines = health.groupby([*layout.keys, "indicator"])
        for key, rows in lines:
            label = " ".join(map(str, key if health["indicator"].nunique() > 1 else key[:-1]))
            axes.plot(rows["age"], rows["health_index"], label=label.replace("$", r"\$"))
        axes.axhline(1, color="black", linestyle="--", linewidth=1)
        axes.set(xlabel=layout.age, ylabel="health index")
        if lines.ngroups <= _MOST_LABELS:
            axes.legend()
        return axes
