"""The health index of an acquisition: against the healthy fleet, as in the paper, and against the part's own start."""

from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Floats
from fleetlife.methods.condition.series import FEWEST_READINGS, TooLittleData

# Levels of the index: unlike a healthy part; maintenance should be planned; maintenance is due.
CRITICAL, WARNING, ALARM = 0.5, 0.75, 1.0
_SPIKE_SPREADS = 8  # interquartile ranges


def nakagami_threshold(shape: float, false_alarm: float = 1e-6, omega: float | None = None) -> float:
    """The critical value of the norm of `shape` Rayleigh indicators of unit variance, unless `omega` says otherwise."""
    omega = omega or 2 * shape / (2 - np.pi / 2)
    return float(np.sqrt(scipy.special.gammainccinv(shape, false_alarm) * omega / shape))


@dataclass(frozen=True)
class Baseline:
    """HI = ‖(x − offset) · scale‖, which is 0.5 at the critical value."""

    offset: Floats
    scale: Floats  # 0.5 L / T, with L Lᵀ the inverse covariance
    threshold: float

    def health_index(self, indicators: Floats) -> Floats:
        """0 where no indicator is above its offset: quiet is not damage."""
        excess = indicators - self.offset
        return np.where((excess > 0).any(axis=-1), np.linalg.norm(excess @ self.scale, axis=-1), 0.0)


def fit_baseline(healthy: Floats, false_alarm: float = 1e-6, offset_share: float = 0.05) -> Baseline:
    """From healthy acquisitions, (acquisitions, indicators). The offset is their quantile `offset_share`; 0 for none.

    Indicators that are far from Rayleigh would raise too many alarms, so the paper's critical value is raised to that
    of a Nakagami law fitted to the healthy norms where that is higher.
    """
    count, indicators = healthy.shape
    if count < max(8, 2 * indicators + 2):
        raise TooLittleData(f"it has {count} whole healthy acquisitions; {indicators} indicator(s) need more")
    sd = healthy.std(axis=0, ddof=1)
    all_vary = (sd > 1e-12 * np.abs(healthy).max(axis=0)).all()
    correlation = np.atleast_2d(np.corrcoef(healthy.T)) if all_vary else None
    if correlation is None or np.linalg.eigvalsh(correlation)[0] < 1e-8:
        raise TooLittleData("an indicator is constant, or follows from the others; leave it out of `indicators`")
    whitening = np.linalg.cholesky(np.linalg.inv(correlation)) / sd[:, None]
    offset = np.quantile(healthy, offset_share, axis=0) if offset_share else np.zeros(indicators)
    energy = (((healthy - offset) @ whitening) ** 2).sum(axis=1)
    fitted = nakagami_threshold(energy.mean() ** 2 / energy.var(), false_alarm, energy.mean())
    threshold = max(nakagami_threshold(indicators, false_alarm), fitted)
    return Baseline(offset, CRITICAL * whitening / threshold, threshold)


def without_spikes(healthy: Floats) -> Floats:
    """The rows with no value far from the rest. One would inflate the covariance, and hide faults in its direction."""
    if not len(healthy):
        return healthy
    low, high = np.quantile(healthy, [0.25, 0.75], axis=0)
    near = np.abs(healthy - (low + high) / 2) <= _SPIKE_SPREADS * (high - low)
    return healthy[(near | (high == low)).all(axis=1)]


def first_acquisitions(values: Floats, most: int) -> Floats:
    """Those of a life that are taken as healthy: never more than its first third."""
    return values[: min(most, len(values) // 3)]


@dataclass(frozen=True)
class OwnBaseline:
    """Judges a part by how far it has risen over its own first acquisitions.

    Sound parts differ by as much as early damage adds, which hides a quiet part's damage from the fleet's index. A rise
    counts only as far as it is both beyond the part's noise and large: remounting or a new load also moves the level.
    """

    readings: int  # the most that make up a part's baseline
    noise: Floats  # each indicator's sd within one healthy part
    critical_sds: float
    warning_rise: float  # the factor at which the index is 0.75; it is 0.5 at its square root, and 1 at its cube

    def judge(self, values: Floats) -> tuple[Floats, Floats]:
        """For one life's (acquisitions, indicators): the index, and the reading as a share of that at an index of 1.

        Both are NaN if the acquisitions are too few to have a baseline.
        """
        healthy = without_spikes(first_acquisitions(values, self.readings))
        if len(healthy) < FEWEST_READINGS:
            return np.full(len(values), np.nan), np.full(len(values), np.nan)
        level = np.median(healthy, axis=0)
        noise = np.maximum(self.noise, healthy.std(axis=0)) + 1e-100
        rise, usual = np.maximum(values - level, 0), np.maximum(np.abs(level), noise)
        by_noise = CRITICAL * rise / (self.critical_sds * noise)
        warning_rises = np.log1p(rise / usual) / np.log(self.warning_rise)
        by_size = np.interp(warning_rises, [0, 0.5, 1, 3], [0, CRITICAL, WARNING, ALARM])
        by_size += np.maximum(warning_rises - 3, 0) * (ALARM - WARNING) / 2
        rise_at_alarm = np.maximum(self.critical_sds * noise / CRITICAL, (self.warning_rise**3 - 1) * usual)
        return np.minimum(by_noise, by_size).max(axis=1), ((usual + rise) / (usual + rise_at_alarm)).max(axis=1)
