"""The `vibration` method (Bechhoefer and Schlanbusch): a health index with a set false-alarm rate, and Paris's law."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from fleetlife.arrays import Floats
from fleetlife.methods.condition.series import (
    FEWEST_READINGS,
    TOO_FEW_READINGS,
    Health,
    Parameter,
    Readings,
    Series,
    TooLittleData,
    survival_of_times,
)
from fleetlife.methods.prediction import Prediction
from fleetlife.methods.vibration.trackers import Tracker, TrackerSettings, alpha_beta_gains

CRITICAL, WARNING, ALARM = 0.5, 0.75, 1.0
LOAD_MARGIN = 0.1
_TRACKED = ("level", "slope", "noise_variance", "rul", "filtered_rul", "valid")
# Real cracks do not grow by exactly the exponent 2. The sd of log life for that, by whether the validity rule holds.
_MODEL_ERROR = {True: 0.25, False: 0.5}
_NO_DESIGN_LIFE = 1e6  # readings


def nakagami_threshold(shape: float, false_alarm: float = 1e-6, omega: float | None = None) -> float:
    """The critical value of the norm of `shape` Rayleigh indicators of unit variance, unless `omega` says otherwise."""
    omega = omega or 2 * shape / (2 - np.pi / 2)
    return float(np.sqrt(special.gammainccinv(shape, false_alarm) * omega / shape))


@dataclass(frozen=True)
class Baseline:
    """HI = ‖(x − offset) · scale‖, which is 0.5 at the critical value."""

    offset: Floats
    scale: Floats  # 0.5 L / T, with L Lᵀ the inverse covariance
    threshold: float

    def health_index(self, indicators: Floats) -> Floats:
        return np.linalg.norm((indicators - self.offset) @ self.scale, axis=-1)


def fit_baseline(healthy: Floats, false_alarm: float = 1e-6, offset_share: float = 0.05) -> Baseline:
    """From healthy acquisitions, (acquisitions, indicators). The offset is their quantile `offset_share`; 0 for none.

    Indicators that are far from Rayleigh would raise too many alarms, so the paper's critical value is raised to that
    of a Nakagami law fitted to the healthy norms where that is higher.
    """
    count, indicators = healthy.shape
    if count < max(8, 2 * indicators + 2):
        raise TooLittleData(f"it has {count} whole healthy acquisitions; {indicators} indicator(s) need more")
    sd = healthy.std(axis=0, ddof=1)
    correlation = np.atleast_2d(np.corrcoef(healthy.T)) if (sd > 1e-12 * np.abs(healthy).max(axis=0)).all() else None
    if correlation is None or np.linalg.eigvalsh(correlation)[0] < 1e-8:
        raise TooLittleData("an indicator is constant, or follows from the others; leave it out of `indicators`")
    whitening = np.linalg.cholesky(np.linalg.inv(correlation)) / sd[:, None]
    offset = np.quantile(healthy, offset_share, axis=0) * (offset_share > 0)
    energy = (((healthy - offset) @ whitening) ** 2).sum(axis=1)
    fitted = nakagami_threshold(energy.mean() ** 2 / energy.var(), false_alarm, energy.mean())
    threshold = max(nakagami_threshold(indicators, false_alarm), fitted)
    return Baseline(offset, CRITICAL * whitening / threshold, threshold)


def track_health(age: Floats, health_index: Floats, settings: TrackerSettings) -> dict[str, Floats]:
    """The tracker's state after each reading."""
    tracker, states = Tracker(settings), []
    for reading in zip(age.tolist(), health_index.tolist(), strict=True):
        tracker.update(*reading)
        states.append([getattr(tracker, name) for name in _TRACKED])
    return dict(zip(_TRACKED, np.array(states, dtype=float).reshape(-1, len(_TRACKED)).T, strict=True))


def rul_bounds(level: Floats, rul: Floats, level_sd: Floats) -> tuple[Floats, Floats]:
    """Equation 29: at 10% more load from a level one sd higher, and at 10% less from one sd lower."""
    log_level = np.log(np.clip(level, 1e-3, 1 - 1e-9))
    low, high = (
        rul * np.log(np.clip(level + side * level_sd, 1e-3, 1)) / log_level / (1 + side * LOAD_MARGIN)
        for side in (1, -1)
    )
    return np.abs(low), np.abs(high)


