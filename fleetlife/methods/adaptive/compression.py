"""Signals as a few numbers: POD, the mask of informative samples, and gappy POD (Berri et al. 2021, section II.A)."""

from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints

_MAP_UPDATES = 6000
_TIME_WEIGHT = 10.0  # against the modes, so that a neuron gathers samples that are near in time


@dataclass(frozen=True)
class Compression:
    baseline: Floats  # (samples,)
    modes: Floats  # (modes, samples), orthonormal
    spreads: Floats  # the standard deviation of each mode's coefficient
    noise: float  # what the modes leave unexplained in a sample
    mask: Ints  # the samples that are read

    def expand(self, coefficients: Floats) -> Floats:
        """Equation 1."""
        return self.baseline + coefficients @ self.modes

    def compress(self, signals: Floats) -> tuple[Floats, Floats]:
        """Each signal's coefficients and the RMS misfit at the samples read; NaN if too few were recorded."""
        coefficients, misfit = np.full((len(signals), len(self.modes)), np.nan), np.full(len(signals), np.nan)
        recorded = np.isfinite(signals)
        whole = recorded[:, self.mask].all(axis=1)
        groups = [(np.flatnonzero(whole), self.mask)]
        groups += [(np.array([row]), self._stand_ins(recorded[row])) for row in np.flatnonzero(~whole)]
        for rows, points in groups:
            if len(points) >= len(self.modes):
                coefficients[rows], misfit[rows] = self._gappy(signals[np.ix_(rows, points)], points)
        return coefficients, misfit

    def _stand_ins(self, recorded: Bools) -> Ints:
        """The mask, with the nearest recorded sample in place of each missing one."""
        known = np.flatnonzero(recorded)
        return np.unique(known[np.abs(known - self.mask[:, None]).argmin(axis=1)]) if len(known) else known

    def _gappy(self, readings: Floats, points: Ints) -> tuple[Floats, Floats]:
        """Equation 2, less the baseline. The ridge holds a mode that the points barely see at its usual size."""
        modes, centred = self.modes[:, points], readings - self.baseline[points]
        gram = modes @ modes.T + np.diag((self.noise / self.spreads) ** 2)
        coefficients = np.linalg.solve(gram, modes @ centred.T).T
        return coefficients, np.sqrt(((centred - coefficients @ modes) ** 2).mean(axis=1))


def decompose(signals: Floats, most_modes: int) -> tuple[Floats, Floats, Floats, float]:
    """POD: the baseline, the modes that stand clear of the noise, their spreads, and the RMS of what is left."""
    baseline = signals.mean(axis=0)
    centred = signals - baseline
    cases, samples = centred.shape
    # The eigenvectors of the smaller Gram matrix: much quicker than an SVD of a long table.
    energy, vectors = np.linalg.eigh(centred.T @ centred if samples <= cases else centred @ centred.T)
    energy, vectors = np.maximum(energy[::-1], 0), vectors[:, ::-1]
    count = min(most_modes, int((energy > 1e-10 * energy[0]).sum()))
    if len(energy) >= 4 * count:
        # The median mode is then noise, whose strongest lies at the edge of the Marchenko-Pastur law.
        edge = (1 + np.sqrt(min(cases, samples) / max(cases, samples))) ** 2 * np.median(energy)
        count = int(np.clip((energy > 1.5 * edge).sum(), 1, count))
    modes = vectors[:, :count].T if samples <= cases else vectors[:, :count].T @ centred / np.sqrt(energy[:count, None])
    noise = np.sqrt(max(energy[count:].sum(), 1e-12 * energy[0]) / centred.size)
    return baseline, np.ascontiguousarray(modes), np.sqrt(energy[:count] / cases), float(noise)


def even_mask(modes: Floats, points: int, rng: np.random.Generator) -> Ints:
    return ((np.arange(points) + 0.5) * modes.shape[1] / points).astype(int)


def som_mask(modes: Floats, points: int, rng: np.random.Generator) -> Ints:
    """A chain of neurons learns the rows [t, v₁ … vₘ] of section II.A.1, and each names a sample by its time."""
    from minisom import MiniSom

    samples = modes.shape[1]
    if points >= samples:
        return np.arange(samples)
    times = np.linspace(0, 1, samples)
    rows = np.column_stack([times * np.sqrt(len(modes) / samples) * _TIME_WEIGHT, modes.T])
    # Rows are shown as often as the modes move there, so that no neuron is spent where all signals agree.
    leverage = np.linalg.norm(modes, axis=0)
    shown = rng.choice(samples, _MAP_UPDATES, p=leverage / leverage.sum())
    som = MiniSom(
        points,
        1,
        rows.shape[1],
        sigma=0.5,
        learning_rate=0.3,
        decay_function="linear_decay_to_zero",
        random_seed=int(rng.integers(2**32)),
    )
    som.get_weights()[:, 0] = rows[np.quantile(shown, (np.arange(points) + 0.5) / points).astype(int)]
    som.train(rows[shown], _MAP_UPDATES)
    free = np.ones(samples, bool)
    for time in som.get_weights()[:, 0, 0]:
        free[np.argmin(np.where(free, np.abs(rows[:, 0] - time), np.inf))] = False
    return np.flatnonzero(~free)


MASKS = {"som": som_mask, "even": even_mask}
