"""Planning against brute force and closed forms."""

import itertools

import numpy as np
import pytest
from scipy import stats

from fleetlife.planning.replacements import smallest_replacement
from fleetlife.planning.sorties import UNASSIGNED, assign_sorties
from fleetlife.planning.spares import removal_days, removals_by, spares_needed
from fleetlife.trees.fault_tree import FaultTree, Gate


@pytest.mark.parametrize("seed", range(15))
def test_the_smallest_set_is_that_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    gates = {
        "top": Gate.any_of("pair", "vote", "F"),
        "pair": Gate.all_of("A", "B"),
        "vote": Gate(2, ("B", "C", "D", "E")),
    }
    tree = FaultTree("top", gates)
    failed = {event: rng.beta(0.6, 1) * rng.uniform(0.5, 1, 20) for event in tree.events}
    new = {event: np.full(20, 0.01) for event in tree.events}
    sets = [subset for size in range(7) for subset in itertools.combinations(tree.events, size)]
    risks = {subset: tree.probability(failed | {event: new[event] for event in subset}).mean() for subset in sets}
    best = min((subset for subset in sets if risks[subset] <= 0.1), key=lambda subset: (len(subset), risks[subset]))
    advice = smallest_replacement(tree, failed, new, 0.1)
    assert (advice.positions, advice.risk_after, advice.risk_before) == (
        best,
        pytest.approx(risks[best]),
        pytest.approx(risks[()]),
    )


def test_many_worn_parts_are_chosen_greedily_and_an_unreachable_limit_still_gets_advice():
    tree = FaultTree("top", {"top": Gate.any_of(*map(str, range(30)))})
    failed = {str(n): np.array([0.5 if n < 9 else 0.002]) for n in range(30)}
    advice = smallest_replacement(tree, failed, dict.fromkeys(failed, np.zeros(1)), 0.1)
    assert (advice.positions, advice.smallest) == (tuple(map(str, range(9))), False)
    advice = smallest_replacement(tree, failed, {str(n): np.zeros(1) for n in range(1, 12)}, 0.1)
    assert (len(advice.positions), advice.risk_after > 0.5) == (8, True)


def worn(used, life, severity):
    return lambda counts: 1 - np.exp((used / life) ** 3 - ((used + counts @ severity) / life) ** 3)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("slots", "slack"), [(1, 1e-9), (2, 0.02)])
def test_assignment_against_every_possible_one(seed, slots, slack):
    rng = np.random.default_rng(seed)
    risks = [worn(rng.uniform(5, 60), 50, rng.uniform(0.3, 3, 3)) for _ in range(4)]
    slot, mission = np.repeat(np.arange(slots), 3), rng.integers(3, size=3 * slots)

    def expected(chosen):
        return sum(risk(np.bincount(mission[chosen == n], minlength=3)) for n, risk in enumerate(risks))

    chosen = assign_sorties(risks, slot, mission, np.full(3 * slots, UNASSIGNED), 3)
    assert len(set(zip(slot, chosen, strict=True))) == 3 * slots
    every = itertools.product(itertools.permutations(range(4), 3), repeat=slots)
    assert expected(chosen) <= min(expected(np.ravel(assignment)) for assignment in every) * (1 + slack)


def test_a_fixed_sortie_takes_its_aircraft_and_a_sortie_too_many_stays_open():
    risks = [worn(used, 50, np.array([1.0, 5.0])) for used in (5, 40)]
    chosen = assign_sorties(risks, np.zeros(3, int), np.array([0, 1, 0]), np.array([0, UNASSIGNED, UNASSIGNED]), 2)
    assert chosen.tolist() == [0, UNASSIGNED, 1]


def test_a_steady_rate_gives_poisson_removals_and_spares(rng):
    ahead = np.arange(400.0)
    survival = np.exp(-ahead / 100)[None]
    days = np.concatenate([removal_days(ahead, survival, survival, 300, 4000, rng) for _ in range(5)], axis=1)
    counts = removals_by(days, np.array([100, 300]))
    np.testing.assert_allclose([counts.mean(axis=0), counts.var(axis=0)], [[5, 15], [5, 15]], rtol=0.07)
    assert np.quantile(spares_needed(days, np.array([300])), 0.9) == stats.poisson.ppf(0.9, 15)
    assert not spares_needed(days, np.array([300]), turnaround=0).any()


def test_spares_count_parts_that_come_back_from_repair():
    days, ends = np.array([[10, 20, 25, 50, np.inf]]), np.array([15, 30, 60])
    assert spares_needed(days, ends, 30).tolist() == [[1, 3, 3]]
    assert spares_needed(days, ends, 12, due_back=np.array([5.0])).tolist() == [[0, 1, 1]]
