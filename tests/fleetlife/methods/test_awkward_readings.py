"""Every method on readings that break its assumptions: a sound survival curve or none, and no arithmetic warning."""

import numpy as np
import pytest

from fleetlife.methods.adaptive.model import fit_adaptive
from fleetlife.methods.condition.series import Series
from fleetlife.methods.trend.model import fit_trend
from fleetlife.methods.vibration.model import fit_vibration
from tests.support.readings import AHEAD, lives_of

pytestmark = pytest.mark.slow

AGE = np.arange(1.0, 41)
AWKWARD = {
    "one reading": Series.of([0], [1]),
    "never read": Series.of(AGE, AGE * np.nan),
    "stuck": Series.of(AGE, AGE * 0 + 1),
    "dead": Series.of(AGE, AGE * 0),
    "coarse": Series.of(AGE, 1 + AGE // 15),
    "runaway": Series.of(AGE, np.exp(AGE)),
    "near zero": Series.of(AGE, np.where(AGE % 7, 1, 1e-12)),
    "a long gap": Series.of(AGE + 1e5 * (AGE > 30), 1 + AGE / 100),
}
FITS = {
    "trend": lambda lives, rng: fit_trend(lives, rng, threshold=(5, 0.1), particles=100),
    "adaptive": lambda lives, rng: fit_adaptive(lives, None, (5, 0.1), 100),
    "vibration": lambda lives, rng: fit_vibration(lives, design_life=1000),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", FITS)
def test_a_forecast_is_a_survival_curve_or_says_why_there_is_none(rng, method):
    usual = [Series.of(AGE, rng.normal(1, 0.05, 40)) for _ in range(8)]
    model = FITS[method](lives_of(*usual, *AWKWARD.values()), rng)
    for name, series in AWKWARD.items():
        found = model.survival(series, AHEAD, rng)
        assert all(len(health["level"]) == len(health["age"]) for health in model.history(series)), name
        if found.survival is None:
            assert found.flags, name
        else:
            assert found.survival[0, 0] == 1 and found.survival.min() >= 0, name
            assert (np.diff(found.survival) <= 1e-12).all(), name
