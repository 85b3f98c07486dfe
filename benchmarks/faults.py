"""Nights with random faults, real kills among them: `python -m benchmarks.faults [NIGHTS [SEED]]`.

It passes if no record is lost, no loss is published unannounced, no issued forecast changes, and the last night has
the numbers of a clean run. The seed fixes the faults; a kill by the clock falls where it falls.
Every tenth night and the last forecast in full; the others read, audit, keep and publish, with stand-in forecasts.
"""

import gc
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from tests.support.faulty_nights import live_through, random_nights
from tests.support.fleets import assert_same_results


def _show(night: int, faults: list[str], outcome: str, breaches: list[str]) -> None:
    print(f"{night:3} {outcome:9} {', '.join(faults)}", *breaches, sep="  ! ", flush=True)


def main(count: int = 300, seed: int = 0) -> None:
    gc.set_threshold(100_000)  # as the command does
    nights = random_nights(count, np.random.default_rng(seed))
    with tempfile.TemporaryDirectory() as scratch:
        outcomes, breaches, faulty, clean = live_through(Path(scratch), nights, seed, _show)
    faults = Counter(name for night in nights for name in night)
    print(f"{faults.total()} faults of {len(faults)} kinds. Nights, with a calm one at the end: {dict(outcomes)}")
    print(f"Breaches: {len(breaches)}", *breaches, sep="\n")
    assert_same_results(clean, faulty)
    print(f"The last night's {len(clean)} tables equal a clean run's.")
    sys.exit(bool(breaches))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
