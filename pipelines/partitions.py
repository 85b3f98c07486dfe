"""Flights are ingested by month and S-RUL is materialised by tail. No asset has both."""

from datetime import date
from pathlib import Path

import dagster as dg
import duckdb

from resources.outputs.warehouse import WAREHOUSE

_YEARS_BEFORE_A_FIRST_RUN = 5


def months(folder: Path) -> dg.MonthlyPartitionsDefinition:
    """From the first published flight to the month now running."""
    try:
        with duckdb.connect(str(folder / WAREHOUSE), read_only=True) as warehouse:
            [(first,)] = warehouse.execute("SELECT min(started_at)::DATE FROM flights").fetchall()
    except duckdb.Error:
        first = None
    today = date.today()
    start = min(first or date(today.year - _YEARS_BEFORE_A_FIRST_RUN, 1, 1), today)
    return dg.MonthlyPartitionsDefinition(start_date=start.replace(day=1).isoformat(), end_offset=1)
