"""The likelihood of a sum of hazards, with censoring, late entry and faults found at inspections; and its maximum.

A law's z (see `families`) is linear in its coefficients, which are in this order: the level, one for each effect,
the shape, and the change of shape in the group that has a shape of its own, if there is one.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.survival.effects import Effect
from fleetlife.survival.families import FAMILIES, WEIBULL, Derivatives, log_age
from fleetlife.survival.observed import Clock, Observed

# Weak priors, which keep every fit finite: log-normal on a shape, normal on the level, Cauchy on an effect.
_LOG_SHAPE_SD = 1.0
_LEVEL_SD = 30.0
_EFFECT_SCALE = 1.5
_MOST_STEPS = 40
_STEEPEST_SHAPE = 200  # removals that all share one age would drive it up without end


@dataclass(frozen=True, eq=False)
class LawForm:
    """All of a law but its coefficients."""

    clock: Clock
    reference_age: float
    family: str = WEIBULL
    effects: tuple[Effect, ...] = ()
    reshaped: int | None = None  # the effect whose group has a shape of its own
    usual_shape: float = 1.5  # the middle of the prior

    @property
    def shape_index(self) -> int:
        return 1 + len(self.effects)

    @property
    def size(self) -> int:
        return self.shape_index + 1 + (self.reshaped is not None)


@dataclass(frozen=True)
class Evaluation:
    value: float
    gradient: Floats
    hessian: Floats


@dataclass(frozen=True)
class Residuals:
    """For one law and each span: its share of the removal, and the removals that it expected."""

    seen: Floats
    expected: Floats


class _Design:
    """One law's z as a matrix on its coefficients, at each age that the likelihood needs.

    Rows come in four runs: exact failures, ends of inspection intervals, their starts, then other ends and entries.
    """

    def __init__(self, form: LawForm, observed: Observed, weights: Floats) -> None:
        clock, late = form.clock, observed.found_late
        exact, found = np.flatnonzero(observed.failed & ~late), np.flatnonzero(late)
        censored, entered = np.flatnonzero(~observed.failed), np.flatnonzero(clock.entry > 0)
        self.span = np.concatenate([exact, found, found, censored, entered])
        ages = [clock.age[exact], clock.age[found], clock.last_good[found], clock.age[censored], clock.entry[entered]]
        signs = np.repeat([1.0, 0.0, 1.0, 1.0, -1.0], [len(run) for run in ages])
        self.exact = slice(0, len(exact))
        self.upper = slice(len(exact), len(exact) + len(found))
        self.lower = slice(self.upper.stop, self.upper.stop + len(found))
        self.survived = signs * weights[self.span]  # the sum of this times H is the hazard that was survived
        self.found_weights = weights[found]
        self.log_factor = np.log(weights[exact] * clock.pace[exact] / ages[0])

        self.matrix = np.ones((len(self.span), form.size))
        for column, effect in enumerate(form.effects, 1):
            self.matrix[:, column] = effect.values(observed.covariates)[self.span, 0]
        self.shapes = np.zeros((len(exact), form.size))  # times the coefficients, each exact failure's shape
        self.shapes[:, form.shape_index] = 1
        self.matrix[:, form.shape_index] = log_age(np.concatenate(ages), form.reference_age)
        if form.reshaped is not None:
            group = self.matrix[:, 1 + form.reshaped]
            self.matrix[:, -1], self.shapes[:, -1] = group * self.matrix[:, form.shape_index], group[self.exact]
        self.family = FAMILIES[form.family]

    def within_intervals(self, at: Derivatives) -> Floats:
        return self.found_weights * np.maximum(at.cumulative[self.upper] - at.cumulative[self.lower], 1e-100)


class Likelihood:
    """`weights` multiply each span's hazard."""

    def __init__(self, observed: Observed, forms: tuple[LawForm, ...], weights: Floats | None = None) -> None:
        self.observed, self.forms = observed, forms
        self.weights = np.ones(len(observed)) if weights is None else weights
        self.designs = [_Design(form, observed, self.weights) for form in forms]
        ends = np.cumsum([form.size for form in forms])
        self.blocks = [slice(end - form.size, end) for form, end in zip(forms, ends, strict=True)]
        self.size = int(ends[-1])
        self._lay_out_priors()

    def _lay_out_priors(self) -> None:
        shape_rows, usual_shapes, identity = [], [], np.eye(self.size)
        self._levels, self._effects = np.zeros(self.size), np.zeros(self.size)
        for form, block in zip(self.forms, self.blocks, strict=True):
            self._levels[block.start] = 1
            self._effects[block.start + 1 : block.start + form.shape_index] = 1
            shapes = identity[block.start + form.shape_index : block.stop].cumsum(axis=0)
            shape_rows.append(shapes)
            usual_shapes += [form.usual_shape] * len(shapes)
        self.shape_rows, self._usual_shapes = np.concatenate(shape_rows), np.array(usual_shapes)

    def prior(self, coefficients: Floats) -> Evaluation:
        shapes = self.shape_rows @ coefficients
        pull = np.log(shapes / self._usual_shapes) / _LOG_SHAPE_SD
        squares = coefficients**2
        stiffness = self._levels / _LEVEL_SD**2 + self._effects * 2 / (_EFFECT_SCALE**2 + squares)
        value = -0.5 * (pull @ pull + self._levels @ squares / _LEVEL_SD**2)
        value -= self._effects @ np.log1p(squares / _EFFECT_SCALE**2)
        scaled = self.shape_rows / (shapes * _LOG_SHAPE_SD)[:, None]
        return Evaluation(value, -pull @ scaled - stiffness * coefficients, -scaled.T @ scaled - np.diag(stiffness))

    def _at(self, coefficients: Floats) -> tuple[list[Derivatives], list[Floats], Floats, Floats]:
        """Each law's derivatives and its shape at each exact failure; their total log hazard and each law's share."""
        shapes: list[Floats] = []
        at, log_hazards = [], []
        for design, block in zip(self.designs, self.blocks, strict=True):
            at.append(design.family.derivatives(design.matrix @ coefficients[block]))
            shapes.append(design.shapes @ coefficients[block])
            log_hazards.append(at[-1].log_rate[design.exact] + np.log(shapes[-1]) + design.log_factor)
        total = log_hazards[0] if len(at) == 1 else np.logaddexp.reduce(log_hazards)
        return at, shapes, total, np.exp(np.array(log_hazards) - total)

    def __call__(self, coefficients: Floats) -> Evaluation:
        """The log-likelihood with its first and second derivatives."""
        at, shapes, log_hazard, shares = self._at(coefficients)
        value, gradient, hessian = log_hazard.sum(), np.zeros(self.size), np.zeros((self.size, self.size))
        pulls = np.empty((len(log_hazard), self.size))  # each exact failure's gradient
        intervals = self.observed.found_late.any()
        if intervals:
            # A fault found at an inspection adds log(1 - exp(-the hazard within its interval)).
            within = np.sum([one.within_intervals(law) for one, law in zip(self.designs, at, strict=True)], axis=0)
            odds, growth = 1 / np.expm1(np.minimum(within, 500)), np.empty((len(within), self.size))
            value += np.log(-np.expm1(-within)).sum()
        for design, block, law, shape, share in zip(self.designs, self.blocks, at, shapes, shares, strict=True):
            value -= design.survived @ law.cumulative
            first = -design.survived * law.rate
            if intervals:
                upper, lower = (design.found_weights * law.rate[ends] for ends in (design.upper, design.lower))
                first[design.upper] += odds * upper
                first[design.lower] -= odds * lower
                growth[:, block] = upper[:, None] * design.matrix[design.upper]
                growth[:, block] -= lower[:, None] * design.matrix[design.lower]
            second = first * law.slope
            second[design.exact] += share * law.curvature[design.exact]
            by_shape = design.shapes / shape[:, None]
            own = design.matrix[design.exact] * law.slope[design.exact, None] + by_shape
            pulls[:, block] = own * share[:, None]
            gradient[block] = first @ design.matrix + share @ own
            hessian[block, block] = (design.matrix.T * second) @ design.matrix - (by_shape.T * share) @ by_shape
            if len(at) > 1:
                hessian[block, block] += own.T @ pulls[:, block]
        if len(at) > 1:
            hessian -= pulls.T @ pulls
        if intervals:
            hessian -= (growth.T * (odds * (1 + odds))) @ growth
        return Evaluation(float(value), gradient, hessian)

    def residuals(self, coefficients: Floats) -> list[Residuals]:
        at, _, _, shares = self._at(coefficients)
        each_within = [design.within_intervals(law) for design, law in zip(self.designs, at, strict=True)]
        within = np.sum(each_within, axis=0)
        until_failure = 1 - within / np.expm1(np.minimum(within, 500))  # the mean hazard met before the fault began
        residuals = []
        for design, law, share, own in zip(self.designs, at, shares, each_within, strict=True):
            seen = np.zeros(len(self.observed))
            seen[design.span[design.exact]], seen[design.span[design.upper]] = share, own / within
            expected = np.bincount(design.span, design.survived * law.cumulative, len(seen))
            expected[design.span[design.upper]] += until_failure * own / within
            residuals.append(Residuals(seen, np.maximum(expected, 0)))
        return residuals

    def expected(self, law: int, draws: Floats) -> Floats:
        """The hazard survived under one law, for each row of its coefficients."""
        design = self.designs[law]
        return design.family.cumulative(draws @ design.matrix.T) @ design.survived

    def expected_slope(self, law: int, coefficients: Floats) -> Floats:
        """The gradient of `expected`."""
        design = self.designs[law]
        return (design.survived * design.family.derivatives(design.matrix @ coefficients).rate) @ design.matrix


