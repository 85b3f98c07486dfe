"""This checkout and release 0.1.0, each in an environment of its own, to be timed side by side."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

RELEASED_COMMIT = "cd124ef"
CHECKOUT = Path(__file__).resolve().parents[1]


class Cost(NamedTuple):
    seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.1f} GB"


@dataclass(frozen=True)
class Release:
    checkout: Path
    python: Path

    def call(self, code: str, *arguments: object) -> Cost:
        """In a new process. Its peak memory counts this one's, so keep this one small."""
        environment = os.environ | {"PYTHONPATH": str(self.checkout), "PYTHONDONTWRITEBYTECODE": ""}
        command = [self.python, "-c", code, *map(str, arguments)]
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=self.checkout, env=environment, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, command
        return Cost(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9)

    def fleetlife(self, *arguments: object) -> Cost:
        return self.call("from pipelines.cli import main; main()", *arguments)


PRESENT = Release(CHECKOUT, Path(sys.executable))


@cache
def released() -> Release:
    """In the folder FLEETLIFE_RELEASED or else under build/, where it is installed unless it is there already."""
    folder = Path(os.environ.get("FLEETLIFE_RELEASED", CHECKOUT / "build" / RELEASED_COMMIT))
    if not (folder / ".venv").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "archive", RELEASED_COMMIT], cwd=CHECKOUT, check=True, capture_output=True)
        subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
        subprocess.run(["make", ".venv/installed", f"PYTHON={sys.executable}"], cwd=folder, check=True)
    return Release(folder, folder / ".venv" / "bin" / "python")
