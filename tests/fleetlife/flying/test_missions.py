import numpy as np
import pytest

from fleetlife.flying.missions import UNMAPPED, flights_by_type, map_side, train_mission_map, training_count
from fleetlife.signals.profiles import altitude_profile
from fleetlife.simulation import Scenario, simulate_fleet


@pytest.fixture(scope="module")
def flown():
    fleet = simulate_fleet(Scenario(aircraft=6, days=130), np.random.default_rng(1))
    profiles = np.array([altitude_profile(np.arange(60.0), altitudes) for altitudes in fleet.signals["altitude"]])
    return profiles, fleet.flights["mission"]


def test_the_map_recovers_the_true_missions(flown, rng):
    profiles, mission = flown
    som = train_mission_map(profiles, rng)
    cells, distance = som.classify(profiles)
    assert mission.groupby(cells).apply(lambda kinds: kinds.value_counts().iloc[0]).sum() > 0.95 * len(mission)
    assert som.quantisation_error == pytest.approx(distance.mean())
    assert np.abs(som.altitudes()[cells] - profiles).mean() < 0.1 * profiles.mean()


def test_a_flight_without_a_profile_is_unmapped_and_spoils_nothing(flown):
    profiles = flown[0][:100]
    holed = np.vstack([np.full(32, np.nan), profiles])
    som = train_mission_map(holed, np.random.default_rng(0))
    assert (som.weights == train_mission_map(profiles, np.random.default_rng(0)).weights).all()
    assert som.classify(holed)[0][0] == UNMAPPED


def test_thin_types_borrow_from_their_nearest_neighbours(flown, rng):
    som = train_mission_map(flown[0], rng, side=8)
    cells = som.classify(flown[0])[0]
    groups = flights_by_type(cells, som)
    assert np.bincount(cells).min() < 5
    assert min(map(len, groups)) >= 30
    thin = np.bincount(cells).argmin()
    assert set(cells[groups[thin]]) <= set(som.neighbours()[thin][:10])


def test_map_sizes():
    assert [map_side(n) for n in (1, 20, 460, 3000, 250_000)] == [1, 2, 4, 10, 10]


def test_the_training_set_seldom_changes_and_is_never_far_behind():
    counts = np.array([training_count(n) for n in range(1, 20_000)])
    assert (np.diff(counts) >= 0).all()
    assert (counts * 2 > np.arange(1, 20_000)).all()
    assert len(set(counts[3500:])) <= 4


def test_a_profile_ignores_spikes_and_bridges_gaps():
    seconds = np.delete(np.arange(3200.0), slice(1000, 1500))
    altitude = seconds.copy()
    altitude[[200, 700]], altitude[2000:2100] = 120_000, np.nan
    np.testing.assert_allclose(altitude_profile(seconds, altitude), np.arange(50, 3200, 100), atol=8)
    altitude[999] = altitude[-400:] = 120_000  # beside the gap, and stuck to the end
    assert altitude_profile(seconds, altitude).max() < 3200
    assert altitude_profile(seconds, np.full(len(seconds), np.nan)) is None
