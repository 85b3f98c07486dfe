"""Posterior draws of a mode's laws: exact for one plain Weibull law, and by Laplace's method for the rest."""

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.survival.effects import RANGE, Effect, Screen
from fleetlife.survival.families import WEIBULL
from fleetlife.survival.likelihood import Fit
from fleetlife.survival.observed import Clock, Observed
from fleetlife.survival.pooling import (
    LOG_SHAPE_GRID,
    PooledPrior,
    RatePrior,
    log_exposures,
    log_failure_ages,
    normalised,
)
from fleetlife.survival.weibull import STATED_SHAPE_LOG_SD, Weibull, stratified_uniform

_RATE_PRIOR_FREEDOM = 8  # of Student's t: a part number may be quite unlike the others
_LEVEL_GRID = np.linspace(0, 1, 96)


def _quantiles(grid: Floats, log_weights: Floats, levels: Floats) -> Floats:
    weights = normalised(log_weights)
    return np.interp(levels, np.cumsum(weights) - weights / 2, grid)


class PlainPosterior:
    """One Weibull law on a grid of shapes and levels, so that it holds for any number of removals, even none.

    A stated law counts as one life that failed at its median, and holds the shape to about ±20%.
    """

    def __init__(self, observed: Observed, clock: Clock, prior: PooledPrior, stated: Weibull | None = None) -> None:
        self.failures = observed.failures + (stated is not None)
        self.rate = None if stated else prior.rate(clock.unit)
        self.reference_age = self._reference_age(observed, clock, self.rate, stated)
        self.log_shapes = LOG_SHAPE_GRID
        if stated:
            self.log_shapes = np.log(stated.shape) + np.linspace(-2, 2, len(LOG_SHAPE_GRID))
        for closing_in in (True, False):
            shapes = np.exp(self.log_shapes)
            self.log_exposures = log_exposures(clock, shapes, self.reference_age)
            log_mass = self.failures * self.log_shapes + shapes * log_failure_ages(observed, clock, self.reference_age)
            if stated:
                self.log_exposures = np.logaddexp(self.log_exposures, 0)
                log_mass -= 0.5 * ((self.log_shapes - np.log(stated.shape)) / STATED_SHAPE_LOG_SD) ** 2
            else:
                log_mass += prior.log_shape_density(self.log_shapes)
            if self.rate:
                levels, log_weights = self._levels(self.log_exposures)
                peak = log_weights.max(axis=1)
                area = np.exp(log_weights - peak[:, None]).sum(axis=1) * (levels[:, 1] - levels[:, 0])
                self.log_mass = log_mass + peak + np.log(area)
            else:  # a flat prior on the log of the scale
                self.log_mass = log_mass - self.failures * self.log_exposures - self.log_shapes
            likely = np.flatnonzero(self.log_mass > self.log_mass.max() - 12)
            if not closing_in or len(likely) > 24:
                break
            ends = self.log_shapes[np.clip([likely[0] - 1, likely[-1] + 1], 0, len(shapes) - 1)]
            self.log_shapes = np.linspace(ends[0], ends[1], 32)

    @staticmethod
    def _reference_age(observed: Observed, clock: Clock, rate: RatePrior | None, stated: Weibull | None) -> float:
        """The age at which the prior speaks of the cumulative hazard."""
        if stated:
            return stated.median
        typical = float(clock.age @ clock.age / clock.age.sum()) if clock.age.any() else 0.0
        if rate and not observed.failures:
            return max(typical, min(rate.typical_age, float(np.exp(-rate.centre))))
        return typical

    def _levels(self, log_exposure: Floats) -> tuple[Floats, Floats]:
        """For each exposure, a row of levels and their log posterior."""
        count = max(self.failures, 1)
        likeliest = np.log(count) - log_exposure
        low, high = likeliest - 8 / np.sqrt(count), likeliest + 4 / np.sqrt(count)
        if self.rate:
            centre, reach = self.rate.centre + np.log(self.reference_age), 5 * self.rate.spread
            if self.failures < 5:
                high = np.minimum(high, centre + reach) if not self.failures else high
                low = np.minimum(low, np.minimum(centre, high) - reach)
        levels = low[:, None] + (high - low)[:, None] * _LEVEL_GRID
        log_weights = self.failures * levels - np.exp(levels + log_exposure[:, None])
        if self.rate:
            misses = ((levels - centre) / self.rate.spread) ** 2
            log_weights -= (_RATE_PRIOR_FREEDOM + 1) / 2 * np.log1p(misses / (_RATE_PRIOR_FREEDOM - 2))
        return levels, log_weights

    def draw(self, draws: int, rng: np.random.Generator) -> Floats:
        """(draws, 2): level and shape, spread evenly over both so that few draws will do."""
        slices = (np.arange(draws) + 0.5) / draws
        log_shapes = _quantiles(self.log_shapes, self.log_mass, slices)
        # Against the shape itself, the log of the exposure is nearly straight.
        shapes = np.exp(log_shapes)
        levels, log_weights = self._levels(np.interp(shapes, np.exp(self.log_shapes), self.log_exposures))
        golden_order = np.argsort(np.argsort((np.arange(draws) * 0.6180339887498949 + 0.5) % 1))
        weights = normalised(log_weights, axis=1)
        reached, wanted, rows = weights.cumsum(axis=1), slices[golden_order], np.arange(draws)
        cell = (reached[:, :-1] < wanted[:, None]).sum(axis=1)
        within = 0.5 - (reached[rows, cell] - wanted) / weights[rows, cell]
        level = levels[rows, cell] + within * (levels[:, 1] - levels[:, 0])
        return rng.permutation(np.column_stack([level, shapes]))


