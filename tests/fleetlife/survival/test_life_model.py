import doctest

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fleetlife.survival import life_model
from fleetlife.survival.life_model import LifeModel

LIVES = pd.DataFrame({"hours": [410.0, 620, 700, 850, 990, 300, 900], "failed": [1, 1, 1, 1, 1, 0, 0]})


def real(folder, name):
    table = pd.read_csv(folder / "life-data" / f"{name}.csv")
    return table.loc[table.index.repeat(table["count"])] if "count" in table else table


def laws(model):
    return model.summary()[["shape", "scale"]].to_numpy()


def censored(life, rng, longest, **columns):
    seen = rng.uniform(0, longest, len(life))
    return pd.DataFrame({"hours": np.minimum(life, seen), "failed": life <= seen, **columns})


def test_the_examples_run():
    result = doctest.testmod(life_model)
    assert (result.failed, result.attempted > 5) == (0, True)


def test_a_plain_fit_agrees_with_scipy_in_every_answer():
    data = stats.CensoredData.right_censored(LIVES["hours"], LIVES["failed"] == 0)
    law, model = stats.weibull_min(*stats.weibull_min.fit(data, floc=0)), LifeModel().fit(LIVES)
    np.testing.assert_allclose(model.survival([0, 300, 900]), law.sf([0, 300, 900]), rtol=1e-4)
    np.testing.assert_allclose(model.survival([500, 900], given=600), [1, law.sf(900) / law.sf(600)], rtol=1e-4)
    left = law.isf(law.sf(600) * np.array([0.95, 0.5, 0.05])) - 600
    np.testing.assert_allclose(model.remaining_life(600).iloc[0], left, rtol=1e-4)
    estimate, low, high = model.b_life(0.1)
    assert low < estimate == pytest.approx(law.ppf(0.1), rel=1e-4)
    assert estimate < high


def test_base_d_and_its_own_shape_are_found(public_data):
    lives = real(public_data, "bleed").assign(failed=lambda table: table["event"] == "Failed")
    model = LifeModel().fit(lives, covariates=["base"])
    assert model.summary()["parts"].tolist() == ["others", "base D"]
    np.testing.assert_allclose(laws(model), [[0.881, 412_757], [2.958, 3510]], rtol=1e-3)
    assert model.survival(2000, base="D") == pytest.approx(np.exp(-((2000 / 3510) ** 2.958)), rel=1e-3)
    np.testing.assert_allclose(laws(LifeModel().fit(lives)), [[1.317, 37_790]], rtol=1e-3)


def test_each_mode_has_its_law(public_data):
    lives = real(public_data, "deviceg").assign(failed=lambda table: table["mode"].isin(["Surge", "Wearout"]))
    model = LifeModel().fit(lives, age="kilocycles", mode="mode")
    np.testing.assert_allclose(laws(model), [[0.671, 449.5], [4.337, 340.4]], rtol=1e-3)
    assert model.survival(200) == pytest.approx(model.survival(200, mode="Surge") * model.survival(200, mode="Wearout"))


def test_cracks_found_at_inspections_give_the_published_fits(public_data):
    wheels = real(public_data, "turbine").assign(failed=lambda table: table["event"] == "Left", good=0)
    tubes = real(public_data, "heatexchanger")
    tubes = tubes.assign(failed=tubes["event"] != "Right", good=tubes["lower"].where(tubes["event"] != "Left", 0))
    np.testing.assert_allclose(laws(LifeModel().fit(wheels, last_good="good")), [[2.176, 46.78]], rtol=1e-3)
    np.testing.assert_allclose(laws(LifeModel().fit(tubes, "upper", last_good="good")), [[1.346, 23.62]], rtol=1e-3)


def test_late_entry_agrees_with_lifelines(public_data):
    model = LifeModel("weibull").fit(real(public_data, "power_transformer"), "time", "event", entry="entry")
    np.testing.assert_allclose(laws(model), [[3.4659672, 81.443269]], rtol=1e-5)


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (stats.lognorm(0.7, scale=800), "wears out"),
        (stats.gamma(4, scale=250), "wears out"),
        (stats.rv_histogram(([5, 0.3, 4, 0.3, 5], [200, 400, 900, 1100, 1600, 1800]), density=False), "flexible"),
    ],
)
def test_lives_that_are_not_weibull_are_followed(law, words, rng):
    life = law.rvs(size=1500, random_state=rng)
    model = LifeModel().fit(censored(life, rng, 4000))
    ages = law.ppf(np.linspace(0.02, 0.98, 25))
    np.testing.assert_allclose(model.survival(ages), (life[:, None] > ages).mean(axis=0), atol=0.05)
    assert words in " ".join(model.findings())


