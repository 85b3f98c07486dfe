"""The notebook's model, and through it the hazard zones' effects, late entry and priors."""

import doctest

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fleetlife.methods.usage import sides, usage_model
from fleetlife.methods.usage.paper import paper_zone
from fleetlife.methods.usage.usage_model import UsageModel
from fleetlife.survival.hazard_zones import HazardZone, ZonePrior, learn_zone_prior


def fleet(threshold, days=400, aircraft=8, seed=0):
    """A flight a day. `threshold(rng, repaired)` is the load × hours at which a part comes off."""
    rng, day = np.random.default_rng(seed), pd.date_range("2024-01-01", periods=days + 1)
    flights, rows = [], []
    for tail, usual in enumerate(np.geomspace(0.6, 1.6, aircraft)):
        load = usual * rng.lognormal(0, 0.1, days)
        flights.append(pd.DataFrame({"tail_number": tail, "started_at": day[:-1], "hours": 1.0, "load": load}))
        on = 0
        while on < days:
            repaired = rng.random() < 0.5
            off = on + 1 + np.searchsorted(np.cumsum(load[on:]), threshold(rng, repaired))
            removed_at = day[off] if off < days else pd.NaT
            rows.append((len(rows), tail, day[on], removed_at, off < days, "repaired" if repaired else "new"))
            on = off
    columns = ["serial_number", "tail_number", "installed_at", "removed_at", "failed", "condition"]
    return pd.DataFrame(rows, columns=columns), pd.concat(flights, ignore_index=True)


INSTALLATIONS, FLIGHTS = fleet(lambda rng, repaired: rng.normal(50, 5))


def fit(installations=INSTALLATIONS, flights=FLIGHTS, covariates=(), **options):
    return UsageModel(particles=200, **options).fit(installations, flights, columns=["load"], covariates=covariates)


@pytest.mark.parametrize("module", [usage_model, sides])
def test_the_examples_run(module):
    results = doctest.testmod(module)
    assert results.attempted
    assert not results.failed


def test_repaired_parts_get_a_zone_of_their_own_and_only_on_evidence():
    installations, flights = fleet(lambda rng, repaired: rng.normal(50, 5) * (0.6 if repaired else 1))
    model = fit(installations, flights, covariates=["condition"])
    [effect] = model.effects().itertuples()
    assert (effect.group_name, effect.life_ratio) == ("condition repaired", pytest.approx(0.6, abs=0.05))
    for part in installations[~installations["failed"]].itertuples():
        own = flights[flights["tail_number"] == part.tail_number]
        scale = 0.6 if part.condition == "repaired" else 1
        zone, worn = stats.norm(50 * scale, 5 * scale), own["load"][own["started_at"] >= part.installed_at].sum()
        true_median = (zone.isf(zone.sf(worn) / 2) - worn) / own["load"].mean()
        assert model.remaining_life().loc[part.serial_number, "p50"] == pytest.approx(true_median, abs=4)
    assert fit(covariates=["condition"]).effects().empty


def test_min_flights_does_not_make_random_removals_look_like_wear():
    installations, flights = fleet(lambda rng, repaired: rng.exponential(40), days=2000)
    model = fit(installations, flights, min_flights=30)
    young = installations[~installations["failed"] & (installations["installed_at"] > flights["started_at"].iloc[-20])]
    assert len(young)
    assert (model.survival([9]).loc[young["serial_number"], 9] == 1).all()
    survival = model.survival([40, 80])
    usual_load = flights.groupby("tail_number")["load"].mean()[installations["tail_number"][survival.index]]
    hazard = np.log(survival[40] / survival[80]) / (40 * usual_load.to_numpy())
    assert hazard.mean() == pytest.approx(1 / 40, rel=0.2)


def test_a_named_driver_settles_what_few_removals_cannot(rng):
    installations, flights = fleet(lambda rng, repaired: rng.normal(50, 5), days=70)
    flights["twin"] = flights["load"] * rng.lognormal(0, 0.01, len(flights))
    for driver in ("load", "mean of twin"):
        summary = UsageModel([driver], particles=200).fit(installations, flights, columns=["load", "twin"]).summary()
        assert summary["share"][summary["signal"] == driver.split()[-1]].sum() > 0.8


