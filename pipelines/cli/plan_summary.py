"""What `fleetlife plan` prints. The exports have every row."""

from datetime import date
from pathlib import Path
from typing import Any

import click

from pipelines.cli.summary import number, print_headline, print_table, published_warehouse
from resources.outputs.exports import WORKBOOK, export_plan
from resources.store import Store

_DUE_SHOWN = 5
_OTHERS_SHOWN = 2


def _print_due(store: Store) -> None:
    due = store.rows(
        "SELECT due_on, tail_number, position, part_number, serial_number, kind || if(in_stock IS FALSE, ', no spare', "
        "''), status FROM report_due WHERE in_plan"
    )
    print_table("Due", ["Date", "Tail", "Position", "Part", "Serial", "Kind", "Status"], due, _DUE_SHOWN)


def _print_sorties(store: Store) -> None:
    sorties = store.rows(
        "SELECT date, slot, mission, tail_number, sortie_risk, risk, status FROM sortie_plan "
        "ORDER BY sortie_risk DESC NULLS FIRST, rowid"
    )
    print_table(
        "Riskiest sorties",
        ["Date", "Slot", "Mission", "Tail", "Its risk", "Risk so far", "Status"],
        [(*names, number(own, ".1%"), number(risk, ".1%"), status) for *names, own, risk, status in sorties],
        _OTHERS_SHOWN,
    )


def _print_spares(store: Store) -> None:
    spares = store.rows(
        "SELECT part_number, strftime(max(month), '%b %Y'), max(spares_needed), min(stock), max(shortfall), "
        "min(status) FROM spares_plan GROUP BY 1 ORDER BY 5 DESC NULLS LAST, 3 DESC NULLS LAST, 1"
    )
    headers = ["Part", "To the end of", "Spares", "Stock", "Short", "Status"]
    print_table("Spares to have on the shelf today", headers, spares, _OTHERS_SHOWN)


def print_plan(folder: Path, published: dict[str, Any], exports: Path, asked_until: date | None) -> None:
    with published_warehouse(folder, published) as (store, briefing):
        today, until = store.value("SELECT as_of_date FROM run"), store.value("SELECT max(until) FROM replacement_plan")
        if asked_until and until and asked_until <= today:
            click.echo(f"{asked_until} is not after the run's date, so the plan runs until {until}.", err=True)
        print_headline(briefing)
        _print_due(store)
        _print_sorties(store)
        _print_spares(store)
        export_plan(store, exports)
    click.echo(f"Exports: {exports / WORKBOOK}, and a CSV file of each sheet")
