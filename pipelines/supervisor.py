"""Processes that live and die together, with their output in one log."""

import logging
import re
import signal
import subprocess
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

import psutil

from resources.process import die_with_parent

_SECONDS_TO_STOP = 10
_SECONDS_BETWEEN_CENSUSES = 5
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


def _prepare_child() -> None:
    # Dagster stops on SIGTERM only if SIGINT is not ignored, as it is in a shell's background.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    die_with_parent(signal.SIGTERM)


class Supervisor:
    def __init__(self, folder: Path, environment: Mapping[str, str], log: logging.Logger) -> None:
        self._folder, self._environment, self._log = folder, environment, log
        self._children: dict[str, subprocess.Popen[str]] = {}
        self._descendants: set[psutil.Process] = set()
        self._next_census = 0.0

    def start(self, name: str, command: Sequence[str]) -> None:
        child = self._children[name] = subprocess.Popen(
            command,
            cwd=self._folder,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            preexec_fn=_prepare_child,
        )
        self._log.info("The %s has started, as process %d.", name, child.pid)
        threading.Thread(target=self._copy_to_log, args=[child.stdout], daemon=True).start()

    def _copy_to_log(self, output: IO[str]) -> None:
        for line in output:
            self._log.info("%s", _COLOUR.sub("", line.rstrip()))

    def death(self) -> str | None:
        """Which process has ended, and how; None while all live."""
        for name, child in self._children.items():
            if (code := child.poll()) is not None:
                return f"the {name} " + (f"was killed by signal {-code}" if code < 0 else f"ended with code {code}")
        # Those of a child that dies are adopted by another process, so they are noted beforehand.
        if time.monotonic() > self._next_census:
            self._take_census()
        return None

    def _take_census(self) -> None:
        self._descendants = {*filter(_lives, self._descendants), *psutil.Process().children(recursive=True)}
        self._next_census = time.monotonic() + _SECONDS_BETWEEN_CENSUSES

    def stop(self) -> None:
        """Terminates them and all that they started, and kills what outlasts a few seconds."""
        self._take_census()
        for process in self._descendants:
            with suppress(psutil.Error):
                process.terminate()
        deadline = time.monotonic() + _SECONDS_TO_STOP
        while any(map(_lives, self._descendants)) and time.monotonic() < deadline:
            time.sleep(0.1)
        for process in self._descendants:
            with suppress(psutil.Error):
                process.kill()
        for child in self._children.values():
            child.wait()


def _lives(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False
