"""Sensor faults, on flights that are unlike the simulator's."""

from dataclasses import replace

import numpy as np
import pytest

from fleetlife.methods.usage.sensors.faults import Diagnosis, Kind, SensorFault, fault_table, repaired
from fleetlife.methods.usage.sensors.search import find_faults
from tests.support.sensor_fleets import SOUND_KINDS, misread, sound_flights

LATELY = slice(-60, None)
SOUND = sound_flights(0)


def found(flights, **options):
    return fault_table(find_faults(flights, **options))


def error_left(faulty, sound, signal="load_L", moment="variance"):
    """In the feature's sum over the flights that were misread, as a share."""
    column = np.array([sound.features.index((signal, moment))])
    wrong = faulty.moments[:, column[0]] != sound.moments[:, column[0]]
    mended = repaired(faulty, find_faults(faulty)).increments(column)
    return abs(mended[wrong].sum() / sound.increments(column)[wrong].sum() - 1)


@pytest.mark.slow
def test_sound_sensors_raise_a_finding_in_at_most_one_fleet_of_twenty():
    fleets = [sound_flights(seed, **kind) for kind in SOUND_KINDS.values() for seed in range(4)]
    assert sum(bool(find_faults(flights)) for flights in fleets) <= 1


@pytest.mark.parametrize("gain", [1 / 4.448, 1.5, 1000])
@pytest.mark.parametrize("tails", [None, [2]])
def test_a_change_of_gain_is_found_and_undone(gain, tails):
    faulty = misread(SOUND, "load_L", LATELY, tails, gain)
    faults = found(faulty)
    assert set(zip(faults["signal"], faults["kind"], faults["fleet_wide"], faults["ongoing"], strict=True)) == {
        ("load_L", "gain", tails is None, True)
    }
    assert faults["flights"].tolist() == pytest.approx([60] * (1 if tails else 8), abs=3)
    assert faults["gain"].tolist() == pytest.approx([gain] * len(faults), rel=0.05)
    assert error_left(faulty, SOUND) < 0.1


@pytest.mark.parametrize("days", [slice(200, 260), slice(0, 80), slice(120, None)])
def test_the_aircraft_that_disagrees_with_the_fleet_is_the_one_corrected_whenever_it_does(days):
    assert error_left(misread(SOUND, "load_L", days, [5], 6.9), SOUND) < 0.15


def test_a_fault_four_flights_old_is_undone_to_within_the_error_that_it_states():
    faulty = misread(SOUND, "load_L", slice(-4, None), [5], 6.9)
    [fault] = found(faulty).itertuples()
    assert fault.flights == 4
    assert abs(np.log(fault.gain / 6.9)) < 2 * fault.relative_error < 0.25


def test_a_unit_that_changes_aircraft_by_aircraft_is_undone_on_each_from_its_own_day():
    faulty = SOUND
    for tail in range(8):
        faulty = misread(faulty, "load_L", slice(-90 + 6 * tail, None), [tail], 4.448)
    assert found(faulty).groupby("tail_number")["flights"].sum().tolist() == [90 - 6 * tail for tail in range(8)]
    assert error_left(faulty, SOUND) < 0.1


def test_left_and_right_that_change_unit_together_do_not_excuse_each_other():
    faulty = misread(misread(SOUND, "load_L", LATELY, gain=4.448), "load_R", LATELY, gain=4.448)
    assert set(found(faulty)["signal"]) == {"load_L", "load_R"}


def test_harder_flying_that_shows_in_every_load_is_no_fault():
    harder = SOUND
    for signal, gain in {"load_L": 1.6, "load_R": 1.6, "nz": 1.6**0.7}.items():
        harder = misread(harder, signal, LATELY, [1], gain)
    assert not find_faults(harder)


def test_celsius_to_fahrenheit_is_seen_through_the_seasons():
    faults = found(misread(SOUND, "outside_temp", LATELY, gain=1.8, offset=32))
    assert set(faults["signal"]) == {"outside_temp"}
    assert faults["flights"].tolist() == pytest.approx([60] * 8, abs=3)


def test_an_offset_is_taken_off():
    faults = found(misread(SOUND, "oil_pressure", LATELY, [3], offset=14.7))
    assert (faults["kind"].item(), faults["bias"].item()) == ("offset", pytest.approx(14.7, abs=1.5))


def test_a_signal_wired_backwards_is_imputed():
    faulty = misread(SOUND, "load_L", LATELY, [2], gain=-1)
    assert found(faulty)["action"].tolist() == ["imputed"]
    assert error_left(faulty, SOUND, moment="mean") < 0.1


@pytest.mark.parametrize("means_only", [False, True])
def test_stuck_is_missing_and_not_gentle(means_only):
    sound = sound_flights(1, means_only=means_only)
    faulty = misread(sound, "load_L", slice(-120, None), [0, 4], gain=0, offset=3)
    faults = found(faulty)
    assert faults[["tail_number", "kind"]].to_numpy().tolist() == [["T0", "stuck"], ["T4", "stuck"]]
    assert faults["flights"].tolist() == [120, 120]
    assert error_left(faulty, sound, moment="mean") < 0.1


def test_a_sensor_stuck_with_a_little_noise_is_no_gentler(rng):
    faulty = misread(SOUND, "load_L", LATELY, [2], gain=0, offset=3)
    variance = faulty.moments[:, 1]
    variance[variance == 0] = rng.lognormal(-6, 0.1, 60)
    assert error_left(faulty, SOUND) < 0.2


def test_a_derived_signal_shares_its_sources_fault_and_a_trusted_one_has_none():
    faulty = misread(SOUND, "load_L", LATELY, [2], gain=3)
    with_sum = replace(
        faulty,
        features=[*faulty.features, ("both", "mean"), ("over", "count")],
        moments=np.c_[faulty.moments, faulty.moments[:, 0] + faulty.moments[:, 2], faulty.moments[:, 0] > 200],
    )
    faults = found(with_sum, sources={"both": ["load_L", "load_R"], "over": ["load_L"]}).set_index("signal")
    assert faults["derived_from"].dropna().to_dict() == {"both": "load_L", "over": "load_L"}
    assert faults.loc["over", "action"] == "imputed"
    assert not find_faults(faulty, trusted=["load_L"])


def test_each_measure_is_corrected_by_its_own_power_of_the_gain():
    measures = {"mean": 7, "variance": 4, "skewness": 1, "maximum": 7, "travel": 2, "damage_5": 32}
    flights = replace(
        SOUND.until(SOUND.started_at[0]),
        features=[("x", measure) for measure in measures],
        moments=np.array([list(measures.values())], dtype=float),
    )
    fault = SensorFault(Diagnosis("x", Kind.GAIN, 0.1, gain=2, offset=5), "T0", "2024-01-01", "2024-01-02", 1, True)
    assert repaired(flights, [fault]).moments.tolist() == [[1] * len(measures)]
