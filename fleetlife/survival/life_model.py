"""`LifeModel`: the night's hazard model, for a table in a notebook."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats
from fleetlife.survival.arguments import listed, read_levels, read_span_list, read_spans
from fleetlife.survival.curves import Population, effects_of
from fleetlife.survival.description import Description
from fleetlife.survival.effects import LEVEL, SLOPE
from fleetlife.survival.hazard_model import ModeFit, fit_hazard_model
from fleetlife.survival.laws import Mode, Subjects
from fleetlife.survival.life_tables import as_words, read_covariate, read_lives
from fleetlife.survival.observed import Observed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWS, _GRID_POINTS = 1000, 300
_SHORTEST, _LONGEST, _HALVINGS = 1e-15, 1e12, 40  # of the search for a remaining life, in ages of the oldest part
_SPENT = 1e12  # beyond this cumulative hazard, rounding hides any further rise

Hazard = Callable[[Floats], Floats]  # cumulative, by age


class LifeModel:
    """How long parts last, from lives that have ended and lives that go on.

    It starts from a Weibull law and keeps what the evidence supports: the covariates that matter, a second law for
    early or random removals, a lognormal law, or a flexible one. Estimates are by maximum likelihood, and bounds are
    90% posterior intervals. Every age is in the unit of the `age` column.

    Parameters
    ----------
    law : "auto" or "weibull"
        With "weibull", each mode gets one plain Weibull law, and covariates are not allowed.
    seed : int
        Of the posterior draws.

    Examples
    --------
    >>> import pandas as pd
    >>> lives = pd.DataFrame({"hours": [410, 620, 700, 850, 990, 300, 900], "failed": [1, 1, 1, 1, 1, 0, 0]})
    >>> model = LifeModel().fit(lives, age="hours", failed="failed")
    >>> model.summary()[["law", "shape", "scale"]].round(1)
           law  shape  scale
    0  weibull    4.1  846.7
    >>> model.survival([300, 900]).round(2)
    array([0.99, 0.28])
    """

    def __init__(self, law: Literal["auto", "weibull"] = "auto", seed: int = 0) -> None:
        if law not in ("auto", "weibull"):
            raise ValueError(f"law must be 'auto' or 'weibull', not {law!r}")
        self.law, self.seed = law, seed
        self._fitted: _Fitted | None = None

    def fit(
        self,
        lives: pd.DataFrame,
        age: str = "hours",
        failed: str = "failed",
        *,
        entry: str | None = None,
        last_good: str | None = None,
        mode: str | None = None,
        covariates: str | Sequence[str] = (),
    ) -> Self:
        """Fit to a table with a row for each life, and return the model. The other parameters name its columns.

        Parameters
        ----------
        age
            The age at removal, or the age so far. A failure at 0 is taken to come just after, as no law allows it.
        failed
            True or 1 where the life ended in a failure; False or 0 where it goes on or ended otherwise.
        entry
            The age at which the records began to see the life; blank for 0.
        last_good
            For a fault found at an inspection: the age when the part was last found sound. Blank for other lives.
        mode
            The failure mode. Each with at least three failures gets its own law.
        covariates
            Categories, numbers or dates that may set parts apart. One named `serial` is searched for rogues.
            Only those with clear evidence are kept, and `findings()` gives their effects.
        """
        names = listed(covariates)
        if names and self.law == "weibull":
            raise ValueError("law='weibull' takes no covariates; leave it at 'auto'")
        observed, codes = read_lives(lives, age, failed, entry, last_good, mode, names)
        self._fitted = _Fitted(
            observed, fit_hazard_model(observed, codes, every_code=True, search=self.law == "auto"), self.seed
        )
        return self

    @property
    def _model(self) -> "_Fitted":
        if self._fitted is None:
            raise ValueError("the model is not fitted yet: call fit(lives, age=..., failed=...) first")
        return self._fitted

    def summary(self) -> pd.DataFrame:
        """A row for each law of each mode and group of parts: its removals, and its shape and scale with bounds."""
        return pd.DataFrame(map(asdict, self._model.description.law_rows()))

    def findings(self) -> list[str]:
        """What the model found, a sentence each."""
        return [found.finding for found in self._model.description.findings()]

    def survival(self, ages: ArrayLike, given: ArrayLike = 0, mode: str | None = None, **covariates: Any) -> Floats:
        """The chance of lasting beyond each of `ages`, for a part that has reached `given`. Both count from new.

        It is against one `mode`, or all. Name covariates, as in `base="D"`, for such a part; those left out or blank
        are mixed as in the lives that were fitted. `given` and each covariate are one value, or one for each age.
        A level that no life had is refused if its covariate sets a group apart, and is otherwise a usual one.

        >>> lives = pd.DataFrame({"hours": [410, 620, 700, 850, 990, 300, 900], "failed": [1, 1, 1, 1, 1, 0, 0]})
        >>> now = lives["hours"][lives["failed"] == 0]
        >>> LifeModel().fit(lives).survival(now + 100, given=now).round(2)
        array([0.97, 0.5 ])
        """
        wanted, reached = read_spans(ages, "ages"), read_spans(given, "given")
        shape = _common_shape({"ages": wanted, "given": reached, **covariates})
        wanted, reached = np.broadcast_to(wanted, shape), np.broadcast_to(reached, shape)
        hazard = self._model.hazard(shape, mode, covariates)
        return np.where(wanted > reached, np.exp(-hazard_between(hazard(reached), hazard(wanted))), 1.0)

    def cumulative_hazard(self, ages: ArrayLike, mode: str | None = None, **covariates: Any) -> Floats:
        """Minus the log of `survival` from new, which stays exact where that has rounded to 0."""
        wanted = read_spans(ages, "ages")
        shape = _common_shape({"ages": wanted, **covariates})
        return self._model.hazard(shape, mode, covariates)(np.broadcast_to(wanted, shape))

    def remaining_life(
        self, ages: ArrayLike, levels: Sequence[float] = (0.05, 0.5, 0.95), **covariates: Any
    ) -> pd.DataFrame:
        """For parts that have survived to `ages`: the further life by which each share in `levels` will be off.

        Covariates are as for `survival`. Beyond the oldest life that was fitted, the answer rests on the law alone.

        >>> lives = pd.DataFrame({"hours": [410, 620, 700, 850, 990, 300, 900], "failed": [1, 1, 1, 1, 1, 0, 0]})
        >>> LifeModel().fit(lives).remaining_life([0, 600]).round(-1)  # doctest: +NORMALIZE_WHITESPACE
                 p05    p50     p95
        hours
        0.0    410.0  770.0  1110.0
        600.0   30.0  230.0   530.0
        """
        model, reached, (shares, names) = self._model, read_span_list(ages, "ages"), read_levels(levels)
        shape, clock = _common_shape({"ages": reached, **covariates}), model.observed.clocks[0]
        reached = np.broadcast_to(reached, shape).ravel()
        left = _life_left(model.hazard(shape, None, covariates), reached, shares, clock.age.max())
        return pd.DataFrame(left, pd.Index(reached, name=clock.unit), names)

    def b_life(self, share: float = 0.1) -> tuple[float, float, float]:
        """The age by which that share of new parts has failed (0.1 for B10), then its lower and upper bound."""
        return self._model.description.b_life(_share(share))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """A Weibull plot: each curve with its bounds, and the Kaplan-Meier points. Returns matplotlib's axes."""
        from fleetlife.survival.weibull_plot import weibull_plot

        return weibull_plot(list(self._model.description.curves()), ax)


