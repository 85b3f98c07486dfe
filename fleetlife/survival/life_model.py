"""`LifeModel`: the night's hazard model, for a table in a notebook."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fleetlife.arrays import Floats
from fleetlife.survival.curves import Population, age_at_hazard, effects_of
from fleetlife.survival.description import Description
from fleetlife.survival.hazard_model import ModeFit, fit_hazard_model
from fleetlife.survival.laws import Mode, Subjects
from fleetlife.survival.life_tables import read_covariate, read_lives
from fleetlife.survival.observed import Observed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWS, _GRID_POINTS = 1000, 300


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
            The age at removal, or the age so far.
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
        """
        names = [covariates] if isinstance(covariates, str) else list(covariates or ())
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

    def survival(self, ages: ArrayLike, given: float = 0, mode: str | None = None, **covariates: Any) -> Floats:
        """The chance of lasting beyond each of `ages`, for a part that has reached the age `given`.

        It is against one `mode`, or all. Name covariates, as in `base="D"`, for such a part; those left out are mixed
        as in the lives that were fitted.
        """
        wanted = _ages(ages, "ages")
        hazard = self._model.hazard(np.r_[_ages(given, "given"), wanted.ravel()], mode, covariates)
        return np.exp(np.minimum(hazard[0] - hazard[1:], 0)).reshape(wanted.shape)

    def remaining_life(
        self, ages: ArrayLike, levels: Sequence[float] = (0.05, 0.5, 0.95), **covariates: Any
    ) -> pd.DataFrame:
        """For parts that have survived to `ages`: the further life by which each share in `levels` will be off.

        >>> lives = pd.DataFrame({"hours": [410, 620, 700, 850, 990, 300, 900], "failed": [1, 1, 1, 1, 1, 0, 0]})
        >>> LifeModel().fit(lives).remaining_life([0, 600]).round(-1)  # doctest: +NORMALIZE_WHITESPACE
                 p05    p50     p95
        hours
        0.0    410.0  770.0  1110.0
        600.0   30.0  230.0   530.0
        """
        model, reached = self._model, np.atleast_1d(_ages(ages, "ages"))
        grid = model.description.ages
        curve = np.broadcast_to(model.hazard(grid, None, covariates), (len(reached), len(grid)))
        so_far = model.hazard(reached, None, covariates)
        left = {
            f"p{100 * level:02g}": np.maximum(
                age_at_hazard(grid, curve, so_far - np.log1p(-_share(level))) - reached, 0
            )
            for level in levels
        }
        return pd.DataFrame(left, index=pd.Index(reached, name=model.observed.clocks[0].unit))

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
        if modes := [mode for mode in self.estimates if name is None or str(name) == mode.name]:
            return modes
        raise ValueError(f"there is no mode {name!r}; the model has {[mode.name for mode in self.estimates]}")

    def hazard(self, ages: Floats, mode: str | None, stated: dict[str, Any]) -> Floats:
        modes = self._modes(mode)
        population = Population.of(modes, self.observed, self.observed.clocks[0])
        count, columns = population.subjects.count, dict(population.subjects.covariates)
        for name, value in stated.items():
            if name not in columns:
                raise ValueError(f"{name!r} is not a covariate of the model; it has {list(columns)}")
            columns[name] = read_covariate(pd.DataFrame({name: [value] * count}), name, like=columns[name])
            grouped = any(effect.covariate == name and effect.level for effect in effects_of(modes))
            if grouped and columns[name][0] not in self.observed.levels(name).names:
                raise ValueError(f"no life had {name} = {value!r}; they had {self.observed.levels(name).names[:10]}")
        # One draw of a level's factor is its median.
        return replace(population, subjects=Subjects(count, columns)).hazard(modes, ages)[0]


def _ages(values: ArrayLike, name: str) -> Floats:
    ages = np.asarray(values, dtype=float)
    if not np.all(ages >= 0):
        raise ValueError(f"{name} must be numbers from 0 up")
    return ages


def _share(share: float) -> float:
    if not 0 < share < 1:
        raise ValueError(f"a share must lie between 0 and 1, such as 0.1 for B10, not {share!r}")
    return share
