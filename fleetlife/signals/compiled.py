"""Loops compiled by Numba when first called. They release the GIL, so that threads read files on every core."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

# The loops allocate nothing, so they go without reference counts, which would treble their time.
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}


class Compiled:
    """A function that is compiled once and kept on disk. A damaged or unwritable cache costs only time."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._loop: Any = None
        self._lock = threading.Lock()

    def __call__(self, *arguments: Any) -> Any:
        """Every call must pass the same types."""
        if self._loop is None:
            with self._lock:
                self._loop = self._loop or self._load(arguments)
        return self._loop(*arguments)

    def _load(self, arguments: tuple[Any, ...]) -> Any:
        import numba  # slow to import, and many runs read no large file

        types = tuple(map(numba.typeof, arguments))
        # Damaged bytes can raise anything while they are unpickled. A fault of our own is raised again below.
        with suppress(Exception):
            cached = numba.njit(self._function, cache=True, **OPTIONS)
            try:
                cached.compile(types)
            except Exception:
                cached.recompile()  # empties the cache
                cached.compile(types)
            return cached
        return numba.njit(self._function, **OPTIONS)
