"""`fleetlife tree --json` against SCRAM on every row of an expected.csv, a process a tree, in one run.

SCRAM's clock stops before it writes its report, which lists every cut set; ours runs until the process ends.
"""

import argparse
import csv
import json
import math
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

FLEETLIFE = [sys.executable, "-c", "from pipelines.cli import main; main()", "tree", "--json"]
# By default SCRAM leaves out cut sets of over 20 events.
SCRAM = ["scram", "--bdd", "--probability", "true", "--limit-order", "1000", "--verbosity", "3", "-o", os.devnull]


def run_fleetlife(files: list[Path]) -> tuple[float, subprocess.CompletedProcess[str]]:
    start = time.perf_counter()
    process = subprocess.run([*FLEETLIFE, *files], capture_output=True, text=True, check=False)
    return time.perf_counter() - start, process


def scram_seconds(files: list[Path], timeout: float) -> float | None:
    """None if it had not finished by the timeout."""
    start = time.perf_counter()
    with subprocess.Popen([*SCRAM, *files], stderr=subprocess.PIPE, text=True) as process:
        timer = threading.Timer(timeout, process.kill)
        timer.start()
        finished = any("Reporting analysis results" in line for line in process.stderr)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.kill()
    if not finished and seconds < timeout:
        sys.exit(f"scram failed on {files[0]}")
    return seconds if finished else None


def is_right(row: dict[str, str], process: subprocess.CompletedProcess[str]) -> bool:
    if process.returncode:
        return False
    result, digits = json.loads(process.stdout), 1e-9 if row["files"].startswith("aralia") else 1e-5
    close = math.isclose(result["probability"], float(row["exact_top_probability"]), rel_tol=digits)
    return close and result["cut_sets"] == int(row["minimal_cut_sets"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds expected.csv, aralia/ and examples/")
    parser.add_argument("--timeout", type=float, default=30, help="seconds that SCRAM gets for a tree")
    arguments = parser.parse_args()
    rows = list(csv.DictReader((arguments.folder / "expected.csv").read_text(encoding="utf-8").splitlines()))
    times, right = [], 0
    for row in rows:
        files = [arguments.folder / name for name in row["files"].split()]
        (ours, process), theirs = run_fleetlife(files), scram_seconds(files, arguments.timeout)
        times.append((ours, theirs))
        right += (correct := is_right(row, process))
        scram = "timed out" if theirs is None else f"{theirs:.2f} s"
        print(f"{row['tree']:24}{'right' if correct else 'WRONG'}{ours:7.2f} s   scram {scram}", flush=True)
    print(f"{right} of {len(rows)} right")
    everything = [(ours, theirs or arguments.timeout) for ours, theirs in times]
    finished = [(ours, theirs) for ours, theirs in times if theirs]
    for name, pairs in ((f"a timeout as {arguments.timeout:g} s", everything), ("those SCRAM finished", finished)):
        ours, theirs = map(sum, zip(*pairs, strict=True))
        print(f"{len(pairs)} trees, {name}: {ours:.1f} s against {theirs:.1f} s, ratio {ours / theirs:.2f}")
    seconds, process = run_fleetlife([arguments.folder / "aralia" / "nus9601.xml"])
    print(f"nus9601 after {seconds:.1f} s: {(process.stdout or process.stderr).strip()}")
    sys.exit(right < len(rows))


if __name__ == "__main__":
    main()
