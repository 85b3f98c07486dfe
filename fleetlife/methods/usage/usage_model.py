"""`UsageModel`: the night's usage method, for tables in a notebook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats, generator_for
from fleetlife.flying.channels import mission_traits
from fleetlife.flying.horizon import flight_at_risk
from fleetlife.flying.increments import donor_flights
from fleetlife.flying.missions import UNMAPPED
from fleetlife.flying.outlook import ForecastOptions, Outlook
from fleetlife.history import Flights
from fleetlife.identifiers import folded
from fleetlife.methods.usage.comparison import FEWEST_REMOVALS_FOR_USAGE, compare_methods
from fleetlife.methods.usage.features import RecordedLives, rank_features
from fleetlife.methods.usage.frames import Table, lives_of, read_flights, read_groups, read_stays, read_tails
from fleetlife.methods.usage.projector import IncrementPools, UsageMethod
from fleetlife.methods.usage.sensors.faults import SensorFault, fault_table, repaired
from fleetlife.methods.usage.sensors.search import find_faults
from fleetlife.methods.usage.sides import Sides
from fleetlife.methods.usage.terms import names_feature
from fleetlife.methods.usage.wear import WearPrior, fit_wear_model
from fleetlife.status import describe
from fleetlife.survival.arguments import listed, read_levels, read_span_list, survival_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES_NAMED = 8


class UsageModel:
    """What wears a part out, and how long each installed part will last on its aircraft's flying.

    It repairs faulty sensors, weighs every feature of the signals as the measure of wear, and projects that wear over
    each aircraft's present missions. All lives ahead are in flights, and against wear-out alone.

    Parameters
    ----------
    drivers : list of str
        What probably wears the part: signals, or features such as "variance of roll_rate".
    signals : dict
        For parts that feel a signal of their own position, such as `{"own_load": {"LH": "load_L", "RH": "load_R"}}`.
    min_flights : int
        A removal after fewer flights is not wear-out.
    particles, seed : int
        The number of simulated futures, and their seed.

    Examples
    --------
    A flight a day on two aircraft, one loaded twice as hard, and parts that come off at about 60 load × hours:

    >>> import numpy as np, pandas as pd
    >>> day = pd.date_range("2024-01-01", periods=200)
    >>> flights = pd.DataFrame({"tail_number": ["A", "B"] * 200, "started_at": day.repeat(2), "hours": 1.0})
    >>> flights["load"] = np.tile([1, 2], 200) * np.random.default_rng(0).uniform(0.9, 1.1, 400)
    >>> changes = {"A": [0, 58, 120, 180], "B": [0, 31, 60, 90, 121, 150, 180]}
    >>> installations = pd.concat(
    ...     pd.DataFrame({"tail_number": tail, "installed_at": day[on], "removed_at": [*day[on[1:]], None]})
    ...     for tail, on in changes.items()
    ... ).assign(serial_number=range(11), failed=lambda table: table["removed_at"].notna())
    >>> model = UsageModel().fit(installations, flights, columns=["load"])
    >>> model.summary().round(1).head(1)
      signal moment  power  share
    0   load   mean    1.0    1.0
    >>> model.remaining_life()["p50"].round(-1).to_dict()
    {10: 10.0, 3: 40.0}
    >>> model.survival([25]).round(1)[25].to_dict()
    {10: 0.0, 3: 1.0}
    """

    def __init__(
        self,
        drivers: Sequence[str] = (),
        signals: Mapping[str, Mapping[str, str]] | None = None,
        min_flights: int = 0,
        particles: int = 1000,
        seed: int = 0,
    ) -> None:
        self.drivers = tuple(listed(drivers))
        self.signals, self.min_flights = signals or {}, min_flights
        self.options = ForecastOptions(particles=particles, seed=seed)
        self._fitted: _Fitted | None = None

    def fit(
        self,
        installations: pd.DataFrame,
        flights: pd.DataFrame,
        moments: pd.DataFrame | Sequence[pd.DataFrame] = (),
        *,
        columns: Sequence[str] = (),
        failed: str = "failed",
        lives: pd.DataFrame | None = None,
        unrecorded: pd.DataFrame | None = None,
        covariates: Sequence[str] = (),
        derived: Mapping[str, Sequence[str]] | None = None,
        trusted: Sequence[str] = (),
    ) -> Self:
        """Fit to one part number, and return the model. The warehouse's tables of the same names serve as they are.

        Times without a zone are taken as UTC.

        Parameters
        ----------
        installations
            `serial_number`, `tail_number`, `installed_at`, `removed_at` (blank while installed), and optionally
            `position`, and `hours_before` for hours flown before the records.
        flights
            `tail_number`, `started_at`, `hours`, and optionally `mission_type` and `flight_id`.
        moments
            One or more tables by `flight_id` and `signal`: `flight_moments`, `flight_extremes`, `flight_amounts`.
        columns
            Columns of `flights` that hold a signal's mean over each flight.
        failed
            The column of `installations` that is True where the part wore out. It is not needed with `lives`.
        lives
            The warehouse's, for the same part number. Its `outcome` says which lives wore out.
        unrecorded
            The warehouse's `unrecorded_flying`: `tail_number`, `date`, `hours`.
        covariates
            Columns of `installations` or `lives` that may set parts apart, such as `position` or `condition`.
        derived
            The signals that each derived signal is worked out from, whose faults it shares.
        trusted
            Signals whose steps are real, and never a sensor's fault.
        """
        fitted, flown = Table(installations, "installations"), Table(flights, "flights")
        known = None if lives is None else Table(lives, "lives")
        long = [Table(table, "moments") for table in ([moments] if isinstance(moments, pd.DataFrame) else moments)]
        tails = read_tails(fitted, flown)
        logged = None if unrecorded is None else Table(unrecorded, "unrecorded")
        raw = read_flights(flown, listed(columns), long, tails, logged)
        derived = derived or {}
        by_position = [source for sources in self.signals.values() for source in sources.values()]
        _require_signals(raw, signals=by_position, derived=list(derived), trusted=listed(trusted))
        faults = find_faults(raw, derived, listed(trusted))
        sound = repaired(raw, faults)
        sound = replace(sound, traits=mission_traits(sound), declared=frozenset(derived))

        stays = read_stays(fitted, known, failed, tails)
        sides = Sides.of(self.signals)
        if self.signals and not sides.side_of(fitted.words("position")).any():
            raise ValueError("installations: column 'position' has none of the positions that `signals` names")
        groups = read_groups([fitted, known] if known else [fitted], stays, listed(covariates))
        history, felt = lives_of(stays, sound, sides, groups, self.min_flights)
        for driver in self.drivers:
            if not any(names_feature(driver, feature) for feature in felt.features):
                raise ValueError(f"drivers: no flight has {driver!r}; the signals are {_signals(felt)}")
        recorded = RecordedLives(history, felt)
        if recorded.removals < FEWEST_REMOVALS_FOR_USAGE:
            raise ValueError(
                f"column {'outcome' if known else failed!r} shows {recorded.removals} wear-out removals with flights, "
                f"and usage needs {FEWEST_REMOVALS_FOR_USAGE}; LifeModel can do with fewer"
            )
        prior = WearPrior(self.drivers)
        wear = fit_wear_model(recorded, self.options.particles, generator_for(self.options.seed, "wear"), prior)
        method = UsageMethod.of(wear, history, felt, _pools(sound))
        installed = stays[stays["removed_at"].isna()]
        serials = pd.Index(installations["serial_number"].to_numpy()[installed["row"]], name="serial_number")
        self._fitted = _Fitted(recorded, prior, method, sound, faults, installed.set_index(serials), self.options)
        return self

    @property
    def _model(self) -> "_Fitted":
        if self._fitted is None:
            raise ValueError("the model is not fitted yet: call fit(installations, flights, ...) first")
        return self._fitted

    def summary(self) -> pd.DataFrame:
        """What wear follows: a row for each feature and power, with its share. Plain hours have no signal."""
        return self._model.method.model.summary(self._model.recorded.flights)

    def effects(self) -> pd.DataFrame:
        """The groups of `covariates` that last longer or shorter than their usage says, with 90% bounds."""
        return self._model.method.model.effects.summary()

    def ranking(self) -> pd.DataFrame:
        """The paper's ranking: features by |mean| / sd of their cumulative values at wear-out."""
        recorded = self._model.recorded
        ranking = rank_features(recorded)
        names = pd.DataFrame([recorded.flights.features[row] for row in ranking.feature], columns=["signal", "moment"])
        return names.assign(stnr=ranking.stnr, mean_at_removal=ranking.mean, sd_at_removal=ranking.sd)

    def sensor_faults(self) -> pd.DataFrame:
        """The faults that were found and repaired, with the columns of the warehouse's table."""
        return fault_table(self._model.faults)

    def lead_over_age(self) -> float:
        """The log score of held-out lives by usage, less that by age. The night uses age unless this is over 1."""
        model = self._model
        scores = compare_methods(model.recorded, generator_for(self.options.seed, "choice"), model.prior)
        return scores.usage_score - scores.age_score

    def survival(self, flights_ahead: ArrayLike) -> pd.DataFrame:
        """For each installed part, a row: the chance of lasting each number of further flights.

        NaN means no forecast, or more flights than the projection covers.
        """
        ahead, model = read_span_list(flights_ahead, "flights_ahead"), self._model
        chances = [survival_at(ahead, model.steps, curve) for curve in model.forecasts[0]]
        return pd.DataFrame(chances, model.installed.index, np.atleast_1d(flights_ahead))

    def remaining_life(self, levels: Sequence[float] = (0.05, 0.5, 0.95)) -> pd.DataFrame:
        """For each installed part: the flights by which its risk reaches each level, and any doubts as `status`."""
        (shares, names), model = read_levels(levels), self._model
        curves, statuses = model.forecasts
        flights = [flight_at_risk(model.steps, 1 - curve, shares) for curve in curves]
        return pd.DataFrame(flights, model.installed.index, names).assign(status=statuses)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Each installed part's survival, with the most urgent named. Returns matplotlib's axes."""
        from matplotlib import pyplot

        ax, model, lives = ax or pyplot.subplots()[1], self._model, self.remaining_life((0.5, 0.99))
        for place, part in enumerate(np.argsort(lives["p50"].to_numpy())):
            named = {"label": str(lives.index[part]), "zorder": 3} if place < _MOST_CURVES_NAMED else {"color": "0.8"}
            ax.plot(model.steps, model.forecasts[0][part], **named)
        ax.set(xlabel="flights ahead", ylabel="chance of not wearing out", ylim=(0, 1.02))
        if lives["p99"].notna().any():
            ax.set_xlim(0, lives["p99"].max())
            ax.legend(title="serial")
        return ax


def _signals(flights: Flights) -> list[str]:
    return sorted({signal for signal, _ in flights.features})


def _require_signals(flights: Flights, **named: list[str]) -> None:
    for parameter, names in named.items():
        if unknown := [name for name in names if folded(name) not in map(folded, _signals(flights))]:
            raise ValueError(f"{parameter}: no flight has {unknown[0]!r}; the signals are {_signals(flights)}")


def _pools(flights: Flights) -> IncrementPools:
    """Each mission type's flights as flown, and last those without a type."""
    groups = [np.flatnonzero(flights.mission == kind) for kind in (*range(flights.mission.max() + 1), UNMAPPED)]
    return IncrementPools(donor_flights([group if len(group) else np.arange(len(flights.hours)) for group in groups]))


