"""The search for the laws of one failure mode, by evidence.

It starts from one Weibull law and makes one change at a time: another clock, an effect, a factor for each aircraft or
serial, a second law, another family. Each addition has a cost in log-likelihood, set so that chance alone seldom pays
it. Quick tests pick the changes that are worth a fit, and the best of those is kept, until none gains.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.survival.effects import EVIDENCE, FEW_LEVELS, RANGE, SLOPE, Effect, Screen
from fleetlife.survival.families import LOGNORMAL, WEIBULL
from fleetlife.survival.frailty import Frailty, fit_frailty
from fleetlife.survival.likelihood import Fit, LawForm, Likelihood, fit_one_law, maximise
from fleetlife.survival.misfit import bend
from fleetlife.survival.observed import SERIAL, Clock, Observed

FEWEST_REMOVALS_TO_SEARCH = 5
_FEWEST_FOR_ANOTHER_LAW = 12
_MOST_CHANGES = 10
_CLOCK_COST, _ORIGIN_COST, _LOGNORMAL_COST, _SECOND_LAW_COST, _OWN_SHAPE_COST, _FRAILTY_COST = 3, 4, 3, 4.5, 3, 4
_FEW_REMOVALS_COST = 10  # over their number: with few, a likelihood ratio flatters an effect
# A quick test holds all else still, so it shows only a part of what a fit will gain.
_WORTH_A_FIT = 0.55
_BEND_WORTH_A_FIT = 1.3
_STEEPEST_SHAPE = 25  # beyond it, a clock only times a campaign on parts that were fitted together


@dataclass(frozen=True, eq=False)
class Factors:
    """A frailty, as the fit sees it."""

    frailty: Frailty
    weights: Floats  # each span's mean factor
    cost: float  # with the likelihood's bias from taking those means as known


@dataclass(frozen=True, eq=False)
class Candidate:
    fit: Fit
    factors: dict[str, Factors] = field(default_factory=dict)

    @property
    def score(self) -> float:
        forms, observed = self.fit.forms, self.fit.likelihood.observed
        usual = observed.clocks[0]
        cost = _SECOND_LAW_COST * (len(forms) - 1) + sum(factors.cost for factors in self.factors.values())
        cost += _CLOCK_COST * len({form.clock.unit for form in forms} - {usual.unit})
        cost += _ORIGIN_COST * len({form.clock.origin for form in forms} - {usual.origin})
        for form in forms:
            cost += sum(effect.cost + _FEW_REMOVALS_COST / observed.failures for effect in form.effects)
            cost += _LOGNORMAL_COST * (form.family == LOGNORMAL) + _OWN_SHAPE_COST * (form.reshaped is not None)
        return self.fit.log_likelihood - cost

    @property
    def is_plain(self) -> bool:
        """One Weibull law for all parts."""
        [form, *others] = self.fit.forms
        return not (others or form.effects or self.factors) and form.family == WEIBULL

    def refitted(self, forms: tuple[LawForm, ...], start: Floats) -> "Candidate":
        old = self.fit.likelihood
        return replace(self, fit=maximise(Likelihood(old.observed, forms, old.weights), start))

    def with_law(self, law: int, form: LawForm, start: Floats) -> "Candidate":
        forms, starts = list(self.fit.forms), [self.fit.of_law(index) for index in range(len(self.fit.forms))]
        forms[law], starts[law] = form, start
        return self.refitted(tuple(forms), np.concatenate(starts))

    def with_changed_effect(self, law: int, index: int, effect: Effect) -> "Candidate":
        form = self.fit.forms[law]
        effects = (*form.effects[:index], effect, *form.effects[index + 1 :])
        return self.with_law(law, replace(form, effects=effects), self.fit.of_law(law))


def _with_clock(best: Candidate, law: int, clock: Clock) -> Candidate:
    form, observed = best.fit.forms[law], best.fit.likelihood.observed
    if best.is_plain:
        return Candidate(fit_one_law(observed, clock))
    ratio = np.median(clock.age[observed.failed] / form.clock.age[observed.failed])
    return best.with_law(
        law, replace(form, clock=clock, reference_age=form.reference_age * ratio), best.fit.of_law(law)
    )


def _other_clocks(best: Candidate, *aspects: str) -> Iterator[Candidate]:
    """Those that differ from a law's own in one of those aspects, and in nothing else."""
    for law, form in enumerate(best.fit.forms):
        for clock in best.fit.likelihood.observed.clocks:
            differs = {"unit": clock.unit != form.clock.unit, "origin": clock.origin != form.clock.origin}
            if sum(differs.values()) == 1 and any(differs[aspect] for aspect in aspects):
                candidate = _with_clock(best, law, clock)
                if (candidate.fit.likelihood.shape_rows @ candidate.fit.coefficients).max() < _STEEPEST_SHAPE:
                    yield candidate


