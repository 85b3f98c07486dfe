"""What reading one inbox file gives."""

from dataclasses import dataclass, field
from typing import Literal

import pyarrow as pa

from resources.intake.recorded_flight import RecordedFlight

MOST_ISSUES = 20  # of one kind, for one file


@dataclass(frozen=True)
class Issue:
    """Something wrong in a file. `line` counts from 1, as an editor or a spreadsheet shows it."""

    line: int | None
    severity: Literal["error", "warning"]
    message: str


@dataclass(frozen=True)
class FileResult:
    """A skipped or rejected file has a reason and no content."""

    status: Literal["loaded", "skipped", "rejected"]
    reason: str | None = None
    issues: list[Issue] = field(default_factory=list)
    flights: list[RecordedFlight] = field(default_factory=list)
    tables: dict[str, pa.Table] = field(default_factory=dict)  # by name in the store's schema `inbox`
    cut_short: bool = False  # its last line is cut, so it may be half saved

    @property
    def rows(self) -> pa.Table | None:
        """The table of the file's own kind."""
        return next(iter(self.tables.values()), None)


def joined_tables(pieces: list[dict[str, pa.Table]]) -> dict[str, pa.Table]:
    """The rows of several sheets or files, table by table."""
    names = dict.fromkeys(name for piece in pieces for name in piece)
    return {
        name: pa.concat_tables([piece[name] for piece in pieces if name in piece], promote_options="default")
        for name in names
    }


class Unreadable(ValueError):
    """Rejects the file. Each issue names a line and a cause."""

    def __init__(self, message: str, line: int | None = None, more: list[Issue] | None = None) -> None:
        super().__init__(f"line {line}: {message}" if line else message)
        self.issues = [Issue(line, "error", message), *(more or [])]

    @classmethod
    def of(cls, issues: list[Issue]) -> "Unreadable":
        first, *others = sorted(issues, key=lambda issue: issue.line or 0)[:MOST_ISSUES]
        return cls(first.message, first.line, others)


class PassingError(Exception):
    """Reading failed for a cause outside the file, such as a lack of memory. It is no verdict: try again."""


class NoData(Exception):
    """Skips the file, for the reason given."""
