"""The morning report: pages under `reports/` that open from disk, with no network.

The first page is plain HTML. Every other page is a shell that holds its own tables (`contents.py` lists them), and is
drawn in the browser by the script of its name in `static/`. A part has no file: its aircraft's page draws it.
"""

from collections.abc import Iterator
from datetime import UTC, datetime
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2

from fleetlife.status import MEANINGS
from resources.outputs.report import contents, wording
from resources.outputs.report.briefing import read_briefing
from resources.outputs.report.tables import Tables, as_script, report_views, without_rows
from resources.outputs.report.timeline import read_timeline
from resources.settings import Settings
from resources.store import Store

REPORTS = "reports"
_PAGE_FOLDERS = ("aircraft", "parts", "evidence")


def _put(path: Path, content: str | bytes) -> None:
    """Renamed into place, so a reader never gets half a page."""
    draft = path.with_name(".draft")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft.write_bytes(content.encode(errors="backslashreplace") if isinstance(content, str) else content)
    draft.replace(path)


def _put_static(folder: Path, *, with_charts: bool) -> None:
    sources = list((files(__name__) / "static").iterdir())
    if with_charts and (plotly := find_spec("plotly")) and plotly.origin:
        sources.append(Path(plotly.origin).with_name("package_data") / "plotly.min.js")
    for source in sources:
        path, content = folder / "static" / source.name, source.read_bytes()
        if not path.exists() or path.read_bytes() != content:
            _put(path, content)


def _templates(**known_to_all: Any) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= wording.FILTERS
    environment.globals |= known_to_all
    return environment


def _files(store: Store, settings: Settings, tails: list[str], part_numbers: list[str]) -> Iterator[tuple[str, str]]:
    """The path and text of each file of the report. The first page comes last, when all that it links to is there."""
    [run], tables = store.records("FROM run"), Tables(store)
    paths = {
        "aircraft": {tail: wording.page_name("aircraft", tail) for tail in tails},
        "evidence": {name: wording.page_name("evidence", name) for name in part_numbers},
    }
    briefing = read_briefing(store, settings)
    templates = _templates(run=run, paths=paths, briefing=briefing, warnings=briefing.warnings)
    shell = templates.get_template("page.html")
    fleet = {
        "as_of_date": str(run["as_of_date"]),
        "written_at": datetime.now(UTC).isoformat(timespec="seconds"),
        # Only a real fleet's nightly report is meant to be replaced by the next night's.
        "fresh_hours": settings.schedule.fresh_hours if run["nightly"] and not run["simulated"] else None,
        "horizons": sorted(set(settings.report.horizons_days)),
        "flags": {flag: [wording.flag_label(flag), meaning] for flag, meaning in MEANINGS.items()},
        "harmless_flags": sorted(wording.HARMLESS_FLAGS),
        "paths": {kind: list(by_name.items()) for kind, by_name in paths.items()},
    }
    yield "static/fleet.js", f"const FLEET = {as_script(fleet)};\n"
    of_parts = tables.of_one_page if tails or part_numbers else without_rows  # an empty fleet's night must be quick
    yield "static/serials.js", f"const SERIALS = {of_parts(contents.SERIALS)};\n"
    for kind, queries in (("aircraft", contents.AIRCRAFT), ("evidence", contents.EVIDENCE)):
        for name, data in tables.of_many_pages(queries, list(paths[kind])):
            yield paths[kind][name], shell.render(kind=kind, title=name, data=data, root="../", charts=True)
    all_warnings = store.column("SELECT message FROM run_warnings ORDER BY rank")
    for kind, page in contents.FLEET_PAGES.items():
        data = (of_parts if page.needs_parts else tables.of_one_page)(page.queries)
        warnings = all_warnings if kind == "data" else briefing.warnings
        yield f"{kind}.html", shell.render(kind=kind, title=page.title, data=data, root="", warnings=warnings)
    first_page = {
        "timeline": read_timeline(store) if tails else None,
        "data": of_parts(contents.FIRST_PAGE),
    }
    yield "index.html", templates.get_template("index.html").render(first_page, kind="index", title="Today", root="")


def write_report(store: Store, settings: Settings, fleet_folder: Path) -> tuple[Path, int]:
    """Returns the first page and the count of pages. Pages of aircraft and part numbers that are gone are deleted."""
    folder = fleet_folder / REPORTS
    tails = store.column("SELECT DISTINCT tail_number FROM system_rul ORDER BY 1")
    part_numbers = store.column("SELECT DISTINCT part_number FROM lives ORDER BY 1")
    _put_static(folder, with_charts=bool(tails or part_numbers))
    written = set()
    with report_views(store, settings):
        for path, text in _files(store, settings, tails, part_numbers):
            _put(folder / path, text)
            written.add(folder / path)
    for stale in {path for name in _PAGE_FOLDERS for path in (folder / name).glob(wording.PAGE_NAMES)} - written:
        stale.unlink()
    return folder / "index.html", sum(path.suffix == ".html" for path in written)