@dataclass
class _Fitted:
    """The model at once, and its forecasts only when they are asked for."""

    recorded: RecordedLives
    prior: WearPrior
    method: UsageMethod
    flights: Flights
    faults: list[SensorFault]
    installed: pd.DataFrame
    options: ForecastOptions

    def _outlook(self, tail: int) -> Outlook:
        return Outlook(tail, np.array([1, np.nan, np.nan]), self.flights, self.flights.mission.max() + 1, self.options)

    @cached_property
    def steps(self) -> Floats:
        return self._outlook(0).steps

    @cached_property
    def forecasts(self) -> tuple[Floats, list[str]]:
        """Survival (parts, steps), NaN for a part whose aircraft has no flights; and each one's status."""
        curves, statuses = np.full((len(self.installed), len(self.steps)), np.nan), [""] * len(self.installed)
        for tail, rows in self.installed.groupby("tail_index").indices.items():
            outlook = self._outlook(tail)
            for row in rows:
                part = self.installed.iloc[row]
                rng = generator_for(self.options.seed, "usage", part["serial"])
                prediction = self.method.predict(part["life_index"], outlook, rng)
                statuses[row] = describe(prediction.flags)[0]
                if prediction.survival is not None:
                    curves[row] = prediction.survival.mean(axis=0)
        return curves, statuses
