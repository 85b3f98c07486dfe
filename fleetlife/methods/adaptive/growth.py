"""A and B of dk/dt = A k + B u, identified over the window (Berri et al. 2021, equations 6 to 10).

Equation 6 is regularised by several priors, the laws, and solved under several noise models and histories of pace.
Each answer is weighed by its marginal likelihood, and each particle draws one.
"""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.adaptive.noise import WANDERS, NoiseModels, noise_models
from fleetlife.methods.adaptive.regression import Paces, Regression, regress
from fleetlife.methods.adaptive.window import Window

# In dk/dt = a k + b, a law's form leaves one number to find: b with a = 0; a with any b; or a with b = −a × nominal.
_LINEAR, _ANY, _PROPORTIONAL = range(3)
_ANY_RISE = 3.5  # a straight line rises by this many of its own standard deviations
_LAWS = [  # form, that number's prior mean and standard deviation over the window, and the law's prior probability
    (_LINEAR, 0.0, 0.0, 0.1),  # no growth
    (_LINEAR, 0.0, _ANY_RISE, 0.25),
    (_ANY, 0.5, 1.5, 0.15),
    # Narrow laws, because faults mostly share one: the clear faults then steady the noisy ones.
    *((_PROPORTIONAL, e_folds, 0.3 * e_folds, 0.5 / 6) for e_folds in np.geomspace(0.3, 4, 6)),
]
_FORM, _MEAN, _SPREAD, _LAW_PRIOR = (np.array(column) for column in zip(*_LAWS, strict=True))
_STILL = 0
_SHARED_LAW = 0.9

_PACE_RATIOS = np.array([0.2, 0.5, 1.7, 2.7, 4.3, 7, 12, 30])
_CHANGE_TIMES = 10
_SHARED_CHANGE = 0.9
_NOISE_MODELS_KEPT = 3
_MOST_INDEPENDENCE = 1.5


@dataclass(frozen=True)
class Growth:
    """Draws of the model and of the present state, in the window's units. Arrays lead with (particles, faults)."""

    state: Floats
    diagonal: Floats  # of A
    constant: Floats  # B's column for an input that is always 1
    conditions: Floats  # the rest of B, (particles, faults, conditions)
    coupling: Floats  # (particles, faults, rank): A = diagonal + coupling @ directions
    directions: Floats
    wander: Floats  # the random walk's standard deviation over the window
    observed: Floats  # (faults,): the observer's state, averaged over the draws
    still: float  # the probability that nothing grows


def identify_growth(window: Window, nominal: Floats, particles: int, rng: np.random.Generator) -> Growth:
    """`nominal` is in the window's units."""
    noise, fault = noise_models(window), np.arange(len(window.faults))
    models, paces = _likely_noise(window, noise), Paces.over(np.diff(window.times), _CHANGE_TIMES, _PACE_RATIOS)
    fit, offsets = regress(window, noise, models, paces), np.clip(-nominal, -1e3, 1e3)
    forms = _forms(fit, offsets)
    evidence = _evidence(fit, forms, slice(None))
    law, kept, pace, still = _choose(evidence, paces.prior, _independence(window), particles, rng)

    drawn, form, model = (fault, kept, pace), _FORM[law], models[fault, kept]
    mean, narrowing, left = _posterior(forms[:, form, fault, kept, pace], _MEAN[law], _SPREAD[law])
    widening = np.sqrt(left / rng.chisquare(fit.freedom, law.shape))
    number_error, constant_error, state_error = widening * rng.normal(size=(3, *law.shape))
    number = mean + number_error * _SPREAD[law] / np.sqrt(narrowing)
    precision = fit.bb[drawn] + _ANY_RISE**-2
    any_b = (fit.by[drawn] - fit.ab[drawn] * number) / precision + constant_error / np.sqrt(precision)
    a, b = np.where(form == _LINEAR, 0, number), np.choose(form, [number, any_b, number * offsets])

    # The inputs' coefficients and the observer's correction are both linear in the steps that a and b leave.
    gains = noise.input_gain[models]
    gains = np.concatenate(
        [gains, noise.memory[models, None] - (noise.memory @ noise.inputs.T)[models, None] @ gains], 2
    )
    history = paces.blends.T @ paces.stretches
    of_a, of_b = (history * window.fault_integrals[:, None])[:, None], history * np.diff(window.times)
    gains = gains.swapaxes(-1, -2)
    linear = (np.diff(window.faults)[:, None, None] @ gains)[fault, kept, 0]
    linear -= a[..., None] * (of_a @ gains)[drawn] + b[..., None] * (of_b @ gains)[drawn]
    observed, error = window.faults[:, -1] - linear[..., -1], np.sqrt(fit.variance[drawn])
    jitter = np.einsum("pfij,pfj->pfi", noise.input_spread[model], rng.normal(size=linear[..., :-1].shape))
    inputs = linear[..., :-1] + (widening * error)[..., None] * jitter
    return Growth(
        state=observed + state_error * error * np.sqrt(noise.state_variance[model]),
        diagonal=a * paces.now[pace],
        constant=b * paces.now[pace],
        conditions=inputs[..., : len(window.condition_integrals)],
        coupling=inputs[..., len(window.condition_integrals) :],
        directions=noise.directions,
        wander=widening * error * np.sqrt(noise.wander[model]),
        observed=observed.mean(axis=0),
        still=still,
    )


