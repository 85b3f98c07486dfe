"""The fixed cost of a night: `fleetlife run` on an empty fleet, beside another version's in the same run.

python -m benchmarks.fixed_cost OTHER_ENVIRONMENT/bin/fleetlife [ROUNDS]
"""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_OURS = [sys.executable, "-c", "from pipelines.cli import main; main()"]


def _seconds(command: list[str], folder: Path, environment: dict[str, str]) -> tuple[float, float]:
    """Of the processor, and on the clock."""
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, time.monotonic() - started


def main(other: str, rounds: int) -> None:
    plain = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    versions = {
        "other": ([str(Path(other).resolve())], plain),
        "this": (_OURS, plain | {"PYTHONPATH": str(Path(__file__).resolve().parents[1])}),
    }
    nights: dict[str, list[tuple[float, float]]] = {name: [] for name in versions}
    with tempfile.TemporaryDirectory() as scratch:
        for name, (command, environment) in versions.items():
            for first in ("init", "run"):
                _seconds([*command, first, name], Path(scratch), environment)
        for _ in range(rounds):
            for name, (command, environment) in versions.items():
                nights[name].append(_seconds([*command, "run", name], Path(scratch), environment))
    for column, kind in enumerate(("processor", "clock")):
        theirs, ours = (statistics.median(night[column] for night in nights[name]) for name in versions)
        print(f"{kind}: {ours:.1f} s against {theirs:.1f} s, a ratio of {ours / theirs:.2f}")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 3)
