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

METRICS = [thing for name, thing in vars(metrics).items() if inspect.getmodule(thing) is metrics and name[0] != "_"]


@pytest.mark.parametrize(
    "thing", [getattr(fleetlife, name) for name in fleetlife.__all__] + METRICS, ids=lambda thing: thing.__name__
)
def test_every_exported_name_has_an_example_that_holds(thing):
    found = doctest.DocTestFinder(recurse=inspect.isclass(thing)).find(thing, extraglobs={"np": np, "pd": pd})
    runner = doctest.DocTestRunner()
    outcomes = [runner.run(test) for test in found]
    assert ">>>" in thing.__doc__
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
