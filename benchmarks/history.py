"""What past forecasts cost a night as they pile up: `python -m benchmarks.history [PARTS [NIGHTS]]`.

Each night keeps made-up forecasts, publishes and takes its snapshot. The baseline is the first night.
"""

import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

from resources.fleet import open_fleet
from resources.outputs.warehouse import WAREHOUSE, publish
from resources.store import Store
from resources.store.issued import archive_old_forecasts, keep_forecasts
from sql.catalog import relations

_FIRST_NIGHT = datetime(2020, 1, 1)


def _forecast(store: Store, parts: int, as_of: datetime) -> None:
    numbers = [f"1000 * random() AS {name}" for name, kind in relations()["part_rul"].types.items() if kind == "DOUBLE"]
    store.empty("run", "part_rul")
    store.execute("INSERT INTO run (as_of, as_of_date, replayed) VALUES ($1, $1, false)", [as_of])
    store.execute(
        "INSERT INTO part_rul BY NAME SELECT 'PN' || n % 250 AS part_number, 'S' || n AS serial_number, "
        f"'T' || n // 500 AS tail_number, 'P' || n % 500 AS position, ? AS as_of, {', '.join(numbers)} "
        "FROM range(?) AS parts(n)",
        [as_of, parts],
    )


def _night(folder: Path, parts: int, as_of: datetime) -> float:
    """Returns its CPU seconds."""
    with open_fleet(folder) as fleet:
        _forecast(fleet.store, parts, as_of)
        started = time.process_time()
        keep_forecasts(fleet.store)
        archive_old_forecasts(fleet.store, folder, fleet.settings.publish.history_rows)
        publish(fleet.store, folder)
    return time.process_time() - started


def main(parts: int = 50_000, nights: int = 40) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch)).joinpath("inbox").mkdir()
        costs = []
        for night in range(1, nights + 1):
            costs.append(_night(folder, parts, _FIRST_NIGHT + timedelta(days=night)))
            if night == 1 or night % 5 == 0:
                archived = sum(file.stat().st_size for file in folder.rglob("*.parquet"))
                sizes = [(folder / name).stat().st_size for name in (WAREHOUSE, ".state/store.duckdb")]
                print(
                    f"night {night:3}: {costs[-1]:.2f} CPU-s, {costs[-1] / costs[0]:.1f} × the first; "
                    f"warehouse {sizes[0] >> 20} MB, store {sizes[1] >> 20} MB, history/ {archived >> 20} MB"
                )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
