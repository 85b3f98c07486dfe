"""`fleetlife check`."""

import sys
from pathlib import Path

import click


@click.command()
@click.argument("fleet", type=click.Path(exists=True, path_type=Path))
def check(fleet: Path) -> None:
    """Show how the inbox is read, and what is wrong. Changes nothing.

    FLEET may also be a single file: then it also says where the file belongs.

    Exits 1 if a file or a row would be left out, and 2 for bad settings.
    """
    from pipelines.cli import inspection, progress
    from pipelines.cli.summary import plain

    if fleet.is_dir():
        with progress.on_stderr() as report:
            found = inspection.inspect_fleet(fleet.resolve(), report)
    else:
        found = inspection.inspect_file(fleet.parent.resolve() / fleet.name)
    click.echo("\n".join(map(plain, found.lines)))
    sys.exit(1 if found.has_errors else 0)


COMMANDS: list[click.Command] = [check]
