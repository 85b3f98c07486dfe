"""The method of Baldo et al. read literally, as a baseline for the backtest.

The best-ranked feature, a normal zone from the removals alone, the `per_flight` likelihood, the fleet's mission mix.
"""

import numpy as np

from fleetlife.arrays import Floats, generator_for
from fleetlife.flying.outlook import Outlook
from fleetlife.flying.projection import FutureFlights, draw_future, project
from fleetlife.history import Lives
from fleetlife.methods.prediction import Prediction, survival_along
from fleetlife.methods.usage.features import RecordedLives, rank_features
from fleetlife.methods.usage.projector import IncrementPools, Projector
from fleetlife.methods.usage.wear import Terms
from fleetlife.survival.hazard_zones import HazardZone


def fleet_wide_future(outlook: Outlook) -> FutureFlights:
    """Missions sampled from the whole fleet's, whichever aircraft it is."""
    counts, rng = outlook.fleet_missions, generator_for(outlook.options.seed, "paper")
    return draw_future(outlook.steps, counts, counts, rng, particles=outlook.options.particles)


class PaperMethod:
    def __init__(self, training: RecordedLives, lives: Lives, pools: IncrementPools) -> None:
        ranking = rank_features(training)
        rising = np.array([[np.sign(ranking.mean[0])]])
        self._projector = Projector(Terms.plain(ranking.feature[:1]), rising, training.flights, pools)
        self._zone = HazardZone.normal(abs(ranking.mean[0]), ranking.sd[0])
        self._now = self._projector.present(lives)[0][:, 0]
        self._growth: dict[int, Floats] = {}

    def predict(self, life: int, outlook: Outlook, rng: np.random.Generator) -> Prediction:
        # Every aircraft flies the fleet's mix, so one projection serves all that have these steps.
        if (key := len(outlook.steps)) not in self._growth:
            self._growth[key] = project(self._projector.pools, fleet_wide_future(outlook))
        paths = self._now[life] + self._growth[key]
        return Prediction(survival_along(paths, self._zone, outlook.steps, "per_flight"))
