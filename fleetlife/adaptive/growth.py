"""A and B of dk/dt = A k + B u, identified over the window (Berri et al. 2021, equations 6 to 10).

Equation 6 is solved by generalised least squares under several priors and several histories of pace. Each answer is
weighed by its marginal likelihood, and each particle draws one.
"""

from dataclasses import dataclass

import numpy as np

from fleetlife.adaptive.noise import NoiseModels, noise_models, observe
from fleetlife.adaptive.window import Window
from fleetlife.arrays import Floats, Ints

# The laws: no growth; a constant rate; any A and constant; and growth in proportion to the fault, by about each of
# these e-folds over the window. Faults mostly share a law, so the clear ones steady the noisy ones.
_E_FOLDS = np.geomspace(0.2, 4, 7)
_LAW_PRIOR = np.array([0.15, 0.25, 0.2, *np.full(len(_E_FOLDS), 0.4 / len(_E_FOLDS))])
_STILL = 0
_SHARED_LAW = 0.9
_E_FOLD_SPREAD = 0.3
_ANY_E_FOLDS = (0.5, 1.5)  # mean, standard deviation
_ANY_RISE = 3.5  # a straight line rises by this many of its own standard deviations

# The pace now over the pace before a change, and the prior of each.
_PACES = np.array([0.2, 0.5, 1.6, 2.4, 3.6, 5.4, 9, 30])
_PACE_PRIOR = np.array([0.08, 0.12, 0.16, 0.16, 0.16, 0.12, 0.1, 0.1])
_CHANGE_PRIOR = 0.2
_SHARED_CHANGE = 0.9
_CHANGE_TIMES = 14

_NOISE_MODELS_KEPT = 3
_MOST_SCATTER_FREEDOM = 20
_LEAST_VARIANCE = 1e-8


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


@dataclass(frozen=True)
class _Paces:
    """Histories of pace: 1 now, and `before` over the steps up to a change. The first has no change."""

    earlier: Floats  # (changes, steps): 1 on the steps before each change
    change: Ints
    before: Floats
    prior: Floats

    @classmethod
    def over(cls, steps: Floats, changes: int, paces: slice) -> "_Paces":
        firsts = np.unique(np.round(np.linspace(len(steps) - 2, 2, changes)).astype(int))
        at = np.cumsum(steps)[firsts - 1]
        shares = np.outer(np.diff(np.r_[0, (at[1:] + at[:-1]) / 2, steps.sum()]), _PACE_PRIOR[paces]).ravel()
        return cls(
            earlier=(np.arange(len(steps)) < firsts[:, None]).astype(float),
            change=np.r_[0, np.repeat(np.arange(len(firsts)), len(_PACES[paces]))],
            before=np.r_[1, np.tile(1 / _PACES[paces], len(firsts))],
            prior=np.r_[1 - _CHANGE_PRIOR, _CHANGE_PRIOR * shares / shares.sum()],
        )

    def at_each_step(self) -> Floats:
        return 1 + (self.before - 1)[:, None] * self.earlier[self.change]


@dataclass(frozen=True)
class _Regression:
    """The normal equations of steps y on ∫ k dt (index a) and on time (index b), each (faults, models, paces)."""

    aa: Floats
    ab: Floats
    bb: Floats
    ay: Floats
    by: Floats
    yy: Floats
    variance: Floats  # of a reading, by plain least squares; the six sums are divided by it
    log_weight: Floats
    freedom: float


