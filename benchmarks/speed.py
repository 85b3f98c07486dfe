"""The figures of speed in docs/evidence.md: `python -m benchmarks.speed`. It needs the `benchmark` extra."""

import argparse
import importlib
import tempfile
from pathlib import Path

# Each part and its module. Whole runs come first, while this process is still small: a child's peak memory counts its
# parent's.
PARTS = {
    "large_fleets": "nights",
    "paper_fleet": "nights",
    "empty_fleet": "nights",
    "start_up": "nights",
    "reading": "reading",
    "projection": "forecasting",
    "increment_laws": "forecasting",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS)
    parser.add_argument("--scale", type=float, default=1, help="of the data, for a quick trial")
    arguments = parser.parse_args()
    print("| work | measured | target |\n|---|---|---|")
    for name in arguments.only:
        measure = getattr(importlib.import_module(f"benchmarks.{PARTS[name]}"), name)
        with tempfile.TemporaryDirectory() as scratch:
            for figure in measure(Path(scratch), arguments.scale):
                print(f"| {' | '.join(figure)} |", flush=True)


if __name__ == "__main__":
    main()
