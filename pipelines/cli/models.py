"""Commands for models and their alerts."""

from pathlib import Path

import click

from pipelines.cli.arguments import FLEET
from resources.errors import FleetError


@click.command()
@click.argument("fleet", type=FLEET)
@click.argument("part_number")
@click.argument("file", required=False, type=click.Path(exists=True, dir_okay=False, resolve_path=True))
@click.option("--simulate", type=click.IntRange(200, 200_000), metavar="CASES", help="Train on the actuator simulator.")
def train(fleet: Path, part_number: str, file: str | None, simulate: int | None) -> None:
    """Train a part number's signal model, for the adaptive method, on the training set in FILE."""
    from pipelines import launch
    from pipelines.cli import progress, summary
    from pipelines.training import TRAINING

    if bool(file) == bool(simulate):
        raise click.UsageError("give a training set, or --simulate")
    config = {"part_number": part_number, "file": file, "cases": simulate or 0}
    with progress.on_stderr() as report:
        trained = launch.run_job(fleet, TRAINING, report, {"signal_model": config})
    summary.print_facts(trained)


@click.command()
@click.argument("fleet", type=FLEET)
@click.argument("part_number")
@click.argument("serial_number")
@click.option("--by", required=True, metavar="NAME", help="Who has seen the alert.")
@click.option("--note", help="What will be done about it.")
def acknowledge(fleet: Path, part_number: str, serial_number: str, by: str, note: str | None) -> None:
    """Acknowledge a part's active alerts, and publish again. A graver or later alert is raised anew."""
    from assets.publishing.acknowledgement import acknowledge_alerts
    from resources.fleet import open_fleet

    with open_fleet(fleet) as opened:
        click.echo(f"Acknowledged: {', '.join(acknowledge_alerts(opened, part_number, serial_number, by, note))}.")


@click.command()
@click.argument("fleet", type=FLEET)
@click.argument("part_number")
def onboard(fleet: Path, part_number: str) -> None:
    """Print a part number's vibration tracker as JSON, for use on board."""
    from resources.fleet import open_fleet
    from resources.outputs.onboard import onboard_configuration

    with open_fleet(fleet) as opened:
        click.echo(onboard_configuration(opened, part_number))


@click.command("pin-map")
@click.argument("fleet", type=FLEET)
def pin_map(fleet: Path) -> None:
    """Keep the last run's mission map for good, so that its types never change their meaning."""
    from fleetlife.flying.missions import MissionMap
    from resources.fleet import open_fleet
    from resources.pinned_map import write_pinned_map
    from resources.store.models import load_models

    with open_fleet(fleet) as opened:
        if not (maps := load_models(opened.store, MissionMap)):
            raise FleetError("there is no mission map to pin. Run the fleet first; it needs flights with an altitude.")
        click.echo(f"Pinned as {write_pinned_map(fleet, maps['map'])}. Delete that file to unpin the map.")


COMMANDS: list[click.Command] = [train, acknowledge, onboard, pin_map]
