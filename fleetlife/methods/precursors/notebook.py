"""`PrecursorModel`: the night's precursors method, for tables in a notebook."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats, Ints
from fleetlife.flying.horizon import between_steps, time_to_risk
from fleetlife.methods.condition.series import TooLittleData
from fleetlife.methods.precursors import tables
from fleetlife.methods.precursors.alerts import alert_spells
from fleetlife.methods.precursors.calibration import HORIZON_DAYS
from fleetlife.methods.precursors.feeds import Feed
from fleetlife.methods.precursors.histories import Histories
from fleetlife.methods.precursors.leads import LEAD_DAYS
from fleetlife.methods.precursors.model import PrecursorFit, Study
from fleetlife.methods.precursors.timeline import moments, seconds
from fleetlife.survival.arguments import listed, read_levels, read_span_list
from fleetlife.survival.life_model import LifeModel, hazard_between

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DAYS = np.r_[0, np.geomspace(0.05, 1e5, 400)]
_MOST_HAZARD = 700.0  # it leaves no chance, and keeps sums finite
_SUMMARY = ["name", "position", "window_days", "removals", "caught", "otherwise", "median_lead_days", "record"]


@dataclass(frozen=True)
class _Records:
    stays: pd.DataFrame
    histories: Histories
    feeds: dict[str, Feed]
    as_of: int


class PrecursorModel:
    """The risk over the next days, from the messages and sudden changes that have come before failures.

    It finds the signs that speak for one part number, and reshapes a `LifeModel` in calendar days by them. If no sign
    beats age on held-out lives, the forecasts are the life model's, and `reason` says why. Every span is in days.

    Parameters
    ----------
    There are none: `fit` takes the tables, and the names of their columns.

    Examples
    --------
    >>> import pandas as pd
    >>> fitted = pd.Timestamp("2024-01-01")
    >>> off = fitted + pd.to_timedelta(range(20, 140, 4), unit="D")
    >>> stays = pd.DataFrame({"tail_number": range(32), "installed_at": fitted, "removed_at": [*off, None, None]})
    >>> stays["failed"] = stays["removed_at"].notna()
    >>> seen = [*(off - pd.Timedelta(days=1)), off[-1]]  # a day before each failure, and just now on tail 30
    >>> events = pd.DataFrame({"tail_number": range(31), "occurred_at": seen, "code": "E42"})
    >>> model = PrecursorModel().fit(stays, events)
    >>> model.summary()["record"][0]
    'Message E42: this came within 2 days before 30 of 30 removals, and never otherwise.'
    >>> (model.survival([2])[2] < 0.5).tolist()
    [True, False]
    """

    def __init__(self) -> None:
        self.reason = ""
        self._records: _Records | None = None
        self._fit: PrecursorFit | None = None

    def fit(
        self,
        stays: pd.DataFrame,
        events: pd.DataFrame | None = None,
        readings: pd.DataFrame | None = None,
        *,
        failed: str = "failed",
        indicators: Sequence[str] | None = None,
        covariates: Sequence[str] = (),
        as_of: Any = None,
    ) -> Self:
        """Fit to one part number's records, and return the model.

        Parameters
        ----------
        stays
            As in the warehouse's table `installations`: `tail_number`, `installed_at`, `removed_at` (blank while it is
            on), and optionally `position` and `serial_number`.
        events
            `tail_number`, `occurred_at`, `code`, and optionally `position`.
        readings
            `measured_at`; `serial_number`, or else `tail_number` and optionally `position`; then a column for each
            indicator, or `indicator` and `value`.
        failed
            The column of `stays` that is True or 1 for an unscheduled removal.
        indicators
            Those of the readings to use; by default all.
        covariates
            Columns of `stays` for the life model, such as the aircraft's type.
        as_of
            The present; by default the last moment in the tables. Later records are left out. Any time without a
            zone is taken as UTC.
        """
        if events is None and readings is None:
            raise ValueError("give events, readings or both; for lives alone there is LifeModel")
        if taken := [name for name in listed(covariates) if name in ("days", "entry", "failed", failed)]:
            raise ValueError(f"column {taken[0]!r} cannot be a covariate: the life model has its own of that name")
        self._failed, self._indicators, self._covariates = failed, listed(indicators), listed(covariates)
        records = self._read(stays, events, readings, as_of)
        own = records.histories
        lives = records.stays[self._covariates].assign(
            days=np.maximum(own.age_days(np.arange(len(own)), own.end), own.days_at_start + 1e-6),
            entry=own.days_at_start,
            failed=own.failed,
        )
        self._life_model = LifeModel().fit(lives, "days", entry="entry", covariates=self._covariates)
        self._records, self._fit = records, None
        try:
            self._fit = Study.of(records.feeds, own, records.as_of).fit()
            self.reason = self._fit.verdict
        except TooLittleData as lack:
            self.reason = f"There are no precursors: {lack}."
        return self

    def _read(self, stays: pd.DataFrame, events: Any, readings: Any, as_of: Any) -> _Records:
        stays = tables.read_stays(stays, self._failed, self._covariates)
        events, readings = tables.read_events(events, stays), tables.read_readings(readings, self._indicators, stays)
        dated = stays["installed_at"], stays["ended_at"], events["occurred_at"], readings["measured_at"]
        present = (pd.concat(dated) if as_of is None else tables.read_moments(as_of, "as_of")).max()
        ended, now = stays["ended_at"] <= present, int(seconds(present))
        stays = stays.assign(ended_at=stays["ended_at"].where(ended), failed=stays["failed"] & ended)
        stays = stays[stays["installed_at"] <= present].reset_index(drop=True)
        if stays.empty:
            raise ValueError(f"column 'installed_at' has no date up to as_of, {present}")
        histories = Histories.of(stays, now)
        return _Records(stays, histories, tables.feeds_of(stays, histories, events, readings, now), now)

    @property
    def _known(self) -> _Records:
        if self._records is None:
            raise ValueError("the model is not fitted yet: call fit(stays, events) first")
        return self._records

    @property
    def _trusted(self) -> PrecursorFit | None:
        return self._fit if self._known and self._fit and self._fit.scores.convincing else None

    def applied_to(
        self,
        stays: pd.DataFrame,
        events: pd.DataFrame | None = None,
        readings: pd.DataFrame | None = None,
        *,
        as_of: Any = None,
    ) -> Self:
        """The same model, not refitted, for later or other records. The parameters are as for `fit`."""
        other = copy(self)
        other._records = self._known and self._read(stays, events, readings, as_of)
        return other

    def summary(self) -> pd.DataFrame:
        """A row for each sign in use: the removals that it `caught`, and how often it came `otherwise`."""
        precursors = self._trusted.precursors if self._trusted else ()
        return pd.DataFrame([[getattr(found, name) for name in _SUMMARY] for found in precursors], columns=_SUMMARY)

    def scores(self) -> pd.DataFrame:
        """The Brier score on held-out lives at 2, 7 and 30 days, beside that of age alone. Lower is better."""
        fit = self._known and self._fit
        columns = {"precursors": fit.scores.brier, "age": fit.scores.brier_by_age} if fit else {}
        return pd.DataFrame(columns, pd.Index(HORIZON_DAYS, name="days"), ["precursors", "age"])

    def _by_age(self, stay: Ints, now: Ints, days: Floats) -> Floats:
        """(parts, days): the life model's cumulative hazard ahead."""
        ages, hazard = self._known.histories.age_days(stay, now)[:, None] + days, np.zeros((len(stay), len(days)))
        kinds = self._known.stays[self._covariates].iloc[stay]
        groups = (
            kinds.groupby(self._covariates, dropna=False).indices.values()
            if self._covariates
            else [np.arange(len(stay))]
        )
        for rows in filter(len, groups):
            from_new = self._life_model.cumulative_hazard(_DAYS, **kinds.iloc[rows[0]].to_dict())
            hazard[rows] = np.interp(ages[rows], _DAYS, from_new)
        return np.minimum(hazard_between(hazard[:, :1], hazard), _MOST_HAZARD) * (days > 0)

    def _forecast(self, days: Floats, at: Any) -> pd.DataFrame:
        records, fit = self._known, self._trusted
        stays, wanted = (
            records.histories,
            np.array([records.as_of]) if at is None else seconds(tables.read_moments(at, "at")),
        )
        if (wanted > records.as_of).any():
            raise ValueError("at must not be later than the records; for later ones use applied_to")
        moment, stay = np.nonzero((stays.start <= wanted[:, None]) & (wanted[:, None] < stays.end + stays.goes_on))
        now = wanted[moment]
        hazard = self._by_age(stay, now, np.r_[0, days])[:, 1:]
        if fit and len(stay):
            before = self._by_age(stay, now, fit.edges)
            after = fit.outlooks(fit.tracks(records.feeds, stays), stay, now, before).hazard
            beyond = np.maximum(hazard - before[:, -1:], 0) * (days > fit.edges[-1])
            hazard = between_steps(fit.edges, after, days) + beyond
        index = records.stays[["tail_number", "position", "serial_number"]].iloc[stay].assign(at=moments(now))
        return pd.DataFrame(np.exp(-hazard), pd.MultiIndex.from_frame(index), days)

    def survival(self, days: ArrayLike, at: Any = None) -> pd.DataFrame:
        """A row for each installed part: its chance of lasting each of `days` more.

        With `at`, one or more past moments, it is for the parts installed then, from the sightings up to then.
        """
        return self._forecast(read_span_list(days, "days"), at)

    def remaining_life(self, levels: Sequence[float] = (0.05, 0.5, 0.95), at: Any = None) -> pd.DataFrame:
        """A row for each installed part: the days by which its risk reaches each of `levels`; inf if it never does."""
        (shares, names), survival = read_levels(levels), self._forecast(_DAYS, at)
        days = np.nan_to_num(time_to_risk(_DAYS, 1 - survival.to_numpy(), shares), nan=np.inf)
        return pd.DataFrame(days, survival.index, names)

    def alerts(self) -> pd.DataFrame:
        """Every alert in the records, much as in the warehouse's table `alerts`. `peak_index` is the highest risk."""
        records, fit = self._known, self._trusted
        if fit is None:
            return pd.DataFrame(columns=["serial_number", "life", "level", "raised_at", "cleared_at", "evidence"])
        spells = alert_spells(fit, records.feeds, records.histories)
        lives = records.stays.groupby("life_index")[["tail_number", "position", "serial_number", "life"]].last()
        return lives.loc[spells.pop("life_index")].reset_index(drop=True).join(spells)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """How much more often than usual each sign comes on the days before a failure. Returns matplotlib's axes."""
        import matplotlib.pyplot as plt

        precursors = self._trusted.precursors if self._trusted else ()
        axes = ax or plt.subplots()[1]
        for found in precursors:
            rate = np.diff(found.sightings.excess) / np.diff(LEAD_DAYS)
            axes.stairs(
                1 + rate / found.sightings.background, LEAD_DAYS, baseline=None, label=found.name.replace("$", r"\$")
            )
        axes.set(xlabel="days before the failure", ylabel="times as often as usual", yscale="log")
        if precursors:
            axes.set_xlim(max(found.reach_days for found in precursors), 0)
            axes.legend()
        else:
            axes.text(0.5, 0.5, "No sign beats age alone", ha="center", transform=axes.transAxes)
        return axes