def test_a_number_and_a_category_are_found_among_others_that_do_nothing(rng):
    heat, maker = rng.normal(50, 10, 800), rng.choice(["A", "B", "C"], 800)
    life = 1000 * rng.weibull(3, 800) * np.exp(-0.02 * (heat - 50)) * np.where(maker == "B", 0.6, 1)
    lives = censored(life, rng, 3000, heat=heat, maker=maker, noise=rng.random(800), side=rng.random(800) < 0.5)
    model = LifeModel().fit(lives, covariates=["heat", "maker", "noise", "side"])
    assert len(model.findings()) == 3
    median = model.remaining_life(0, heat=60, maker="B")["p50"].item()
    assert median == pytest.approx(1000 * np.log(2) ** (1 / 3) * np.exp(-0.2) * 0.6, rel=0.08)
    shuffled = LifeModel().fit(lives.sample(frac=1, random_state=1), covariates=["heat", "maker", "noise", "side"])
    pd.testing.assert_frame_equal(model.summary(), shuffled.summary(), check_exact=True)
    with pytest.raises(ValueError, match="no life had maker = 'b'"):
        model.survival(100, maker="b")


@pytest.mark.slow
def test_effects_are_seldom_found_where_there_are_none_and_bounds_hold_the_truth(rng):
    found, inside = 0, 0
    for _ in range(100):
        columns = {"a": rng.choice(list("abcd"), 60), "b": rng.random(60), "c": rng.choice(list("abcdefghijkl"), 60)}
        model = LifeModel().fit(censored(1000 * rng.weibull(2.5, 60), rng, 1800, **columns), covariates=list(columns))
        _, low, high = model.b_life(0.1)
        found, inside = found + (len(model.findings()) > 1), inside + (low < 1000 * (-np.log(0.9)) ** 0.4 < high)
    assert found <= 5
    assert 82 <= inside <= 97


@pytest.mark.parametrize(
    "lives",
    [
        {"hours": [100, 200], "failed": [0, 1]},
        {"hours": [50] * 20, "failed": [1] * 20},
        {"hours": [0, 0, 10, 40, 90, 200, 0], "failed": [1, 1, 1, 1, 1, 0, 0]},
        {"hours": [1e-7, 3e-7, 4e-7, 9e-7], "failed": [1, 1, 0, 1]},
        {"hours": [1e9], "failed": [1]},
    ],
)
def test_odd_lives_give_finite_answers(lives):
    model = LifeModel().fit(pd.DataFrame(lives))
    estimate, low, high = model.b_life(0.5)
    assert 0 < low <= estimate <= high < np.inf
    assert model.survival(estimate) == pytest.approx(0.5, abs=0.01)
    assert np.isfinite(model.summary().select_dtypes("number")).all(axis=None)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (
            {"failed": ["Failed"] * 5 + ["Censored"] * 2},
            {},
            "column 'failed' must hold True or False.*row 0 has 'Failed'",
        ),
        ({"failed": [1, 1, 1, np.nan, 1, 0, 0]}, {}, "column 'failed' must hold True or False.*row 3 has nan"),
        ({"failed": 2}, {}, "column 'failed' must hold True or False"),
        ({"failed": False}, {}, "column 'failed' shows no failure"),
        ({"hours": [1, 2, -3, 4, 5, 6, 7]}, {}, "column 'hours' must hold numbers from 0 up, but row 2 has -3"),
        ({"hours": "1,200"}, {}, "column 'hours' must hold numbers.*'1,200'"),
        ({"hours": pd.Timedelta(days=1)}, {}, "column 'hours' must hold ages as plain numbers"),
        ({"from": 500}, {"entry": "from"}, "column 'from' must not exceed 'hours', but row 0"),
        ({"good": 500}, {"last_good": "good"}, "column 'good' must not exceed 'hours'"),
        ({"heat": np.nan}, {"covariates": ["heat"]}, "column 'heat' is a covariate"),
        ({"wait": pd.Timedelta(days=1)}, {"covariates": "wait"}, "column 'wait' is a covariate.*not timedeltas"),
        ({}, {"covariates": LIVES.columns}, "column 'hours' is what the model forecasts"),
        ({}, {"age": "Hours"}, r"no column 'Hours'; the table has \['hours', 'failed'\]"),
    ],
)
def test_bad_input_is_refused_with_the_column_and_the_cause(change, options, message):
    with pytest.raises(ValueError, match=message):
        LifeModel().fit(LIVES.assign(**change), **options)


