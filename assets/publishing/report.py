"""The morning report, and the key plots that Dagster's UI shows."""

from assets.publishing.warehouse import warehouse
from assets.stage import Metadata, stage
from resources.fleet import Fleet
from resources.outputs.report import pictures, write_report

_PLOTS = {
    "mission_types": pictures.altitude_profiles,
    "method_choices": pictures.weibull_plots,
    "warehouse": pictures.riskiest_aircraft,
}


def key_plots(fleet: Fleet, stage_name: str) -> dict[str, str]:
    """As Markdown by title, for a stage that has just run."""
    return _PLOTS[stage_name](fleet.store) if stage_name in _PLOTS else {}


@stage("warehouse", after=[warehouse], own_transactions=True)
def report(fleet: Fleet) -> Metadata:
    """`reports/index.html`, the fleet's other pages, and a page for each aircraft and part number."""
    first_page, pages = write_report(fleet.store, fleet.settings, fleet.output)
    return {"path": str(first_page), "pages": pages}
