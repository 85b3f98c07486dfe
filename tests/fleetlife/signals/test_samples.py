"""The compiled summary of a block of signals, and the cache of compiled loops."""

import importlib.util

import numpy as np
import pytest
from scipy import ndimage

from fleetlife.signals import profiles, samples
from fleetlife.signals.extremes import extremes
from fleetlife.signals.moments import moments


@pytest.mark.slow
def test_the_compiled_summary_agrees_with_the_plain_one(rng):
    block = rng.gamma(2, 1, (3000, 7)) + 1e6
    block[:, 1], block[:, 2] = 0.1, np.nan
    block[rng.random(3000) < 0.5, 3] = block[:9, 4] = block[-9:, 5] = np.nan
    assert block.size >= samples.COMPILED_FROM_VALUES
    summary = samples.summarise(samples.Samples("abcdefg", block))
    np.testing.assert_allclose(summary.moments, moments(block.T), rtol=1e-9)
    np.testing.assert_allclose(summary.extremes, extremes(block.T), rtol=1e-12)
    assert summary.counts.tolist() == np.isfinite(block).sum(axis=0).tolist()


def test_the_running_median_is_scipys(rng):
    values = rng.integers(0, 9, 500).astype(float)
    assert profiles._median_of_five(values).tolist() == ndimage.median_filter(values, 5, mode="mirror").tolist()


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_compile_cache_is_made_again(tmp_path, ending):
    (tmp_path / "loop.py").write_text(
        "from fleetlife.signals.compiled import Compiled\n@Compiled\ndef double(x):\n    return 2 * x\n"
    )

    def double_as_a_new_process_would(number):
        spec = importlib.util.spec_from_file_location("loop", tmp_path / "loop.py")
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module.double(number)

    assert double_as_a_new_process_would(2) == 4
    [cached] = tmp_path.rglob(f"*.{ending}")
    cached.write_bytes(cached.read_bytes()[:40])
    assert double_as_a_new_process_would(3) == 6
    assert cached.stat().st_size > 40
