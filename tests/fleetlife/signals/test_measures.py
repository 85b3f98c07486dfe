"""Fatigue, extremes, exceedances and units."""

import numpy as np
import pytest
import rainflow as library

from fleetlife.signals.exceedances import Exceedance, exceedance
from fleetlife.signals.extremes import extremes
from fleetlife.signals.fatigue import EXPONENTS, damage_of_joining, rainflow
from fleetlife.signals.units import conversion, unit_named


def damage(cycles):
    return [sum(count * size**exponent for size, count in cycles) for exponent in EXPONENTS]


def test_the_worked_example_of_astm_e1049():
    counted = rainflow(np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2]))
    assert counted.damage.tolist() == damage([(3, 0.5), (4, 1.5), (6, 0.5), (8, 1), (9, 0.5)])


@pytest.mark.parametrize("seed", range(12))
def test_damage_agrees_with_the_rainflow_library_whole_or_in_pieces(seed):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=rng.integers(20, 600))
    # Rounding makes plateaus and equal ranges.
    values = (values.cumsum() if seed % 2 else 3 * values).round(seed % 3)
    expected = damage(library.count_cycles(values))
    np.testing.assert_allclose(rainflow(np.insert(values, [0, 7, 7], np.nan)).damage, expected)
    pieces = [rainflow(piece) for piece in np.split(values, np.sort(rng.integers(1, len(values), 3)))]
    joined = sum(piece.damage for piece in pieces) + damage_of_joining([piece.residue for piece in pieces])
    np.testing.assert_allclose(joined, expected)


def test_a_constant_signal_does_no_damage():
    assert rainflow(np.full(9, 4.2)).damage.tolist() == [0, 0, 0]


def test_extremes_and_travel_pass_over_missing_samples():
    samples = np.array([[np.nan, 2, np.nan, 5, -1, np.nan], [1, 1, 1, 1, 1, 1]])
    assert extremes(samples).tolist() == [[-1, 5, 9, 2, -1], [1, 1, 0, 1, 1]]


def test_a_missing_sample_does_not_split_an_exceedance():
    state = np.array([0, 1, np.nan, 1, 0, 0, 1])
    assert exceedance(state, 3600.0 * np.arange(7)) == Exceedance(2, 3.5, at_start=False, at_end=True)


@pytest.mark.parametrize(
    ("value", "old", "new", "expected"),
    [
        (80, "°C", "degF", 176),
        (32, "*F", "K", 273.15),
        (100, "(knots)", "km/h", 185.2),
        (29.92126, "inch Hg", "mbar", 1013.25),
        (1, "bar", "PSI", 14.50377),
        (1, "ft lbs", "Nm", 1.355818),
        (1, "NM", "ft msl", 6076.115),
        (1, "kN", "lbf", 224.8089),
        (10, "GPH", "LPH", 37.85412),
        (1, "µs", "ms", 0.001),
    ],
)
def test_conversions(value, old, new, expected):
    scale, shift = conversion(unit_named(old), unit_named(new))
    assert scale * value + shift == pytest.approx(expected, rel=1e-6)


def test_units_of_different_quantities_do_not_convert():
    assert [conversion("%", "ft lb"), conversion("gal", "lb"), conversion("counts", "bits")] == [None] * 3
