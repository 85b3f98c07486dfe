"""What `fleetlife plan` prints."""

from datetime import date
from pathlib import Path
from typing import Any

import click

from pipelines.cli.summary import number, print_table, published_warehouse
from resources.outputs.exports import WORKBOOK, export_plan
from resources.outputs.report.wording import percent
from resources.store import Store

_ROWS_SHOWN = 20


def _print_replacements(store: Store, asked_until: date | None) -> None:
    plans = store.records("FROM replacement_plan ORDER BY risk_before DESC NULLS FIRST, tail_number")
    if not plans:
        return
    if asked_until and asked_until != plans[0]["until"]:
        click.echo(f"{asked_until} is not after the run's date, so the plan runs until {plans[0]['until']}.", err=True)
    aim = f"a risk of grounding under {percent(plans[0]['risk_limit'])} until {plans[0]['until']}"
    listed = [each for each in plans if each["positions"] != [] or each["risk_after"] > each["risk_limit"]]
    listed.sort(key=lambda each: each["positions"] is None)
    print_table(
        f"Replacements for {aim}",
        ["Tail", "Replace", "Risk as it is", "Risk after", "Status"],
        [
            (
                row["tail_number"],
                ", ".join(row["positions"] or "-"),
                percent(row["risk_before"]),
                percent(row["risk_after"]),
                row["status"],
            )
            for row in listed[:_ROWS_SHOWN]
        ],
    )
    more = f" {len(listed) - _ROWS_SHOWN:,} more are in the exports." * (len(listed) > _ROWS_SHOWN)
    click.echo(f"\n{len(plans) - len(listed):,} of {len(plans):,} aircraft need no replacement for {aim}.{more}")


def print_plan(folder: Path, published: dict[str, Any], exports: Path, asked_until: date | None) -> None:
    with published_warehouse(folder, published) as (store, _):
        _print_replacements(store, asked_until)
        sorties = store.rows("SELECT date, slot, mission, tail_number, sortie_risk, risk, status FROM sortie_plan")
        print_table(
            f"Sorties: the first {_ROWS_SHOWN} of {len(sorties):,}" if len(sorties) > _ROWS_SHOWN else "Sorties",
            ["Date", "Slot", "Mission", "Tail", "Its risk", "Risk so far", "Status"],
            [
                (*names, number(own, ".1%"), number(risk, ".1%"), status)
                for *names, own, risk, status in sorties[:_ROWS_SHOWN]
            ],
        )
        print_table(
            "Spares to have on the shelf today",
            ["Part", "To the end of", "Removals", "Service level", "Spares", "Stock", "Short", "Status"],
            store.rows(
                "SELECT part_number, strftime(max(month), '%b %Y'), round(sum(removals_mean), 1), min(service_level), "
                "max(spares_needed), min(stock), max(shortfall), min(status) FROM spares_plan GROUP BY 1 "
                f"ORDER BY 7 DESC NULLS LAST, 5 DESC NULLS LAST, 1 LIMIT {_ROWS_SHOWN}"
            ),
        )
        export_plan(store, exports)
    click.echo(f"Exports: {exports / WORKBOOK}, and a CSV file of each sheet")
