"""Commands that keep what cannot be worked out again."""

from pathlib import Path

import click

from pipelines.cli.arguments import FLEET, NEW_FLEET


def _tell_of_waiting() -> None:
    click.echo("Waiting for another run to finish.", err=True)


@click.command()
@click.argument("fleet", type=FLEET)
@click.argument("file", type=click.Path(dir_okay=False, resolve_path=True, path_type=Path))
def backup(fleet: Path, file: Path) -> None:
    """Save in FILE all that cannot be worked out again from the inbox."""
    from resources.store.backups import back_up

    contents = back_up(fleet, file, _tell_of_waiting)
    click.echo(f"Backed up to {file}. " + " ".join(f"{what.capitalize()}: {n:,}." for what, n in contents.items()))


@click.command()
@click.argument("fleet", type=NEW_FLEET)
@click.argument("file", type=click.Path(exists=True, dir_okay=False, resolve_path=True, path_type=Path))
def restore(fleet: Path, file: Path) -> None:
    """Put back a backup or a snapshot. The present store is kept beside it."""
    from resources.store import backups

    restored = backups.restore(fleet, file, _tell_of_waiting)
    for name in restored.differing:
        click.echo(f"{name} differs from the backup's, and is left as it is.", err=True)
    click.echo(f"Restored the store and {len(restored.files):,} missing file(s). `fleetlife run` publishes from them.")


@click.command()
@click.argument("fleet", type=FLEET)
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
def withdraw(fleet: Path, paths: tuple[str, ...]) -> None:
    """Drop the records kept for a stale table or an archived recording. PATH is below inbox/."""
    from resources.fleet import open_fleet
    from resources.store import missing

    with open_fleet(fleet) as opened:
        missing.withdraw(opened, paths)
    click.echo(f"Withdrew {len(set(paths)):,} file(s). `fleetlife run` publishes without them.")


COMMANDS: list[click.Command] = [backup, restore, withdraw]
