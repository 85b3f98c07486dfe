"""Arguments and options that several commands take."""

from pathlib import Path

import click

FLEET = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)
NEW_FLEET = click.Path(file_okay=False, resolve_path=True, path_type=Path)
as_of_option = click.option(
    "--as-of", metavar="DATE", help="Leave out records after this day.  [default: the newest record]"
)
