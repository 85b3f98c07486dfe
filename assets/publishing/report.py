"""The morning report, and the key plots that Dagster's UI shows."""

from collections.abc import Callable

from assets.publishing.warehouse import warehouse
from assets.stage import Metadata, stage
from resources.fleet import Fleet
from resources.outputs.report import write_report
from resources.outputs.report.charts import Figure, as_markdown
from resources.outputs.report.evidence import map_chart, weibull_chart
from resources.outputs.report.fleet import riskiest_chart
from resources.outputs.report.results import Results

_WEIBULL_PLOTS = 2


def _weibull_charts(results: Results) -> dict[str, Figure | None]:
    most_worn = sorted(results.choices, key=lambda name: -results.choices[name]["wear_out_removals"])
    return {f"Weibull plot of {name}": weibull_chart(results, name) for name in most_worn[:_WEIBULL_PLOTS]}


_PLOTS: dict[str, Callable[[Results], dict[str, Figure | None]]] = {
    "mission_types": lambda results: {"altitude profiles": map_chart(results)},
    "method_choices": _weibull_charts,
    "warehouse": lambda results: {"riskiest aircraft": riskiest_chart(results)},
}


def key_plots(fleet: Fleet, stage_name: str) -> dict[str, str]:
    """As Markdown, for a stage that has just run."""
    figures = _PLOTS[stage_name](Results(fleet.store, fleet.settings)) if stage_name in _PLOTS else {}
    return {name: as_markdown(figure) for name, figure in figures.items() if figure}


@stage("warehouse", after=[warehouse], own_transactions=True)
def report(fleet: Fleet) -> Metadata:
    """`reports/index.html`, and a page for each aircraft, installed part and part number."""
    first_page, pages = write_report(fleet.store, fleet.settings, fleet.folder)
    return {"path": str(first_page), "pages": pages}
