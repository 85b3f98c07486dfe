"""A fitted hazard model: failure modes, each a sum of laws. It holds arrays only, so that it can be stored."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.survival.effects import Effect
from fleetlife.survival.families import FAMILIES, log_age
from fleetlife.survival.frailty import Frailty
from fleetlife.survival.misfit import Bands
from fleetlife.survival.observed import Covariates


@dataclass(frozen=True)
class Subjects:
    """The parts to forecast. What is not known of them yet, such as a spare's batch, has a value for each draw."""

    count: int
    covariates: Covariates = field(default_factory=dict)
    by_draw: Covariates = field(default_factory=dict)

    def __getitem__(self, rows: Ints) -> "Subjects":
        return Subjects(len(rows), {name: column[rows] for name, column in self.covariates.items()}, self.by_draw)

    def values(self, effect: Effect) -> Floats:
        """Broadcasts to (parts, draws)."""
        if effect.covariate not in self.by_draw:
            return effect.values(self.covariates)
        values = effect.values(self.by_draw)
        return np.diagonal(np.broadcast_to(values, (len(values), len(values))))[None]

    def factors(self, frailty: Frailty, draws: int, seed: int) -> Floats:
        if frailty.covariate not in self.by_draw:
            return frailty.draw(self.covariates, draws, seed)
        return np.diagonal(frailty.draw(self.by_draw, draws, seed))[None]


@dataclass(frozen=True)
class Law:
    """`coefficients` has a row for each posterior draw, in the order that `likelihood` describes."""

    family: str
    unit: str
    origin: str
    reference_age: float
    coefficients: Floats
    effects: tuple[Effect, ...] = ()
    reshaped: int | None = None

    @property
    def usual_shape(self) -> float:
        return float(np.median(self.coefficients[:, 1 + len(self.effects)]))

    def level_and_shape(self, subjects: Subjects) -> tuple[Floats, Floats]:
        """Each broadcasts to (parts, draws)."""
        columns = self.coefficients.T[:, None]
        level, shape = columns[0], columns[1 + len(self.effects)]
        for index, effect in enumerate(self.effects):
            values = subjects.values(effect)
            level = level + columns[1 + index] * values
            if index == self.reshaped:
                shape = shape + columns[-1] * values
        return level, shape

    def cumulative(self, subjects: Subjects, ages: Floats) -> Floats:
        """(parts, draws, steps): the hazard from age 0, for `ages` of shape (parts, steps)."""
        level, shape = self.level_and_shape(subjects)
        logs = np.broadcast_to(log_age(ages, self.reference_age), (subjects.count, ages.shape[1]))
        z = shape[..., None] * logs[:, None]
        z += level[..., None]
        return FAMILIES[self.family].cumulative(z)


@dataclass(frozen=True)
class Mode:
    """The hazard of one failure code, or of several that behave alike."""

    name: str
    excluded: bool  # its codes do not count as wear-out
    removals: int
    laws: tuple[Law, ...]
    frailties: tuple[Frailty, ...] = ()
    flexible: Bands | None = None
    seed: int = 0  # of the frailties' draws

    @property
    def draws(self) -> int:
        return len(self.laws[0].coefficients)

    def cumulative(self, subjects: Subjects, ages: Sequence[Floats]) -> Floats:
        """(parts, draws, steps), given the ages on each law's own clock."""
        total = self.laws[0].cumulative(subjects, ages[0])
        for law, its_ages in zip(self.laws[1:], ages[1:], strict=True):
            total += law.cumulative(subjects, its_ages)
        for number, frailty in enumerate(self.frailties):
            total *= subjects.factors(frailty, self.draws, self.seed + number)[..., None]
        return self.flexible.corrected(total) if self.flexible else total
