"""Every figure of docs/speed.md: `python -m benchmarks.speed`. It needs the `benchmark` extra and 10 GB of disk."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.forecasting import increment_laws, projection
from benchmarks.nights import empty_fleet, nights, start_up
from benchmarks.reading import reading


def main() -> None:
    # The nights come first, while this process is still small: a child's peak memory counts its parent's.
    parts = {each.__name__: each for each in (nights, empty_fleet, start_up, reading, projection, increment_laws)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    parser.add_argument("--scale", type=float, default=1, help="of the data, for a quick trial")
    arguments = parser.parse_args()
    print("| work | measured | target |\n|---|---|---|")
    for name in arguments.only:
        with tempfile.TemporaryDirectory() as scratch:
            for figure in parts[name](Path(scratch), arguments.scale):
                print(f"| {' | '.join(figure)} |", flush=True)


if __name__ == "__main__":
    main()
