"""The records that the store holds for each file: putting them in, and taking them out."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import pyarrow as pa

import sql
from resources.intake import FileResult
from resources.intake.inbox import HUMS, OTHER
from resources.intake.kinds import KINDS
from resources.intake.recorded_flight import flight_tables
from resources.intake.results import joined_tables
from resources.store.database import Store
from resources.store.entries import Entry, Examined

AMONG_PATHS = "path IN (SELECT unnest(?::VARCHAR[]))"
_FLIGHT_TABLES = ("recordings", "moments")


def _delete(store: Store, table: str, paths: list[str], condition: str = "true") -> None:
    if paths:
        store.execute(f"DELETE FROM inbox.{table} WHERE {condition} AND {AMONG_PATHS}", [paths])


def forget(store: Store, kind: str, paths: list[str]) -> None:
    """Remove these files' entries, issues and records."""
    records = _FLIGHT_TABLES if kind == HUMS else () if kind == OTHER else KINDS[kind].tables
    for table in ("files", "issues", *records):
        _delete(store, table, paths)


def _issue_rows(entry: Entry, result: FileResult) -> Iterator[dict[str, Any]]:
    issues = [asdict(issue) for issue in result.issues]
    if entry.stale:
        standing = "The flights read from it before" if entry.kind == HUMS else "Its last good rows"
        message = f"{standing} stand, and may be stale: {entry.stale}."
        message += "" if entry.kind == HUMS else " To withdraw it, take it out of the inbox."
        issues.append({"line": None, "severity": "error", "message": message})
    return (issue | {"path": entry.path, "of_refused_version": entry.stale is not None} for issue in issues)


def _insert_records(store: Store, results: Mapping[str, FileResult]) -> None:
    pieces = [
        {name: rows.append_column("path", pa.repeat(path, rows.num_rows)) for name, rows in result.tables.items()}
        for path, result in results.items()
    ]
    flights = flight_tables({path: result.flights for path, result in results.items()})
    for table, rows in (joined_tables(pieces) | flights).items():
        store.insert(f"inbox.{table}", rows)


def _has_other_flights(entry: Entry, known: Entry) -> bool:
    """Whether a recording's name now has other content, which may be a correction or another flight."""
    return (
        entry.kind == HUMS and entry.status == "loaded" and known.holds_records and entry.good_hash != known.good_hash
    )


def _archive_earlier_flights(store: Store, earlier: list[Entry]) -> None:
    """Move their flights to entries of their own, out of the way of the files that have taken their names."""
    renamed = [
        {
            "path": entry.path,
            "archived_as": f"{entry.path}#{(entry.good_hash or '')[:12]}",
            "was_present": entry.present,
        }
        for entry in earlier
    ]
    forget(store, HUMS, [str(row["archived_as"]) for row in renamed])
    store.execute("CREATE OR REPLACE TEMP TABLE renamed (path VARCHAR, archived_as VARCHAR, was_present BOOLEAN)")
    store.insert("renamed", renamed)
    store.transform("archive_flights")


def keep(store: Store, kind: str, examined: list[Examined], known: Mapping[str, Entry] | None = None) -> None:
    """Store what was read, in place of what the `known` entries held, in one transaction.

    An entry that is stale, or has no result, keeps its records.
    """
    known = known or {}
    fresh = {entry.path: result for entry, result in examined if result and not entry.stale}
    earlier = [known[e.path] for e, _ in examined if e.path in known and _has_other_flights(e, known[e.path])]
    with store.transaction():
        if earlier:
            _archive_earlier_flights(store, earlier)
        forget(store, kind, [path for path in fresh if path in known])
        _delete(store, "files", [entry.path for entry, _ in examined if entry.path not in fresh])
        _delete(store, "issues", [entry.path for entry, _ in examined if entry.stale], "of_refused_version")
        store.insert("inbox.files", pa.Table.from_pylist([vars(entry) for entry, _ in examined]))
        issues = [row for entry, result in examined if result for row in _issue_rows(entry, result)]
        store.insert("inbox.issues", pa.Table.from_pylist(issues))
        _insert_records(store, fresh)
        if earlier:
            store.execute(sql.text("transforms/drop_corrected_flights"))
