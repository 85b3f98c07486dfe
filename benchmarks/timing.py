"""Clocks and a table, shared by the speed benchmarks."""

import time
from collections.abc import Callable
from typing import NamedTuple


class Figure(NamedTuple):
    work: str
    measured: str
    target: str


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The quickest of some repeats."""
    taken = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        taken.append(time.perf_counter() - start)
    return min(taken)
