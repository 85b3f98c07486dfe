"""The true law of the wear at which a simulated part fails."""

from functools import cache
from typing import Any

import numpy as np
import scipy

from fleetlife.simulation.scenario import Scenario


@cache
def threshold_law(scenario: Scenario) -> Any:
    """A frozen SciPy law with mean 1 and the scenario's spread."""
    spread = scenario.threshold_spread
    if scenario.thresholds == "normal":
        return scipy.stats.truncnorm(-1 / spread, np.inf, loc=1, scale=spread)
    if scenario.thresholds == "lognormal":
        return scipy.stats.lognorm(np.sqrt(np.log1p(spread**2)), scale=1 / np.sqrt(1 + spread**2))
    shape = scipy.optimize.brentq(
        lambda k: scipy.special.gamma(1 + 2 / k) / scipy.special.gamma(1 + 1 / k) ** 2 - 1 - spread**2, 0.3, 500
    )
    return scipy.stats.weibull_min(shape, scale=1 / scipy.special.gamma(1 + 1 / shape))
