"""One file on its way through the intake, with the settings that apply to it and what has been noticed in it."""

from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any, Literal

from resources.intake.options import IntakeOptions
from resources.intake.results import MOST_ISSUES, Issue


@dataclass(frozen=True)
class Source:
    data: bytes
    path: PurePosixPath  # below inbox/; an archive's member stands where the archive does
    options: IntakeOptions
    issues: list[Issue] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.path.parts[0]

    @property
    def section(self) -> Any:
        return getattr(self.options, self.kind)

    def setting(self, key: Literal["date_order", "decimal", "encoding"]) -> str | None:
        return getattr(self.section, key) or getattr(self.options, key)

    def warn(self, message: str, line: int | None = None) -> None:
        if len(self.issues) < MOST_ISSUES:
            self.issues.append(Issue(line, "warning", message))
