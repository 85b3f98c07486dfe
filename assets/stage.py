"""A stage is one step of the job: a function of the open fleet, which becomes a Dagster asset.

The stages are plain functions so that `fleetlife check` and the backtest run the very code that the night does.
"""

import inspect
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from resources.errors import FleetError
from resources.fleet import Fleet

Metadata = dict[str, Any]
Outside = Callable[[Fleet], object]
INBOX = "inbox"


@dataclass(frozen=True, eq=False)
class Stage:
    function: Callable[..., Metadata]
    group: str
    after: tuple["Stage", ...]
    tables: tuple[str, ...]  # of the warehouse; emptied before the function fills them
    checks: tuple[str, ...]  # SQL files that return the offending rows
    own_transactions: bool
    outside: Outside | None  # a fingerprint of what it reads beside the settings and other stages' results

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def description(self) -> str:
        return inspect.getdoc(self.function) or ""

    @cached_property
    def _upstream(self) -> tuple["Stage", ...]:
        return tuple(dict.fromkeys(stage for parent in self.after for stage in (*parent._upstream, parent)))

    def upstream(self) -> list["Stage"]:
        """Everything it depends on, each after its own inputs."""
        return list(self._upstream)

    def inputs(self, fleet: Fleet) -> str:
        """Changes when the settings or the files that it reads do."""
        return f"{fleet.settings_fingerprint} {self.outside(fleet) if self.outside else ''}"

    def __call__(self, fleet: Fleet, *arguments: Any) -> Metadata:
        """Run it, all or nothing."""
        store = fleet.store
        fleet.progress(self.name.replace("_", " "), 0, 1)
        self.require_fresh_inputs(fleet)
        turn = store.value("SELECT coalesce(max(turn), 0) + 1 FROM work.finished")
        # Arrays in scratch files are not rolled back, so a stage that is cut short must count as not run.
        store.execute("UPDATE work.finished SET inputs = NULL WHERE stage = ?", [self.name])
        with nullcontext() if self.own_transactions else store.transaction():
            if not self.own_transactions:
                store.empty(*self.tables)
            metadata = self.function(fleet, *arguments)
            store.execute("DELETE FROM work.finished WHERE stage = ?", [self.name])
            store.execute("INSERT INTO work.finished VALUES (?, ?, ?)", [self.name, self.inputs(fleet), turn])
        return metadata

    def require_fresh_inputs(self, fleet: Fleet) -> None:
        """Materialising part of the graph must not mix the results of two runs."""
        finished = fleet.store.rows("SELECT stage, inputs, turn FROM work.finished")
        inputs, turn = {name: given for name, given, _ in finished}, {name: turn for name, _, turn in finished}
        for needed in (stage for stage in self._upstream if stage.group != INBOX):
            last_parent = max((turn[parent.name] for parent in needed.after if parent.group != INBOX), default=0)
            if inputs.get(needed.name) != needed.inputs(fleet) or turn[needed.name] < last_parent:
                raise FleetError(
                    f"{self.name} needs {needed.name}, which is missing or out of date. "
                    "Materialise it and what follows it, or run the nightly job."
                )


def stage(
    group: str,
    *,
    after: Iterable[Stage] = (),
    tables: Sequence[str] = (),
    checks: Sequence[str] = (),
    own_transactions: bool = False,
    outside: Outside | None = None,
) -> Callable[[Callable[..., Metadata]], Stage]:
    paths = tuple(name if name.startswith("checks/") else f"checks/results/{name}" for name in checks)
    return lambda function: Stage(function, group, tuple(after), tuple(tables), paths, own_transactions, outside)


def run_through(fleet: Fleet, last: Stage, *, read_inbox: bool = True) -> None:
    """Run a stage and all that it needs, without Dagster."""
    for step in [*last.upstream(), last]:
        if read_inbox or step.group != INBOX:
            step(fleet)
