"""The on-board tracker of Bechhoefer and Schlanbusch: α-β on the health index, α-β-γ on the remaining life.

Equations 11, 21 and 22 of the paper are misprinted; the forms here agree with the steady-state Kalman filter.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from fleetlife.arrays import Floats

_TRACKED = ("level", "slope", "noise_variance", "rul", "filtered_rul", "valid")
# Beyond this the steady-state gains overshoot after a gap.
_LARGEST_INDEX = 1.0
_SHORTEST_SPAN = 0.03  # of the usual spacing; the gains' formulas lose their digits below it


def alpha_beta_gains(tracking_index: float) -> tuple[float, float]:
    """Equations 13 to 15."""
    r = (4 + tracking_index - math.sqrt(8 * tracking_index + tracking_index**2)) / 4
    return 1 - r**2, 2 * (1 - r) ** 2


def alpha_beta_gamma_gains(tracking_index: float) -> tuple[float, float, float]:
    """Equations 17 to 26. The acceleration's update is γ r / dt²."""
    b, c = tracking_index / 2 - 3, tracking_index / 2 + 3
    p, q = c - b**2 / 3, 2 * b**3 / 27 - b * c / 3 - 1
    z = -math.cbrt((q + math.sqrt(q**2 + 4 * p**3 / 27)) / 2)
    s = z - p / (3 * z) - b / 3
    alpha, beta = 1 - s**2, 2 * (1 - s) ** 2
    return alpha, beta, beta**2 / (2 * alpha)


def paris_rul(health_index: float, slope: float) -> float:
    """−HI ln(HI) / (dHI/dt): the time for exponential growth to reach 1."""
    return -health_index * math.log(health_index) / slope if 0 < health_index < 1 else 0.0


@dataclass(frozen=True)
class TrackerSettings:
    """The tracking indices λ hold at `spacing`, and grow with the square of the gap between readings."""

    spacing: float
    design_life: float
    health_tracking_index: float = 0.02
    rul_tracking_index: float = 0.002


@dataclass
class Tracker:
    """Constant state, one update a reading. The median of the last three readings keeps a lone spike out."""

    settings: TrackerSettings
    age: float = math.nan
    recent: list[float] = field(default_factory=list)
    level: float = math.nan
    slope: float = 0.0
    noise_variance: float = 0.0
    rul: float = math.nan
    filtered_rul: float = math.nan
    rul_slope: float = 0.0
    rul_curvature: float = 0.0

    @property
    def valid(self) -> bool:
        """The paper's rule: life is used up at about the pace of the clock, and steadily."""
        return -2 < self.rul_slope < 0 and abs(self.rul_curvature) < 0.01 and self.slope > 1 / self.settings.design_life

    def update(self, age: float, health_index: float) -> None:
        """A reading that is missing, or no later than the last, changes nothing."""
        if not math.isfinite(health_index) or age <= self.age:
            return
        gap, self.age = age - self.age, age
        # Carried forward along the slope, so that their median does not lag.
        self.recent = [*(earlier + self.slope * gap for earlier in self.recent[-2:]), health_index]
        reading = sorted(self.recent)[(len(self.recent) - 1) // 2]
        span = max(gap, _SHORTEST_SPAN * self.settings.spacing)
        stretch = (span / self.settings.spacing) ** 2
        if len(self.recent) < 3:
            self.level = reading
        else:
            alpha, beta = alpha_beta_gains(min(self.settings.health_tracking_index * stretch, _LARGEST_INDEX))
            residual = reading - (self.level + self.slope * gap)
            self.level += self.slope * gap + alpha * residual
            self.slope += beta * residual / span
            self.noise_variance += alpha / 2 * (residual**2 - self.noise_variance)
        self.rul = paris_rul(max(self.level, 1e-3), max(self.slope, 1 / self.settings.design_life))
        if len(self.recent) < 3:
            self.filtered_rul = self.rul
            return
        alpha, beta, gamma = alpha_beta_gamma_gains(min(self.settings.rul_tracking_index * stretch, _LARGEST_INDEX))
        expected = self.filtered_rul + self.rul_slope * gap + self.rul_curvature * gap**2 / 2
        residual = self.rul - expected
        self.filtered_rul = expected + alpha * residual
        self.rul_slope += self.rul_curvature * gap + beta * residual / span
        self.rul_curvature += gamma * residual / span**2


def track_health(age: Floats, health_index: Floats, settings: TrackerSettings) -> dict[str, Floats]:
    """The tracker's state after each reading."""
    tracker, states = Tracker(settings), []
    for reading in zip(age.tolist(), health_index.tolist(), strict=True):
        tracker.update(*reading)
        states.append([getattr(tracker, name) for name in _TRACKED])
    return dict(zip(_TRACKED, np.array(states, dtype=float).reshape(-1, len(_TRACKED)).T, strict=True))
