import numpy as np
import pytest
from scipy import optimize, stats

from fleetlife.survival.effects import LEVEL, Effect
from fleetlife.survival.hazard_model import fit_hazard_model
from fleetlife.survival.kaplan_meier import kaplan_meier
from fleetlife.survival.laws import Subjects
from fleetlife.survival.likelihood import LawForm, Likelihood
from fleetlife.survival.observed import LIFE, Levels, Observed, make_clock
from fleetlife.survival.pooling import pooled_priors
from fleetlife.survival.weibull import Weibull


def observe(age, failed, entry=0.0, last_good=None, **covariates):
    age, failed = np.asarray(age, float), np.asarray(failed, bool)
    ages = (entry + 0 * age, age if last_good is None else last_good, age)
    return Observed((make_clock("hours", LIFE, ages, np.ones(len(age)), failed),), failed, covariates)


def risk(fits, ages, rng, draws=32):
    modes = [fit.draw(draws, rng) for fit in fits]
    hazard = sum(mode.cumulative(Subjects(1), [np.array([ages], float)] * len(mode.laws)) for mode in modes)
    return 1 - np.exp(-hazard[0]).mean(axis=0)


def test_kaplan_meier_agrees_with_scipy_and_lets_lives_enter_late(rng):
    age, failed = rng.integers(1, 30, 80).astype(float), rng.random(80) < 0.6
    expected = stats.ecdf(stats.CensoredData.right_censored(age, ~failed)).sf.evaluate(np.arange(32))
    np.testing.assert_allclose(kaplan_meier(age, failed).at(np.arange(32)), expected)
    late = kaplan_meier([2, 5, 6, 7], [True, True, False, True], entry=[0, 0, 3, 4])
    np.testing.assert_allclose(late.at([1, 2, 5, 7]), [1, 1 / 2, 1 / 3, 0])


def test_the_likelihood_of_two_laws_and_its_derivatives_are_right(rng):
    age, failed, group = rng.uniform(1, 3, 40), rng.random(40) < 0.7, rng.choice(np.array(["a", "b"], object), 40)
    entry, last_good = age * rng.choice([0, 0.3], 40), age * rng.choice([0.5, 1], 40)
    observed, weights = observe(age, failed, entry, last_good, group=group), rng.uniform(0.5, 2, 40)
    first = LawForm(observed.clocks[0], 2.0, effects=(Effect("group", LEVEL, 0, "b"),), reshaped=0)
    likelihood = Likelihood(observed, (first, LawForm(observed.clocks[0], 1.0, "lognormal")), weights)
    point = np.array([-0.5, 0.4, 2.0, 0.7, -1.0, 0.9])

    shape, level = 2 + 0.7 * (group == "b"), -0.5 + 0.4 * (group == "b")
    laws = stats.weibull_min(shape, scale=2 * np.exp(-level / shape)), stats.lognorm(1 / 0.9, scale=np.exp(1 / 0.9))
    at_entry, when_good, at_end = (np.exp(weights * sum(law.logsf(t) for law in laws)) for t in (entry, last_good, age))
    density = at_end * weights * sum(law.pdf(age) / law.sf(age) for law in laws)
    chance = np.where(~failed, at_end, np.where(last_good < age, when_good - at_end, density)) / at_entry
    found = likelihood(point)
    assert found.value == pytest.approx(np.log(chance).sum())
    np.testing.assert_allclose(found.gradient, optimize.approx_fprime(point, lambda x: likelihood(x).value), atol=1e-4)
    np.testing.assert_allclose(
        found.hessian, optimize.approx_fprime(point, lambda x: likelihood(x).gradient), atol=1e-4
    )


def test_two_real_modes_are_told_apart_unaided_and_codes_that_mean_nothing_are_not(public_data, rng):
    rows = np.loadtxt(public_data / "life-data/deviceg.csv", str, delimiter=",", skiprows=1)
    age, codes = rows[:, 0].astype(float), rows[:, 1].astype(object)
    observed = observe(age, np.isin(codes, ["Surge", "Wearout"]))
    assert {fit.name for fit in fit_hazard_model(observed, Levels.of(codes))} == {"Surge", "Wearout"}
    labels = Levels.of(rng.choice(np.array(["A", "B"], object), len(age)))
    assert [fit.name for fit in fit_hazard_model(observed, labels)] == ["all"]