def draw_coefficients(fit: Fit, draws: int, rng: np.random.Generator) -> list[Floats]:
    """For each law, (draws, coefficients). The draws have the fit's covariance exactly, and an even number pair off."""
    size = len(fit.coefficients)
    normal = rng.standard_normal((draws // 2, size))
    if len(normal) >= size:
        normal = np.linalg.qr(normal)[0] * np.sqrt(len(normal))
    variances, axes = np.linalg.eigh(fit.covariance)
    steps = np.concatenate([normal, -normal]) @ (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T
    # Shorten the steps that would take a shape near 0.
    shape_rows = fit.likelihood.shape_rows
    steps /= np.maximum(1, (-(steps @ shape_rows.T) / (shape_rows @ fit.coefficients)).max(axis=1) / 0.7)[:, None]
    laws = []
    for law, block in enumerate(fit.likelihood.blocks):
        drawn = fit.of_law(law) + steps[:, block]
        if fit.forms[law].family == WEIBULL:
            # The hazard is exponential in the coefficients, so symmetric draws would expect too many removals.
            fitted, *by_draw = fit.likelihood.expected(law, np.vstack([fit.of_law(law), drawn]))
            if fitted > 1e-6:
                slope = fit.likelihood.expected_slope(law, fit.of_law(law)) / fitted
                straight = steps[:, block] @ slope
                drawn[:, 0] += straight - np.log(np.exp(straight).mean()) - np.log(np.maximum(by_draw, 1e-300) / fitted)
        laws.append(drawn)
    return laws


def draw_effects(fit: Fit, law: int, screen: Screen, draws: int, rng: np.random.Generator) -> tuple[Effect, ...]:
    """The law's effects, with draws of the ends of each range."""
    counts, effects = fit.residuals[law], []
    for size, effect in zip(fit.of_law(law)[1:], fit.forms[law].effects, strict=False):
        if effect.kind == RANGE:
            ordered, ends = screen.ordered[effect.covariate], []
            for evidence in ordered.edge_evidence(effect, size, counts.seen, counts.expected):
                reached = normalised(np.maximum(evidence, -1e300)).cumsum()[:-1]
                ends.append(ordered.edges[np.searchsorted(reached, stratified_uniform(draws, rng))])
            effect = ordered.with_edges(effect, *ends)
        effects.append(effect)
    return tuple(effects)
