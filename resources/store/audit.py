"""Comparing a run with the last night that was published."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

import duckdb

import sql
from resources.errors import StoreDamaged
from resources.fleet import Fleet
from resources.outputs.warehouse import WAREHOUSE
from resources.store.database import Store

LARGE_LOSS = 0.2  # announced whatever the settings say
# In a small fleet a few ordinary removals are a large share. More than these at once may be a bad export.
_PARTS_THAT_MAY_COME_OFF = 5
_OF_INSTALLED_PARTS = ("parts", "forecasts")
_RECORDS_SEEN_UNTIL = "SELECT least(as_of, newest_record) FROM run"


@dataclass(frozen=True)
class Comparison:
    """A row of the table audit."""

    measure: str
    last_night: int
    tonight: int
    share_lost: float
    large: bool
    held: bool

    def __str__(self) -> str:
        return f"{self.measure.replace('_', ' ')} fell from {self.last_night:,} to {self.tonight:,}"


@dataclass(frozen=True)
class _Counts:
    by_measure: dict[str, int]
    as_of: datetime


def _counts(store: Store) -> _Counts:
    return _Counts(dict(store.rows(sql.text("reads/audit_counts"))), store.value(_RECORDS_SEEN_UNTIL))


def _last_night(fleet: Fleet) -> _Counts | None:
    """From the store, since the warehouse may be a replay. A store just migrated has only the warehouse."""
    if rows := fleet.store.rows("SELECT measure, count, as_of FROM kept.last_night"):
        return _Counts({measure: count for measure, count, _ in rows}, rows[0][2])
    if (path := fleet.folder / WAREHOUSE).exists():
        with suppress(duckdb.Error, StoreDamaged), duckdb.connect() as connection:
            connection.execute(f"ATTACH {sql.literal(str(path))} AS last (TYPE duckdb, READ_ONLY); USE last")
            # 0.1.0 has only `flights`.
            connection.execute("CREATE TEMP VIEW recorded_flights AS FROM last.flights")
            return _counts(Store(connection))
    return None


def _looks_back(fleet: Fleet, last: _Counts) -> bool:
    """A replay of the past has fewer records by design."""
    return bool(fleet.store.value("SELECT replayed AND as_of < ? FROM run", [last.as_of]))


def compare_with_last_night(fleet: Fleet) -> list[Comparison]:
    """Nothing on a first run, or on a replay of the past."""
    last = _last_night(fleet)
    if last is None or _looks_back(fleet, last):
        return []
    hold_loss = fleet.settings.publish.hold_loss
    may_hold = hold_loss is not None and not fleet.accept and not fleet.scenario_folder
    came_off = fleet.store.value(
        "SELECT count(*) FROM installations WHERE installed_at <= $1 AND removed_at >= date_trunc('day', $1)",
        [last.as_of],
    )
    comparisons = []
    for measure, tonight in _counts(fleet.store).by_measure.items():
        before = last.by_measure.get(measure, 0)
        explained = min(came_off, _PARTS_THAT_MAY_COME_OFF) if measure in _OF_INSTALLED_PARTS else 0
        share = max(before - tonight - explained, 0) / max(before, 1)
        over_limit = hold_loss is not None and share >= hold_loss
        comparisons.append(
            Comparison(measure, before, tonight, share, over_limit or share >= LARGE_LOSS, over_limit and may_hold)
        )
    return comparisons


def remember_night(fleet: Fleet) -> None:
    """Make the run that has just been published the one that the next is compared with."""
    store = fleet.store
    [(replayed, audited)] = store.rows("SELECT replayed, EXISTS (FROM audit) FROM run")
    if replayed and not audited and store.rows("FROM kept.last_night"):
        return
    with store.transaction():
        store.execute("DELETE FROM kept.last_night; DELETE FROM kept.recoveries")
        store.execute(
            f"INSERT INTO kept.last_night SELECT *, ({_RECORDS_SEEN_UNTIL}) FROM ({sql.query('reads/audit_counts')})"
        )
