"""Ending a run that is terminated or hangs.

The store and the warehouse are safe against a kill at any moment. So the process does not unwind, which a hung
run could not do: a thread of its own says why, and ends it.
"""

import faulthandler
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

_LOOK_EVERY_SECONDS = 0.2
_SECONDS_FOR_LAST_WORDS = 6
_GRACE_SECONDS = 60
_SHOW_CURSOR = "\x1b[?25h"
_terminated = threading.Event()


@contextmanager
def noting_termination() -> Iterator[None]:
    """SIGTERM is only noted, for a watchdog to act on."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, lambda *_: _terminated.set())
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous or signal.SIG_DFL)


class Watchdog:
    """`last_words` is told why the run ends, and has a few seconds to pass that on."""

    def __init__(self, timeout_hours: float, last_words: Callable[[str], None]) -> None:
        self._timeout_hours, self._last_words = timeout_hours, last_words
        self._began = time.time()
        self._finished = threading.Event()
        self._deadline = float("inf")

    def restart_clock(self) -> None:
        seconds = 3600 * self._timeout_hours
        self._deadline = time.monotonic() + seconds
        # Code that hangs with Python's lock held stops the thread too. This ends the process without that lock.
        faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, exit=True, file=2)

    @contextmanager
    def watching(self) -> Iterator["Watchdog"]:
        thread = threading.Thread(target=self._watch, name="watchdog", daemon=True)
        with noting_termination():
            self.restart_clock()
            thread.start()
            try:
                yield self
            finally:
                self._finished.set()
                thread.join()
                faulthandler.cancel_dump_traceback_later()

    def _watch(self) -> None:
        while not self._finished.is_set():
            if _terminated.is_set():
                self._end("it was terminated (SIGTERM)", 128 + signal.SIGTERM)
            if time.monotonic() > self._deadline:
                self._end(f"it timed out after {self._timeout_hours:g} hours (schedule.timeout_hours)", 1)
            self._finished.wait(_LOOK_EVERY_SECONDS)

    def _end(self, cause: str, exit_code: int) -> NoReturn:
        try:
            speaking = threading.Thread(target=self._last_words, args=[cause], daemon=True)
            speaking.start()
            speaking.join(_SECONDS_FOR_LAST_WORDS)
            self._kill_children()
            line = f"{_SHOW_CURSOR if os.isatty(2) else ''}fleetlife: the run was ended: {cause}\n"
            os.write(2, line.encode())
        finally:
            os._exit(exit_code)

    def _kill_children(self) -> None:
        """Those that the run started, such as a workbook's reader."""
        import psutil

        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if child.create_time() >= self._began - 1:
                    child.kill()
