"""What `fleetlife check` prints."""

from dataclasses import dataclass

from pipelines.cli.summary import file_counts, plain
from resources.store import Store

_FINDINGS_A_RULE = 50


@dataclass(frozen=True)
class Findings:
    text: str
    errors: int


def findings(store: Store) -> Findings:
    """Errors first. A rule that finds very many shows its first and counts the rest."""
    lines = []
    ranked = "SELECT *, row_number() OVER (PARTITION BY rule, severity ORDER BY path, line) AS n FROM data_issues"
    for severity, path, line, message in store.rows(
        f"SELECT severity, path, line, message FROM ({ranked}) WHERE n <= {_FINDINGS_A_RULE} ORDER BY ALL"
    ):
        lines.append(f"{severity}: {path}{f', line {line}' if line else ''}: {message}")
    for rule, more in store.rows(
        f"SELECT rule, count(*) FROM ({ranked}) WHERE n > {_FINDINGS_A_RULE} GROUP BY 1 ORDER BY 1"
    ):
        lines.append(f"... and {more:,} more of the kind {rule}")
    skipped = store.rows("SELECT status, path, reason FROM files WHERE status IN ('skipped', 'duplicate') ORDER BY ALL")
    lines += [f"{status}: {path}: {reason}" for status, path, reason in skipped[:_FINDINGS_A_RULE]]
    counts = dict(store.rows("SELECT severity, count(*) FROM data_issues GROUP BY severity"))
    errors, warnings = counts.get("error", 0), counts.get("warning", 0)
    lines.append(f"The settings are valid. {file_counts(store)} Errors: {errors:,}. Warnings: {warnings:,}.")
    return Findings("\n".join(map(plain, lines)), errors)