def _likely_noise(window: Window, noise: NoiseModels) -> Ints:
    """Each fault's best noise models, from a coarse pass, so that the fine one stays quick."""
    paces = Paces.over(np.diff(window.times), 3, _PACE_RATIOS[::3])
    fit = regress(window, noise, np.arange(len(noise.wander))[None], paces)
    support = _evidence(fit, _forms(fit, np.zeros(len(window.faults))), slice(1, 3)).sum(axis=0) @ paces.prior
    # The wander is what a change of pace is judged against, so several are kept, each with its best choice of inputs.
    support = support.reshape(len(support), -1, WANDERS)
    wanders = np.argsort(-support.sum(axis=1), axis=1)[:, :_NOISE_MODELS_KEPT]
    return np.take_along_axis(support.argmax(axis=1), wanders, axis=1) * WANDERS + wanders


def _forms(fit: Regression, offsets: Floats) -> Floats:
    """Each form of law as a regression of the steps y on one column x, as (statistics, forms, faults, models, paces).

    The statistics are Σxx, Σxy, Σyy, and the factor by which the readings narrow the prior of a number that the form
    leaves free. For `_ANY` that is b, which is integrated out here.
    """
    offset, precision = offsets[:, None, None], fit.bb + _ANY_RISE**-2
    lean, pull, one = fit.ab / precision, fit.by / precision, np.ones_like(fit.bb)
    return np.array(
        [
            [fit.bb, fit.aa - lean * fit.ab, fit.aa + offset * (2 * fit.ab + offset * fit.bb)],
            [fit.by, fit.ay - lean * fit.by, fit.ay + offset * fit.by],
            [fit.yy, fit.yy - pull * fit.by, fit.yy],
            [one, precision * _ANY_RISE**2, one],
        ]
    )


def _posterior(form: Floats, mean: Floats, spread: Floats) -> tuple[Floats, Floats, Floats]:
    """The number's posterior mean, its prior variance over its posterior one, and the sum of squares left."""
    # Bayesian regression through the origin, on the statistics of `_forms`, from a normal prior.
    column_squares, products, step_squares, _ = form
    pull, narrowing = products - mean * column_squares, 1 + spread**2 * column_squares
    move = spread**2 * pull / narrowing
    return mean + move, narrowing, np.maximum(step_squares - mean * (products + pull) - move * pull, 1)


def _evidence(fit: Regression, forms: Floats, laws: slice) -> Floats:
    """The marginal likelihood, (laws, faults, models, paces), with each fault's best as 1."""
    form = forms[:, _FORM[laws]]
    _, narrowing, left = _posterior(form, _MEAN[laws, None, None, None], _SPREAD[laws, None, None, None])
    # Single precision is ample for the logarithms, and several times quicker.
    misfit, occam = np.log(left, dtype=np.float32), np.log(narrowing * form[3], dtype=np.float32)
    logs = fit.log_weight - (fit.freedom * misfit + occam) / 2
    return np.exp(np.maximum(logs - logs.max(axis=(0, 2, 3), keepdims=True), -300))


def _independence(window: Window) -> float:
    """What each fault's evidence is worth: under 1 if the errors add up along the growth, over 1 if they cancel."""
    rises = window.faults @ (window.times - window.times.mean()) / np.sqrt(window.scatter + 1e-8)
    shared = rises @ window.correlation @ rises
    return float(min(rises @ rises / shared, _MOST_INDEPENDENCE)) if shared > 0 else 1.0


def _choose(
    evidence: Floats, pace_prior: Floats, independence: float, particles: int, rng: np.random.Generator
) -> tuple[Ints, Ints, Ints, float]:
    """Each particle's law, noise model and pace for each fault, and the probability that no fault grows.

    The part has one law and one history of pace. A fault may follow a law of its own, or keep its pace.
    """
    by_law = evidence.sum(axis=2)
    own_law = _SHARED_LAW * np.eye(len(_LAWS)) + (1 - _SHARED_LAW) * _LAW_PRIOR
    own_law[_STILL] = np.arange(len(_LAWS)) == _STILL
    given_part = (own_law @ by_law.reshape(len(_LAWS), -1)).reshape(by_law.shape)
    follows = _SHARED_CHANGE * given_part
    either = follows + (1 - _SHARED_CHANGE) * given_part[..., :1]
    logs = independence * np.log(either).sum(axis=1)
    chances = np.exp(logs - logs.max()) * np.outer(_LAW_PRIOR, pace_prior)
    chances /= chances.sum()

    part_law, part_pace = np.divmod(
        np.searchsorted(np.cumsum(chances)[:-1], rng.random((particles, 1))), len(pace_prior)
    )
    fault = np.arange(evidence.shape[1])
    following = (follows / either)[part_law, fault, part_pace]
    pace = np.where(rng.random(following.shape) < following, part_pace, 0)
    law = _draw(own_law.T[:, part_law] * by_law[:, fault, pace], rng)
    # At nominal, growth in proportion looks just like none, so it cannot speak against none.
    still = chances[_STILL].sum() / max(chances[_FORM != _PROPORTIONAL].sum(), 1e-300)
    return law, _draw(evidence.transpose(2, 0, 1, 3)[:, law, fault, pace], rng), pace, float(still)


def _draw(weights: Floats, rng: np.random.Generator) -> Ints:
    """One index along the first axis."""
    totals = np.tri(len(weights)) @ weights.reshape(len(weights), -1)
    return (totals < rng.random(totals.shape[1]) * totals[-1]).sum(axis=0).reshape(weights.shape[1:])
