"""The notebook's models of readings: their examples, their errors, and the tables that they take."""

import doctest
import importlib

import numpy as np
import pandas as pd
import pytest

from fleetlife.methods.damage_bands.notebook import DamageBandLifeModel
from fleetlife.methods.trend.notebook import TrendLifeModel
from fleetlife.methods.vibration.notebook import VibrationLifeModel

LIVES = pd.DataFrame({"serial_number": list("ABCD"), "hours": [80, 100, 120, 50], "failed": [1, 1, 1, 0]})


@pytest.fixture
def readings(rng):
    """D is half way through a life of 100 h."""
    rows = [
        (name, age, age / life)
        for name, life in zip("ABCD", (80, 100, 120, 100), strict=True)
        for age in range(2, life, 2)
    ]
    table = pd.DataFrame(rows, columns=["serial_number", "hours", "leak"]).query("serial_number != 'D' or hours <= 50")
    return table.assign(leak=table["leak"] + rng.normal(0, 0.005, len(table)))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["trend", "vibration", "damage_bands", "learned", "adaptive"])
def test_the_examples(method):
    failed, tried = doctest.testmod(importlib.import_module(f"fleetlife.methods.{method}.notebook"))
    assert tried and not failed


@pytest.mark.slow
def test_a_limit_is_learnt_and_the_parts_that_go_on_are_forecast_and_drawn(readings):
    from matplotlib.figure import Figure

    model = TrendLifeModel().fit(readings, LIVES)
    assert model.summary().set_index("parameter")["value"]["threshold_p50"] == pytest.approx(1, abs=0.03)
    left = model.remaining_life()
    assert (left.index.tolist(), left["hours"].item(), left["p50"].item()) == (["D"], 50, pytest.approx(50, rel=0.1))
    assert model.survival([0, left["p50"].item()]).to_numpy()[0] == pytest.approx([1, 0.5])
    assert model.remaining_life(readings[:2])["status"].item() == "too_few_readings"
    assert [line.get_label() for line in model.plot(ax=Figure().subplots()).lines[:4]] == list("ABCD")


def test_the_warehouses_own_tables_in_any_order_give_the_same(readings):
    long = readings.melt(["serial_number", "hours"], var_name="indicator").assign(part_number="X", life=1, line=7)
    lives = LIVES.assign(life=1, outcome=["wear_out"] * 3 + ["installed"]).drop(columns="failed")
    model = TrendLifeModel().fit(long[::-1], lives[::-1])
    pd.testing.assert_frame_equal(model.summary(), TrendLifeModel().fit(readings, LIVES).summary())
    assert model.remaining_life().index.tolist() == [("D", 1)]
    assert model.health().columns[:3].tolist() == ["serial_number", "life", "indicator"]


def test_bands_are_fitted_from_bench_records_that_are_in_no_life(readings):
    bench = readings.assign(life=np.where(readings["serial_number"] == "D", 1, np.nan), damage=readings["leak"] * 40)
    model = DamageBandLifeModel(failure=40).fit(bench)
    assert model.remaining_life()["p50"].item() == pytest.approx(50, rel=0.25)
    curves = model.reliability_curves([0.2, 0.8])
    assert (curves[0.2] <= curves[0.8] + 1e-9).all()


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: (table.drop(columns="hours"), LIVES), "no column 'hours'"),
        (lambda table: (table.assign(hours=-table["hours"]), LIVES), "'hours' must hold numbers from 0 up"),
        (lambda table: (table.assign(leak="high"), LIVES), "'leak' must hold finite numbers or blanks, but row 0"),
        (lambda table: (table.assign(leak=np.nan), LIVES), r"\['leak'\] hold no reading"),
        (lambda table: (table.assign(serial_number=None), LIVES), "'serial_number' must name the part"),
        (lambda table: (table.assign(part_number=table["serial_number"]), LIVES), "'part_number' holds several"),
        (lambda table: (table[:0], LIVES), "have no rows"),
        (lambda table: (table, LIVES.assign(failed="Censored")), "'failed' must hold True or False"),
        (lambda table: (table, LIVES.assign(serial_number="A")), "has 'A' twice"),
        (lambda table: (table, LIVES.assign(serial_number=range(4))), "names none of the parts"),
        (lambda table: (table, LIVES.drop(columns="failed").assign(outcome="Failed")), "'outcome' must hold the"),
        (lambda table: (table, None), "needs a threshold, or two wear-out removals"),
    ],
)
def test_bad_input_names_the_column_and_the_cause(readings, spoil, message):
    with pytest.raises(ValueError, match=message):
        TrendLifeModel().fit(*spoil(readings))


def test_bad_parameters_and_an_unfitted_model_are_refused():
    with pytest.raises(ValueError, match="false_alarm"):
        VibrationLifeModel(false_alarm=5)
    with pytest.raises(ValueError, match="'rising' or 'falling'"):
        TrendLifeModel(1, direction="up")
    with pytest.raises(ValueError, match="not fitted yet"):
        TrendLifeModel().summary()


def test_what_pandas_and_the_register_add_to_a_table_changes_nothing(readings):
    cluttered = readings.reset_index().assign(tail_number="G-ABCD").set_index("serial_number", drop=False)
    model = TrendLifeModel().fit(cluttered, LIVES.assign(serial_number=["A", "b", "C ", "D"]))
    pd.testing.assert_frame_equal(model.summary(), TrendLifeModel().fit(readings, LIVES).summary())


def test_a_life_that_ended_otherwise_is_not_forecast(readings):
    lives = LIVES.drop(columns="failed").assign(outcome=["wear_out", "wear_out", "overhauled", "installed"])
    assert TrendLifeModel().fit(readings, lives).remaining_life().index.tolist() == ["D"]


def test_a_sharp_forecast_is_not_blurred_by_the_steps(rng):
    hours = np.arange(10, 610, 10)
    readings = pd.DataFrame({"serial_number": "A", "hours": hours, "leak": hours / 1000 + rng.normal(0, 1e-4, 60)})
    left = TrendLifeModel(1, direction="rising", growth="linear").fit(readings).remaining_life()
    assert left.loc["A", ["p05", "p50", "p95"]].tolist() == pytest.approx([400] * 3, abs=4)


def test_stated_bands_forecast_a_part_that_is_nearly_new_and_take_one_indicator():
    model = DamageBandLifeModel(45, range(5, 55, 5), range(1000, 5500, 500), [200] * 9, indicator_sd=8)
    new = pd.DataFrame({"serial_number": ["S1"], "hours": 1, "backlash": 5})
    assert model.fit(new).remaining_life()["p50"].item() == pytest.approx(5000, rel=0.15)
    assert model.plot().lines[0].get_marker() == "o"
    with pytest.raises(ValueError, match=r"name one of \['backlash', 'heat'\]"):
        model.fit(new.assign(heat=20))


def test_doubtful_tables_warn(readings):
    with pytest.warns(UserWarning, match="'hours' has 'A' fail at 8, but read at 78"):
        TrendLifeModel().fit(readings, LIVES.assign(hours=LIVES["hours"] / 10))
    with pytest.warns(UserWarning, match="blank for 1 parts, such as 'D'"):
        TrendLifeModel().fit(readings.assign(leak=readings["leak"].mask(readings["serial_number"] == "D")), LIVES)
    with pytest.warns(UserWarning, match=r"applied to each of \['leak', 'cycles'\]"):
        TrendLifeModel(1, direction="rising").fit(readings.assign(cycles=readings["hours"] * 2))