class _Fitted:
    """Estimates at once, and posterior draws only when bounds are asked for."""

    def __init__(self, observed: Observed, fits: list[ModeFit], seed: int) -> None:
        self.observed, self.fits, self.seed = observed, fits, seed
        self.estimates = [fit.estimate() for fit in fits]

    @cached_property
    def description(self) -> Description:
        rng = np.random.default_rng(self.seed)
        return Description(
            self.observed, self.fits, [fit.draw(_DRAWS, rng) for fit in self.fits], self.estimates, _GRID_POINTS
        )

    def _modes(self, name: str | None) -> list[Mode]:
        if name is None:
            return self.estimates
        if modes := [mode for mode in self.estimates if mode.name == as_words(pd.Series([name])).item()]:
            return modes
        raise ValueError(f"there is no mode {name!r}; the model has {[mode.name for mode in self.estimates]}")

    def _stated(self, name: str, values: Any, shape: tuple[int, ...], modes: list[Mode]) -> pd.Series:
        """A covariate's value for each part for which it is not blank, by the part's row."""
        if name not in self.observed.covariates:
            raise ValueError(f"{name!r} is not a covariate of the model; it has {list(self.observed.covariates)}")
        fitted = self.observed.covariates[name]
        array = np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)  # keeps NaN among words
        given = pd.Series(np.broadcast_to(array, shape).ravel(), name=name).dropna().infer_objects()
        stated = pd.Series(read_covariate(given.to_frame(), name, like=fitted), given.index)
        kinds = {effect.kind for effect in effects_of(modes) if effect.covariate == name}
        if LEVEL in kinds:
            known = self.observed.levels(name).names
            if len(unseen := given[~stated.isin(known)]):
                raise ValueError(f"no life had {name} = {unseen.tolist()[0]!r}; they had {known[:10]}")
        if SLOPE in kinds and not stated.between(fitted.min(), fitted.max()).all():
            message = f"the lives had {name} from {fitted.min():g} to {fitted.max():g}; its effect is held level beyond"
            warnings.warn(message, stacklevel=4)
        return stated

    def hazard(self, shape: tuple[int, ...], mode: str | None, covariates: dict[str, Any]) -> Hazard:
        """For parts laid out in `shape`. Each is a mixture of the population's members, with its stated covariates."""
        modes = self._modes(mode)
        population = Population.of(modes, self.observed, self.observed.clocks[0])
        if not any(np.ndim(values) for values in covariates.values()):
            shape = ()  # all are alike, so one stands for them
        parts, members = int(np.prod(shape)), population.subjects.count
        columns = {name: np.tile(usual, (parts, 1)) for name, usual in population.subjects.covariates.items()}
        for name, values in covariates.items():
            stated = self._stated(name, values, shape, modes)
            columns[name][stated.index] = stated.to_numpy(columns[name].dtype)[:, None]
        subjects = Subjects(parts * members, {name: column.ravel() for name, column in columns.items()})

        def cumulative(ages: Floats) -> Floats:
            if not ages.size:
                return np.zeros(ages.shape)
            by_subject = np.repeat(ages.reshape(parts, -1), members, axis=0)
            # One draw of a level's factor is its median.
            totals = np.sum([mode.cumulative(subjects, [by_subject] * len(mode.laws)) for mode in modes], axis=0)
            log_lasting = np.log(population.weights)[:, None] - totals.reshape(parts, members, -1)
            return np.maximum(-np.logaddexp.reduce(log_lasting, axis=1), 0).reshape(ages.shape)

        return cumulative


def hazard_between(start: Floats, end: Floats) -> Floats:
    """From the cumulative hazards at an age and at a later one."""
    return np.where(start > _SPENT, np.inf, np.maximum(end - start, 0))


def _life_left(hazard: Hazard, reached: Floats, shares: Floats, oldest: float) -> Floats:
    """(parts, shares), by bisection on the law itself: a grid is too coarse for a short life after a long one."""
    ages, wanted = reached[:, None], -np.log1p(-shares)
    so_far = hazard(ages)
    low, high = (np.full((len(ages), len(shares)), oldest * end) for end in (_SHORTEST, _LONGEST))
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        enough = hazard_between(so_far, hazard(ages + middle)) >= wanted
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.select([low == oldest * _SHORTEST, high == oldest * _LONGEST], [0, np.inf], high)


def _common_shape(arguments: dict[str, Any]) -> tuple[int, ...]:
    shapes = {name: np.shape(values) for name, values in arguments.items()}
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise ValueError(f"each argument must be one value, or one for each age, but the shapes are {shapes}") from None


def _share(share: float) -> float:
    if not 0 < share < 1:
        raise ValueError(f"a share must lie between 0 and 1, such as 0.1 for B10, not {share!r}")
    return share
