"""What the report costs to write and to open: `python -m benchmarks.report FLEET...`, for fleets that have been run.

Give fleets of several sizes, such as those of `large_fleet.py`, to see how it grows. Their own reports are left alone.
"""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

import duckdb
from playwright.sync_api import sync_playwright

from resources.outputs.report import write_report
from resources.outputs.warehouse import WAREHOUSE
from resources.settings import load_settings
from resources.store import Store

OPENINGS = 5


def seconds_to_open(page: Path) -> float:
    """The median time until the page has loaded and its scripts have run, each time in a new tab with no cache."""
    seconds = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(OPENINGS):
            tab = browser.new_page()
            start = time.perf_counter()
            tab.goto(page.as_uri())
            seconds.append(time.perf_counter() - start)
            tab.close()
    return statistics.median(seconds)


def measure(fleet: Path) -> str:
    with tempfile.TemporaryDirectory() as folder, duckdb.connect(str(fleet / WAREHOUSE), read_only=True) as connection:
        store, settings = Store(connection), load_settings(fleet)
        parts = store.value("SELECT count(*) FROM part_rul")
        start = time.process_time()
        first_page, pages = write_report(store, settings, Path(folder))
        cpu_seconds = time.process_time() - start
        megabytes = sum(path.stat().st_size for path in Path(folder).rglob("*")) / 1e6
        return (
            f"{parts:,} parts: {pages:,} pages and {megabytes:.0f} MB in {cpu_seconds:.1f} CPU-s; "
            f"the first page opens in {seconds_to_open(first_page):.2f} s"
        )


if __name__ == "__main__":
    for name in sys.argv[1:]:
        print(measure(Path(name)))
