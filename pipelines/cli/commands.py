"""The `fleetlife` command. Each command imports what it needs when it runs, so that `--help` answers at once."""

import atexit
import gc
import io
import sys
from typing import Any

import click

from pipelines.cli import checking, keeping, models, nights, serving, start
from pipelines.cli.tree import tree
from pipelines.watchdog import signals
from resources.errors import FleetError
from resources.process import prepare_process

# If one of these is terminated while it is still starting, that too is a night without a result.
_RUN_A_JOB = ("run", "backtest", "plan")


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (FleetError, OSError) as error:
            click.echo(f"fleetlife: {error}", err=True)
            sys.exit(error.exit_code if isinstance(error, FleetError) else 1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="fleetlife")
@click.pass_context
def main(context: click.Context) -> None:
    """Which parts will come off, when, and which aircraft that will ground."""
    prepare_process()
    if context.invoked_subcommand in _RUN_A_JOB:
        context.with_resource(signals.noting())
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
