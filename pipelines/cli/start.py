"""Commands that make a fleet."""

from pathlib import Path

import click

from pipelines.cli.arguments import NEW_FLEET
from pipelines.cli.nights import run_nightly


@click.command()
@click.argument("fleet", type=NEW_FLEET, default="demo-fleet")
@click.option("--aircraft", type=click.IntRange(1, 1000), default=12, show_default=True)
@click.option("--days", type=click.IntRange(10, 10_000), default=560, show_default=True, help="Days of history.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
def demo(fleet: Path, aircraft: int, days: int, seed: int) -> None:
    """Write a simulated fleet and run it."""
    from fleetlife.simulation import Scenario
    from pipelines.cli import progress
    from resources.demo import write_demo

    with progress.on_stderr() as report:
        write_demo(fleet, Scenario(aircraft=aircraft, days=days), seed, report, extras=True)
    run_nightly(fleet, None)


@click.command()
@click.argument("fleet", type=NEW_FLEET)
def init(fleet: Path) -> None:
    """Make an empty fleet, with commented settings and a template of each table."""
    from resources.new_fleet import write_empty

    write_empty(fleet)
    click.echo(f"Made {fleet}. Put your files under inbox/, then try `fleetlife check` and `fleetlife run` on it.")


COMMANDS: list[click.Command] = [demo, init]
