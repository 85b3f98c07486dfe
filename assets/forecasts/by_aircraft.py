"""Work on each aircraft's stored part forecasts, and its rows."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import pandas as pd

from fleetlife.forecasting.aircraft import Aircraft, systems_on
from resources.fleet import Fleet
from resources.store import Store
from resources.store.scratch import PartForecasts

Result = TypeVar("Result")


def registered_tails(fleet: Fleet) -> list[str]:
    return fleet.store.column("SELECT tail_number FROM installations GROUP BY 1 ORDER BY folded('tail', tail_number)")


def for_each_aircraft(
    fleet: Fleet, doing: str, work: Callable[[Aircraft], Result], tails: Sequence[str]
) -> Iterator[Result]:
    kept = PartForecasts(fleet.store)
    for done, tail in enumerate(tails):
        fleet.progress(doing, done, len(tails))
        parts = kept.load(tail)
        by_type = {name: fleet.settings.has_system(tail, name) for name in fleet.systems}
        yield work(Aircraft(parts, systems_on(parts, fleet.systems, by_type)))


def insert_tables(store: Store, results: Iterable[Mapping[str, pd.DataFrame]]) -> None:
    """Each result has rows by the name of their table."""
    tables = defaultdict(list)
    for result in results:
        for name, rows in result.items():
            if len(rows):
                tables[name].append(rows)
    for name, frames in tables.items():
        store.insert(name, pd.concat(frames, ignore_index=True))
