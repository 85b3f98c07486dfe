"""Earlier names of aircraft and of part numbers, each followed to the name of today."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import pyarrow as pa

from fleetlife.identifiers import folded, folded_tail
from resources.settings import EVERY_PART, Settings
from resources.store.database import Store

_UNDATED = date.min


@dataclass(frozen=True)
class Renaming:
    kind: str  # tail or part
    former: str
    current: str
    until: date | None = None  # from this day the former name is another aircraft's


@dataclass(frozen=True)
class AircraftRow:
    tail_number: str
    former_tail_number: str | None
    valid_from: date
    is_retired: bool


def part_renamings(settings: Settings) -> Iterator[Renaming]:
    successors = {
        folded(former): name.strip()
        for name, part in sorted(settings.parts.items())
        for former in part.supersedes
        if folded(name) not in (EVERY_PART, folded(former))
    }
    for former, successor in successors.items():
        chain = [successor]
        while (newer := successors.get(folded(chain[-1]))) and newer not in chain:
            chain.append(newer)
        # Numbers that supersede each other are one part too, under the last in the alphabet.
        current = max(chain[chain.index(newer) :]) if newer else chain[-1]
        if folded(current) != former:
            yield Renaming("part", former, current)


def tail_renamings(rows: list[AircraftRow]) -> Iterator[Renaming]:
    """`rows` are in the order of their dates. A row may repeat the former tail of the row before."""
    changes: dict[tuple[str, str], AircraftRow] = {}
    for row in rows:
        if row.former_tail_number and folded_tail(row.former_tail_number) != folded_tail(row.tail_number):
            changes.setdefault((folded_tail(row.former_tail_number), folded_tail(row.tail_number)), row)
    for (former, _), change in changes.items():
        yield Renaming("tail", former, _latest_name(change, changes), _taken_again(former, change, rows))


def _latest_name(change: AircraftRow, changes: dict[tuple[str, str], AircraftRow]) -> str:
    """Follow an aircraft through its later registrations."""
    followed = [change]
    while True:
        last = followed[-1]
        later = [
            row
            for (former, _), row in changes.items()
            if former == folded_tail(last.tail_number)
            and row not in followed
            and (row.valid_from > last.valid_from or _UNDATED in (row.valid_from, last.valid_from))
        ]
        if not later:
            return last.tail_number
        followed.append(later[0])


def _taken_again(former: str, change: AircraftRow, rows: list[AircraftRow]) -> date | None:
    """The day from which a registration that was given up is in use again."""
    for row in rows:
        is_swap = row.valid_from == change.valid_from and row.former_tail_number is not None
        is_later = change.valid_from != _UNDATED and (row.valid_from > change.valid_from or is_swap)
        if is_later and folded_tail(row.tail_number) == former and not row.is_retired:
            return row.valid_from
    return None


def spell_identifiers(store: Store, settings: Settings) -> None:
    """Set up the macros `spelled` and `tail_at`, which follow `supersedes` and `former_tail_number`."""
    store.execute("CREATE OR REPLACE TABLE work.renamings (kind TEXT, former TEXT, current TEXT, until DATE)")
    aircraft = store.rows(
        "SELECT tail_number, former_tail_number, coalesce(valid_from, DATE '0001-01-01'), status = 'retired' "
        "FROM inbox.aircraft ORDER BY 3, 1, 2"
    )
    renamings = [*part_renamings(settings), *tail_renamings([AircraftRow(*row) for row in aircraft])]
    store.insert("work.renamings", pa.Table.from_pylist([vars(renaming) for renaming in renamings]))
    store.transform("identifiers")
    if any(renaming.until for renaming in renamings):
        store.transform("reused_tails")