def _regression(window: Window, noise: NoiseModels, models: Ints, paces: _Paces) -> _Regression:
    """`models` is (faults, models). Times are in the present pace, scaled so that the window still lasts 1."""
    steps, rises = np.diff(window.times), np.diff(window.faults)
    pace = paces.at_each_step()
    lasts = pace @ steps
    stretches = np.vstack([np.ones(len(steps)), paces.earlier])
    a, b = (window.fault_integrals[:, None] * stretches)[:, None], stretches * steps
    precision = noise.precision[models]
    weighted_a, weighted_b, y = a @ precision, b @ precision, rises[:, None, :, None]
    # A regressor is the whole window's plus a multiple of the stretch before the change, so few products are needed.
    stretch, more = paces.change + 1, paces.before - 1

    def pair(weighted: Floats, other: Floats) -> Floats:
        products = weighted @ np.swapaxes(other, -1, -2)
        cross = products[..., 0, stretch] + products[..., stretch, 0]
        return (products[..., :1, 0] + more * cross + more**2 * products[..., stretch, stretch]) / lasts**2

    def with_rises(weighted: Floats) -> Floats:
        products = (weighted @ y)[..., 0]
        return (products[..., :1] + more * products[..., stretch]) / lasts

    aa, ab, bb = pair(weighted_a, a), pair(weighted_a, b), pair(weighted_b, b)
    ay, by = with_rises(weighted_a), with_rises(weighted_b)
    # The scatter within bins tells reading error from wander.
    readings = window.counts.sum()
    extra = min((readings - len(window.counts)) / 2, _MOST_SCATTER_FREEDOM)
    inflation = 1 + noise.wander[models, None] / (3 * readings)
    freedom = len(steps) + extra
    yy = ((precision @ y) * y).sum(axis=2) + extra * window.scatter[:, None, None] / inflation
    yy += freedom * _LEAST_VARIANCE
    left = yy - by**2 / bb - (ay - ab * by / bb) ** 2 / (aa - ab**2 / bb + 1e-9 * bb)
    variance = np.maximum(left / (freedom - 2), _LEAST_VARIANCE)
    log_weight = noise.log_weight[models, None] - extra / 2 * np.log(inflation) - freedom / 2 * np.log(variance)
    return _Regression(*(each / variance for each in (aa, ab, bb, ay, by, yy)), variance, log_weight, freedom)


def _laws(offsets: Floats) -> Floats:
    """Each law's prior as (a, b) = mean + z₁ first + z₂ (0, second): the five numbers, each (laws, faults).

    `offsets` is how far each fault's centre lies from nominal.
    """
    laws = np.zeros((5, len(_LAW_PRIOR), len(offsets)))
    mean_a, mean_b, first_a, first_b, second = laws
    second[1:3] = _ANY_RISE
    mean_a[2], first_a[2] = _ANY_E_FOLDS
    mean_a[3:], first_a[3:] = _E_FOLDS[:, None], _E_FOLD_SPREAD * _E_FOLDS[:, None]
    mean_b[3:], first_b[3:] = mean_a[3:] * offsets, first_a[3:] * offsets
    return laws


def _posterior(sums: tuple[Floats, ...], law: Floats) -> tuple[Floats, ...]:
    """The z of `_laws`, by elimination: z₁'s mean and precision, z₂'s given z₁, and the sum of squares left."""
    aa, ab, bb, ay, by, yy = sums
    mean_a, mean_b, first_a, first_b, second = law
    pull_a, pull_b = ay - aa * mean_a - ab * mean_b, by - ab * mean_a - bb * mean_b
    left = yy - mean_a * (ay + pull_a) - mean_b * (by + pull_b)
    along_b = ab * first_a + bb * first_b
    precision_2 = 1 + bb * second**2
    mean_2, lean_2 = pull_b * second / precision_2, along_b * second / precision_2
    precision_1 = 1 + (aa * first_a + ab * first_b) * first_a + along_b * (first_b - lean_2 * second)
    pull_1 = pull_a * first_a + pull_b * first_b - along_b * second * mean_2
    mean_1 = pull_1 / precision_1
    return mean_1, precision_1, mean_2, lean_2, precision_2, left - pull_1 * mean_1 - pull_b * second * mean_2


def _sums(regression: _Regression) -> tuple[Floats, ...]:
    return regression.aa, regression.ab, regression.bb, regression.ay, regression.by, regression.yy


def _evidence(regression: _Regression, laws: Floats) -> Floats:
    """The marginal likelihood, (laws, faults, models, paces), with each fault's best as 1."""
    _, precision_1, _, _, precision_2, left = _posterior(_sums(regression), laws[..., None, None])
    logs = (
        regression.log_weight
        - (regression.freedom * np.log(np.maximum(left, 1)) + np.log(precision_1 * precision_2)) / 2
    )
    return np.exp(np.maximum(logs - logs.max(axis=(0, 2, 3), keepdims=True), -300))


def _draw(weights: Floats, rng: np.random.Generator) -> Ints:
    """One index along the last axis."""
    totals = np.cumsum(weights, axis=-1)
    return (totals < rng.random((*totals.shape[:-1], 1)) * totals[..., -1:]).sum(axis=-1)


