"""Commands that run the night. Each imports its summary last, so that the job starts before any heavy import."""

from datetime import datetime
from pathlib import Path

import click

from pipelines.cli.arguments import FLEET, NEW_FLEET, as_of_option

_days_option = click.option(
    "--days", type=click.FloatRange(0, 36500, min_open=True), help="Plan for this many days.  [default: plan.days]"
)
_risk_limit_option = click.option(
    "--risk-limit",
    type=click.FloatRange(0, 1, True, True),
    help="Advise so that the risk of grounding by then stays under this. Without a limit, advice goes by cost.",
)


def _plan_keys(**keys: object) -> dict[str, object]:
    return {key: value for key, value in keys.items() if value is not None}


def run_nightly(fleet: Path, as_of: str | None, accept: bool = False) -> None:
    from pipelines import launch
    from pipelines.cli import progress

    with progress.on_stderr() as report:
        published = launch.run_job(fleet, launch.NIGHTLY, report, as_of=as_of, accept=accept)
    from pipelines.cli import summary

    summary.print_run(fleet, published)


@click.command()
@click.argument("fleet", type=FLEET)
@as_of_option
@click.option("--accept", is_flag=True, help="Publish a night that is held for a loss of records.")
def run(fleet: Path, as_of: str | None, accept: bool) -> None:
    """Run the nightly job once, and publish the warehouse."""
    run_nightly(fleet, as_of, accept)


@click.command()
@click.argument("fleet", type=FLEET)
@as_of_option
def backtest(fleet: Path, as_of: str | None) -> None:
    """Replay the fleet's history, and score the forecasts."""
    from pipelines import launch
    from pipelines.cli import progress

    with progress.on_stderr() as report:
        published = launch.run_job(fleet, launch.BACKTEST, report, as_of=as_of)
    from pipelines.cli import summary

    summary.print_backtest(fleet, published)


@click.command()
@click.argument("fleet", type=FLEET)
@as_of_option
@click.option("--until", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="Keep the aircraft flying until then.")
@_days_option
@_risk_limit_option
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
    from pipelines.cli import progress

    if until and days:
        raise click.UsageError("give --until or --days, not both")
    stated = _plan_keys(until=until and until.date().isoformat(), days=days, risk_limit=risk_limit)
    with progress.on_stderr() as report:
        published = launch.run_job(fleet, launch.NIGHTLY, report, as_of=as_of, plan=stated)
    from pipelines.cli import plan_summary

    plan_summary.print_plan(fleet, published, export or fleet / "exports", until and until.date())


@click.command()
@click.argument("fleet", type=FLEET)
@click.argument("out", type=NEW_FLEET)
@as_of_option
@_days_option
@_risk_limit_option
@click.option("--set", "overrides", multiple=True, metavar="KEY=VALUE", help="A setting in place of the fleet's.")
def scenario(
    fleet: Path, out: Path, as_of: str | None, days: float | None, risk_limit: float | None, overrides: tuple[str, ...]
) -> None:
    """Work out a warehouse and report in OUT. The fleet's own are untouched."""
    from assets.publishing.report import report
    from assets.publishing.warehouse import warehouse
    from pipelines.cli import progress, summary
    from resources.scenario import open_scenario

    stated = _plan_keys(days=days, risk_limit=risk_limit)
    with progress.on_stderr() as tell, open_scenario(fleet, out, as_of, stated, overrides, tell) as opened:
        facts = {step: step(opened) for step in [*report.upstream(), report]}
    summary.print_run(out, facts[warehouse])


COMMANDS: list[click.Command] = [run, backtest, plan, scenario]
