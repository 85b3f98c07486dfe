"""`fleetlife tree`: a fault tree alone, without a fleet."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from fleetlife.trees.fault_tree import FaultTree

_NAMES_SHOWN = 5


def _finite(_: click.Context, __: click.Parameter, value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise click.BadParameter(f"{value} is not a finite number.")
    return value


def _some(names: list[str]) -> str:
    shown, others = names[:_NAMES_SHOWN], len(names) - _NAMES_SHOWN
    return ", ".join(shown) + (f" and {others:,} more" if others > 0 else "")


def _summary(tree: "FaultTree", failed: dict[str, float], lawless: list[str], hours: float) -> Iterator[str]:
    from fleetlife.trees.fault_tree import MOST_CUT_SETS

    count = tree.count_cut_sets()
    yield f"Top event         {tree.top}"
    yield f"Basic events      {len(tree.events):,}"
    yield f"Minimal cut sets  {count:,}"
    if lawless:
        yield f"Probability       unknown: there is no law for {_some(lawless)}."
        yield "                  A fleet's run forecasts such register positions; here, give them --probability P."
    else:
        yield f"Probability       {tree.probability(failed):.6g} at {hours:g} hours, exact"
        if count <= MOST_CUT_SETS:
            yield f"Min-cut bound     {tree.min_cut_upper_bound(failed):.6g} (Gomes et al.)"
        else:
            yield f"Min-cut bound     not computed for over {MOST_CUT_SETS:,} cut sets"
    if not tree.coherent:
        yield "The tree is not coherent: a cut set fails it while all other events work."


def _cut_sets(tree: "FaultTree", rows: int) -> Iterator[str]:
    if cuts := tree.minimal_cut_sets(rows):
        yield f"\nShortest cut sets ({len(cuts):,} of {tree.count_cut_sets():,})"
        yield from (f"  {', '.join(sorted(cut)) or '(empty: the top event needs no failure)'}" for cut in cuts)


def _importance(tree: "FaultTree", failed: dict[str, float], rows: int) -> Iterator[str]:
    measures = tree.importance(failed)
    # Rounded, so that events that are alike go by name and not by rounding error.
    ranked = sorted(measures, key=lambda event: (-float(f"{measures[event].criticality:.9g}"), event))
    shown = ranked[:rows]
    width = max(len("event"), *(len(event) for event in shown))
    yield f"\nImportance ({len(shown):,} of {len(ranked):,} events, by criticality)"
    yield f"  {'event':<{width}}  probability     Birnbaum  Fussell-Vesely  criticality"
    for event in shown:
        measure = measures[event]
        in_cut = f"{'' if measure.exact else '<= '}{measure.fussell_vesely:.4g}"
        yield f"  {event:<{width}}{failed[event]:13.4g}{measure.birnbaum:13.4g}{in_cut:>16}{measure.criticality:13.4g}"


@click.command()
@click.argument(
    "files", metavar="FILE...", nargs=-1, required=True, type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@click.option("--json", "as_json", is_flag=True, help="Print the probability and the number of cut sets as JSON.")
@click.option("--top", metavar="GATE", help="The top event.  [default: the gate that feeds no other]")
@click.option(
    "--mission-hours",
    type=click.FloatRange(0),
    default=8760,
    show_default=True,
    callback=_finite,
    help="When the events' laws are evaluated.",
)
@click.option(
    "--probability", type=click.FloatRange(0, 1), metavar="P", callback=_finite, help="For the events without a law."
)
@click.option(
    "--rows", type=click.IntRange(1, 100_000), default=10, show_default=True, help="Cut sets and events shown."
)
def tree(
    files: tuple[Path, ...], as_json: bool, top: str | None, mission_hours: float, probability: float | None, rows: int
) -> None:
    """Solve a fault tree: one TOML file, or Open-PSA XML files."""
    from resources.tree_files.loading import read_tree, size_limit

    solved = read_tree(*files, top=top, mission_hours=mission_hours)
    failed = {} if probability is None else dict.fromkeys(solved.events, probability)
    failed |= {event: float(law.probability(mission_hours)) for event, law in solved.laws.items()}
    lawless = [event for event in solved.events if event not in failed]
    with size_limit(*files):
        if as_json:
            result = {
                "top": solved.top,
                "probability": None if lawless else float(solved.probability(failed)),
                "cut_sets": solved.count_cut_sets(),
                "basic_events": len(solved.events),
                "coherent": solved.coherent,
                "mission_hours": mission_hours,
                "events_without_probability": lawless,
            }
            click.echo(json.dumps(result))
            return
        click.echo("\n".join([*_summary(solved, failed, lawless, mission_hours), *_cut_sets(solved, rows)]))
        if solved.events and not lawless:
            click.echo("\n".join(_importance(solved, failed, rows)))
