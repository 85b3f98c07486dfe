"""A stage is one step of the job: a function of the open fleet, which becomes a Dagster asset.

The stages are plain functions so that `fleetlife check` and the backtest run the very code that the night does.
"""

import inspect
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from resources.errors import FleetError
from resources.fleet import Fleet

Metadata = dict[str, Any]
INBOX = "inbox"


@dataclass(frozen=True, eq=False)
class Stage:
    function: Callable[..., Metadata]
    group: str
    after: tuple["Stage", ...]
    tables: tuple[str, ...]  # of the warehouse; emptied before the function fills them
    checks: tuple[str, ...]  # SQL files that return the offending rows
    own_transactions: bool

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def description(self) -> str:
        return inspect.getdoc(self.function) or ""

    def upstream(self) -> list["Stage"]:
        """Everything it depends on, each after its own inputs."""
        return list(dict.fromkeys(each for parent in self.after for each in [*parent.upstream(), parent]))

    def __call__(self, fleet: Fleet, *arguments: Any) -> Metadata:
        """Run it, all or nothing."""
        store = fleet.store
        fleet.progress(self.name.replace("_", " "), 0, 1)
        self.require_fresh_inputs(fleet)
        with nullcontext() if self.own_transactions else store.transaction():
            if not self.own_transactions:
                store.empty(*self.tables)
            metadata = self.function(fleet, *arguments)
            store.execute("DELETE FROM work.finished WHERE stage = ?", [self.name])
            store.execute(
                "INSERT INTO work.finished SELECT ?, ?, coalesce(max(turn), 0) + 1 FROM work.finished",
                [self.name, fleet.settings.fingerprint()],
            )
        return metadata

    def require_fresh_inputs(self, fleet: Fleet) -> None:
        """Materialising part of the graph must not mix the results of two runs."""
        rows = fleet.store.rows(
            "SELECT stage, turn FROM work.finished WHERE settings = ?", [fleet.settings.fingerprint()]
        )
        turn = dict(rows)
        for each in self.upstream():
            inputs = (turn.get(parent.name, 0) for parent in each.after if parent.group != INBOX)
            if each.group != INBOX and turn.get(each.name, 0) <= max(inputs, default=0):
                raise FleetError(
                    f"{self.name} needs {each.name}, which is missing or out of date. "
                    "Materialise it and what follows it, or run the nightly job."
                )


def stage(
    group: str,
    *,
    after: Iterable[Stage] = (),
    tables: Sequence[str] = (),
    checks: Sequence[str] = (),
    own_transactions: bool = False,
) -> Callable[[Callable[..., Metadata]], Stage]:
    paths = tuple(name if name.startswith("checks/") else f"checks/results/{name}" for name in checks)
    return lambda function: Stage(function, group, tuple(after), tuple(tables), paths, own_transactions)


def run_through(fleet: Fleet, last: Stage, *, read_inbox: bool = True) -> None:
    """Run a stage and all that it needs, without Dagster."""
    for each in [*last.upstream(), last]:
        if read_inbox or each.group != INBOX:
            each(fleet)
