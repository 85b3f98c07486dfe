"""Commands that run Dagster's web server and daemon."""

from pathlib import Path

import click

from pipelines.cli.arguments import FLEET


@click.command()
@click.argument("fleet", type=FLEET)
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True)
def ui(fleet: Path, port: int) -> None:
    """Serve Dagster's UI and run the nightly schedule, on this machine only."""
    from pipelines import launch

    launch.serve_ui(fleet, port)


COMMANDS: list[click.Command] = [ui]
