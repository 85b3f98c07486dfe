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
from fleetlife.survival.arguments import read_levels, read_span_list, survival_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NEAREST, _FARTHEST, _STEPS = 1e-4, 1e3, 400  # of the curves, in lives
_TAIL, _FEWEST_STEPS, _FINE_STEPS = 0.01, 15, 100  # a curve needs that many steps between its tails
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
    _stated_life = 0.0  # if the settings give one: the parts may all be far younger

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
            Those that tell of health; by default all other columns but the likes of `tail_number` and `index`.
        conditions
            The operating conditions.
        failed
            True or 1 where the life ended in wear-out.
        """
        layout = Layout.of(readings, part, age, indicators, conditions, self._apart)
        series = layout.series(readings)
        known, ended = layout.readings(series, lives, failed)
        model = self._learn(known, readings, layout, np.random.default_rng(self.seed))
        going_on = {key: life for (key, life), over in zip(series.items(), ended, strict=True) if not over}
        oldest = known.end.max() or 1
        ahead = np.r_[0, np.geomspace(_NEAREST * oldest, _FARTHEST * max(oldest, self._stated_life), _STEPS)]
        self._result = _Fitted(model, layout, going_on, series, ahead)
        return self

    @property
    def _fitted(self) -> _Fitted:
        if self._result is None:
            raise ValueError("the model is not fitted yet: call fit(readings, age=...) first")
        return self._result

    def _parts(self, readings: pd.DataFrame | None) -> dict[Any, Series]:
        return self._fitted.going_on if readings is None else self._fitted.layout.series(readings)

    def _predict(self, key: Any, series: Series) -> tuple[Floats, Prediction]:
        """The steps ahead, and the forecast at them. One that the usual steps would blur is made on finer ones."""
        model, steps = self._fitted.model, self._fitted.ahead
        found = model.survival(series, steps, generator_for(self.seed, str(key)))
        if found.survival is None:
            return steps, found
        first, last = np.searchsorted(-found.survival[0], [-1 + _TAIL, -_TAIL])
        if last - first >= _FEWEST_STEPS or last == len(steps):
            return steps, found
        steps = np.union1d(steps, np.linspace(steps[max(first - 1, 0)], steps[last], _FINE_STEPS))
        return steps, model.survival(series, steps, generator_for(self.seed, str(key)))

    def summary(self) -> pd.DataFrame:
        """The fitted parameters, as in the warehouse's table `condition_models`."""
        return pd.DataFrame(self._fitted.model.parameters(), columns=["indicator", "parameter", "value"])

    def survival(self, ahead: ArrayLike, readings: pd.DataFrame | None = None) -> pd.DataFrame:
        """A row for each part: its chance of lasting each span in `ahead` beyond its last reading.

        The parts are those of `readings`, or else the fitted ones that go on. NaN means no forecast.
        """
        spans, parts = read_span_list(ahead, "ahead"), self._parts(readings)
        chances = np.full((len(parts), len(spans)), np.nan)
        for row, (key, series) in enumerate(parts.items()):
            steps, found = self._predict(key, series)
            if found.survival is not None:
                chances[row] = survival_at(spans, steps, found.survival[0])
        return pd.DataFrame(chances, self._fitted.layout.index(list(parts)), spans)

    def remaining_life(
        self, readings: pd.DataFrame | None = None, levels: Sequence[float] = (0.05, 0.5, 0.95)
    ) -> pd.DataFrame:
        """A row for each part: its last reading's age, the further life at each level of risk, and its `status`.

        The parts are as for `survival`. NaN means no forecast, and `status` says why; inf is beyond all reach.
        """
        shares, names = read_levels(levels)
        layout, parts, rows = self._fitted.layout, self._parts(readings), []
        for key, series in parts.items():
            (steps, found), lives = self._predict(key, series), np.full(len(shares), np.nan)
            if found.survival is not None:
                lives = np.nan_to_num(time_to_risk(steps, 1 - found.survival[0], shares), nan=np.inf)
            rows.append([series.age[-1], *lives, describe(found.flags)[0]])
        return pd.DataFrame(rows, layout.index(list(parts)), [layout.age, *names, "status"])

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
            label = label.replace("$", r"\$")
            # Without the dot, a life with one reading would not show.
            axes.plot(rows["age"], rows["health_index"], marker="o", markersize=4, markevery=[-1], label=label)
        axes.axhline(1, color="black", linestyle="--", linewidth=1)
        axes.set(xlabel=layout.age, ylabel="health index")
        if lines.ngroups <= _MOST_LABELS:
            axes.legend()
        return axes
