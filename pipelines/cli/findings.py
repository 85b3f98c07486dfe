"""The faults that `fleetlife check` prints."""

from dataclasses import dataclass

from resources.store import Store

_FINDINGS_A_RULE = 50
_RANKED = "SELECT *, row_number() OVER (PARTITION BY rule, severity ORDER BY path, line) AS rank FROM data_issues"


@dataclass(frozen=True)
class Findings:
    lines: list[str]
    errors: int
    warnings: int


def findings(store: Store) -> Findings:
    """Errors first. A rule that finds very many shows its first and counts the rest."""
    shown = f"SELECT severity, path, line, message FROM ({_RANKED}) WHERE rank <= {_FINDINGS_A_RULE} ORDER BY ALL"
    lines = [
        f"{severity}: {path}{f', line {line}' if line else ''}: {message}"
        for severity, path, line, message in store.rows(shown)
    ]
    unshown = f"SELECT rule, count(*) FROM ({_RANKED}) WHERE rank > {_FINDINGS_A_RULE} GROUP BY 1 ORDER BY 1"
    lines += [f"... and {count:,} more of the kind {rule}" for rule, count in store.rows(unshown)]
    skipped = store.rows("SELECT status, path, reason FROM files WHERE status IN ('skipped', 'duplicate') ORDER BY ALL")
    lines += [f"{status}: {path}: {reason}" for status, path, reason in skipped[:_FINDINGS_A_RULE]]
    counts = dict(store.rows("SELECT severity, count(*) FROM data_issues GROUP BY severity"))
    return Findings(lines, counts.get("error", 0), counts.get("warning", 0))
