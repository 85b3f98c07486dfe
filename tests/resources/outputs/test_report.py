"""The report, opened from disk in a real browser."""

import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from assets.publishing.report import report
from resources.demo import write_tables
from tests.support.fleets import REGISTER, run_night, table, write, write_worn_fleet

pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def page(browser):
    """On a tablet. Any console error, dialog or request beyond the disk fails the test."""
    opened, faults = browser.new_page(viewport={"width": 820, "height": 1180}), []
    opened.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    opened.on(
        "request", lambda request: None if request.url.startswith(("file:", "data:")) else faults.append(request.url)
    )
    for event in ("pageerror", "requestfailed", "dialog"):
        opened.on(event, faults.append)
    opened.route("http*://**", lambda route: route.abort())
    yield opened
    opened.close()
    assert not faults


def drawn_charts(page):
    page.wait_for_load_state()
    assert page.locator(".chart:has(.trace)").count() == page.locator(".chart").count()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    return page.locator("figure h3").all_inner_texts()


def test_from_the_fleet_to_an_aircraft_to_a_part_to_its_evidence(ran, page):
    page.goto((ran / "reports/index.html").as_uri())
    assert "Simulated data" in page.inner_text("main")
    assert "do not replace the approved maintenance programme" in page.inner_text("main")
    shown = page.locator("#aircraft tbody td:nth-child(3)").evaluate_all(
        "cells => cells.map(cell => +cell.dataset.sort)"
    )
    tails = page.locator("#aircraft tbody .name a")
    curves = table(ran, "FROM system_risk WHERE system = 'aircraft' ORDER BY days_ahead").groupby("tail_number")
    assert shown == pytest.approx(
        [
            np.interp(21, *curves.get_group(tail)[["days_ahead", "risk"]].T.to_numpy())
            for tail in tails.all_inner_texts()
        ],
        abs=1e-5,
    )
    assert shown == sorted(shown, reverse=True)
    for order in (["T01", "T02", "T03"], ["T03", "T02", "T01"]):
        page.get_by_role("columnheader", name="Tail").click()
        assert tails.all_inner_texts() == order
    page.get_by_role("searchbox").fill("t02")
    page.locator("#aircraft tbody tr:visible .name a").click()
    assert drawn_charts(page) == ["Risk of grounding, and of each part"]
    assert (page.inner_text("h1"), page.locator(".tree .node").count()) == ("Aircraft T02", 7)
    page.get_by_role("link", name="HT-ACT").last.click()
    assert drawn_charts(page) == ["Cumulative usage", "Risk", "Probability of failure"]
    page.get_by_role("link", name="See the evidence").click()
    assert drawn_charts(page) == ["Weibull plot", "Removal rate by age", "Values at removal"]
    page.get_by_role("link", name="See the mission map").click()
    assert drawn_charts(page) == ["Mission types"]


def test_users_text_stays_text_on_every_page(tmp_path, page):
    nasty = "</script><img src=x onerror=alert(1)><b>{{7*7}}%{x}$a$"
    write_worn_fleet(tmp_path, [80, 90, 100, 110, 120], part="P")
    keys = {"part_number": f"../{nasty}", "serial_number": nasty}
    register = pd.DataFrame(
        [keys | {"tail_number": tail, "position": nasty, "installed_at": "2024-01-01"} for tail in [nasty]]
    )
    readings = pd.DataFrame(keys | {"measured_at": pd.date_range("2024-01-02", periods=9), nasty: np.arange(9.0)})
    write_tables(tmp_path, {"registers": register, "indicators": readings})
    write(tmp_path, "inbox/registers/<i>bad.csv", REGISTER, "P,9,A,L,<b>soon,")
    write(tmp_path, "fleet.toml", f"name = '{nasty}'", '[parts."*"]', "threshold = { mean = 20, sd = 1 }")
    run_night(tmp_path, "2024-01-08", report)
    run_night(tmp_path, last=report)
    pages = [each for each in (tmp_path / "reports").rglob("*.html") if "OLD" not in each.name]
    assert sorted(each.parent.name for each in pages) == [
        "aircraft",
        "evidence",
        "evidence",
        "parts",
        "reports",
        "reports",
    ]
    for each in pages:
        page.goto(each.as_uri())
        titles = drawn_charts(page)
        assert page.inner_text("nav a >> nth=0") == nasty
        assert not page.locator("img, .chart a").count()
        if each.parent.name == "parts":
            assert "How the forecast has moved" in titles
            assert page.locator(".ytitle").first.text_content() == nasty
        if each.name == "index.html":
            assert "<i>bad.csv" in page.inner_text("#data")
            assert "Since 8 Jan 2024" in page.inner_text("#aircraft")


def test_too_little_data_is_said_plainly_and_pages_of_parts_that_are_gone_go(tmp_path, page):
    for serial in ("1", "2"):
        write(tmp_path, "inbox/registers/r.csv", REGISTER, f"X,{serial},A,L,2024-01-01,")
        write(tmp_path, "reports/parts/notes.html", "mine")
        run_night(tmp_path, last=report)
    assert sorted(each.name[:4] for each in (tmp_path / "reports/parts").iterdir()) == ["X-2-", "note"]
    page.goto((tmp_path / "reports/index.html").as_uri())
    assert page.inner_text("h1") == "Too little data to forecast any aircraft"
    for link in (page.locator("#aircraft .name a"), page.get_by_role("link", name="X 2")):
        with page.expect_navigation():
            link.click()
    assert "no wear-out removal to learn from" in page.inner_text("main")