@dataclass(frozen=True)
class VibrationModel:
    indicators: tuple[str, ...]
    baseline: Baseline
    tracker: TrackerSettings
    thin_baseline: bool = False
    particles: int = 1000

    def _tracked(self, series: Series) -> tuple[Floats, Floats, dict[str, Floats]]:
        """Acquisitions that lack an indicator are left out."""
        whole = series[np.isfinite(series.values).all(axis=1)]
        health_index = self.baseline.health_index(whole.values)
        return whole.age, health_index, track_health(whole.age, health_index, self.tracker)

    def survival(self, series: Series, ahead: Floats, rng: np.random.Generator) -> Prediction:
        age, _, states = self._tracked(series)
        if len(age) < FEWEST_READINGS:
            return TOO_FEW_READINGS
        now = {name: each[-1] for name, each in states.items()}
        alpha, beta = alpha_beta_gains(self.tracker.health_tracking_index)
        # The steady-state Kalman variances; the median of three has about half the variance of one reading.
        noise = 2 * now["noise_variance"] * np.array([alpha * (1 - alpha), beta * (alpha - beta / 2)])
        # Under the critical value the slope is noise, and only the design life is left to go by.
        nominal = bool(now["level"] < CRITICAL)
        if nominal and self.tracker.design_life >= _NO_DESIGN_LIFE * self.tracker.spacing:
            return Prediction(None, ("no_degradation",))
        draws = rng.standard_normal((4, self.particles))
        level = np.clip(now["level"] + np.sqrt(noise[0]) * draws[0], 1e-3, 1)
        slope = 0.0 if nominal else now["slope"] + np.sqrt(noise[1]) / self.tracker.spacing * draws[1]
        pace = np.exp(LOAD_MARGIN * draws[2] + _MODEL_ERROR[bool(now["valid"])] * draws[3])
        times = -level * np.log(level) / (np.maximum(slope, 1 / self.tracker.design_life) * pace)
        doubts = {
            "past_threshold": now["level"] >= ALARM,
            "no_degradation": nominal,
            "rul_not_valid": not now["valid"] and CRITICAL <= now["level"] < ALARM,
            "thin_baseline": self.thin_baseline,
        }
        survival = survival_of_times(times - (series.age[-1] - age[-1]), ahead)
        return Prediction(survival, tuple(flag for flag, up in doubts.items() if up), weak=nominal)

    def parameters(self) -> Iterator[Parameter]:
        yield None, "critical_value", self.baseline.threshold
        yield from ((None, name, value) for name, value in vars(self.tracker).items())
        yield from ((name, "offset", value) for name, value in zip(self.indicators, self.baseline.offset, strict=True))

    def history(self, series: Series) -> list[Health]:
        age, health_index, states = self._tracked(series)
        alpha, _ = alpha_beta_gains(self.tracker.health_tracking_index)
        low, high = rul_bounds(states["level"], states["rul"], np.sqrt(alpha * states["noise_variance"]))
        return [
            {"indicator": "health index", "age": age, "observed": health_index, "threshold": ALARM}
            | {"level": states["level"], "slope": states["slope"], "health_index": states["level"]}
            | {"remaining": states["rul"], "remaining_filtered": states["filtered_rul"], "valid": states["valid"] > 0}
            | {"remaining_low": low, "remaining_high": high}
        ]


def fit_vibration(
    readings: Readings,
    *,
    design_life: float | None = None,
    false_alarm: float = 1e-6,
    baseline_readings: int = 50,
    offset_share: float = 0.05,
    tracking_index: float = 0.02,
    particles: int = 1000,
) -> VibrationModel:
    """The baseline is the first `baseline_readings` of each life, and never more than the first third of them."""
    whole = [each[np.isfinite(each.values).all(axis=1)] for each in readings.series]
    early = [each.values[: min(baseline_readings, len(each) // 3)] for each in whole]
    healthy = np.concatenate([np.empty((0, len(readings.indicators))), *early])
    # A spike would inflate the covariance, and hide faults in its direction.
    low, high = np.quantile(healthy, [0.25, 0.75], axis=0) if len(healthy) else (0, 0)
    healthy = healthy[((np.abs(healthy - (low + high) / 2) <= 8 * (high - low)) | (high == low)).all(axis=1)]
    baseline = fit_baseline(healthy, false_alarm, offset_share)
    spacing = float(np.median(np.concatenate([np.diff(each.age) for each in whole])))
    tracker = TrackerSettings(spacing, design_life or _NO_DESIGN_LIFE * spacing, tracking_index, tracking_index / 10)
    thin = sum(len(each) > 0 for each in early) < 5 or len(healthy) < 50
    return VibrationModel(readings.indicators, baseline, tracker, thin, particles)