def test_misuse_is_explained():
    with pytest.raises(ValueError, match="not fitted"):
        LifeModel().summary()
    with pytest.raises(ValueError, match=r"such as 0\.1 for B10"):
        LifeModel().fit(LIVES).b_life(10)


@pytest.mark.slow
def test_the_plot_has_a_straight_line_of_the_shapes_slope_and_the_failures():
    from matplotlib.figure import Figure

    model = LifeModel().fit(LIVES)
    line, points = model.plot(Figure().subplots()).lines
    slopes = np.diff(line.get_ydata()) / np.diff(np.log(line.get_xdata()))
    np.testing.assert_allclose(slopes[:-1], laws(model)[0, 0], rtol=1e-3)
    assert points.get_xdata()[np.isfinite(points.get_ydata())].tolist() == [410, 620, 700, 850, 990]


@pytest.fixture
def heated(rng):
    heat, maker = rng.normal(50, 10, 300), rng.choice(["A", "B"], 300)
    life = 1000 * rng.weibull(3, 300) * np.exp(-0.02 * (heat - 50)) * np.where(maker == "B", 0.6, 1)
    return censored(life, rng, 3000, heat=heat, maker=maker)


def test_each_part_may_have_its_own_age_and_covariates(heated):
    model = LifeModel().fit(heated, covariates=["heat", "maker"])
    ages, own = np.array([0, 400, 700]), {"heat": [40, 60, np.nan], "maker": ["A", np.nan, "B"]}
    one_by_one = [{"heat": 40, "maker": "A"}, {"heat": 60}, {"maker": "B"}]
    left = model.remaining_life(ages, 0.5, **own)["p50"].to_numpy()
    np.testing.assert_allclose(model.survival(ages + left, given=ages, **own), 0.5)
    for age, median, stated in zip(ages, left, one_by_one, strict=True):
        assert model.survival(age + median, **stated) / model.survival(age, **stated) == pytest.approx(0.5)
    with pytest.raises(ValueError, match=r"one for each age.*'heat': \(2,\)"):
        model.survival(ages, heat=[40, 60])
    with pytest.warns(UserWarning, match="the lives had heat from"):
        model.survival(100, heat=500)


def test_numbers_and_dates_held_as_objects_are_no_categories(heated):
    heated["made"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(heated["heat"].round(), unit="D")
    for name, objects in {"heat": heated["heat"].astype(object), "made": heated["made"].dt.date}.items():
        findings = LifeModel().fit(heated.assign(**{name: objects}), covariates=name).findings()
        assert findings == LifeModel().fit(heated, covariates=name).findings()
        assert name in " ".join(findings)
    with pytest.warns(UserWarning, match="column 'heat' holds numbers as text"):
        LifeModel().fit(heated.astype({"heat": str}), covariates="heat")


def test_remaining_life_follows_the_law_far_beyond_the_data(rng):
    model = LifeModel().fit(pd.DataFrame({"hours": rng.lognormal(6, 0.5, 500), "failed": True}))
    [(family, shape, scale)] = model.summary()[["law", "shape", "scale"]].to_numpy()
    law, ages = stats.lognorm(1 / shape, scale=scale), np.array([500, 8000, 50_000])
    assert family == "lognormal"
    left = law.isf(0.95 * law.sf(ages)) - ages
    np.testing.assert_allclose(model.remaining_life(ages)["p05"], left, rtol=1e-6)
    np.testing.assert_allclose(model.cumulative_hazard(ages), -law.logsf(ages), rtol=1e-6)


def test_a_part_far_past_a_sharp_law_has_no_life_left():
    model = LifeModel().fit(LIVES)
    assert model.survival(2e30, given=1e30) == 0
    assert model.remaining_life(1e30)["p95"].item() == 0


def test_a_mode_is_named_by_its_number_although_blanks_made_it_a_float():
    model = LifeModel().fit(LIVES.assign(code=[7, 7, 7, 7, 7, None, None]), mode="code")
    assert model.survival(500, mode=7) == model.survival(500)


@pytest.mark.parametrize("ages", [pd.to_timedelta([1], unit="D"), pd.Timestamp("2024"), [np.nan], "old", -1])
def test_ages_to_forecast_are_plain_numbers(ages):
    with pytest.raises(ValueError, match="ages must be"):
        LifeModel().fit(LIVES).remaining_life(ages)


def test_doubtful_tables_warn():
    with pytest.warns(UserWarning, match="'part_number' holds several"):
        LifeModel().fit(LIVES.assign(part_number=list("AAAABBB")))
    with pytest.warns(UserWarning, match="'from' equals 'hours' for 1 failures"):
        LifeModel().fit(LIVES.assign(**{"from": 410}).query("hours > 400"), entry="from")
