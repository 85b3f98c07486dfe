"""How `fleetlife check` shows what it took each table for, so that a person can spot a misreading."""

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import sql
from resources.store import Store

_MOST_TABLES, _MOST_AIRCRAFT, _MOST_NAMES = 40, 25, 12
_OPEN_ENDED = ("indicator", "sample", "measure", "attribute")


@dataclass(frozen=True)
class Totals:
    """Of one aircraft, in files that have the same columns."""

    first_path: str
    files: int
    tail_number: str | None
    first_day: date | None
    last_day: date | None
    amounts: list[tuple[str, float]]


def _summary(totals: list[Totals]) -> str:
    amounts: Counter[str] = Counter()
    for aircraft in totals:
        amounts.update(dict(aircraft.amounts))
    days = [day for aircraft in totals for day in (aircraft.first_day, aircraft.last_day) if day]
    words = [f"{amount:,.2f}".rstrip("0").rstrip(".") + f" {what}" for what, amount in amounts.items()]
    return ", ".join(words) + (f"; {min(days)} to {max(days)}" if days else "")


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more


def _columns(store: Store, path: str) -> Iterator[str]:
    columns = store.rows(
        "SELECT header, name, read_as FROM inbox.columns_read WHERE path = ? GROUP BY ALL ORDER BY min(place), header",
        [path],
    )
    named = [(header, name, read_as) for header, name, read_as in columns if name and name not in _OPEN_ENDED]
    width = max((len(header) for header, _, _ in named), default=0)
    for header, name, read_as in named:
        yield f"  {header:{width}}  is {name}" + (f" ({read_as})" if read_as else "")
    for meaning in (*_OPEN_ENDED, None):
        if headers := [header for header, name, _ in columns if name == meaning]:
            yield f"  {f'{meaning}s' if meaning else 'not read'}: {_some(headers)}"


def understood(store: Store) -> Iterator[str]:
    """For each table: its totals, the columns taken with their units, and its totals by aircraft."""
    every_total = (Totals(*row) for row in store.rows(sql.text("reads/tables_understood")))
    tables = [list(totals) for _, totals in itertools.groupby(every_total, key=lambda totals: totals.first_path)]
    for totals in tables[:_MOST_TABLES]:
        path, others = totals[0].first_path, totals[0].files - 1
        yield f"{path}{f' and {others:,} more like it' if others else ''}: {_summary(totals)}"
        yield from _columns(store, path)
        by_tail = [aircraft for aircraft in totals if aircraft.tail_number]
        yield from (f"  {aircraft.tail_number}: {_summary([aircraft])}" for aircraft in by_tail[:_MOST_AIRCRAFT])
        if rest := by_tail[_MOST_AIRCRAFT:]:
            yield f"  {len(rest):,} more aircraft: {_summary(rest)}"
    if len(tables) > _MOST_TABLES:
        yield f"... and {len(tables) - _MOST_TABLES:,} more tables; check one by giving its file"
    recorded = "SELECT tail_number, count(*), total(hours), min(started_at), max(ended_at) FROM work.pieces GROUP BY 1"
    for tail, count, hours, start, end in store.rows(f"{recorded} ORDER BY 1 LIMIT {_MOST_AIRCRAFT}"):
        span = f"{start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M} UTC"
        yield f"hums, {tail}: {count:,} recordings, {hours:,.2f} hours; {span}"