def _with_effect(best: Candidate, law: int, effect: Effect, screen: Screen) -> Candidate:
    form = best.fit.forms[law]
    start = np.insert(best.fit.of_law(law), form.shape_index, 0)
    return _with_best_edges(best.with_law(law, replace(form, effects=(*form.effects, effect)), start), screen)


def _with_best_edges(best: Candidate, screen: Screen) -> Candidate:
    """Each range's ends, moved to where the fitted laws put them."""
    for law in range(len(best.fit.forms)):
        for index, effect in enumerate(best.fit.forms[law].effects):
            if effect.kind != RANGE:
                continue
            size, counts = best.fit.of_law(law)[1 + index], best.fit.residuals[law]
            ordered = screen.ordered[effect.covariate]
            low, high = ordered.edge_evidence(effect, size, counts.seen, counts.expected)
            moved = ordered.with_edges(effect, ordered.edges[[np.argmax(low)]], ordered.edges[[np.argmax(high)]])
            if moved.low < moved.high and (moved.low != effect.low or moved.high != effect.high):
                best = max(best, best.with_changed_effect(law, index, moved), key=lambda one: one.score)
    return best


def _more_effects(best: Candidate, screen: Screen) -> Iterator[Candidate]:
    for law, (form, counts) in enumerate(zip(best.fit.forms, best.fit.residuals, strict=True)):
        guesses = [
            one for one in screen.guesses(counts.seen, counts.expected) if one.gain > _WORTH_A_FIT * one.effect.cost
        ]
        for guess in sorted(guesses, key=lambda one: one.effect.cost - one.gain)[:3]:
            yield _with_effect(best, law, guess.effect, screen)
        if len(best.fit.forms) == 1 and form.reshaped is None:
            yield from _own_shapes(best)


def _own_shapes(best: Candidate) -> Iterator[Candidate]:
    [form], observed = best.fit.forms, best.fit.likelihood.observed
    for index, effect in enumerate(form.effects):
        inside = effect.values(observed.covariates)[observed.failed].sum()
        if effect.kind != SLOPE and min(inside, observed.failures - inside) >= FEWEST_REMOVALS_TO_SEARCH:
            yield best.with_law(0, replace(form, reshaped=index), np.r_[best.fit.coefficients, 0])


def _fewer_effects(best: Candidate) -> Iterator[Candidate]:
    """Without each effect that later changes may have made idle."""
    for law, form in enumerate(best.fit.forms):
        coefficients, variances = best.fit.of_law(law), np.diag(best.fit.covariance)[best.fit.likelihood.blocks[law]]
        for index, effect in enumerate(form.effects):
            if index != form.reshaped and coefficients[1 + index] ** 2 / variances[1 + index] < 3 * effect.cost:
                reshaped = form.reshaped and form.reshaped - (index < form.reshaped)
                fewer = replace(form, effects=form.effects[:index] + form.effects[index + 1 :], reshaped=reshaped)
                yield best.with_law(law, fewer, np.delete(coefficients, 1 + index))
        if form.reshaped is not None:
            yield best.with_law(law, replace(form, reshaped=None), coefficients[:-1])


def _open_windows(best: Candidate) -> Iterator[Candidate]:
    """Each window of dates, left open. The newest parts have had little time to fail, so its end must prove itself."""
    for law, form in enumerate(best.fit.forms):
        for index, effect in enumerate(form.effects):
            if effect.kind == RANGE and np.isfinite([effect.low[0], effect.high[0]]).all():
                opened = replace(effect, high=np.array([np.inf]), cost=effect.cost - EVIDENCE)
                yield best.with_changed_effect(law, index, opened)