def test_the_order_of_the_rows_does_not_matter():
    model, shuffled = fit(), fit(INSTALLATIONS.sample(frac=1, random_state=0), FLIGHTS.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(model.remaining_life(), shuffled.remaining_life())
    assert model.lead_over_age() > 20


def test_tails_match_however_they_are_spelt():
    flights = FLIGHTS.assign(tail_number="G-A" + FLIGHTS["tail_number"].astype(str))
    spelt = [
        INSTALLATIONS.assign(tail_number=start + INSTALLATIONS["tail_number"].astype(str)) for start in ("G-A", "ga")
    ]
    pd.testing.assert_frame_equal(*(fit(installations, flights).remaining_life() for installations in spelt))
    pd.testing.assert_frame_equal(fit(INSTALLATIONS.astype({"tail_number": float})).summary(), fit().summary())


def test_removals_from_before_the_log_ran_are_not_learnt_from():
    lives = INSTALLATIONS.assign(outcome=np.where(INSTALLATIONS["failed"], "wear_out", "installed"))
    lives["removal_counts"] = lives["failed"] & (lives.index < 3)
    with pytest.raises(ValueError, match="shows 3 wear-out removals"):
        UsageModel().fit(INSTALLATIONS, FLIGHTS, columns=["load"], lives=lives)


def test_the_plot_has_a_curve_for_each_installed_part():
    from matplotlib.figure import Figure

    assert len(fit().plot(Figure().subplots()).lines) == 8


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"flights": FLIGHTS.drop(columns="hours")}, "flights has no column 'hours'"),
        ({"flights": FLIGHTS.assign(hours=0)}, "'hours' must hold numbers above 0, but row 0"),
        ({"flights": FLIGHTS.assign(load="high")}, "'load' must hold numbers, but row 0 has 'high'"),
        ({"flights": FLIGHTS.assign(started_at="3/4/24")}, "'started_at' must hold dates or times like"),
        ({"installations": INSTALLATIONS.assign(failed="Censored")}, "'failed' must hold True or False"),
        ({"installations": INSTALLATIONS.assign(failed=True)}, "'removed_at' must be given where 'failed' is true"),
        ({"installations": INSTALLATIONS.assign(failed=False)}, "'failed' shows 0 wear-out removals"),
        ({"installations": INSTALLATIONS.assign(serial_number=1)}, "'installed_at' must not fall within"),
        ({"installations": INSTALLATIONS.assign(part_number=INSTALLATIONS.index)}, "must hold one part number"),
        ({"flights": pd.concat([FLIGHTS, FLIGHTS])}, "'started_at' must have each flight once"),
        ({"flights": FLIGHTS.assign(hours=pd.Timedelta(hours=1))}, "'hours' must hold plain numbers"),
        ({"installations": INSTALLATIONS.assign(tail_number="X")}, "'tail_number' names no aircraft"),
        (
            {"installations": INSTALLATIONS.assign(position="left"), "signals": {"own": {"LH": "load"}}},
            "'position' has none of the positions",
        ),
        ({"drivers": ["lode"]}, r"no flight has 'lode'; the signals are \['load'\]"),
        ({"signals": {"own": {"LH": "load"}}}, "installations has no column 'position'"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        fit(**arguments)


def test_the_prior_for_a_zone_closes_in_on_the_other_part_numbers():
    assert learn_zone_prior([]) == ZonePrior()
    one, many = (learn_zone_prior([HazardZone.weibull(12, 1)] * count) for count in (1, 20))
    assert np.log(3.5) < one.log_shape < many.log_shape == pytest.approx(np.log(12), abs=0.1)
    assert 1 > one.sd > many.sd


@pytest.mark.slow
def test_the_papers_zone_is_the_law_of_its_removals_and_not_a_normal_one():
    true = stats.lognorm(0.6, scale=100)
    zone, levels = paper_zone(tuple(true.ppf((np.arange(300) + 0.5) / 300))), np.array([0.02, 0.5, 0.98])
    assert 1 - np.exp(zone.logsf(true.ppf(levels))) == pytest.approx(levels, abs=0.02)