def test_an_excluded_code_gets_a_law_of_its_own(rng):
    wear, damage = 1000 * rng.weibull(4, 600), 2500 * rng.weibull(0.6, 600)
    fits = fit_hazard_model(observe(np.minimum(wear, damage), np.ones(600)), excluded=damage < wear)
    assert [fit.estimate().laws[0].usual_shape for fit in fits] == pytest.approx([4, 0.6], rel=0.12)


def test_a_stated_prior_alone_has_its_median_and_nothing_gives_no_model(rng):
    unfailed = observe([0], [False])
    assert risk(fit_hazard_model(unfailed, stated=Weibull.with_median(3, 4000)), [4000], rng) == pytest.approx(
        0.5, abs=0.01
    )
    assert fit_hazard_model(unfailed) == []


def test_one_part_whose_removal_was_never_recorded_makes_no_effect(rng):
    base = np.array(["A"] * 300 + ["B"] * 3, object)
    observed = observe([*1000 * rng.weibull(3, 300), 0, 600, 2500], base == "A", base=base)
    [fit] = fit_hazard_model(observed)
    assert not any(law.effects for law in fit.estimate().laws)


@pytest.mark.parametrize(("last_bad_day", "ends"), [(2000, False), (1400, True)])
def test_a_bad_batch_has_ended_only_where_later_parts_show_it(last_bad_day, ends):
    for rng in map(np.random.default_rng, range(20)):
        day = rng.integers(0, 2000, 400)
        life = np.where((day >= 1000) & (day < last_bad_day), 100, 300) * rng.weibull(3, 400)
        fitted = np.datetime64("2020-01-01", "s") + day.astype("timedelta64[D]")
        [fit] = fit_hazard_model(observe(np.minimum(life, 2000 - day), life < 2000 - day, fitted=fitted))
        newest, oldest = (Subjects(1, {"fitted": fitted[[row]]}) for row in (day.argmax(), day.argmin()))
        mode = fit.estimate()
        ages = [np.array([[100.0]])] * len(mode.laws)
        assert (mode.cumulative(newest, ages).item() < 5 * mode.cumulative(oldest, ages).item()) == ends


def sparse_part(rate, rng):
    life = rng.exponential(1 / rate, 40)
    return observe(np.minimum(life, 5000), life < 5000)


def test_a_part_number_without_removals_borrows_from_its_own_chapter(rng):
    rates = {f"{chapter}-{n}": rate for chapter, rate in {"21": 1e-4, "32": 4e-6}.items() for n in range(25)}
    parts = {name: sparse_part(rate, rng) for name, rate in rates.items()}
    parts |= dict.fromkeys(["21-new", "32-new"], observe([10], [False]))
    priors = pooled_priors(parts, {name: name[:2] for name in parts})
    for name, rate in {"21-new": 1e-4, "32-new": 4e-6}.items():
        [found] = risk(fit_hazard_model(parts[name], prior=priors[name]), [3000], rng)
        assert found == pytest.approx(1 - np.exp(-3000 * rate), rel=0.5)
    assert priors["21-new"].shape_shares[1] > 0.7  # the fleet's parts fail at random


def test_intervals_from_six_removals_are_honest(rng):
    ages, inside = np.geomspace(1, 1e5, 200), []
    for shape in np.exp(rng.normal(np.log(2.3), 0.6, 150)):
        curve = risk(fit_hazard_model(observe(500 * rng.weibull(shape, 6), np.ones(6))), ages, rng)
        inside.append(np.diff(stats.weibull_min(shape, scale=500).cdf(np.interp([0.05, 0.95], curve, ages))))
    assert np.mean(inside) == pytest.approx(0.9, abs=0.03)