def _other_laws(best: Candidate) -> Iterator[Candidate]:
    """A second, early or random law beside the first; or a lognormal one in its place."""
    fit, observed = best.fit, best.fit.likelihood.observed
    if len(fit.forms) > 1 or observed.failures < _FEWEST_FOR_ANOTHER_LAW:
        return
    [form], curve = fit.forms, bend(fit)
    if form.family == LOGNORMAL:
        yield best.with_law(0, replace(form, family=WEIBULL), fit.coefficients)
    elif curve < -_BEND_WORTH_A_FIT:
        yield best.with_law(0, replace(form, family=LOGNORMAL), fit.coefficients * 0.7)
    if curve > _BEND_WORTH_A_FIT:
        # Start with wear-out that is steeper and later than the single law, and a third of the removals by chance.
        late_age = float(np.quantile(form.clock.age[observed.failed], 0.7))
        wear = replace(form, family=WEIBULL, reshaped=None, usual_shape=3.0, reference_age=late_age)
        start = fit.coefficients[: wear.size].copy()
        start[-1] = max(2.5, 1.5 * start[-1])
        start[0] += np.log(
            0.67 * observed.failures / Likelihood(observed, (wear,), fit.likelihood.weights).expected(0, start)
        )
        for clock in dict.fromkeys([form.clock, observed.clocks[0]]):
            early = LawForm(clock, float(np.median(clock.age[observed.failed])), usual_shape=0.8)
            level = np.log(0.33 * observed.failures * early.reference_age / clock.exposure)
            both = best.refitted((wear, early), np.r_[start, level, 0.8])
            if min(counts.seen.sum() for counts in both.fit.residuals) >= 2:
                yield both


def _factors(best: Candidate, name: str) -> tuple[Factors, float]:
    """A category's factors given the rest of the model, and what they gain."""
    observed = best.fit.likelihood.observed
    levels, before = observed.levels(name), best.factors[name].weights if name in best.factors else 1.0
    expected = sum(counts.expected for counts in best.fit.residuals) / before
    frailty, gain = fit_frailty(name, levels, observed.failed.astype(float), np.asarray(expected))
    means = frailty.mean_factors()
    as_if_known = frailty.seen @ np.log(means) - frailty.expected @ (means - 1)
    return Factors(frailty, np.r_[means, 1][levels.index], _FRAILTY_COST + float(as_if_known) - gain), gain


def _with_factors(best: Candidate, name: str) -> Candidate:
    """The factors and the laws are fitted in turn (expectation-maximisation)."""
    for _ in range(15):
        factors = best.factors | {name: _factors(best, name)[0]}
        weights = np.prod([one.weights for one in factors.values()], axis=0)
        likelihood = Likelihood(best.fit.likelihood.observed, best.fit.forms, weights)
        previous, best = best, Candidate(maximise(likelihood, best.fit.coefficients), factors)
        if name in previous.factors and best.score < previous.score + 0.05:
            break
    return best


def _more_factors(best: Candidate, screen: Screen) -> Iterator[Candidate]:
    failed = best.fit.likelihood.observed.failed.astype(float)
    for name, levels in screen.categories.items():
        # With one removal a level, a spread among levels cannot be told from another shape.
        repeated = (levels.totals(failed) > 1).any() and (len(levels.names) > FEW_LEVELS or name == SERIAL)
        if name in best.factors or (repeated and _factors(best, name)[1] > _WORTH_A_FIT * EVIDENCE / 2):
            yield _with_factors(best, name)


def select_laws(observed: Observed) -> tuple[Candidate, Screen]:
    """The best laws that the search finds. It takes at least one removal."""
    best, screen = Candidate(fit_one_law(observed, observed.clocks[0])), Screen(observed)
    if observed.failures < FEWEST_REMOVALS_TO_SEARCH:
        return best, screen

    def best_of(*candidates: Candidate) -> Candidate:
        rival = max(candidates, key=lambda candidate: candidate.score, default=best)
        return rival if rival.score > best.score + 0.1 else best

    # The unit comes first. Another origin must beat the effects, since that of a repair can look just like one.
    best = timed = best_of(*_other_clocks(best, "unit"))
    for change in range(_MOST_CHANGES):
        better = best_of(
            *_more_effects(best, screen),
            *_more_factors(best, screen),
            *_other_laws(best),
            *_fewer_effects(best),
            *_open_windows(best),
            *(() if change else _other_clocks(best, "origin")),
        )
        if better is best and best is not timed:
            better = timed = best_of(*_other_clocks(best, "unit", "origin"), _with_best_edges(best, screen))
        if better is best:
            break
        best = better
    return best, screen
