"""Ending a run that is terminated or hangs.

The store and the warehouse are safe against a kill at any moment. So the process does not unwind, which a hung
run could not do: a thread of its own says why, and ends it.
"""

import faulthandler
import os
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

_LOOK_EVERY_SECONDS = 0.2
_SECONDS_FOR_LAST_WORDS = 6
_GRACE_SECONDS = 60
_STDERR = 2
_SHOW_CURSOR = "\x1b[?25h"
TERMINATED = "it was terminated (SIGTERM)"


class _Signals:
    """The signals that this process has received.

    Dagster swaps SIGTERM's handler for its own around each step. But whatever the handler, Python writes the number
    of each signal to its wake-up socket, and does so even while the main thread is stuck.
    """

    def __init__(self) -> None:
        self._received: socket.socket | None = None

    @contextmanager
    def noting(self) -> Iterator[None]:
        """SIGTERM does not kill the process meanwhile. It is noted, for a watchdog to act on."""
        if self._received or threading.current_thread() is not threading.main_thread():
            yield
            return
        received, wake_up = socket.socketpair()
        with received, wake_up:
            received.setblocking(False)
            wake_up.setblocking(False)
            self._received = received
            previous_socket = signal.set_wakeup_fd(wake_up.fileno(), warn_on_full_buffer=False)
            previous_handler = signal.signal(signal.SIGTERM, lambda *_: None)
            try:
                yield
            finally:
                signal.signal(signal.SIGTERM, previous_handler or signal.SIG_DFL)
                signal.set_wakeup_fd(previous_socket)
                self._received = None

    def terminated(self) -> bool:
        with suppress(OSError):
            return self._received is not None and signal.SIGTERM in self._received.recv(1 << 16, socket.MSG_PEEK)
        return False


signals = _Signals()


class Watchdog:
    """`last_words` is told why the run ends, and has a few seconds to pass that on."""

    def __init__(self, timeout_hours: float, last_words: Callable[[str], None]) -> None:
        self._timeout_hours, self._last_words = timeout_hours, last_words
        self._began = time.time()
        self._finished = threading.Event()
        self._deadline = float("inf")
        self._stderr = _STDERR

    def restart_clock(self) -> None:
        seconds = 3600 * self._timeout_hours
        self._deadline = time.monotonic() + seconds
        # Code that hangs with Python's lock held stops the thread too. This ends the process without that lock.
        faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, exit=True, file=self._stderr)

    @contextmanager
    def watching(self) -> Iterator["Watchdog"]:
        thread = threading.Thread(target=self._watch, name="watchdog", daemon=True)
        with signals.noting():
            self._stderr = os.dup(_STDERR)  # Dagster redirects it during a step
            self.restart_clock()
            thread.start()
            try:
                yield self
            finally:
                self._finished.set()
                thread.join()
                faulthandler.cancel_dump_traceback_later()
                os.close(self._stderr)

    def _watch(self) -> None:
        while True:
            finished = self._finished.wait(_LOOK_EVERY_SECONDS)
            if signals.terminated():  # Dagster may have stopped the run for it already, but has told nobody
                self._end(TERMINATED, 128 + signal.SIGTERM)
            if finished:
                return
            if time.monotonic() > self._deadline:
                self._end(f"it timed out after {self._timeout_hours:g} hours (schedule.timeout_hours)", 1)

    def _end(self, cause: str, exit_code: int) -> NoReturn:
        try:
            speaking = threading.Thread(target=self._last_words, args=[cause], daemon=True)
            speaking.start()
            speaking.join(_SECONDS_FOR_LAST_WORDS)
            self._kill_children()
            line = f"{_SHOW_CURSOR if os.isatty(self._stderr) else ''}fleetlife: the run was ended: {cause}\n"
            os.write(self._stderr, line.encode())
        finally:
            os._exit(exit_code)

    def _kill_children(self) -> None:
        """Those that the run started, such as a workbook's reader."""
        import psutil

        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if child.create_time() >= self._began - 1:
                    child.kill()
