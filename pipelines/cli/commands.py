"""The `fleetlife` command. Each command imports what it needs when it runs, so that `--help` answers at once."""

import atexit
import gc
import io
import sys
from typing import Any

import click

from pipelines.cli import checking, keeping, models, nights, serving, start
from pipelines.cli.tree import tree
from resources.errors import FleetError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (FleetError, OSError) as error:
            click.echo(f"fleetlife: {error}", err=True)
            sys.exit(error.exit_code if isinstance(error, FleetError) else 1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fleetlife")
def main() -> None:
    """Which parts will come off, when, and which aircraft that will ground."""
    # The libraries make a million lasting objects, which the collector would search again and again, and at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # A tail's name must not fail a run on a console that lacks its letters.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


main.add_command(tree)
for _module in (checking, keeping, models, nights, serving, start):
    for _command in _module.COMMANDS:
        main.add_command(_command)
