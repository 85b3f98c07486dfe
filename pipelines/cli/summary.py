"""What the commands print, within one screen at any size. Users' text is shown as text, never as terminal codes."""

import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click
import duckdb
from rich.console import Console
from rich.table import Table
from rich.text import Text

import sql
from resources.outputs.report import REPORTS
from resources.outputs.report.briefing import Briefing, read_briefing
from resources.outputs.report.tables import report_views
from resources.outputs.report.wording import counted, doubtful_flags, percent, some_of
from resources.outputs.warehouse import WAREHOUSE
from resources.settings import Settings, load_settings
from resources.store import Store

_WIDTH_WHEN_PIPED = 120
_ACTIONS_SHOWN = 4
_FLAGS_SHOWN = 2
_AIRCRAFT_SHOWN = 5
_UNREAD_SHOWN = 3
_SCORES_SHOWN = 10


def plain(value: object) -> str:
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in str(value))


def number(value: float | None, form: str = ",.0f") -> str:
    return "-" if value is None else format(value, form)


def _console() -> Console:
    return Console(width=shutil.get_terminal_size().columns if sys.stdout.isatty() else _WIDTH_WHEN_PIPED)


def print_line(text: str, style: str = "") -> None:
    """Cut short where it would wrap."""
    _console().print(Text(plain(text), style), no_wrap=True, overflow="ellipsis")


def print_table(title: str, headers: Sequence[str], rows: Sequence[Sequence[object]], most: int | None = None) -> None:
    """A line a row, and at most `most` of them. The last column gives way where the screen is narrow."""
    if not rows:
        return
    table = Table(box=None, pad_edge=False, header_style="dim")
    for place, header in enumerate(headers, 1):
        table.add_column(header, no_wrap=place < len(headers), max_width=None if place == len(headers) else 40)
    for row in rows[:most]:
        table.add_row(*(Text("-" if cell is None else plain(cell), no_wrap=True, overflow="ellipsis") for cell in row))
    click.echo()
    print_line(f"{title} ({most} of {len(rows):,})" if most and len(rows) > most else title, "bold")
    _console().print(table)


def file_counts(store: Store) -> str:
    counts = store.rows(
        "SELECT if(status = 'loaded' AND path IN (SELECT path FROM stale_tables), 'stale', status), count(*) "
        "FROM files GROUP BY 1 ORDER BY 2 DESC, 1"
    )
    return "Files: " + (", ".join(f"{count:,} {status}" for status, count in counts) or "none in inbox/") + "."


def _print_troubles(store: Store, briefing: Briefing, published: dict[str, Any]) -> None:
    unread = store.column(sql.text("report/briefing/unread"), {"most": _UNREAD_SHOWN})
    click.echo()
    for line in unread:
        click.echo(plain(line), err=True)
    if briefing.troubles:
        advice = " Run `fleetlife check`." if unread or store.value("SELECT count(*) FROM data_issues") else ""
        click.echo(plain(" ".join(briefing.troubles) + advice))
    if "cluster" in published:
        click.echo(plain(published["cluster"]), err=True)
    if "edited copy" in published:
        kept_as = published["edited copy"]
        click.echo(f"The previous warehouse may hold an analyst's edits; it is kept as {kept_as}", err=True)


@contextmanager
def published_warehouse(
    folder: Path, published: dict[str, Any], settings: Settings | None = None
) -> Iterator[tuple[Store, Briefing]]:
    """Opens with what the fleet is and any warning, and closes with the data's troubles and where the results are.

    The settings are those in `folder`, unless they are given.
    """
    settings = settings or (load_settings(folder) if (folder / "fleet.toml").exists() else Settings())
    with duckdb.connect(str(folder / WAREHOUSE), read_only=True) as connection:
        store = Store(connection)
        with report_views(store, settings):
            briefing = read_briefing(store, settings)
            [(name, simulated, as_of)] = store.rows("SELECT fleet, simulated, as_of FROM run")
            caveat = " This fleet is simulated: no figure describes a real aircraft." if simulated else ""
            click.echo(f"{plain(name)}, as of {as_of:%Y-%m-%d %H:%M} UTC.{caveat}")
            for warning in briefing.warnings:
                click.secho(plain(warning), fg="yellow")
            yield store, briefing
            _print_troubles(store, briefing, published)
    click.echo(f"Report:  {folder / REPORTS / 'index.html'}\nResults: {folder / WAREHOUSE}")


