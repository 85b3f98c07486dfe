"""The CPU time of `learned` on 146,000 rows, beside a release: `python -m benchmarks.learned_speed RELEASED_PYTHON`.

A hundred machines have four components each, read daily for a year. For each component, the work is a night's: one fit,
every life's history, and the forecasts. It uses the release's import paths, so that both can run this file.
"""

import os
import subprocess
import sys
import time

import numpy as np
from fleetlife.condition.learned import fit_learned  # type: ignore[import-not-found]
from fleetlife.condition.readings import Readings, Series  # type: ignore[import-not-found]

_MACHINES, _COMPONENTS, _DAYS = 100, 4, 365


def _component(rng: np.random.Generator) -> Readings:
    """Four noisy sensors, of which one jumps on the two days before a failure."""
    series, wore_out = [], []
    for _ in range(_MACHINES):
        days_left = _DAYS
        while days_left:
            life = int(rng.lognormal(np.log(130), 0.6)) + 1
            days = min(life, days_left)
            values = rng.normal(0, 1, (days, 4))
            values[max(life - 2, 0) :, 0] += 4
            series.append(Series.of(np.arange(1.0, days + 1), values))
            wore_out.append(life == days)
            days_left -= days
    return Readings("days", tuple("abcd"), series, np.array([life.age[-1] for life in series]), np.array(wore_out))


def cpu_seconds() -> list[float]:
    """Of the fits, and of all the work."""
    rng, fitting = np.random.default_rng(0), 0.0
    components, start = [_component(rng) for _ in range(_COMPONENTS)], time.process_time()
    for readings in components:
        before = time.process_time()
        model = fit_learned(readings, rng)
        fitting += time.process_time() - before
        for series, wore_out in zip(readings.series, readings.wore_out, strict=True):
            model.history(series)
            if not wore_out:
                model.survival(series, np.arange(200.0), rng)
    return [fitting, time.process_time() - start]


if __name__ == "__main__":
    import sklearn.ensemble  # noqa: F401  # so that neither is timed importing it

    seconds = cpu_seconds()
    if len(sys.argv) < 2:
        print(*seconds)
    else:
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        released = map(float, subprocess.check_output([sys.argv[1], "-P", __file__], env=environment).split())
        for work, now, then in zip(("the fits", "all"), seconds, released, strict=True):
            print(f"{work}: {now:.1f} CPU-s; the release {then:.1f}; {then / now:.1f} times as fast")
