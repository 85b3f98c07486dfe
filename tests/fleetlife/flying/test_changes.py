from dataclasses import replace

import numpy as np
import pytest

from fleetlife.flying.changes import start_chances
from fleetlife.flying.channels import mission_traits
from fleetlife.flying.projection import present_missions
from tests.support.sensor_fleets import sound_flights


def test_the_latest_of_several_changes_is_found(rng):
    series = np.repeat([0, 4, 2.5], [300, 200, 50]) + rng.standard_normal(550)
    assert start_chances(series[:, None])[495:506].sum() > 0.9


def test_steady_flying_keeps_its_whole_history_even_in_spells(rng):
    steady = [start_chances(rng.standard_normal((600, 3)))[0] for _ in range(20)]
    in_spells = [start_chances(rng.standard_normal((100, 3)).repeat(6, axis=0))[0] for _ in range(20)]
    assert np.mean(steady) > 0.9
    assert np.mean(in_spells) > 0.7


@pytest.mark.parametrize("series", [np.zeros((0, 2)), np.ones((3, 1)), np.ones((200, 2))])
def test_few_or_identical_flights_show_no_change(series):
    assert start_chances(series)[0] > 0.9


def test_the_mix_follows_a_change_of_squadron_and_only_there(rng):
    flights = sound_flights(0, moved=1)
    flights = replace(flights, traits=mission_traits(flights))
    moved, stayed = (present_missions(flights, tail, 4, 2000, 200, rng) for tail in (0, 3))
    assert np.median(moved.sum(axis=1)) == pytest.approx(60, abs=5)
    assert moved[:, 3].sum() / moved.sum() == pytest.approx(6 / 10.5, abs=0.13)
    assert np.median(stayed.sum(axis=1)) == 500
