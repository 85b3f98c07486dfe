"""What the commands print. Users' text is shown as text, never as markup or terminal codes."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import click
import duckdb
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

import sql
from resources.outputs.report import REPORTS
from resources.outputs.warehouse import WAREHOUSE
from resources.settings import load_settings
from resources.store import Store

_AIRCRAFT_SHOWN = 8
_PART_NUMBERS_SHOWN = 12


def plain(value: object) -> str:
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in str(value))


def number(value: float | None, form: str = ",.0f") -> str:
    return "-" if value is None else format(value, form)


def print_table(title: str, headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if rows:
        table = Table(
            box=box.SIMPLE_HEAD, title=title, title_justify="left", title_style="bold", pad_edge=False, show_edge=False
        )
        for header in headers:
            table.add_column(header, overflow="fold")
        for row in rows:
            table.add_row(*(Text("-" if cell is None else plain(cell)) for cell in row))
        Console(width=None if sys.stdout.isatty() else 120).print("", table)


def file_counts(store: Store) -> str:
    counts = store.rows("SELECT status, count(*) FROM files GROUP BY status ORDER BY 2 DESC, 1")
    return "Files: " + (", ".join(f"{count:,} {status}" for status, count in counts) or "none in inbox/") + "."


@contextmanager
def published_warehouse(folder: Path, published: dict[str, Any]) -> Iterator[Store]:
    """Opens with what the fleet is, and closes with what needs attention and where the results are."""
    with duckdb.connect(str(folder / WAREHOUSE), read_only=True) as connection:
        store = Store(connection)
        [(name, simulated, as_of, newest)] = store.rows("SELECT fleet, simulated, as_of, newest_record FROM run")
        fresh_days = load_settings(folder).records.fresh_days
        click.echo(f"{plain(name)}, as of {as_of:%Y-%m-%d %H:%M} UTC")
        if simulated:
            click.echo("This fleet is simulated: no figure describes a real aircraft.")
        elif newest == as_of and (days := (datetime.now(UTC).replace(tzinfo=None) - newest).days) > fresh_days:
            click.echo(f"The newest record is {days:,} days old: flying since then is not counted.")
        yield store
        for path, reason in store.rows("SELECT path, reason FROM files WHERE status = 'rejected' ORDER BY path"):
            click.echo(plain(f"Rejected {path}: {reason}"), err=True)
        if gone := store.value("SELECT count(*) FROM files WHERE NOT present AND kind <> 'hums'"):
            click.echo(f"The inbox is empty; the {gone} table(s) last read from it are used.", err=True)
        if issues := store.value("SELECT count(*) FROM data_issues"):
            click.echo(f"\n{issues:,} data issue(s): see the table data_issues, or run `fleetlife check`.")
    if "cluster" in published:
        click.echo(plain(published["cluster"]), err=True)
    if "edited copy" in published:
        click.echo(
            f"The previous warehouse may hold an analyst's edits; it is kept as {published['edited copy']}", err=True
        )
    click.echo(f"\nReport:  {folder / REPORTS / 'index.html'}\nResults: {folder / WAREHOUSE}")


def print_run(folder: Path, published: dict[str, Any]) -> None:
    with published_warehouse(folder, published) as store:
        flights, parts = (store.value(f"SELECT count(*) FROM {table}") for table in ("flights", "part_rul"))
        click.echo(f"{file_counts(store)} Recorded flights: {flights:,}. Installed parts: {parts:,}.")
        print_table(
            "Part numbers",
            ["Part", "Installed", "Worn out", "Method", "Why"],
            store.rows(
                "SELECT part_number, installed, wear_out_removals, method, reason FROM part_number_summary "
                f"ORDER BY wear_out_removals DESC, part_number LIMIT {_PART_NUMBERS_SHOWN}"
            ),
        )
        print_table(
            "Active alerts",
            ["Level", "Tail", "Position", "Part", "Serial", "Since"],
            store.rows(
                "SELECT min(level), tail_number, position, part_number, serial_number, arg_min(raised_at, level)::DATE "
                f"FROM alerts WHERE active GROUP BY ALL ORDER BY ALL LIMIT {_PART_NUMBERS_SHOWN}"
            ),
        )
        unit = next((u for u in ("flights", "hours") if store.value(f"SELECT count({u}_p05) FROM system_rul")), "days")
        riskiest = store.rows(
            f"SELECT tail_number, {unit}_p50, {unit}_p05, {unit}_p95, concat_ws(' ', driver_position, "
            f"serial_number), status "
            f"FROM riskiest_aircraft ORDER BY {unit}_p50 NULLS LAST, {unit}_p05, tail_number LIMIT {_AIRCRAFT_SHOWN}"
        )
        print_table(
            f"Riskiest aircraft: {unit} until grounded",
            ["Tail", "Median", "90% interval", "Driven by", "Status"],
            [
                (tail, number(p50), None if p05 is None else f"{number(p05)} to {number(p95)}", *rest)
                for tail, p50, p05, p95, *rest in riskiest
            ],
        )


def print_facts(facts: dict[str, Any]) -> None:
    for name, value in facts.items():
        click.echo(plain(f"{name}: {value:.3g}" if isinstance(value, float) else f"{name}: {value}"))


def print_backtest(folder: Path, published: dict[str, Any]) -> None:
    with published_warehouse(folder, published) as store:
        scores = store.rows(sql.text("reads/backtest_summary"))
        print_table(
            "History replayed: lower loss is better, and the 90% interval should hold 0.90",
            ["Part", "Method", "Forecasts", "Worn out", "Pinball loss", "In 90% interval", "Within ±20%"],
            [
                (*names, f"{number(loss, ',.1f')} {unit}", number(coverage, ".2f"), number(within, ".2f"))
                for *names, unit, loss, coverage, within in scores
            ],
        )
        click.echo(
            "\nchosen is what the night would have published; paper is Baldo et al. read literally.\n"
            "A method that lacks data falls back to age.\n"
            "All scores are in backtest_scores, backtest_forecasts and backtest_projections."
            if scores
            else "Too little history to score: no forecast could be made before the last record."
        )
