"""Commands that run the night."""

from datetime import datetime
from pathlib import Path

import click

from pipelines.cli.arguments import FLEET, NEW_FLEET, as_of_option


def run_nightly(fleet: Path, as_of: str | None) -> None:
    from pipelines import launch
    from pipelines.cli import progress, summary
    from pipelines.definitions import NIGHTLY

    with progress.on_stderr() as report:
        published = launch.run_job(fleet, NIGHTLY, report, as_of=as_of)
    summary.print_run(fleet, published)


@click.command()
@click.argument("fleet", type=FLEET)
@as_of_option
def run(fleet: Path, as_of: str | None) -> None:
    """Run the nightly job once, and publish the warehouse."""
    run_nightly(fleet, as_of)


@click.command()
@click.argument("fleet", type=FLEET)
@as_of_option
def backtest(fleet: Path, as_of: str | None) -> None:
    """Replay the fleet's history, and score the forecasts."""
    from pipelines import launch
    from pipelines.cli import progress, summary
    from pipelines.definitions import BACKTEST

    with progress.on_stderr() as report:
        published = launch.run_job(fleet, BACKTEST, report, as_of=as_of)
    summary.print_backtest(fleet, published)


@click.command()
@click.argument("fleet", type=FLEET)
@as_of_option
@click.option("--until", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="Keep the aircraft flying until then.")
@click.option("--days", type=click.FloatRange(0, 36500, min_open=True), help="Or for this many days.  [default: 21]")
@click.option("--risk-limit", type=click.FloatRange(0, 1, True, True), help="Of grounding by then.  [default: 0.1]")
@click.option("--export", type=NEW_FLEET, help="The folder for the CSV and Excel files.  [default: FLEET/exports]")
def plan(
    fleet: Path,
    as_of: str | None,
    until: datetime | None,
    days: float | None,
    risk_limit: float | None,
    export: Path | None,
) -> None:
    """Say what to replace, who should fly what, and how many spares to hold."""
    from pipelines import launch
    from pipelines.cli import plan_summary, progress
    from pipelines.definitions import NIGHTLY

    if until and days:
        raise click.UsageError("give --until or --days, not both")
    stated = {"until": until and until.date().isoformat(), "days": days, "risk_limit": risk_limit}
    with progress.on_stderr() as report:
        published = launch.run_job(fleet, NIGHTLY, report, as_of=as_of, plan={k: v for k, v in stated.items() if v})
    plan_summary.print_plan(fleet, published, export or fleet / "exports", until and until.date())


COMMANDS: list[click.Command] = [run, backtest, plan]
