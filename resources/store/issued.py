"""Past forecasts. Those that a night issued are a record, which no run of another date changes.

The store and the warehouse hold a bounded number of rows. Dates beyond that move, whole, to Parquet files in history/.
"""

from datetime import date
from pathlib import Path

import sql
from resources.files import written_whole
from resources.store.database import HISTORY, Store

HISTORY_FOLDER = "history"
_SOURCES = {"part_rul_history": "part_rul", "system_rul_history": "system_rul"}
_LATEST_DATES_HELD = 2  # the report compares tonight with the night before


def _may_keep(store: Store, day: date, replayed: bool) -> bool:
    """Only the date that was issued last is still open: the same records may be run again, corrected."""
    issued = store.column("SELECT as_of_date FROM kept.forecast_dates WHERE NOT replayed ORDER BY turn")
    return day not in issued or (not replayed and day == issued[-1])


def keep_forecasts(store: Store) -> None:
    """Add this run's forecasts to the history, with the columns that both have."""
    [(day, replayed)] = store.rows("SELECT as_of_date, replayed FROM run")
    if not _may_keep(store, day, replayed):
        return
    turn, rows = store.value("SELECT coalesce(max(turn), 0) + 1 FROM kept.forecast_dates"), 0
    with store.transaction():
        for history, kept in HISTORY.items():
            columns = [column for column, *_ in store.execute(f"FROM {kept} LIMIT 0").description]
            tonight = f"{_SOURCES[history]} JOIN (SELECT as_of, as_of_date, replayed FROM run) USING (as_of)"
            store.execute(f"DELETE FROM {kept} WHERE as_of_date = ?", [day])
            rows += store.value(
                f"INSERT INTO {kept} BY NAME "
                f"SELECT COLUMNS(lambda name: list_contains({columns}, name)) FROM {tonight} ORDER BY ALL"
            )
        store.execute("DELETE FROM kept.forecast_dates WHERE as_of_date = ?", [day])
        store.execute("INSERT INTO kept.forecast_dates VALUES (?, ?, ?, ?, false)", [day, replayed, turn, rows])


def dates_to_archive(rows_by_date: dict[date, int], protected: set[date], most_rows: int) -> list[date]:
    """Dates to drop until the rest fit, leaving gaps that widen with age. The oldest goes last."""
    held, dropped = sorted(rows_by_date), []
    excess = sum(rows_by_date.values()) - most_rows

    def gap_for_its_age(index: int) -> float:
        if index in (0, len(held) - 1):
            return float("inf")
        return (held[index + 1] - held[index - 1]) / (held[-1] - held[index])

    while excess > 0 and (free := [index for index, day in enumerate(held) if day not in protected]):
        dropped.append(held.pop(min(free, key=gap_for_its_age)))
        excess -= rows_by_date[dropped[-1]]
    return dropped


def archive_old_forecasts(store: Store, folder: Path, most_rows: int) -> int:
    """Returns how many dates were moved. Each is on disk before it leaves the store."""
    held = store.rows("SELECT as_of_date, rows, replayed FROM kept.forecast_dates WHERE NOT archived ORDER BY turn")
    issued = [day for day, _, replayed in held if not replayed]
    protected = {*issued[-_LATEST_DATES_HELD:], *(day for day, *_ in held[-1:])}
    days = dates_to_archive({day: rows for day, rows, _ in held}, protected, most_rows)
    for day in days:
        # Under a name of its own, a replay can never overwrite a file of issued forecasts.
        name = f"{day}.parquet" if day in issued else f"{day}-replayed.parquet"
        for history, kept in HISTORY.items():
            with written_whole(folder / HISTORY_FOLDER / history / name) as draft:
                target = f"{sql.literal(str(draft))} (FORMAT parquet, COMPRESSION zstd)"
                store.execute(f"COPY (FROM {kept} WHERE as_of_date = ?) TO {target}", [day])
        with store.transaction():
            for kept in HISTORY.values():
                store.execute(f"DELETE FROM {kept} WHERE as_of_date = ?", [day])
            store.execute("UPDATE kept.forecast_dates SET archived = true WHERE as_of_date = ?", [day])
    return len(days)
