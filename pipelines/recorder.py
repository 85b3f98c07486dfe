"""Recording a command's night in Dagster, beside the night itself.

Loading Dagster and logging the events take as long as a small fleet's whole night. So the command runs the stages,
and sends their outcomes to a second process, which plays them into Dagster as a run of one step (`recording.py`).
"""

import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from assets.outcomes import Outcome
from pipelines.run_note import RunNote

# Not `-m`, which would let an `assets` or `sql` in the user's working folder shadow ours.
_PROGRAM = """
import gc, sys
gc.set_threshold(1_000_000)
sys.path[:] = sys.argv[2:]
from pipelines.recording import main
main(int(sys.argv[1]))
"""


@dataclass(frozen=True)
class Start:
    folder: Path
    run: RunNote
    asset_prefix: str | None = None
    keep_runs: int | None = None  # None prunes nothing
    tags: dict[str, str] = field(default_factory=dict)
    abandoned: RunNote | None = None


@dataclass(frozen=True)
class Failed:
    cause: str


Message = Start | Outcome | Failed


class Recorder:
    """Takes a `Start`, then each stage's `Outcome`, and last a `Failed` if the run has. Sending never waits."""

    def __init__(self) -> None:
        self._messages: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._failure: str | None = None
        self.started = False
        self._process: subprocess.Popen[bytes] | None = None
        # Where Dagster is loaded already, a process would only load it again.
        work = self._record_here if "dagster" in sys.modules else self._record_in_a_process
        self._thread = threading.Thread(target=work, name="recorder", daemon=True)
        self._thread.start()

    def send(self, message: Message) -> None:
        self.started = True
        self._messages.put(message)

    def finish(self, seconds: float) -> str | None:
        """Waits that long for all to be recorded. Returns why it was not."""
        self._messages.put(None)
        self._thread.join(seconds if self.started else 0)
        if not self._thread.is_alive():
            return self._failure
        if self._process:
            self._process.kill()
        return "it did not answer" if self.started else None

    def _record_here(self) -> None:
        from pipelines.recording import record

        self._failure = record(iter(self._messages.get, None))

    def _record_in_a_process(self) -> None:
        try:
            with tempfile.TemporaryFile() as said:
                self._process = process = subprocess.Popen(
                    [sys.executable, "-c", _PROGRAM, str(os.getpid()), *sys.path],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=said,
                    start_new_session=True,  # Ctrl-C is for the night, and is to be recorded too
                )
                assert process.stdin
                with suppress(BrokenPipeError), process.stdin:
                    for message in iter(self._messages.get, None):
                        pickle.dump(message, process.stdin)
                        process.stdin.flush()
                    pickle.dump(None, process.stdin)
                if code := process.wait():
                    said.seek(0)
                    lines = said.read().decode(errors="replace").splitlines()
                    self._failure = lines[-1] if lines else f"its recorder ended with code {code}"
        except Exception as error:
            self._failure = str(error)
