"""`fleetlife check`."""

import sys
from pathlib import Path

import click

from pipelines.cli.arguments import FLEET


@click.command()
@click.argument("fleet", type=FLEET)
def check(fleet: Path) -> None:
    """Read the settings and the inbox, and say what is wrong. Changes nothing.

    Exits 1 if a file or a row would be left out, and 2 for bad settings.
    """
    from assets.assembly.issues import data_issues
    from assets.stage import run_through
    from pipelines.cli import findings, progress
    from resources.fleet import open_fleet

    with progress.on_stderr() as report, open_fleet(fleet, progress=report, in_memory=True) as opened:
        run_through(opened, data_issues)
        found = findings.findings(opened.store)
    click.echo(found.text)
    sys.exit(1 if found.errors else 0)


COMMANDS: list[click.Command] = [check]
