"""Where independent pieces of work run: on this machine's cores, or on a Dask cluster. The results are the same."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.metadata import version
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from resources.errors import SettingsError
from resources.process import prepare_process, usable_cores
from resources.settings.running import ComputeSettings

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")
_MOST_THREADS = 8
# A worker with another version of one of these could give other numbers.
_PACKAGES = ("fleetlife", "numpy", "scipy", "pyarrow")


def one_thread() -> threadpool_limits:
    """BLAS adds up in an order that depends on its threads, so with more, results would depend on the machine."""
    prepare_process()  # for the libraries that are loaded later
    return threadpool_limits(1)


def _versions() -> dict[str, str]:
    return {name: version(name) for name in _PACKAGES}


def _on_worker(function: Callable[[Any, Any], Any], shared: Any, item: Any) -> Any:
    one_thread()
    return function(shared, item)


class Compute:
    """A cluster that fails costs time, never the night's forecasts: its work is done here, and `notes` says so."""

    def __init__(self, settings: ComputeSettings | None = None) -> None:
        self.settings = settings or ComputeSettings()
        self.notes: list[str] = []
        self.done_on_cluster = 0
        self._client: Any = None

    def map(
        self, function: Callable[[Shared, Item], Result], shared: Shared, items: Sequence[Item]
    ) -> Iterator[Result]:
        """`function(shared, item)` for each item, in their order. All must pickle, and none may touch the store."""
        done = 0
        if items and self.settings.scheduler and not self.notes:
            for result in self._on_cluster(function, shared, items):
                done, self.done_on_cluster = done + 1, self.done_on_cluster + 1
                yield result
        with ThreadPoolExecutor(self.settings.threads or min(usable_cores(), _MOST_THREADS)) as pool:
            yield from pool.map(partial(function, shared), items[done:])

    def _on_cluster(self, function: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> Iterator[Any]:
        try:
            import distributed
        except ImportError:
            raise SettingsError("compute.scheduler needs Dask; install Fleetlife as '.[dask]'") from None
        try:
            client = self._connected(distributed)
            # As a task's result, unlike scattered data, it is made again if its worker dies.
            held = client.submit(next, iter([shared]), pure=False)
            futures = client.map(partial(_on_worker, function), [held] * len(items), items, pure=False)
            for future in futures:
                yield self._result(future)
                future.release()
        except Exception as error:  # a fault of our own will be raised again here, with its traceback
            self.notes.append(f"The Dask cluster failed, so its work was done on this machine: {error}")

    def _connected(self, distributed: Any) -> Any:
        if self._client is None:
            wait = self.settings.wait_seconds
            self._client = distributed.Client(self.settings.scheduler, timeout=wait, set_as_default=False)
            self._client.wait_for_workers(1, timeout=wait)
            for worker, theirs in self._client.run(_versions).items():
                if theirs != _versions():
                    raise ConnectionError(f"worker {worker} has {theirs}, and this machine {_versions()}")
        return self._client

    def _result(self, future: Any) -> Any:
        """Dask would wait for ever for a worker to come back."""
        last_worker = time.monotonic()
        while True:
            try:
                return future.result(timeout=1)
            except TimeoutError:
                if self._client.status == "running" and self._client.nthreads():
                    last_worker = time.monotonic()
                elif time.monotonic() - last_worker > self.settings.wait_seconds:
                    raise ConnectionError("it has no worker left") from None

    def close(self) -> None:
        if self._client is not None:
            self._client.close()
