import itertools

import numpy as np
import pytest

from fleetlife.fault_tree import FaultTree, Gate
from fleetlife.systems import aircraft_tree, forecast_system

ECS = FaultTree(
    "loss",
    {"loss": Gate.all_of("left", "right"), "left": Gate.any_of("PCV1", "TCV1"), "right": Gate.any_of("PCV2", "TCV2")},
)


@pytest.mark.parametrize(("chance", "exact", "paper"), [(0.5, 0.5625, 0.6836), (0.1, 0.0361, 0.0394)])
def test_the_ecs_is_exact_and_the_papers_formula_is_an_upper_bound(chance, exact, paper):
    failed = dict.fromkeys(ECS.events, chance)
    assert ECS.probability(failed) == pytest.approx(exact, abs=1e-12)
    assert ECS.min_cut_upper_bound(failed) == pytest.approx(paper, abs=5e-5)


def fails(tree, name, failed):
    if name not in tree.gates:
        return name in failed
    return sum(fails(tree, each, failed) for each in tree.gates[name].inputs) >= tree.gates[name].at_least


@pytest.mark.parametrize("seed", range(25))
def test_random_trees_with_repeated_events_agree_with_enumeration(seed):
    rng, names, gates = np.random.default_rng(seed), list("ABCDEFG"), {}
    for number in range(6):
        inputs = tuple(rng.choice(names, rng.integers(2, 5), replace=False).tolist())
        gates[f"g{number}"] = Gate(int(rng.integers(1, len(inputs) + 1)), inputs)
        names.append(f"g{number}")
    tree = FaultTree("g5", gates)
    chance = {event: rng.random(3) for event in tree.events}
    subsets = (frozenset(each) for n in range(8) for each in itertools.combinations(tree.events, n))
    cuts = [each for each in subsets if fails(tree, "g5", each)]
    expected = sum(np.prod([p if event in cut else 1 - p for event, p in chance.items()], axis=0) for cut in cuts)
    np.testing.assert_allclose(tree.probability(chance), expected)
    assert set(tree.minimal_cut_sets()) == {cut for cut in cuts if not any(other < cut for other in cuts)}


def test_thousands_of_parts_in_series():
    tree = aircraft_tree({}, [f"P{n}" for n in range(3000)])
    assert tree.probability(dict.fromkeys(tree.events, 1e-4)) == pytest.approx(1 - (1 - 1e-4) ** 3000)


@pytest.mark.parametrize(
    ("gates", "message"),
    [
        ({"top": Gate.any_of("a"), "a": Gate.any_of("top", "X")}, "cycle"),
        ({"other": Gate.any_of("X")}, "not a gate"),
        ({"top": Gate(3, ("X", "Y"))}, "needs 3 failures"),
    ],
)
def test_bad_trees_are_refused(gates, message):
    with pytest.raises(ValueError, match=message):
        FaultTree("top", gates)


def test_the_aircraft_counts_a_part_that_two_systems_share_once():
    other = FaultTree("loss", {"loss": Gate.all_of("PCV1", "FAN")})
    tree = aircraft_tree({"ecs": ECS, "cooling": other}, [*ECS.events, "FAN", "STAB"])
    # PCV1 failed: the right side or the fan. PCV1 working: TCV1 and the right side.
    systems = 0.5 * (1 - 0.25 * 0.5) + 0.5 * (0.5 * 0.75)
    assert tree.probability(dict.fromkeys(tree.events, 0.5)) == pytest.approx(1 - (1 - systems) * 0.5)


def test_the_tree_is_evaluated_on_each_path():
    hard_or_easy = np.array([[1.0, 0.0], [1.0, 1.0]])
    tree = FaultTree("both", {"both": Gate.all_of("A", "B")})
    assert forecast_system(tree, {"A": hard_or_easy, "B": hard_or_easy}).risk.tolist() == [0, 0.5]


def test_the_driver_is_the_part_that_matters_and_not_the_weakest():
    lives = {"PCV1": 5, "TCV1": 2000, "PCV2": 3000, "TCV2": 4000, "STAB": 80}
    survival = {name: np.exp(-((np.arange(300) / life) ** 3))[None] for name, life in lives.items()}
    assert forecast_system(aircraft_tree({"ecs": ECS}, list(lives)), survival).driver_position == "STAB"
