"""What reading one inbox file gives."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import pyarrow as pa

from fleetlife.arrays import Floats

MOST_ISSUES = 20  # of one kind, for one file


@dataclass(frozen=True)
class Issue:
    """Something wrong in a file. `line` counts from 1, as an editor or a spreadsheet shows it."""

    line: int | None
    severity: Literal["error", "warning"]
    message: str


@dataclass(frozen=True)
class RecordedFlight:
    """One flight reduced to what is kept of it. Times are UTC, without a zone."""

    tail_number: str
    started_at: datetime
    ended_at: datetime
    hours: float
    signals: list[str]
    samples: Floats  # valid samples of each signal
    moments: Floats  # (signals, 4): mean, variance, skewness, kurtosis; NaN where undefined
    altitude_profile: Floats | None


@dataclass(frozen=True)
class FileResult:
    """A skipped or rejected file has a reason and no content."""

    status: Literal["loaded", "skipped", "rejected"]
    reason: str | None = None
    issues: list[Issue] = field(default_factory=list)
    flights: list[RecordedFlight] = field(default_factory=list)
    rows: pa.Table | None = None


class Unreadable(ValueError):
    """Rejects the file. Each issue names a line and a cause."""

    def __init__(self, message: str, line: int | None = None, more: list[Issue] | None = None) -> None:
        super().__init__(f"line {line}: {message}" if line else message)
        self.issues = [Issue(line, "error", message), *(more or [])]

    @classmethod
    def of(cls, issues: list[Issue]) -> "Unreadable":
        first, *others = sorted(issues, key=lambda issue: issue.line or 0)[:MOST_ISSUES]
        return cls(first.message, first.line, others)


class NoData(Exception):
    """Skips the file, for the reason given."""
