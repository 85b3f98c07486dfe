"""The method of Baldo et al. read literally, as a baseline for the backtest.

The best-ranked feature, distfit's best law for its values at removal, the `per_flight` likelihood and the fleet's
mission mix.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from fleetlife.arrays import Floats, generator_for
from fleetlife.flying.increments import searched_laws
from fleetlife.flying.outlook import Outlook
from fleetlife.flying.projection import FutureFlights, draw_future, project
from fleetlife.history import Lives
from fleetlife.methods.prediction import Prediction
from fleetlife.methods.usage.features import RecordedLives, cumulative_totals, rank_features
from fleetlife.methods.usage.projector import IncrementPools, Projector
from fleetlife.methods.usage.wear import Terms
from fleetlife.survival.acuna import Zone, path_survival
from fleetlife.survival.hazard_zones import HazardZone

_GRID = np.linspace(-12, 12, 4801)  # standard deviations of the values at removal
_CERTAIN = -50.0  # a log chance of survival that is as good as none


@dataclass(frozen=True)
class SearchedZone:
    """A SciPy law in a table, since its own functions take too long over a thousand paths."""

    family: str
    values: Floats
    log_survival: Floats

    def logsf(self, x: Floats, /) -> Floats:
        return np.interp(x, self.values, self.log_survival)


@lru_cache(maxsize=32)
def paper_zone(at_removal: tuple[float, ...]) -> Zone:
    """The law, of distfit's popular ones, that lies closest to the histogram. Parts still flying do not count."""
    values = np.array(at_removal)
    mean, sd = float(values.mean()), float(values.std(ddof=1))
    if sd > 1e-9 * abs(mean):
        for family, parameters in searched_laws((values - mean) / sd, "popular"):
            with np.errstate(all="ignore"):
                log_survival = np.maximum(getattr(scipy.stats, family).logsf(_GRID, *parameters), _CERTAIN)
            if np.isfinite(log_survival).all():
                return SearchedZone(family, mean + sd * _GRID, log_survival)
    return HazardZone.normal(mean, sd)


def fleet_wide_future(outlook: Outlook) -> FutureFlights:
    """Missions sampled from the whole fleet's, whichever aircraft it is."""
    counts, rng = outlook.fleet_missions, generator_for(outlook.options.seed, "paper")
    return draw_future(outlook.steps, counts, counts, rng, particles=outlook.options.particles)


class PaperMethod:
    def __init__(self, training: RecordedLives, lives: Lives, pools: IncrementPools) -> None:
        ranking = rank_features(training)
        rising = np.array([[np.sign(ranking.mean[0])]])
        self._projector = Projector(Terms.plain(ranking.feature[:1]), rising, training.flights, pools)
        at_removal = cumulative_totals(training.lives, training.flights, self._projector.increments)[training.failed, 0]
        self._zone = paper_zone(tuple(at_removal.tolist()))
        self._now, self._side = self._projector.present(lives)[0][:, 0], lives.sides
        self._growth: dict[tuple[int, int], Floats] = {}

    def predict(self, life: int, outlook: Outlook, rng: np.random.Generator) -> Prediction:
        # Every aircraft flies the fleet's mix, so one projection serves all that have these steps.
        side = self._side[life]
        if (key := (len(outlook.steps), side)) not in self._growth:
            self._growth[key] = project(self._projector.paces[side].pools, fleet_wide_future(outlook))
        paths = self._now[life] + self._growth[key]
        return Prediction(path_survival(paths, self._zone, "per_flight", flights_per_step=np.diff(outlook.steps)))
