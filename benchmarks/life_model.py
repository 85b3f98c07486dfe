"""`LifeModel` beside lifelines on the same plain fit: the answers, and the CPU time of a fit and a survival curve.

lifelines needs an older pandas, so install it in an environment of its own and name that environment's Python:

python -m benchmarks.life_model PYTHON
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np
import pandas as pd

AGES = [300.0, 900.0]


def lives(count: int, late_entry: bool) -> pd.DataFrame:
    rng = np.random.default_rng(count)
    life, entry = 1000 * rng.weibull(2.5, count), late_entry * rng.uniform(0, 500, count)
    seen = entry + rng.uniform(0, 2000, count)
    return pd.DataFrame({"hours": np.minimum(life, seen), "failed": life <= seen, "entry": entry})[life > entry]


def by_fleetlife(table: pd.DataFrame, entry: str | None) -> np.ndarray:
    from fleetlife.survival.life_model import LifeModel

    return LifeModel().fit(table, age="hours", failed="failed", entry=entry).survival(AGES)


def by_lifelines(table: pd.DataFrame, entry: str | None) -> np.ndarray:
    from lifelines import WeibullFitter

    fitter = WeibullFitter().fit(table["hours"], table["failed"], entry=table[entry] if entry else None)
    return fitter.survival_function_at_times(AGES).to_numpy()


def measure(fit: Callable[[pd.DataFrame, str | None], np.ndarray]) -> dict[str, tuple[float, list[float]]]:
    """For each case, the least CPU seconds of five fits, and the survival."""
    results = {}
    for count, entry in [(50, None), (500, None), (500, "entry"), (5000, None), (50_000, None)]:
        table, seconds = lives(count, bool(entry)), []
        for _ in range(5):
            start = time.process_time()
            survival = fit(table, entry)
            seconds.append(time.process_time() - start)
        results[f"{count} lives{', late entry' if entry else ''}"] = min(seconds), survival.tolist()
    return results


if __name__ == "__main__" and sys.argv[1] == "lifelines":
    print(json.dumps(measure(by_lifelines)))
elif __name__ == "__main__":
    theirs = json.loads(subprocess.check_output([sys.argv[1], "-m", "benchmarks.life_model", "lifelines"]))
    for case, (seconds, survival) in measure(by_fleetlife).items():
        ratio, gap = theirs[case][0] / seconds, np.abs(np.subtract(survival, theirs[case][1])).max()
        print(f"{case:24} {seconds * 1e3:7.1f} ms, {ratio:5.1f} times as fast; survival differs by {gap:.0e}")
