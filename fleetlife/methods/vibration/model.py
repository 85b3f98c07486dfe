"""The `vibration` method (Bechhoefer and Schlanbusch): a health index with a set false-alarm rate, and Paris's law.

An index of 1 means that maintenance is due, not that the part has failed. Life here is the time until then.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from fleetlife.arrays import Floats
from fleetlife.methods.condition.alerts import HYSTERESIS
from fleetlife.methods.condition.cleaning import median_of_last_three
from fleetlife.methods.condition.series import (
    FEWEST_READINGS,
    TOO_FEW_READINGS,
    Curve,
    Health,
    Parameter,
    Readings,
    Series,
)
from fleetlife.methods.prediction import Prediction
from fleetlife.methods.vibration.baseline import (
    ALARM,
    CRITICAL,
    WARNING,
    Baseline,
    OwnBaseline,
    first_acquisitions,
    fit_baseline,
    nakagami_threshold,
    without_spikes,
)
from fleetlife.methods.vibration.damage import (
    LOAD_MARGIN,
    Damage,
    follow_damage,
    paris_life,
    projected_index,
    rul_bounds,
)
from fleetlife.methods.vibration.settings import WARNING_RISE
from fleetlife.methods.vibration.trackers import TrackerSettings, alpha_beta_gains, track_health
from fleetlife.status import Status

__all__ = [
    "ALARM",
    "CRITICAL",
    "WARNING",
    "Baseline",
    "VibrationModel",
    "fit_baseline",
    "fit_vibration",
    "nakagami_threshold",
    "rul_bounds",
    "track_health",
]

# Real cracks do not grow by exactly the exponent 2. The sd of log life for that, by whether the validity rule holds.
_MODEL_ERROR = {True: 0.3, False: 0.8}
_DESIGN_LIFE_ERROR = 0.5  # the sd of a sound part's log life about its design life
_NO_DESIGN_LIFE = 1e6  # readings: the tracker's stand-in where none is stated
_FEWEST_PARTS, _FEWEST_ACQUISITIONS = 5, 50  # of a baseline, as the paper asks
_PROJECTED_AHEAD = 100.0  # the paper's example of an alerting time
_CURVE_POINTS = 21


@dataclass(frozen=True)
class LoadGate:
    """Acquisitions count only above this load, since a fault that carries none makes little vibration."""

    condition: int  # the load's place among the operating conditions
    least: float


def _acquisitions(series: Series, gate: LoadGate | None) -> Series:
    """Those that have every indicator, and enough load."""
    usable = np.isfinite(series.values).all(axis=1)
    return series[usable & (series.conditions[:, gate.condition] > gate.least) if gate else usable]


@dataclass(frozen=True)
class _Course:
    """One life, at each of its acquisitions."""

    age: Floats
    fleet_index: Floats
    own_index: Floats
    tracked: dict[str, Floats]
    level_sd: Floats
    damage: Damage


@dataclass(frozen=True)
class VibrationModel:
    indicators: tuple[str, ...]
    baseline: Baseline
    tracker: TrackerSettings
    thin_baseline: bool = False
    particles: int = 1000  # unused: the forecast is in closed form
    own_baseline: OwnBaseline | None = None
    gate: LoadGate | None = None
    alerting_time: float | None = None  # if given, a warning also needs a valid remaining life under this
    has_design_life: bool = True

    @property
    def design_life(self) -> float | None:
        return self.tracker.design_life if self.has_design_life else None

    def _course(self, series: Series) -> _Course:
        whole = _acquisitions(series, self.gate)
        fleet_index = self.baseline.health_index(whole.values)
        unknown = np.full(len(whole), np.nan)
        own_index, own_size = self.own_baseline.judge(whole.values) if self.own_baseline else (unknown, unknown)
        index = np.fmax(fleet_index, own_index)
        tracked = track_health(whole.age, index, self.tracker)
        # The own index climbs steeply and then slowly, which the tracker would overshoot into a false alarm.
        highest_lately = index[np.maximum(np.arange(len(index))[:, None] - np.arange(FEWEST_READINGS), 0)].max(axis=1)
        np.minimum(tracked["level"], highest_lately, out=tracked["level"], where=own_index > fleet_index)
        alpha, _ = alpha_beta_gains(self.tracker.health_tracking_index)
        level_sd = np.sqrt(alpha * tracked["noise_variance"])
        lives = np.full(len(whole), np.inf)
        for one_index, size in ((fleet_index, fleet_index), (own_index, own_size)):
            if (critical := median_of_last_three(one_index) >= CRITICAL).any():
                lives[critical] = np.minimum(lives, paris_life(whole.age, size, self.tracker))[critical]
        damage = follow_damage(whole.age, tracked["level"], lives)
        return _Course(whole.age, fleet_index, own_index, tracked, level_sd, damage)

    def _remaining(self, course: _Course) -> Floats:
        """By Paris's law where damage has begun, at no less than the paper's least slope; NaN elsewhere."""
        level = np.clip(course.tracked["level"], CRITICAL, ALARM)
        slowest = -level * np.log(level) * self.tracker.design_life
        return np.where(course.damage.begun, np.minimum(course.damage.remaining, np.abs(slowest)), np.nan)

    def survival(self, series: Series, ahead: Floats, rng: np.random.Generator) -> Prediction:
        course = self._course(series)
        if len(course.age) < FEWEST_READINGS:
            return TOO_FEW_READINGS
        level, valid, remaining = (
            course.tracked["level"][-1],
            bool(course.tracked["valid"][-1]),
            self._remaining(course)[-1],
        )
        flags = [Status.THIN_BASELINE] if self.thin_baseline else []
        survival = np.ones(len(ahead))
        if self.design_life:
            log_ages = np.log(np.maximum(series.age[-1] + np.r_[0, ahead], 1e-100) / self.design_life)
            log_survival = scipy.special.log_ndtr(-log_ages / _DESIGN_LIFE_ERROR)
            survival = np.exp(log_survival[1:] - log_survival[0])
        if not course.damage.begun[-1]:
            if not self.design_life:
                return Prediction(None, (Status.NO_DEGRADATION,))
            return Prediction(survival[None], (Status.NO_DEGRADATION, *flags), weak=True)

        # The level's error counts for more as the index nears 1.
        by_level = min(course.level_sd[-1] / max(ALARM - level, 1e-9), 1)
        log_sd = np.linalg.norm([_MODEL_ERROR[valid], LOAD_MARGIN, by_level])
        since_acquisition = series.age[-1] - course.age[-1] + ahead
        log_shares = np.log(np.maximum(since_acquisition, 1e-100) / max(remaining, 1e-100))
        # Damage never leaves a part more life than a sound one has.
        survival = np.minimum(survival, scipy.special.ndtr(-log_shares / log_sd))
        if remaining == 0:
            flags.append(Status.PAST_THRESHOLD)
        elif not valid:
            flags.append(Status.RUL_NOT_VALID)
        no_pace = bool(np.isinf(course.damage.remaining[-1]))
        return Prediction(np.where(ahead > 0, survival, 1.0)[None], tuple(flags), weak=no_pace)

    def parameters(self) -> Iterator[Parameter]:
        yield None, "critical_value", self.baseline.threshold
        yield from ((None, name, value) for name, value in vars(self.tracker).items())
        for number, name in enumerate(self.indicators):
            yield name, "offset", self.baseline.offset[number]
            if self.own_baseline:
                yield name, "noise", self.own_baseline.noise[number]

    def _warned(self, course: _Course, remaining: Floats) -> Floats:
        """The index as the warning sees it. By the paper's rule, a high one waits for a valid life that is short."""
        level = course.tracked["level"]
        if self.alerting_time is None:
            return level
        due = ((course.tracked["valid"] > 0) & (remaining < self.alerting_time)) | (level >= ALARM)
        return np.where(due, level, np.minimum(level, WARNING - HYSTERESIS / 2))

    def projections(self, series: Series) -> list[Curve]:
        """Figure 7: the index from the last acquisition until it is 1, at the usual load and at 10% more and less."""
        course = self._course(series)
        if not len(course.age) or not (remaining := self._remaining(course)[-1]) > 0:
            return []
        level, level_sd = course.tracked["level"][-1], course.level_sd[-1]
        shortest, longest = rul_bounds(level, remaining, level_sd)
        cases = {
            "projected_index": (level, remaining),
            "projected_index_high_load": (level + level_sd, shortest),
            "projected_index_low_load": (level - level_sd, longest),
        }
        curves = []
        for name, (start, life) in cases.items():
            ahead = np.linspace(0, life, _CURVE_POINTS)
            curves.append({"curve": name, "age": course.age[-1] + ahead, "value": projected_index(start, life, ahead)})
        return curves

    def history(self, series: Series) -> list[Health]:
        course = self._course(series)
        level, remaining = course.tracked["level"], self._remaining(course)
        low, high = rul_bounds(np.minimum(level, 0.999), remaining, course.level_sd)
        return [
            {
                "indicator": "health index",
                "age": course.age,
                "observed": np.fmax(course.fleet_index, course.own_index),
                "fleet_index": course.fleet_index,
                "own_index": course.own_index,
                "level": level,
                "slope": course.tracked["slope"],
                "threshold": ALARM,
                "warning_level": WARNING,
                "health_index": level,
                "warning_index": self._warned(course, remaining),
                "damaged": course.damage.begun,
                "projected_index": projected_index(level, remaining, self.alerting_time or _PROJECTED_AHEAD),
                "remaining": remaining,
                "remaining_filtered": np.where(course.damage.begun, course.tracked["filtered_rul"], np.nan),
                "remaining_low": low,
                "remaining_high": high,
                "valid": course.tracked["valid"] > 0,
            }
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
    warning_rise: float = WARNING_RISE,
    alerting_time: float | None = None,
    gate: LoadGate | None = None,
) -> VibrationModel:
    """The baselines are the first `baseline_readings` of each life. Times are in the readings' unit of age."""
    lives = [_acquisitions(series, gate) for series in readings.series]
    early = [values for life in lives if len(values := first_acquisitions(life.values, baseline_readings))]
    healthy = without_spikes(np.concatenate([np.empty((0, len(readings.indicators))), *early]))
    baseline = fit_baseline(healthy, false_alarm, offset_share)
    within_parts = without_spikes(np.concatenate([values - np.median(values, axis=0) for values in early]))
    own_baseline = OwnBaseline(baseline_readings, within_parts.std(axis=0), baseline.threshold, warning_rise)
    spacing = float(np.median(np.concatenate([np.diff(life.age) for life in lives])))
    tracker = TrackerSettings(spacing, design_life or _NO_DESIGN_LIFE * spacing, tracking_index, tracking_index / 10)
    thin = len(early) < _FEWEST_PARTS or len(healthy) < _FEWEST_ACQUISITIONS
    return VibrationModel(
        readings.indicators, baseline, tracker, thin, particles, own_baseline, gate, alerting_time, bool(design_life)
    )
