"""Equation 6 of Berri et al. 2021 by generalised least squares, for many histories of pace at once."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.adaptive.noise import NoiseModels
from fleetlife.methods.adaptive.window import Window

_CHANGE_PRIOR = 0.2
_MOST_SCATTER_FREEDOM = 20
_LEAST_VARIANCE = 1e-8


@dataclass(frozen=True)
class Paces:
    """Histories of pace, each with one change, but the first with none. Each averages 1 over the window."""

    stretches: Floats  # (stretches, steps): 1 on the steps before a change; the first is the whole window
    blends: Floats  # (stretches, histories): a history is the whole window and some more or less of one stretch
    prior: Floats

    @classmethod
    def over(cls, steps: Floats, changes: int, ratios: Floats) -> "Paces":
        """`ratios`, of the pace after a change to the pace before, are equally likely, as are all times of change."""
        last = len(steps) - 2
        firsts = np.unique(np.round(last - (last - 2) * (np.arange(changes) / (changes - 1)) ** 1.4).astype(int))
        at = np.cumsum(steps)[firsts - 1]
        shares = np.repeat(np.diff(np.concatenate([[0], (at[1:] + at[:-1]) / 2, [steps.sum()]])), len(ratios))
        stretches = (np.arange(len(steps)) < np.append(len(steps), firsts)[:, None]).astype(float)
        blends = np.zeros((len(stretches), len(shares) + 1))
        change, ratio = np.divmod(np.arange(len(shares)), len(ratios))
        blends[0], blends[change + 1, np.arange(len(shares)) + 1] = 1, 1 / ratios[ratio] - 1
        prior = np.append(1 - _CHANGE_PRIOR, _CHANGE_PRIOR * shares / shares.sum())
        return cls(stretches, blends / (stretches @ steps @ blends), prior)

    @property
    def now(self) -> Floats:
        return self.blends[0]


@dataclass(frozen=True)
class Regression:
    """The normal equations of a fault's steps, y, on ∫ k dt (a) and on time (b). Each is (faults, models, paces).

    A name is the two columns whose products it sums, weighed by the noise's precision: `ay` is Σ a · y.
    """

    aa: Floats
    ab: Floats
    bb: Floats
    ay: Floats
    by: Floats
    yy: Floats
    variance: Floats  # of a reading, by plain least squares; the six sums are divided by it
    log_weight: Floats  # the part of the likelihood that is the same under every law of growth
    freedom: float


def regress(window: Window, noise: NoiseModels, models: Ints, paces: Paces) -> Regression:
    """`models` is (faults, models), or (1, models) for the same ones throughout."""
    steps, rises = np.diff(window.times), np.diff(window.faults)
    count = len(paces.stretches)
    columns = np.empty((len(rises), 1, 2 * count + 1, len(steps)))
    columns[:, 0, :count] = window.fault_integrals[:, None] * paces.stretches
    columns[:, 0, count:-1], columns[:, 0, -1] = steps * paces.stretches, rises
    products = columns @ noise.precision[models] @ np.ascontiguousarray(columns.swapaxes(-1, -2))
    a, b, shape = slice(count), slice(count, -1), (*products.shape[:2], -1)
    # Flattened, because one large product is quicker than hundreds of small ones.
    pairs = (paces.blends[:, None] * paces.blends).reshape(count**2, -1)
    aa, ab, bb = (
        (products[..., i, j].reshape(-1, count**2) @ pairs).reshape(shape) for i, j in ((a, a), (a, b), (b, b))
    )
    ay, by = ((products[..., -1, i].reshape(-1, count) @ paces.blends).reshape(shape) for i in (a, b))
    # The scatter within bins tells reading error from wander.
    readings = int(window.counts.sum())
    extra = min((readings - len(window.counts)) / 2, _MOST_SCATTER_FREEDOM)
    inflation = 1 + noise.wander[models, None] / (3 * readings)
    freedom = len(steps) + extra
    yy = products[..., -1, -1:] + extra * window.scatter[:, None, None] / inflation + freedom * _LEAST_VARIANCE
    left = yy - by**2 / bb - (ay - ab * by / bb) ** 2 / (aa - ab**2 / bb + 1e-9 * bb)
    variance = np.maximum(left / (freedom - 2), _LEAST_VARIANCE)
    log_weight = noise.log_weight[models, None] - extra / 2 * np.log(inflation) - freedom / 2 * np.log(variance)
    aa, ab, bb, ay, by, yy = (total / variance for total in (aa, ab, bb, ay, by, yy))
    return Regression(aa, ab, bb, ay, by, yy, variance, log_weight, freedom)
