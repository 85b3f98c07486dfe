import numpy as np
import pytest
from scipy import stats

from fleetlife.signals.expressions import Expression
from fleetlife.signals.moments import moments, time_weights


def test_moments_are_scipys_even_far_from_zero_and_with_gaps(rng):
    samples = rng.gamma(2, 1, (3, 4, 500))
    samples[1, 2, ::7] = np.nan
    omit = {"axis": -1, "nan_policy": "omit"}
    expected = [
        np.nanmean(samples, axis=-1) + 1e8,
        np.nanvar(samples, axis=-1),
        stats.skew(samples, **omit),
        stats.kurtosis(samples, **omit),
    ]
    np.testing.assert_allclose(moments(samples + 1e8), np.stack(expected, axis=-1), rtol=1e-6)


def test_constant_and_absent_signals():
    result = moments(np.array([[0.1] * 7, [np.nan] * 7]))
    np.testing.assert_array_equal(result, [[0.1, 0, np.nan, np.nan], [np.nan] * 4])


def test_a_weight_is_a_repeat(rng):
    samples, repeats = rng.normal(size=50), rng.integers(1, 5, 50)
    np.testing.assert_allclose(moments(samples, repeats.astype(float)), moments(np.repeat(samples, repeats)))


def test_jitter_and_a_dropout_leave_sampling_even(rng):
    assert time_weights(np.delete(np.arange(200) + rng.uniform(-0.1, 0.1, 200), slice(50, 120))) is None
    assert time_weights(np.repeat(np.arange(50.0), 4)) is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a * `E1 RPM` - 2 ** 2", [6, -44, np.nan]),
        ("max(abs(a), 1.5) / 'E1 RPM'", [0.15, 0.1, np.nan]),
        ("not a > 0 or 'E1 RPM' == 30", [0, 1, np.nan]),
        ("sqrt(a)", [1, np.nan, np.nan]),
        ("diff('E1 RPM')", [np.nan, 10, 10]),
        ("a * 9 ** 9 ** 9 ** 9", [np.nan] * 3),
    ],
)
def test_expressions(text, expected):
    signals = {"a": np.array([1, -2, np.nan]), "E1 RPM": np.array([10.0, 20, 30])}
    np.testing.assert_allclose(Expression(text)(signals.get), expected)


@pytest.mark.parametrize(
    "text", ["open('x')", "a.real", "a[0]", "lambda: a", "[a for a in b]", "E1 RPM", "3", "abs(a, b)", "a+" * 400]
)
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match=r"not allowed|no expression|no signal|at most"):
        Expression(text)
