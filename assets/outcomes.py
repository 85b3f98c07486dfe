"""What a stage leaves for Dagster to show. It is plain data, so that it can pass to another process."""

from dataclasses import dataclass, field
from typing import Any

from resources.errors import NightHeld

UNDELIVERED = "undelivered"  # the key of metadata that says why a notice still waits


@dataclass(frozen=True)
class Check:
    name: str
    blocking: bool  # else it only warns: the forecasts that it touches carry a flag of their own
    offending_rows: int
    examples: str  # of those rows, as JSON
    message: str | None = None  # why a blocking check has failed


@dataclass(frozen=True)
class Outcome:
    stage: str
    metadata: dict[str, Any]
    plots: dict[str, str] = field(default_factory=dict)  # as Markdown
    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    tails: list[str] = field(default_factory=list)  # all of the fleet's, from the stage that learns them
    partitions: list[str] = field(default_factory=list)  # those that a run of the whole stage has filled

    def stop_if_blocked(self) -> None:
        for check in self.checks:
            if check.blocking and check.offending_rows:
                raise NightHeld(check.message)
