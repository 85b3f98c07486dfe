import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from fleetlife.survival.hazard_zones import FAMILY_NAMES, HazardZone, fit_hazard_zone
from fleetlife.survival.weibull import PRIOR_LOG_SHAPE, Sample, Weibull, draw_weibulls, fit_weibull, log_evidence


def life_data(folder, name):
    table = pd.read_csv(folder / "life-data" / f"{name}.csv")
    if "entry" in table:
        return table["time"], table["event"] == 1, table["entry"]
    table = table.loc[table.index.repeat(table["count"])]
    return table["hours"], table["event"].str.startswith("Fail"), np.zeros(len(table))


def test_the_bearing_cage_gives_the_published_fit(public_data):
    fit = fit_weibull(*life_data(public_data, "bearingcage"))
    assert (fit.shape, fit.scale) == pytest.approx((2.035319, 11792.18), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "shape", "scale"),  # from lifelines 0.30.3, WeibullFitter; it cannot be installed beside pandas 3
    [("bearingcage", 2.0353186, 11792.179), ("fan", 1.0584458, 26296.845), ("power_transformer", 3.4659672, 81.443269)],
)
def test_real_lives_agree_with_lifelines(public_data, name, shape, scale):
    fit = fit_weibull(*life_data(public_data, name))
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-5)


def test_censored_lives_agree_with_scipy(rng):
    life, seen = 900 * rng.weibull(2.5, 200), rng.uniform(100, 1200, 200)
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData.right_censored(np.minimum(life, seen), life > seen), floc=0
    )
    fit = fit_weibull(np.minimum(life, seen), life <= seen)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)


def test_late_entry_removes_the_bias_of_seeing_only_survivors(rng):
    life, entry = 1000 * rng.weibull(2, 8000), rng.uniform(0, 1200, 8000)
    life, entry = life[life > entry], entry[life > entry]
    fit = fit_weibull(life, np.ones(len(life), bool), entry)
    assert (fit.shape, fit.scale) == pytest.approx((2, 1000), rel=0.04)
    assert fit_weibull(life, np.ones(len(life), bool)).scale > 1150


@pytest.mark.parametrize("failed", [[False, False], [False, True]])
def test_no_fit_where_the_likelihood_has_no_maximum(failed):
    assert fit_weibull([100, 200], failed) is None


def test_impossible_ages_are_refused():
    with pytest.raises(ValueError, match="entry <= age"):
        fit_weibull([100], [True], [150])


def test_intervals_from_eight_removals_are_honest_and_the_plug_in_fit_is_not(rng):
    posterior, plug_in = [], []
    for _ in range(300):
        life = 500 * rng.weibull(3, 8)
        zone = HazardZone.weibull(*draw_weibulls(Sample.of(life, [True] * 8), 100, rng))
        fit = fit_weibull(life, [True] * 8)
        posterior.append(np.diff(stats.weibull_min(3, scale=500).cdf(zone.quantiles([0.05, 0.95]))))
        plug_in.append(
            np.diff(
                stats.weibull_min(3, scale=500).cdf(stats.weibull_min(fit.shape, scale=fit.scale).ppf([0.05, 0.95]))
            )
        )
    assert np.mean(posterior) == pytest.approx(0.9, abs=0.02)
    assert np.mean(plug_in) < 0.85


def test_a_prior_alone_has_its_median_and_flying_without_removals_lengthens_it(rng):
    prior = Weibull.with_median(3, 4000)

    def median(ages):
        return HazardZone.weibull(*draw_weibulls(Sample.of(ages, [False] * len(ages)), 1000, rng, prior)).quantiles(0.5)

    assert median([]) == pytest.approx(4000, rel=0.02)
    # Weibayes: the median grows to (median^shape + Σ age^shape)^(1/shape).
    assert median([4000] * 7) == pytest.approx(8000, rel=0.08)
    with pytest.raises(ValueError, match="failure or a prior"):
        draw_weibulls(Sample.of([10], [False]), 10, rng)


def test_evidence_agrees_with_numerical_integration(rng):
    age = np.column_stack([rng.weibull(2, 12) + 0.1, 3 * rng.weibull(6, 12)])
    failed, entry = np.arange(12) < 9, age * 0.3 * (np.arange(12) % 3 == 0)[:, None]

    def integral(column):
        log_shape, log_scale = np.linspace(-1.5, 3.5, 300), np.linspace(-3, 4, 1200)
        law = stats.weibull_min(np.exp(log_shape)[:, None, None], scale=np.exp(log_scale)[None, :, None])
        log = np.where(failed, law.logpdf(age[:, column]), law.logsf(age[:, column])) - law.logsf(entry[:, column])
        density = np.exp(log.sum(axis=-1)) * stats.norm.pdf(log_shape, PRIOR_LOG_SHAPE)[:, None]
        return np.log(integrate.trapezoid(integrate.trapezoid(density, log_scale), log_shape))

    assert np.diff(log_evidence(age, failed, entry))[0] == pytest.approx(integral(1) - integral(0), abs=0.05)


@pytest.mark.parametrize(
    ("family", "law"),
    [
        ("weibull", stats.weibull_min(5, scale=2e6)),
        ("lognormal", stats.lognorm(0.4, scale=3e-3)),
        ("normal", stats.norm(400, 90)),
    ],
)
def test_a_zone_recovers_its_law_through_censoring_and_late_entry(family, law, rng):
    threshold, entry = (
        law.rvs(3000, random_state=rng),
        law.median() * rng.uniform(0, 1, 3000) * (rng.random(3000) < 0.4),
    )
    end = np.minimum(threshold, entry + law.median() * rng.uniform(0, 2, 3000))
    seen = threshold > entry
    zone = fit_hazard_zone(Sample.of(end[seen], (end == threshold)[seen], entry[seen]), 200, rng)
    assert FAMILY_NAMES[np.bincount(zone.family).argmax()] == family
    np.testing.assert_allclose(zone.quantiles([0.05, 0.5, 0.95]), law.ppf([0.05, 0.5, 0.95]), rtol=0.04)


def test_a_zone_from_few_removals_among_many_survivors_is_honest(rng):
    law, covered = stats.norm(1, 0.15), []
    while len(covered) < 120:
        threshold, flown = law.rvs(60, random_state=rng), rng.uniform(0.2, 1.1, 60)
        if (threshold < flown).sum() >= 5:
            zone = fit_hazard_zone(Sample.of(np.minimum(threshold, flown), threshold < flown), 100, rng)
            covered.append(np.diff(law.cdf(zone.quantiles([0.05, 0.95]))))
    assert np.mean(covered) == pytest.approx(0.9, abs=0.04)


def test_identical_removals_give_a_narrow_zone(rng):
    zone = fit_hazard_zone(Sample.of([80.0] * 6 + [30], [True] * 6 + [False]), 200, rng)
    np.testing.assert_allclose(zone.quantiles([0.05, 0.95]), 80, rtol=0.02)
