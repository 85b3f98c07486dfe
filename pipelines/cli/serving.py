"""Commands for running unattended."""

from pathlib import Path

import click

from pipelines.cli.arguments import FLEET
from resources.errors import FleetError, SettingsError

_LOOPBACK = "127.0.0.1"
_port_option = click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True)


@click.command()
@click.argument("fleet", type=FLEET)
@_port_option
@click.option("--host", default=_LOOPBACK, show_default=True, help="The address to listen on. The UI has no login.")
@click.option(
    "--log", type=click.Path(dir_okay=False, path_type=Path), help="The log file.  [default: FLEET/logs/serve.log]"
)
def serve(fleet: Path, port: int, host: str, log: Path | None) -> None:
    """Run Dagster's web server and daemon unattended, with a log file. Exits 1 if either dies."""
    from pipelines import server

    server.serve(fleet, host, port, log or fleet / "logs" / "serve.log")


@click.command()
@click.argument("fleet", type=FLEET)
@_port_option
def ui(fleet: Path, port: int) -> None:
    """Serve Dagster's UI and run the nightly schedule, on this machine only."""
    from pipelines import server

    server.serve(fleet, _LOOPBACK, port, None)


@click.command()
@click.argument("fleet", type=FLEET)
def notify(fleet: Path) -> None:
    """Send a test notice, and any that wait in the outbox."""
    from resources import notices
    from resources.settings import load_settings

    load_settings(fleet)
    if not notices.has_destinations(fleet):
        raise SettingsError("notices have nowhere to go; set notices.send_to or schedule.webhook in fleet.toml")
    if undelivered := notices.notify(fleet, "test", "this is a test notice."):
        raise FleetError(undelivered)
    click.echo("Delivered.")


COMMANDS: list[click.Command] = [serve, ui, notify]