@dataclass(frozen=True, eq=False)
class Fit:
    likelihood: Likelihood
    coefficients: Floats
    log_likelihood: float
    covariance: Floats

    @property
    def forms(self) -> tuple[LawForm, ...]:
        return self.likelihood.forms

    def of_law(self, law: int) -> Floats:
        return self.coefficients[self.likelihood.blocks[law]]

    @cached_property
    def residuals(self) -> list[Residuals]:
        return self.likelihood.residuals(self.coefficients)


def maximise(likelihood: Likelihood, start: Floats, *, priors: bool = True, tolerance: float = 2e-3) -> Fit:
    """Newton's method, until a further step would gain less than `tolerance` in the log."""

    def objective(coefficients: Floats) -> tuple[Evaluation, float]:
        data = likelihood(coefficients)
        if not priors:
            return data, data.value
        prior = likelihood.prior(coefficients)
        both = Evaluation(data.value + prior.value, data.gradient + prior.gradient, data.hessian + prior.hessian)
        return both, data.value

    point, (here, log_likelihood) = start, objective(start)
    for _ in range(_MOST_STEPS):
        # Late entry and sums of laws bend the surface the wrong way in places; go uphill there all the same.
        curvatures, axes = np.linalg.eigh(-here.hessian)
        covariance = (axes / np.maximum(np.abs(curvatures), 1e-9)) @ axes.T
        step = covariance @ here.gradient
        if step @ here.gradient < 2 * tolerance or (likelihood.shape_rows @ point).max() > _STEEPEST_SHAPE:
            break
        step /= max(1, np.max(-(likelihood.shape_rows @ step) / (likelihood.shape_rows @ point)) / 0.7)
        for _ in range(12):
            there, its_log_likelihood = objective(point + step)
            if there.value > here.value:
                point, here, log_likelihood = point + step, there, its_log_likelihood
                break
            step = step / 3
        else:
            break
    return Fit(likelihood, point, log_likelihood, covariance)


def without_priors(fit: Fit) -> Fit:
    """The maximum-likelihood fit of the same laws, or `fit` itself where the likelihood has no clear maximum."""
    plain = maximise(fit.likelihood, fit.coefficients, priors=False, tolerance=1e-12)
    settled = np.all(np.diag(plain.covariance) < 25 * np.diag(fit.covariance))
    return plain if settled else fit


def fit_one_law(observed: Observed, clock: Clock, weights: Floats | None = None) -> Fit:
    """A Weibull law without effects."""
    log_ages = np.log(np.maximum((clock.age + clock.last_good)[observed.failed] / 2, 1e-9))
    form = LawForm(clock, float(np.exp(log_ages.mean())))
    likelihood = Likelihood(observed, (form,), weights)
    shape = np.clip(1 / (log_ages.std() + 1e-9), 0.7, 3)
    exposure = ((clock.age / form.reference_age) ** shape - (clock.entry / form.reference_age) ** shape).sum()
    return maximise(likelihood, np.array([np.log(observed.failures / max(exposure, 1e-9)), shape]))
