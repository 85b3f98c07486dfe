"""The `fleetlife` command. Each command imports what it needs when it runs, so that `--help` answers at once."""

import atexit
import gc
import io
import sys
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from pipelines.tree_command import tree
from resources.errors import FleetError

_FLEET = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)
_NEW_FLEET = click.Path(file_okay=False, resolve_path=True, path_type=Path)
_as_of = click.option("--as-of", metavar="DATE", help="Leave out records after this day.  [default: the newest record]")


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


def _run_nightly(fleet: Path, as_of: str | None) -> None:
    from pipelines import launch, progress, summary
    from pipelines.definitions import NIGHTLY

    with progress.on_stderr() as report:
        published = launch.run_job(fleet, NIGHTLY, report, as_of=as_of)
    summary.print_run(fleet, published)


@main.command()
@click.argument("fleet", type=_NEW_FLEET, default="demo-fleet")
@click.option("--aircraft", type=click.IntRange(1, 1000), default=12, show_default=True)
@click.option("--days", type=click.IntRange(10, 10_000), default=560, show_default=True, help="Days of history.")
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
def demo(fleet: Path, aircraft: int, days: int, seed: int) -> None:
    """Write a simulated fleet and run it."""
    from fleetlife.simulation import Scenario
    from pipelines import progress
    from resources.demo import write_demo

    with progress.on_stderr() as report:
        write_demo(fleet, Scenario(aircraft=aircraft, days=days), seed, report, extras=True)
    _run_nightly(fleet, None)


@main.command()
@click.argument("fleet", type=_NEW_FLEET)
def init(fleet: Path) -> None:
    """Make an empty fleet, with commented settings and a template of each table."""
    from resources.new_fleet import write_empty

    write_empty(fleet)
    click.echo(f"Made {fleet}. Put your files under inbox/, then try `fleetlife check` and `fleetlife run` on it.")


@main.command()
@click.argument("fleet", type=_FLEET)
@_as_of
def run(fleet: Path, as_of: str | None) -> None:
    """Run the nightly job once, and publish the warehouse."""
    _run_nightly(fleet, as_of)


@main.command()
@click.argument("fleet", type=_FLEET)
@_as_of
def backtest(fleet: Path, as_of: str | None) -> None:
    """Replay the fleet's history, and score the forecasts."""
    from pipelines import launch, progress, summary
    from pipelines.definitions import BACKTEST

    with progress.on_stderr() as report:
        published = launch.run_job(fleet, BACKTEST, report, as_of=as_of)
    summary.print_backtest(fleet, published)


@main.command()
@click.argument("fleet", type=_FLEET)
@click.option("--port", type=click.IntRange(1, 65535), default=3000, show_default=True)
def ui(fleet: Path, port: int) -> None:
    """Serve Dagster's UI and run the nightly schedule, on this machine only."""
    from pipelines import launch

    launch.serve_ui(fleet, port)


@main.command()
@click.argument("fleet", type=_FLEET)
def check(fleet: Path) -> None:
    """Read the settings and the inbox, and say what is wrong. Changes nothing.

    Exits 1 if a file or a row would be left out, and 2 for bad settings.
    """
    from assets.sorties import planned_sorties
    from assets.stage import run_through
    from pipelines import progress, summary
    from resources.fleet import open_fleet

    with progress.on_stderr() as report, open_fleet(fleet, progress=report, in_memory=True) as opened:
        run_through(opened, planned_sorties)
        findings = summary.findings(opened.store)
    click.echo(findings.text)
    sys.exit(1 if findings.errors else 0)


@main.command()
@click.argument("fleet", type=_FLEET)
@_as_of
@click.option("--until", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="Keep the aircraft flying until then.")
@click.option("--days", type=click.FloatRange(0, 36500, min_open=True), help="Or for this many days.  [default: 21]")
@click.option("--risk-limit", type=click.FloatRange(0, 1, True, True), help="Of grounding by then.  [default: 0.1]")
@click.option("--export", type=_NEW_FLEET, help="The folder for the CSV and Excel files.  [default: FLEET/exports]")
def plan(
    fleet: Path,
    as_of: str | None,
    until: datetime | None,
    days: float | None,
    risk_limit: float | None,
    export: Path | None,
) -> None:
    """Say what to replace, who should fly what, and how many spares to hold."""
    from pipelines import launch, plan_summary, progress
    from pipelines.definitions import NIGHTLY

    if until and days:
        raise click.UsageError("give --until or --days, not both")
    stated = {"until": until and until.date().isoformat(), "days": days, "risk_limit": risk_limit}
    with progress.on_stderr() as report:
        published = launch.run_job(fleet, NIGHTLY, report, as_of=as_of, plan={k: v for k, v in stated.items() if v})
    plan_summary.print_plan(fleet, published, export or fleet / "exports", until and until.date())


@main.command()
@click.argument("fleet", type=_FLEET)
@click.argument("part_number")
@click.argument("file", required=False, type=click.Path(exists=True, dir_okay=False, resolve_path=True))
@click.option("--simulate", type=click.IntRange(200, 200_000), metavar="CASES", help="Train on the actuator simulator.")
def train(fleet: Path, part_number: str, file: str | None, simulate: int | None) -> None:
    """Train a part number's signal model, for the adaptive method, on the training set in FILE."""
    from pipelines import launch, progress, summary
    from pipelines.training import TRAINING

    if bool(file) == bool(simulate):
        raise click.UsageError("give a training set, or --simulate")
    config = {"part_number": part_number, "file": file, "cases": simulate or 0}
    with progress.on_stderr() as report:
        trained = launch.run_job(fleet, TRAINING, report, {"signal_model": config})
    summary.print_facts(trained)


@main.command()
@click.argument("fleet", type=_FLEET)
@click.argument("part_number")
@click.argument("serial_number")
@click.option("--by", required=True, metavar="NAME", help="Who has seen the alert.")
@click.option("--note", help="What will be done about it.")
def acknowledge(fleet: Path, part_number: str, serial_number: str, by: str, note: str | None) -> None:
    """Acknowledge a part's active alerts, and publish again. A graver or later alert is raised anew."""
    from assets.acknowledgement import acknowledge_alerts
    from resources.fleet import open_fleet

    with open_fleet(fleet) as opened:
        click.echo(f"Acknowledged: {', '.join(acknowledge_alerts(opened, part_number, serial_number, by, note))}.")


@main.command()
@click.argument("fleet", type=_FLEET)
@click.argument("part_number")
def onboard(fleet: Path, part_number: str) -> None:
    """Print a part number's vibration tracker as JSON, for use on board."""
    from resources.fleet import open_fleet
    from resources.onboard import onboard_configuration

    with open_fleet(fleet) as opened:
        click.echo(onboard_configuration(opened, part_number))


@main.command("pin-map")
@click.argument("fleet", type=_FLEET)
def pin_map(fleet: Path) -> None:
    """Keep the last run's mission map for good, so that its types never change their meaning."""
    from fleetlife.missions import MissionMap
    from resources.fleet import open_fleet
    from resources.pinned_map import write_pinned_map
    from resources.stored_models import load_models

    with open_fleet(fleet) as opened:
        if not (maps := load_models(opened.store, MissionMap)):
            raise FleetError("there is no mission map to pin. Run the fleet first; it needs flights with an altitude.")
        click.echo(f"Pinned as {write_pinned_map(fleet, maps['map'])}. Delete that file to unpin the map.")
