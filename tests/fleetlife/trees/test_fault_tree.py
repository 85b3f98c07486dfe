import itertools
import math
import pickle
import tracemalloc

import numpy as np
import pytest

from fleetlife.forecasting.systems import aircraft_tree, forecast_system
from fleetlife.trees import cut_sets, diagrams, importance
from fleetlife.trees.event_laws import Exponential
from fleetlife.trees.fault_tree import FaultTree, Gate, TooLargeError

ECS = FaultTree(
    "loss",
    {"loss": Gate.all_of("left", "right"), "left": Gate.any_of("PCV1", "TCV1"), "right": Gate.any_of("PCV2", "TCV2")},
)


@pytest.mark.parametrize(("chance", "exact", "paper"), [(0.5, 0.5625, 0.6836), (0.1, 0.0361, 0.0394)])
def test_the_ecs_is_exact_and_the_papers_formula_is_an_upper_bound(chance, exact, paper):
    failed = dict.fromkeys(ECS.events, chance)
    assert ECS.probability(failed) == pytest.approx(exact, abs=1e-12)
    assert ECS.min_cut_upper_bound(failed) == pytest.approx(paper, abs=5e-5)


def random_tree(seed, negating):
    """Inputs are often used up, which makes modules, and otherwise shared."""
    rng, names = np.random.default_rng(seed), list("ABCDEFGHIJ")
    gates = {"house": Gate.constant(seed % 2 == 0)}
    names += ["house"] * (seed % 3 == 0)
    for number in range(9):
        inputs = tuple(rng.choice(names, min(len(names), rng.integers(1, 5)), replace=False).tolist())
        kind = str(rng.choice(["at_least", "at_least", "fewer", "odd"])) if negating else "at_least"
        gates[f"g{number}"] = Gate(int(rng.integers(1, len(inputs) + 1)), inputs, kind)
        names = [name for name in names if name not in inputs or rng.random() < 0.5] + [f"g{number}"]
    return FaultTree("top", gates | {"top": Gate(min(len(names), 1 + seed % 3), tuple(names[-4:]))})


def truth_table(tree):
    """Every state of the events, and whether it fails the top."""
    states = np.array(list(itertools.product([False, True], repeat=len(tree.events))))
    value = dict(zip(tree.events, states.T, strict=True))
    for name in tree.gate_order:
        gate = tree.gates[name]
        count = sum((value[name] for name in gate.inputs), np.zeros(len(states), int))
        rules = {"at_least": count >= gate.at_least, "fewer": count < gate.at_least, "odd": count % 2 == 1}
        value[name] = (rules | {"true": count == 0, "false": count > 0})[gate.kind]
    return states, value[tree.top]


