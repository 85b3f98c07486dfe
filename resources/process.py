"""What this process takes of the machine. It is settled before the libraries load, so this imports none of them."""

import ctypes
import os
import sys

_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_MALLOC_ARENAS = 2
_M_ARENA_MAX = -8  # glibc's number for that option
# Address space that is reserved and never used counts against `ulimit -v` all the same.
_UNDER_A_LIMIT = {
    "OXIDD_STACK_SIZE": str(16 << 20),  # else 1 GB for each decision diagram
    "ARROW_DEFAULT_MEMORY_POOL": "system",  # else 1 GB
    "MALLOC_ARENA_MAX": str(_MALLOC_ARENAS),  # else 64 MB for each thread
}
_THREADS_UNDER_A_LIMIT = 4
_PR_SET_PDEATHSIG = 1  # Linux's number for "signal me when my parent dies"
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def die_with_parent(signal_number: int) -> None:
    """Only Linux offers this. The parent is the thread that started the process."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, int(signal_number))


def address_space_limit() -> int | None:
    """`ulimit -v` in bytes, if there is one."""
    if sys.platform == "win32":
        return None
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return None if limit == resource.RLIM_INFINITY else limit


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _THREADS_UNDER_A_LIMIT) if address_space_limit() else cores


def duckdb_limits() -> dict[str, str]:
    """DuckDB sizes itself by the machine, and does not see `ulimit -v`."""
    limit = address_space_limit()
    return {"memory_limit": f"{limit // 4}B", "threads": str(usable_cores())} if limit else {}


def prepare_process() -> None:
    """BLAS gets one thread, and under `ulimit -v` the libraries reserve little. Child processes inherit both."""
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    if not address_space_limit():
        return
    if "MALLOC_ARENA_MAX" not in os.environ and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_ARENA_MAX, _MALLOC_ARENAS)
    for name, value in _UNDER_A_LIMIT.items():
        os.environ.setdefault(name, value)
