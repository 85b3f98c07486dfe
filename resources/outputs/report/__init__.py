"""The morning report: static pages under `reports/` that open from disk, with no network."""

from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2

from resources.outputs.report import wording
from resources.outputs.report.aircraft import aircraft_pages
from resources.outputs.report.evidence import evidence_pages, missions_page
from resources.outputs.report.fleet import fleet_page
from resources.outputs.report.parts import part_pages
from resources.outputs.report.results import Results
from resources.settings import Settings
from resources.store import Store

REPORTS = "reports"
_PAGE_FOLDERS = ("aircraft", "parts", "evidence")


def _put(path: Path, content: bytes) -> None:
    """Renamed into place, so a reader never gets half a page."""
    draft = path.with_name(".draft")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft.write_bytes(content)
    draft.replace(path)


def _put_static(folder: Path) -> None:
    own = files(__name__) / "static"
    for source in (own / "report.css", own / "report.js", files("plotly") / "package_data" / "plotly.min.js"):
        path, content = folder / "static" / source.name, source.read_bytes()
        if not path.exists() or path.read_bytes() != content:
            _put(path, content)


def write_report(store: Store, settings: Settings, fleet_folder: Path) -> tuple[Path, int]:
    """Returns the first page and the count of pages. Pages of parts and aircraft that are gone are deleted."""
    folder, results = fleet_folder / REPORTS, Results(store, settings)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= wording.FILTERS
    environment.globals |= {"run": results.run, "pages": results.pages}
    _put_static(folder)
    written = set()

    def write(path: str, template: str, context: dict[str, Any]) -> None:
        text = environment.get_template(template).render(context, root="../" * path.count("/"))
        _put(folder / path, text.encode(errors="backslashreplace"))
        written.add(folder / path)

    for template, pages in {
        "part.html": part_pages,
        "aircraft.html": aircraft_pages,
        "evidence.html": evidence_pages,
    }.items():
        for path, context in pages(results):
            write(path, template, context)
    write("missions.html", "missions.html", missions_page(results))
    write("index.html", "fleet.html", fleet_page(results))
    for stale in {path for name in _PAGE_FOLDERS for path in (folder / name).glob(wording.PAGE_NAMES)} - written:
        stale.unlink()
    return folder / "index.html", len(written)