def _choose(
    evidence: Floats, paces: _Paces, particles: int, rng: np.random.Generator
) -> tuple[Ints, Ints, Ints, float]:
    """Each particle's law, noise model and pace for each fault, and the probability that no fault grows.

    The part has one law and one history of pace. A fault may follow a law of its own, or keep its pace.
    """
    by_law = evidence.sum(axis=2)
    own_law = _SHARED_LAW * np.eye(len(_LAW_PRIOR)) + (1 - _SHARED_LAW) * _LAW_PRIOR
    own_law[_STILL] = np.arange(len(_LAW_PRIOR)) == _STILL
    given_part = np.tensordot(own_law, by_law, 1)
    follows, keeps = _SHARED_CHANGE * given_part, (1 - _SHARED_CHANGE) * given_part[..., :1]
    logs = np.log(follows + keeps).sum(axis=1) + np.log(np.outer(_LAW_PRIOR, paces.prior))
    chances = np.exp(logs - logs.max())
    chances /= chances.sum()

    part_law, part_pace = np.divmod(rng.choice(chances.size, (particles, 1), p=chances.ravel()), chances.shape[1])
    fault = np.arange(evidence.shape[1])
    following = (follows / (follows + keeps))[part_law, fault, part_pace]
    pace = np.where(rng.random(following.shape) < following, part_pace, 0)
    law = _draw(own_law[part_law] * by_law.transpose(1, 2, 0)[fault, pace], rng)
    return law, _draw(evidence[law, fault, :, pace], rng), pace, float(chances[_STILL].sum())


def identify_growth(window: Window, nominal: Floats, particles: int, rng: np.random.Generator) -> Growth:
    """`nominal` is in the window's units."""
    steps, fault = np.diff(window.times), np.arange(len(window.faults))
    noise, laws = noise_models(window), _laws(np.clip(-nominal, -1e3, 1e3))
    # A coarse pass finds each fault's likely noise models, so that the fine one stays quick.
    coarse, every = _Paces.over(steps, 4, slice(0, None, 3)), np.tile(np.arange(len(noise.wander)), (len(fault), 1))
    support = _LAW_PRIOR[:3] @ (
        _evidence(_regression(window, noise, every, coarse), laws[:, :3]) @ coarse.prior
    ).swapaxes(0, 1)
    models = np.argsort(-support, axis=1)[:, :_NOISE_MODELS_KEPT]
    paces = _Paces.over(steps, _CHANGE_TIMES, slice(None))
    regression = _regression(window, noise, models, paces)
    law, kept, pace, still = _choose(_evidence(regression, laws), paces, particles, rng)

    drawn, model = (fault, kept, pace), models[fault, kept]
    mean_a, mean_b, first_a, first_b, second = prior = laws[:, law, fault]
    mean_1, precision_1, mean_2, lean_2, precision_2, left = _posterior(
        tuple(s[drawn] for s in _sums(regression)), prior
    )
    widening = np.sqrt(np.maximum(left, 1) / rng.chisquare(regression.freedom, law.shape))
    one = mean_1 + widening * rng.normal(size=law.shape) / np.sqrt(precision_1)
    two = mean_2 - lean_2 * one + widening * rng.normal(size=law.shape) / np.sqrt(precision_2)
    history = paces.at_each_step()
    lasts = (history @ steps)[pace]
    diagonal, constant = (mean_a + first_a * one) / lasts, (mean_b + first_b * one + second * two) / lasts
    error = widening * np.sqrt(regression.variance[drawn])

    predicted = history[pace] * (diagonal[..., None] * window.fault_integrals + constant[..., None] * steps)
    unexplained = np.diff(window.faults) - predicted
    inputs = np.zeros((*law.shape, len(noise.inputs)))
    for each in np.unique(model[noise.input_spread.any(axis=(1, 2))[model]]):
        these = model == each
        draws = error[these, None] * rng.normal(size=(these.sum(), len(noise.inputs)))
        inputs[these] = unexplained[these] @ noise.input_gain[each].T + draws @ noise.input_spread[each].T
    observed = observe(window.faults[:, -1], unexplained - inputs @ noise.inputs, noise.gamma[model])
    conditions, coupling = np.split(inputs, [len(window.condition_integrals)], axis=-1)
    return Growth(
        state=observed + error * np.sqrt(noise.state_variance[model]) * rng.normal(size=law.shape),
        diagonal=diagonal,
        constant=constant,
        conditions=conditions,
        coupling=coupling,
        directions=noise.directions,
        wander=error * np.sqrt(noise.wander[model]),
        observed=observed.mean(axis=0),
        still=still,
    )
