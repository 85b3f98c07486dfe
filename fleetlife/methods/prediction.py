"""One part's survival on each path, for the methods whose work is part by part."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.flying.outlook import Outlook
from fleetlife.survival import acuna
from fleetlife.survival.hazard_zones import HazardZone


@dataclass(frozen=True)
class Prediction:
    """What every method yields: survival on each path at each of the outlook's steps, or None and the reason."""

    survival: Floats | None
    flags: tuple[str, ...] = ()
    weak: bool = False  # it stands only where no other method can serve
    fault_mode: str | None = None


class Method(Protocol):
    def predict(self, life: int, outlook: Outlook, rng: np.random.Generator) -> Prediction: ...


def survival_along(
    paths: Floats,
    zone: HazardZone,
    steps: Floats,
    likelihood: acuna.Likelihood = "survival",
    peak: Floats | None = None,
) -> Floats:
    """`acuna.path_survival`, skipping the far steps by which every path has left its zone behind."""
    start = paths[:, 0] if peak is None else np.maximum(peak, paths[:, 0])
    far = np.maximum(zone.each_quantile(1 - 1e-6), start) + zone.each_quantile(1 - 1e-6) - zone.each_quantile(0.5)
    passed = (paths > far[:, None]).all(axis=0)
    used = int(np.argmax(passed)) + 1 if passed.any() else len(steps)
    survival = acuna.path_survival(
        paths[:, :used], zone, likelihood, past_peak=start, flights_per_step=np.diff(steps[:used])
    )
    return np.pad(survival, ((0, 0), (0, len(steps) - used)), mode="edge")


def with_paths(survival: Floats, paths: int) -> Floats:
    """Repeat the rows in turn, for a method that needs fewer paths than another."""
    return survival if len(survival) == paths else survival[np.arange(paths) % len(survival)]
