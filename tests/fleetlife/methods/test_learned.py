"""The learned method on a simulated fleet that is unlike C-MAPSS: uneven readings, gaps, smooth conditions."""

import numpy as np
import pandas as pd
import pytest

from examples import cmapss
from fleetlife.methods.condition.contest import hold_contest, winner
from fleetlife.methods.condition.series import Readings, Series, TooLittleData
from fleetlife.methods.learned.model import LearnedModel, fit_learned
from fleetlife.methods.learned.notebook import LearnedLifeModel
from fleetlife.methods.trend.model import fit_trend
from resources.store.models import from_json, to_json
from tests.support.readings import quantiles

pytestmark = pytest.mark.slow


def pump(rng, life, until=np.inf, tells=True):
    age = np.sort(rng.uniform(0, life, int(life / 12)))
    load, wear = rng.uniform(0, 1, len(age)), tells * np.exp(4 * (age / life - 1))
    values = np.outer(wear, [5, -3, 0, 8]) + np.outer(load**2, [20, 9, 5, -30]) + rng.normal(0, 0.4, (len(age), 4))
    values[rng.random(values.shape) < 0.05] = np.nan
    return Series.of(age, values + rng.normal(0, 0.2, 4), load).until(until)


def fleet_of(rng, count, **options):
    lives, watched = rng.lognormal(np.log(1000), 0.25, count), rng.uniform(200, 3000, count)
    series = [pump(rng, life, until, **options) for life, until in zip(lives, watched, strict=True)]
    ends = np.where(lives < watched, lives, [part.age[-1] for part in series])
    return Readings("hours", tuple("abcd"), series, ends, lives < watched)


@pytest.fixture(scope="module")
def model():
    rng = np.random.default_rng(1)
    return from_json(LearnedModel, to_json(fit_learned(fleet_of(rng, 70), rng)))


def test_late_in_life_it_is_sharp_and_calibrated(model, rng):
    lives = rng.lognormal(np.log(1000), 0.25, 150)
    parts = [pump(rng, life, life * rng.uniform(0.6, 0.95)) for life in lives]
    true = lives - [part.age[-1] for part in parts]
    low, median, high = np.array([quantiles(model, part, rng) for part in parts]).T
    assert np.median(np.abs(median / true - 1)) < 0.15
    assert 0.8 < ((low < true) & (true < high)).mean() < 0.99


def test_early_in_life_it_follows_age_and_does_not_stop_at_the_reach(model, rng):
    found = np.median([quantiles(model, pump(rng, 1000, 170), rng) for _ in range(40)], axis=0)
    assert found == pytest.approx(1000 * np.exp(0.25 * np.array([-1.645, 0, 1.645])) - 160, rel=0.15)
    assert found[1] > model.reach


def test_features_see_nothing_later_and_strange_readings_are_flagged(model, rng):
    whole = pump(rng, 900)
    np.testing.assert_allclose(model.features(whole)[:40], model.features(whole[:40]), atol=1e-9)
    so_far, later = (model.history(part)[0]["health_index"][:40] for part in (whole[:40], whole))
    np.testing.assert_allclose(so_far, later, atol=1e-9)
    strange = Series(whole.age, whole.values + 500, whole.conditions)
    assert [model.survival(part, np.arange(3.0), rng).flags for part in (whole[:40], strange)] == [
        (),
        ("unfamiliar_readings",),
    ]


def test_few_removals_are_refused(rng):
    with pytest.raises(TooLittleData, match="needs 15"):
        fit_learned(fleet_of(rng, 12), rng)


@pytest.mark.parametrize(("tells", "chosen"), [(True, "trend"), (False, None)])
def test_readings_are_chosen_only_where_they_beat_age(rng, tells, chosen):
    lives = rng.weibull(3, 12) * 100 + 20
    ages = [np.arange(1, life, 2.0) for life in lives]
    series = [
        Series.of(age, tells * age / life + rng.normal(0, 0.02, len(age)))
        for age, life in zip(ages, lives, strict=True)
    ]
    readings = Readings("hours", ("x",), series, lives, np.ones(12, bool))
    contest = hold_contest(
        readings, {"trend": lambda some: fit_trend(some, rng, threshold=(1, 0.01), particles=200)}, rng
    )
    assert winner(contest, ["trend"], "")[0] == chosen


def test_lives_that_end_at_random_are_learnt_without_overflow(rng):
    """The law of such ages may be a normal one whose own median is below 0, and some parts live ten usual lives."""
    lives = np.maximum(rng.exponential(40, 150), 6).round()
    series = [Series.of(np.arange(life), rng.normal(0, 1, (int(life), 2))) for life in lives]
    with np.errstate(over="raise", invalid="raise"):
        model = fit_learned(Readings("days", ("a", "b"), series, lives, np.ones(150, bool)), rng)
        old = Series.of(np.arange(900.0), rng.normal(0, 1, (900, 2)))
        assert np.isfinite(model.history(old)[0]["health_index"]).all()
    assert model.features.life == pytest.approx(np.median(lives), rel=0.25)


def test_turbofans_beat_the_published_error(public_data, tmp_path):
    cmapss.write_fleet(public_data / "cmapss", "FD001", tmp_path)
    train, test = (pd.read_csv(tmp_path / f"inbox/indicators/{group}.csv") for group in ("train", "test"))
    lives = train.groupby("serial_number", as_index=False)["flights"].max().assign(failed=True)
    model = LearnedLifeModel().fit(train, lives, age="flights", conditions=cmapss.CONDITIONS)
    low, median, high = model.remaining_life(test)[["p05", "p50", "p95"]].to_numpy().T
    true = cmapss.read(public_data / "cmapss", "RUL_FD001")[0].to_numpy()
    # The best published figure. Another processor's rounding grows other trees, so the benchmark holds the exact one.
    assert np.sqrt(np.mean((np.minimum(median, 125) - np.minimum(true, 125)) ** 2)) < 10.61
    assert 0.85 <= ((low <= true) & (true <= high)).mean() <= 0.95
