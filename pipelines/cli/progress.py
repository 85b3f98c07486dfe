"""Progress on stderr: a live bar on a terminal, and plain lines in a log."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import progress as bars
from rich.console import Console

if TYPE_CHECKING:
    from resources.fleet import Progress

_SECONDS_BETWEEN_LINES = 5


@contextmanager
def on_stderr() -> Iterator["Progress"]:
    console = Console(stderr=True)
    columns = (bars.SpinnerColumn(), bars.TextColumn("{task.description}"), bars.BarColumn(), bars.TimeElapsedColumn())
    last_line = time.monotonic()
    with bars.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as live:
        task = live.add_task("starting", total=None)

        def report(doing: str, done: int, total: int) -> None:
            nonlocal last_line
            text = f"{doing} ({done:,} of {total:,})" if total > 1 else doing
            live.update(task, description=text, completed=done, total=total)
            due = time.monotonic() - last_line > _SECONDS_BETWEEN_LINES or doing.startswith("waiting")
            if due and not console.is_terminal:
                console.print(f"... {text}", highlight=False)
                last_line = time.monotonic()

        yield report
