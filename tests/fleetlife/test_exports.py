"""What an analyst imports from the top of the package."""

import doctest
import inspect
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import fleetlife
from fleetlife import FaultTree, Gate, SystemModel, metrics
from fleetlife.trees.event_laws import Exponential

METRICS = [thing for name, thing in vars(metrics).items() if inspect.getmodule(thing) is metrics and name[0] != "_"]


@pytest.mark.parametrize(
    "thing", [getattr(fleetlife, name) for name in fleetlife.__all__] + METRICS, ids=lambda thing: thing.__name__
)
def test_every_exported_name_has_an_example_that_holds(thing):
    found = doctest.DocTestFinder(recurse=inspect.isclass(thing)).find(thing, extraglobs={"np": np, "pd": pd})
    runner = doctest.DocTestRunner()
    outcomes = [runner.run(test) for test in found]
    assert ">>>" in thing.__doc__
    assert inspect.ismodule(thing) or "Parameters\n" in thing.__doc__
    assert not any(outcome.failed for outcome in outcomes)


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, fleetlife; sys.exit(bool({'numpy', 'pandas', 'scipy', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


PAIR = FaultTree("top", {"top": Gate.all_of("LH", "RH")})
CURVES = pd.DataFrame({"position": ["lh", "RH"], "hours_ahead": 100, "risk_all_causes": [0.5, 0.2]})


@pytest.mark.parametrize(
    ("curves", "message"),
    [
        (CURVES.drop(columns="position"), "no column 'position'"),
        (CURVES.assign(risk_all_causes=[50, 20]), "'risk_all_causes' needs numbers from 0 to 1"),
        (CURVES.assign(hours_ahead=[np.nan, 1]), "'hours_ahead' needs numbers"),
        (CURVES[:1], "no curve for 'RH'"),
        (pd.concat([CURVES, CURVES]), "two curves for one position"),
        (pd.concat([CURVES, CURVES.assign(position=["LH", "rh"])]), "two curves for one position"),
        (CURVES.assign(hours_ahead=pd.Timedelta(hours=100)), "'hours_ahead' needs numbers"),
        (CURVES.assign(hours_ahead=0), "'hours_ahead' is 0 in every row"),
        (CURVES.assign(position=["LH", None]), "'position' must not be blank"),
        (pd.concat([CURVES.assign(hours_ahead=200, risk_all_causes=0.3), CURVES]), "must not fall, but row 0 has 0.3"),
    ],
)
def test_a_system_model_names_the_column_and_the_cause(curves, message):
    with pytest.raises(ValueError, match=message):
        SystemModel(PAIR).fit(curves)


def test_a_system_model_weighs_its_positions_and_plots():
    model = SystemModel(PAIR).fit(CURVES)
    assert model.summary().set_index("position")["birnbaum"].to_dict() == pytest.approx({"LH": 0.2, "RH": 0.5})
    assert np.isnan(model.survival([101])).all()
    assert model.plot().lines[0].get_ydata()[-1] == pytest.approx(0.1)


def test_a_system_is_known_only_as_far_as_its_shortest_unfinished_curve():
    later = pd.DataFrame({"position": ["RH"], "hours_ahead": 200, "risk_all_causes": 0.6})
    np.testing.assert_allclose(SystemModel(PAIR).fit(pd.concat([CURVES, later])).survival([100, 200]), [0.9, np.nan])
    finished = pd.concat([CURVES.assign(risk_all_causes=[1, 0.2]), later])
    np.testing.assert_allclose(SystemModel(PAIR).fit(finished).survival([100, 200]), [0.8, 0.4])


def test_a_fixed_law_is_followed_in_hours_only():
    model = SystemModel(FaultTree("top", PAIR.gates, {"RH": Exponential(0.01)}))
    assert model.fit(CURVES[:1]).survival(100) == pytest.approx(1 - 0.5 * (1 - np.exp(-1)))
    with pytest.raises(ValueError, match="'days_ahead' is not in hours"):
        model.fit(CURVES[:1].assign(days_ahead=30), ahead="days_ahead")


def test_days_on_the_ground_are_no_second_curve():
    grounded = CURVES.assign(days_ahead=40, risk_all_causes=[0.5, 0.4])
    model = SystemModel(PAIR).fit(pd.concat([grounded, CURVES.assign(days_ahead=30)]))
    assert model.survival(100) == pytest.approx(0.8)
