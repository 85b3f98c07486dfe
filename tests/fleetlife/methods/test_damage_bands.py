"""Isturiz's damage bands against the paper's tables, and against simulated screws."""

import numpy as np
import pytest

from fleetlife.methods.condition.series import Series, TooLittleData
from fleetlife.methods.damage_bands.model import DamageBands, fit_damage_bands

SD_HOURS = np.array([150.0, 200, 300, 400, 500, 400, 300, 200, 100])
PAPER = DamageBands(np.arange(5.0, 51, 5), np.arange(1000.0, 5001, 500), SD_HOURS, indicator_sd=8, failure=45)


def test_table_2_and_the_papers_example():
    table = [0.0184, 0.0618, 0.1421, 0.2236, 0.2412, 0.1782, 0.0902, 0.0313, 0.0074]
    np.testing.assert_allclose(PAPER.band_probabilities(26, normalised=False), table, atol=5e-5)
    assert PAPER.band_probabilities([26, 9], normalised=False).sum(axis=1) == pytest.approx([0.9943, 0.69], abs=2e-3)
    assert PAPER.reliability(2100, 26) == pytest.approx(0.7849, abs=5e-5)
    assert PAPER.expected_age(26) == pytest.approx(2856.9, abs=0.05)
    assert PAPER.expected_age([-1e4, 1e4]) == pytest.approx([1000, 5000], rel=0.02)


def test_a_faster_part_has_less_life_and_the_usual_one_reaches_the_failure_band_on_time(rng):
    faster, usual, slower = (
        np.median(PAPER.remaining_life(np.array([2500.0]), np.array([x]), rng)) for x in (40, 22.5, 8)
    )
    assert usual == pytest.approx(4750 - 2500, rel=0.05)
    assert faster < 0.8 * usual < usual < slower


def test_bands_fitted_short_of_failure_forecast_unseen_screws(rng):
    def screws(count, age):
        pace = rng.lognormal(0, 0.15, (count, 1))
        return pace[:, 0], pace * age / 100, 2 + pace * age / 50 + rng.normal(0, 4, (count, len(age)))

    age = np.arange(250.0, 3001, 250)
    _, damage, indicator = screws(25, age)
    bands = fit_damage_bands(np.tile(age, 25), damage.ravel(), indicator.ravel(), failure=45)
    assert bands.extrapolated
    assert bands.gain == pytest.approx(0.5, rel=0.1)
    pace, _, indicator = screws(100, age[:10])
    low, median, high = np.quantile(
        [bands.remaining_life(age[5:10], row[5:], rng) for row in indicator], [0.05, 0.5, 0.95], axis=1
    )
    true = 4500 / pace - age[9]
    assert np.median(np.abs(median / true - 1)) < 0.2
    assert ((low < true) & (true < high)).mean() > 0.8
    with pytest.raises(TooLittleData, match="10 records"):
        fit_damage_bands(age[:5], damage[0, :5], indicator[0, :5], failure=45)


def test_the_reliability_curves_of_figure_7():
    (ages, low), (_, middle), (_, high) = (PAPER.reliability_curve(reading) for reading in (9, 26, 43))
    assert np.interp(2100, ages, middle) == pytest.approx(0.7849, abs=0.003)
    assert (low <= middle + 1e-9).all() and (middle <= high + 1e-9).all()
    assert np.trapezoid(middle, ages) == pytest.approx(2856.9, rel=0.002)


def test_each_band_gets_its_own_spread_where_all_parts_have_reached_it(rng):
    band = np.repeat(np.arange(9), 200)
    age, damage = rng.normal(PAPER.mean_age[band], SD_HOURS[band]), 7.5 + 5.0 * band
    fitted = fit_damage_bands(age, damage, damage + rng.normal(0, 1, len(age)), 45, PAPER.edges)
    assert fitted.sd_age[:8] == pytest.approx(SD_HOURS[:8], rel=0.25)
    early = age < 2500
    short = fit_damage_bands(age[early], damage[early], damage[early], 45, PAPER.edges)
    assert np.ptp((short.sd_age / short.mean_age)[4:]) < 1e-9


def test_a_part_past_the_failure_damage_has_no_life_left(rng):
    found = PAPER.survival(Series.of([900], [60]), np.arange(3.0), rng)
    assert (found.flags, found.survival.tolist()) == (("past_threshold",), [[1, 0, 0]])
