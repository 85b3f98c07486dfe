"""Parts in series by their closed form, against one diagram of the whole aircraft."""

from dataclasses import replace

import numpy as np
import pytest

from fleetlife.forecasting.aircraft import Aircraft
from fleetlife.forecasting.system_tables import assess_system, system_tables
from fleetlife.forecasting.systems import AIRCRAFT, aircraft_tree, forecast_system
from fleetlife.trees.fault_tree import FaultTree, Gate
from tests.support.aircraft import STEPS, aircraft, curves, weibull

PAIR = {"pair": FaultTree("top", {"top": Gate.all_of("A", "B")})}


@pytest.fixture(params=range(3))
def laws(request):
    """B, C and D share their missions, of which some are harder than others."""
    rng = np.random.default_rng(request.param)
    missions = rng.lognormal(0, 0.5, 40)
    scales = {name: rng.uniform(300, 900) * (missions if name in "BCD" else 1) for name in "ABCDEF"}
    own = {name: weibull(rng.uniform(0, 300), 2.5, scale) for name, scale in scales.items()}
    return own, {name: weibull(0, 2.5, scale).mean(axis=0, keepdims=True) for name, scale in scales.items()}


def test_risk_importance_and_cut_sets_are_those_of_the_whole_diagram(laws):
    own, new = laws
    tree, whole = aircraft_tree(PAIR, list(own)), aircraft(own, new, PAIR, sharing=list("BCD"))
    expected, result = forecast_system(tree, own), assess_system(whole, AIRCRAFT)
    np.testing.assert_allclose(result.forecast.risk, expected.risk, atol=1e-12)
    assert result.driver_position == expected.driver_position
    for event in result.events.itertuples():
        for measure in ("birnbaum", "fussell_vesely", "criticality"):
            assert getattr(event, measure) == pytest.approx(getattr(expected.importance[event.position], measure))
    tables = system_tables(whole, AIRCRAFT, 0.99)
    assert {frozenset(cut) for cut in tables["system_cut_sets"]["positions"]} == set(tree.minimal_cut_sets())
    assert tables["system_rul"]["cut_sets"].item() == tree.count_cut_sets() == 5


def test_replacing_one_part_divides_out(laws):
    own, new = laws
    found = aircraft(own, new, PAIR, sharing=list("BCD")).survival_if_replaced()
    for place, name in enumerate(own):
        expected = forecast_system(aircraft_tree(PAIR, list(own)), own | {name: new[name]}).risk
        np.testing.assert_allclose(1 - found[place], expected, atol=1e-9)


def test_a_part_that_has_failed_already_can_still_be_divided_out():
    own = {"GONE": (STEPS == 0)[None].astype(float), "SOUND": weibull(0, 1, 1000)}
    found = aircraft(own, dict.fromkeys(own, weibull(0, 1, 500))).survival_if_replaced()
    np.testing.assert_allclose(found[0], np.exp(-STEPS / 1000 - STEPS / 500), atol=1e-9)


def test_a_part_that_can_wait_grounds_nothing():
    own = {"SEAT": weibull(0, 1, 10), "PUMP": weibull(0, 1, 1000)}
    risk = assess_system(aircraft(own, own, waits=["SEAT"]), AIRCRAFT).forecast.risk
    np.testing.assert_allclose(risk, 1 - np.exp(-STEPS / 1000), atol=1e-12)


@pytest.mark.parametrize("shape", [1, 4])
def test_rebuilt_draws_keep_the_mean_and_make_two_parts_of_one_kind_fail_together(shape, rng):
    paths = weibull(100, shape, rng.lognormal(np.log(1000), 0.7 / shape, 32))
    [draws] = curves([paths]).draws()
    np.testing.assert_allclose(draws.mean(axis=0), paths.mean(axis=0), atol=1e-12)
    np.testing.assert_allclose(draws, paths, atol=2e-3)
    own = {"A": paths, "B": paths}
    early = STEPS == 300
    both = assess_system(aircraft(own, own, PAIR), "pair").forecast.risk[early]
    assert both == pytest.approx(((1 - paths[:, early]) ** 2).mean(), rel=0.01)
    assert both > 1.2 * (1 - paths[:, early].mean()) ** 2


def flags_of_the_whole(whole, flagged):
    flags = np.where(np.isin(whole.event, flagged), "borrowed", "")
    return set(assess_system(Aircraft(replace(whole.parts, flags=flags), whole.stated), "aircraft").flags)


def test_an_aircraft_carries_the_doubts_of_a_sound_drivers_standby():
    own = {"WORN": weibull(0, 3, 10), "STANDBY": weibull(0, 1, 1000)}
    tree = FaultTree("loss", {"loss": Gate.all_of("WORN", "STANDBY")})
    assert flags_of_the_whole(aircraft(own, own, {"pair": tree}), ["STANDBY"]) == {"borrowed"}


@pytest.mark.parametrize(("doubtful", "flags"), [(1, set()), (30, {"borrowed"})])
def test_an_aircraft_carries_a_doubt_that_many_small_risks_share(doubtful, flags):
    own = {"DRIVER": weibull(0, 1, 100)} | {f"P{n}": weibull(0, 1, 5000) for n in range(50)}
    assert flags_of_the_whole(aircraft(own, own), [f"P{n}" for n in range(doubtful)]) == flags
