"""Programs written against 0.1.0 keep working."""

import importlib

import numpy as np
import pytest
from scipy import stats

from fleetlife.released.moved import MOVED


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_offers_the_very_objects_of_its_new_home(old):
    module, home = (importlib.import_module(f"fleetlife.{name}") for name in (old, MOVED[old][0]))
    assert all(getattr(module, name) is thing for name, thing in vars(home).items() if callable(thing))
    with pytest.raises(AttributeError, match="no attribute 'nonsense'"):
        _ = module.nonsense


def test_a_forecast_put_together_by_hand_is_the_conditional_weibull_law(rng):
    from fleetlife.age import AgeMethod, fit_age_model
    from fleetlife.forecast import Forecaster
    from fleetlife.other_removals import OtherRemovals
    from fleetlife.outlook import ForecastOptions, Outlook, step_size

    from fleetlife import acuna
    from fleetlife.history import Flights, Lives

    law = stats.weibull_min(3, scale=1000)
    ages = np.tile(np.r_[600, law.ppf((np.arange(300) + 0.5) / 300)][:, None], 3)
    worn, none = np.arange(301) > 0, np.zeros(301)
    lives = Lives(ages, 0 * ages, ages > 0, worn, none > 0, none, none, none)
    flights = Flights(["A"], np.zeros(0, int), np.zeros(0), [], np.zeros((0, 0)), np.zeros(0, int))
    outlook = Outlook(0, step_size(1, 1, 1, "hours"), flights, 0, ForecastOptions())
    methods = {"age": AgeMethod(fit_age_model(lives, "hours", rng), lives)}
    forecaster = Forecaster(lives, methods, {"usage": 1}, ("too_few_recordings",), OtherRemovals("hours", 0, 0, 1e-3))
    found = forecaster.forecast(0, "part", outlook)
    assert (found.method, found.flags) == ("age", ("too_few_recordings",))
    [median] = outlook.time_to_risk(acuna.risk_curve(found.survival), np.array([0.5]))[1]
    assert median == pytest.approx(law.isf(law.sf(600) / 2) - 600, rel=0.025)
    np.testing.assert_allclose(found.survival_all_causes, found.survival * np.exp(-1e-3 * outlook.steps))