def print_headline(briefing: Briefing) -> None:
    click.echo()
    print_line(briefing.headline, "bold")
    if briefing.explanation:
        print_line(briefing.explanation)


def _print_actions(briefing: Briefing) -> None:
    for action in briefing.actions[:_ACTIONS_SHOWN]:
        part = " ".join(filter(None, (action["part_number"], action["serial_number"])))
        place = " ".join(filter(None, (action["tail_number"], action["position"])))
        subject = f"{part} on {place}" if place else part
        if flags := doubtful_flags(action["status"]):  # before the reason, whose end may be cut off
            subject += f" ({some_of(flags, _FLAGS_SHOWN)})"
        print_line(f"  {action['verb']:<8} {subject}: {action['reason']}")
    if more := len(briefing.actions[_ACTIONS_SHOWN:]) + briefing.more_actions:
        click.echo(f"  and {counted(more, 'more action')} in the report")


def _life_in_words(aircraft: dict[str, Any]) -> str | None:
    for unit in ("flights", "hours", "days"):
        low, median, high = (aircraft[f"{unit}_{level}"] for level in ("p05", "p50", "p95"))
        if low is not None:
            return f"{number(median)} {unit} ({number(low)} to {number(high)})"
    return None


def _print_aircraft(store: Store) -> None:
    aircraft = store.records("FROM report_aircraft")
    rows = [
        (
            row["tail_number"],
            *(percent(row[name]) for name in ("risk", "unusual_risk", "removable_risk")),
            _life_in_words(row),
            row["driver_position"],
            row["status"],
        )
        for row in aircraft
    ]
    events = " or ".join(sorted({row["event"] for row in aircraft if row["event"]}))
    headers = ["Tail", "Risk", "Unusual", "Removable", "Expected in (90%)", "Cause", "Status"]
    print_table(f"Aircraft by risk of {events}", headers, rows, _AIRCRAFT_SHOWN)


def print_run(folder: Path, published: dict[str, Any], settings: Settings | None = None) -> None:
    with published_warehouse(folder, published, settings) as (store, briefing):
        flights = store.value("SELECT count(*) FROM recorded_flights")
        click.echo(f"{file_counts(store)} Recorded flights: {flights:,}. Installed parts: {briefing.parts:,}.")
        if methods := store.rows(
            "SELECT method, count(*) FROM part_rul WHERE method IS NOT NULL GROUP BY 1 ORDER BY 2 DESC, 1"
        ):
            print_line("Parts forecast by " + ", ".join(f"{method}: {count:,}" for method, count in methods) + ".")
        print_headline(briefing)
        _print_actions(briefing)
        _print_aircraft(store)


def print_facts(facts: dict[str, Any]) -> None:
    for name, value in facts.items():
        click.echo(plain(f"{name}: {value:.3g}" if isinstance(value, float) else f"{name}: {value}"))


def _print_fleet_scores(store: Store) -> None:
    if groundings := store.rows(sql.text("report/trust/groundings")):
        counts = (f"{foreseen:,.1f} and {seen:,.0f} in {days:g} days" for days, _, foreseen, seen in groundings)
        click.echo(f"Groundings foreseen and seen: {'; '.join(counts)}.")
    plans, foreseen, seen, sufficed = store.rows(
        f"SELECT sum(plans), sum(foreseen), sum(seen), sum(plans * sufficed) FROM ({sql.query('report/trust/spares')})"
    )[0]
    if plans:
        click.echo(
            f"Removals: {foreseen:,.1f} foreseen, {seen:,.0f} seen. Spares sufficed in {sufficed / plans:.0%} of plans."
        )


def print_backtest(folder: Path, published: dict[str, Any]) -> None:
    with published_warehouse(folder, published) as (store, _):
        scores = store.rows(sql.text("reads/backtest_summary"))
        print_table(
            "History replayed: lower loss is better, and the 90% interval should hold 0.90",
            ["Part", "Method", "Forecasts", "Worn out", "Pinball loss", "In 90% interval", "Within ±20%"],
            [
                (*names, f"{number(loss, ',.1f')} {unit}", number(coverage, ".2f"), number(within, ".2f"))
                for *names, unit, loss, coverage, within in scores
            ],
            _SCORES_SHOWN,
        )
        _print_fleet_scores(store)
        click.echo(
            "\nchosen is what the night would have published; paper is Baldo et al. read literally.\n"
            "A method that lacks data falls back to age. All scores are in the report and in backtest_scores."
            if scores
            else "Too little history to score: no forecast could be made before the last record."
        )