@pytest.mark.parametrize("negating", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_random_trees_agree_with_their_truth_tables(seed, negating, monkeypatch):
    monkeypatch.setattr(cut_sets, "_WORTH_A_MANAGER", 0 if seed % 2 else 1000)
    tree = random_tree(seed, negating)
    states, fails = truth_table(tree)
    chances = np.random.default_rng(seed).random((len(tree.events), 3))
    failed = dict(zip(tree.events, chances, strict=True))
    weight = np.where(states[:, :, None], chances, 1 - chances).prod(axis=1)
    top = weight[fails].sum(axis=0)
    np.testing.assert_allclose(tree.probability(failed), top, atol=1e-14)

    contains = (states[:, None] >= states[fails][None]).all(axis=2)
    minimal = contains[fails].sum(axis=1) == 1
    cuts, contains = states[fails][minimal], contains[:, minimal]
    named = [frozenset(itertools.compress(tree.events, cut)) for cut in cuts]
    assert tree.minimal_cut_sets() == sorted(named, key=lambda cut: (len(cut), sorted(cut)))
    assert tree.count_cut_sets() == len(cuts)
    assert [len(cut) for cut in tree.minimal_cut_sets(3)] == sorted(map(len, named))[:3]
    bound = 1 - np.prod([1 - chances[cut].prod(axis=0) for cut in cuts], axis=0)
    np.testing.assert_allclose(tree.min_cut_upper_bound(failed), bound, atol=1e-14)

    found, divisor = tree.importance(failed), top.mean() or np.inf
    for index, (event, chance) in enumerate(failed.items()):
        own = states[:, index]
        birnbaum = weight[fails & own].sum(axis=0) / chance - weight[fails & ~own].sum(axis=0) / (1 - chance)
        in_cut = weight[fails & contains[:, cuts[:, index]].any(axis=1)].sum(axis=0)
        expected = (birnbaum.mean(), in_cut.mean() / divisor, (chance * birnbaum).mean() / divisor)
        measures = (found[event].birnbaum, found[event].fussell_vesely, found[event].criticality)
        assert measures == pytest.approx(expected, abs=1e-12)
        assert found[event].exact


def test_importance_in_the_ecs_has_its_closed_form():
    valve = ECS.importance(dict.fromkeys(ECS.events, 0.1))["PCV1"]
    assert (valve.birnbaum, valve.fussell_vesely, valve.criticality) == pytest.approx((0.171, 0.1 / 0.19, 0.09 / 0.19))


def test_fussell_vesely_is_marked_as_a_bound_where_it_is_too_much_work(monkeypatch):
    gates, failed = {"top": Gate(2, tuple("ABCD"))}, dict.fromkeys("ABCD", 0.1)
    monkeypatch.setattr(importance, "MOST_UNION_STEPS", 0)
    found = FaultTree("top", gates).importance(failed)["A"]
    assert not found.exact
    assert found.fussell_vesely == pytest.approx(3 * 0.01 / (1 - 0.9**4 - 4 * 0.1 * 0.9**3))


def test_arrays_broadcast_whatever_the_blocks(rng, monkeypatch):
    monkeypatch.setattr(diagrams, "_MOST_FLOATS", 150)
    a, b, c, d = rng.random((7, 40)), rng.random(40), rng.random((7, 1)), 0.3
    failed = dict(zip(ECS.events, (a, b, c, d), strict=True))
    right = c + d - c * d
    np.testing.assert_allclose(ECS.probability(failed), (a + b - a * b) * right)
    np.testing.assert_allclose(ECS.importance(failed)["PCV1"].birnbaum, ((1 - b) * right).mean(axis=0))
    none = (1 - a * c) * (1 - a * d) * (1 - b * c) * (1 - b * d)
    np.testing.assert_allclose(ECS.min_cut_upper_bound(failed), 1 - none)


def voting(least, count):
    return FaultTree("top", {"top": Gate(least, tuple(f"E{n}" for n in range(count)))})


def test_cut_sets_are_counted_beyond_any_list():
    tree = voting(40, 80)
    assert tree.count_cut_sets() == math.comb(80, 40)
    assert len(set(tree.minimal_cut_sets(50))) == 50
    with pytest.raises(TooLargeError, match="100,000 minimal cut sets"):
        tree.min_cut_upper_bound(dict.fromkeys(tree.events, 0.1))


def test_memory_is_bounded_over_many_paths():
    tree, chances = voting(40, 79), np.full((200, 200), 0.5)
    tracemalloc.start()
    risk = tree.probability(dict.fromkeys(tree.events, chances))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_allclose(risk, 0.5)
    assert peak < 150e6 < tree.size() * chances.nbytes


def test_a_tree_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(diagrams, "_BUDGETS", (200, 400))
    monkeypatch.setattr(diagrams, "MOST_NODES", 800)
    with pytest.raises(TooLargeError, match="over 800 nodes"):
        voting(40, 80).size()


def test_a_tree_pickles_with_its_diagrams():
    tree = FaultTree("loss", ECS.gates, {"PCV1": Exponential(1e-4), "elsewhere": Exponential(1)})
    failed = dict.fromkeys(tree.events, 0.5)
    expected = tree.importance(failed)
    copy = pickle.loads(pickle.dumps(tree))
    assert (copy.importance(failed), copy.laws) == (expected, {"PCV1": Exponential(1e-4)})


def test_gates_have_labels():
    gates = [Gate.all_of(*"AB"), Gate.any_of(*"AB"), Gate(2, tuple("ABC")), Gate.none_of("A"), Gate.xor(*"AB")]
    assert [gate.label for gate in gates] == ["AND", "OR", "2 of 3", "NOT", "XOR"]


def test_the_aircraft_keeps_negation_house_events_and_laws():
    gates = {"t": Gate.all_of("A", "n", "on"), "n": Gate.none_of("B"), "on": Gate.constant(True)}
    one, other = FaultTree("t", gates, {"B": Exponential(1)}), FaultTree("t", {"t": Gate.all_of("A", "B")})
    tree = aircraft_tree({"one": one, "other": other}, ["A"])
    assert (tree.events, tree.laws, tree.coherent, other.coherent) == (("A", "B"), one.laws, False, True)
    assert tree.probability({"A": 0.3, "B": 0.6}) == pytest.approx(0.3)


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


def test_chances_in_percent_a_missing_event_and_a_name_for_inputs_are_refused():
    chances = dict.fromkeys(ECS.events, 0.1)
    with pytest.raises(ValueError, match="'TCV1' must be from 0 to 1"):
        ECS.probability(chances | {"TCV1": [0.5, 50]})
    with pytest.raises(KeyError, match="no chance of failure is given for the event 'PCV1'"):
        ECS.importance({})
    with pytest.raises(ValueError, match="not the text 'pump'"):
        FaultTree("loss", {"loss": Gate(1, "pump")})
