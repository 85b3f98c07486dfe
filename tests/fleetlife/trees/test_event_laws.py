import numpy as np
import pytest
from scipy import linalg, stats

from fleetlife.trees.event_laws import Constant, Exponential, Formula, Step, Weibull, apply

HOURS = np.array([[0.0, 50.0], [700.0, 9000.0]])


def test_the_plain_laws_agree_with_scipy():
    assert Constant(0.25).probability(HOURS).tolist() == [[0.25, 0.25]] * 2
    np.testing.assert_allclose(Exponential(1e-3).probability(HOURS), stats.expon(scale=1000).cdf(HOURS))
    np.testing.assert_allclose(Weibull(2.5, 800, 100).probability(HOURS), stats.weibull_min(2.5, 100, 800).cdf(HOURS))


def test_a_formula_is_held_to_a_probability():
    assert Formula((Step("mul", (1e-3, 0)),)).probability([0, 500, 5000]).tolist() == [0, 0.5, 1]


@pytest.mark.parametrize(("rate", "repair"), [(1e-3, 0.05), (1e-3, 0), (0, 0)])
def test_glm_is_a_two_state_markov_chain(rate, repair):
    expected = ([0.9, 0.1] @ linalg.expm(np.array([[-rate, rate], [repair, -repair]]) * 40))[1]
    assert apply("GLM", 0.1, rate, repair, 40) == pytest.approx(expected)


def test_a_periodic_test_renews_the_part():
    found = apply("periodic-test", 1e-3, 100, 30, [20, 30, 31, 130, 275])
    np.testing.assert_allclose(found, 1 - np.exp(-1e-3 * np.array([20, 30, 1, 100, 45])))


@pytest.mark.parametrize("repair", [0.05, 2e-3, 1e-4, 0])
def test_a_periodic_test_with_repair_is_a_three_state_markov_chain(repair):
    rates, state = np.array([[-2e-3, 2e-3, 0], [0, 0, 0], [repair, 0, -repair]]), np.array([1.0, 0, 0])
    for wait in (30, 100, 100, 100):
        working, hidden, in_repair = state @ linalg.expm(rates * wait)
        state = np.array([working, 0, hidden + in_repair])
    expected = 1 - (state @ linalg.expm(rates * 45))[0]
    assert apply("periodic-test", 2e-3, repair, 100, 30, 375) == pytest.approx(expected)
