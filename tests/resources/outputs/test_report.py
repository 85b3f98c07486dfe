"""The report, opened from disk in a real browser."""

import csv
import shutil
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from assets.publishing.report import report
from resources.demo import write_tables
from resources.outputs.report import write_report
from resources.settings import Settings
from resources.store.database import HISTORY
from tests.support.fleets import REGISTER, run_night, table, write, write_worn_fleet
from tests.support.warehouses import TODAY, add_due, fill, quiet_fleet

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")]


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


def drawn_charts(page, heading=None):
    """The titles of the page's charts, those for the engineer too."""
    page.wait_for_load_state()
    if heading:
        page.get_by_role("heading", name=heading, exact=True).wait_for()
    for closed in page.locator("details:not([open]) > summary").all():
        closed.click()
        page.locator("details[open] section").first.wait_for()
    page.wait_for_function("!document.querySelector('.chart:not(:has(.trace, .hm))')")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    return page.locator("figure h3").all_inner_texts()


def downloaded(page, name):
    with page.expect_download() as download:
        page.locator(f"#{name} .download").click()
    return list(csv.DictReader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))


def find(page, text):
    page.get_by_role("searchbox").fill(text)
    page.locator("#found a").first.click()


def test_from_the_fleet_to_an_aircraft_to_a_part_to_its_evidence(ran, page):
    page.goto((ran / "reports/index.html").as_uri())
    assert "Simulated data" in page.inner_text("main")
    assert "do not replace the approved maintenance programme" in page.inner_text("main")
    shown = {row["tail_number"]: float(row["risk_21_days"]) for row in downloaded(page, "aircraft")}
    curves = table(ran, "FROM system_risk WHERE system = 'aircraft' ORDER BY days_ahead").groupby("tail_number")
    assert shown == pytest.approx(
        {tail: np.interp(21, curve["days_ahead"], curve["risk"]) for tail, curve in curves}, abs=1e-5
    )
    tails = page.locator("#aircraft tbody .name a")
    ranked = "FROM aircraft_outlook ORDER BY round(removable_risk, 3) DESC, round(unusual_risk, 3) DESC, risk DESC"
    assert tails.all_inner_texts() == table(ran, ranked)["tail_number"].tolist()
    assert page.locator("#timeline .tail").all_text_contents() == tails.all_inner_texts()
    assert page.locator("#timeline rect").count() == 3 * 13
    for order in (["T01", "T02", "T03"], ["T03", "T02", "T01"]):
        page.get_by_role("columnheader", name="Tail").click()
        assert tails.all_inner_texts() == order
    find(page, "t-02")
    assert drawn_charts(page, "Aircraft T02") == ["Risk of the aircraft, and of its riskiest parts"]
    assert page.locator(".tree .node").count() == 7
    page.locator("#parts").get_by_role("link", name="HT-ACT").last.click()
    assert drawn_charts(page, "History across aircraft") == ["Risk", "When it may come off", "Cumulative usage"]
    page.get_by_role("link", name="See the evidence").click()
    assert {"Removal rate by age", "Weibull plot", "Values at removal", "How alike the features are"} <= set(
        drawn_charts(page, "Part number HT-ACT")
    )
    page.get_by_role("link", name="See the mission map").click()
    drawn_charts(page, "Mission types")
    assert page.locator(".map svg").count() == 9


def test_users_text_stays_text_on_every_page_and_in_downloads(tmp_path, page):
    nasty = "=</script><img src=x onerror=alert(1)><b>{{7*7}}%{x}$a$&#"
    write_worn_fleet(tmp_path, [80, 90, 100, 110, 120], part="P")
    keys = {"part_number": f"../{nasty}", "serial_number": nasty}
    register = pd.DataFrame([keys | {"tail_number": nasty, "position": nasty, "installed_at": "2024-01-01"}])
    readings = pd.DataFrame(keys | {"measured_at": pd.date_range("2024-01-02", periods=9), nasty: np.arange(9.0)})
    write_tables(tmp_path, {"registers": register, "indicators": readings})
    write(tmp_path, "inbox/registers/<i>bad.csv", REGISTER, "P,9,A,L,<b>soon,")
    write(tmp_path, "fleet.toml", f"name = '{nasty}'", '[parts."*"]', "threshold = { mean = 20, sd = 1 }")
    run_night(tmp_path, "2024-01-08")
    run_night(tmp_path, last=report)
    pages = [path for path in (tmp_path / "reports").rglob("*.html") if "OLD" not in path.name]
    assert sorted(path.parent.name for path in pages) == ["aircraft", *["evidence"] * 2, *["reports"] * 6]
    for path in pages:
        page.goto(path.as_uri())
        drawn_charts(page)
        assert page.inner_text("header .fleet") == nasty
        assert not page.locator("img, .chart a").count()
    page.goto((tmp_path / "reports/index.html").as_uri())
    assert "<i>bad.csv" in page.inner_text("#data")
    assert "Since 8 Jan 2024" in page.inner_text("#changes")
    assert f"'{nasty}" in [row["tail_number"] for row in downloaded(page, "aircraft")]
    page.get_by_role("searchbox").fill(nasty)
    page.locator("#found a", has_text=f"on {nasty}").click()
    assert "How the forecast has moved" in drawn_charts(page, f"../{nasty} {nasty}")
    assert page.locator(".ytitle").first.text_content() == nasty
    assert not page.locator("img, .chart a").count()
    find(page, "w3")
    drawn_charts(page, "P W3")
    assert "wear-out (WEAR)" in page.inner_text("#history")


def test_too_little_data_is_said_plainly_and_pages_of_what_is_gone_go(tmp_path, page):
    write(tmp_path, "reports/parts/notes.html", "mine")
    write(tmp_path, "reports/parts/X-1-0123456789.html", "a part's page, as 0.1.0 wrote them")
    for tail in ("A", "B"):
        write(tmp_path, "inbox/registers/r.csv", REGISTER, f"X,2,{tail},L,2024-01-01,")
        run_night(tmp_path, last=report)
    assert sorted(path.name[:2] for path in (tmp_path / "reports").glob("[ap]*/*")) == ["B-", "no"]
    page.goto((tmp_path / "reports/index.html").as_uri())
    assert page.inner_text("h1") == "Too little data to forecast any aircraft"
    page.locator("#aircraft .name a").click()
    page.get_by_role("link", name="X 2").click()
    drawn_charts(page, "X 2")
    assert "no wear-out removal to learn from" in page.inner_text("main")


def add_past(store):
    """A run 30 days ago that gave 100 parts a risk of 8%, of which 5 came off since; and a backtest."""
    then, serials = f"{TODAY} - 30", {"part_number": "'P'", "serial_number": "'S' || (n + 1)", "life": 1}
    issued = {"as_of": then, "as_of_date": then, "replayed": False}
    fill(
        store,
        HISTORY["part_rul_history"],
        100,
        **serials,
        **issued,
        method="'mine'",
        risk_of_removal=0.08,
        risk_days=21,
        removal_days_p05="CASE WHEN n IN (3, 4, 5, 6) THEN 15 ELSE 60 END",
    )
    fill(store, HISTORY["system_rul_history"], 1, **issued, tail_number="'T0'", system="'aircraft'")
    store.execute(f"UPDATE lives SET started_at = {TODAY} - 99")
    store.execute(f"UPDATE lives SET ended_at = {TODAY} - 20 WHERE serial_number IN ('S1', 'S2', 'S3', 'S4', 'S5')")
    replay = {"scheme": "'replay'", "method": "'chosen'", "unit": "'hours'", "as_of": then}
    trial = {"age": "n", "observed": "60 - n", "remaining_p50": "55 - n", "wore_out": True, "risk_at_end": "n / 50"}
    fill(store, "backtest_forecasts", 50, **serials, **replay, **trial)
    fill(
        store,
        "backtest_scores",
        1,
        **replay,
        part_number="'P'",
        metric="'pinball_loss'",
        value=3.25,
        wear_out_removals=50,
    )
    groundings = {"metric": "['groundings_foreseen', 'groundings_seen'][n + 1]", "value": "31 + n"}
    fill(store, "backtest_scores", 2, scheme="'fleet'", parameter=7, forecasts=90, **groundings)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """The report of 40 aircraft and 20,000 parts, written by hand and forecast by a method that no code names."""
    folder, first_part = tmp_path_factory.mktemp("large"), {"part_number": "'P'", "serial_number": "'S0'"}
    with quiet_fleet(aircraft=40, parts=20_000) as store:
        risk = "1 - exp(-((n + 1) / 300) ^ 3)"
        fill(store, "part_risk", 900, **first_part, days_ahead="n + 1", risk=risk, risk_all_causes=risk)
        health = {"method": "'mine'", "indicator": "'heat'", "unit": "'hours'", "age": "n", "level": "n / 100"}
        fill(store, "health_history", 5000, **first_part, **health, life=1, threshold=70, warning_level=55)
        weeks = {"tail_number": "'T' || n // 13", "week": f"{TODAY} + 1 + 7 * (n % 13)"}
        fill(store, "expected_removals", 40 * 13, **weeks, removals=0.5)
        add_due(store, 700, "overhaul", aircraft=40, due_on=f"{TODAY} + 10")
        months = {"name": "'P'", "kind": "'part_number'", "month": "DATE '2024-01-01' + to_months(n)", "removals": "n"}
        fill(store, "monthly_removal_rates", 14, **months, removals_per_1000_hours="n", alert_level=12, alert="n > 12")
        fill(store, "life_findings", 1, part_number="'P'", kind="'effect'", finding="'Batch 7 is bad.'")
        add_past(store)
        write_report(store, Settings(), folder)
    return folder / "reports"


def test_the_first_page_needs_no_script_for_its_headline_actions_and_timeline(large, browser):
    page = browser.new_page(java_script_enabled=False)
    page.goto((large / "index.html").as_uri())
    assert page.inner_text("h1") == "700 overhauls or life limits fall due"
    assert page.locator("#actions li").count() == 6
    assert "694 more in the plan" in page.inner_text("#actions")
    assert (page.locator("#timeline .tail").count(), page.locator("#timeline .due").count()) == (40, 40)
    assert "about 260 in these 13 weeks" in page.inner_text("#timeline")
    page.close()


def test_a_long_table_shows_its_first_rows_and_downloads_all_that_pass_its_filter(large, page):
    page.goto((large / "plan.html").as_uri())
    assert (page.locator("#due tbody tr").count(), len(downloaded(page, "due"))) == (15, 700)
    page.get_by_label("Filter the rows").fill("s69")
    assert {row["serial_number"] for row in downloaded(page, "due")} == {"S69", *(f"S69{n}" for n in range(10))}


def test_any_methods_health_is_drawn_and_thinned_curves_stay_true(large, page):
    page.goto((large / "reliability.html").as_uri())
    assert "1 part number is over its alert level" in page.inner_text("main")
    assert "Batch 7 is bad." in page.inner_text("#findings")
    assert downloaded(page, "part-numbers")[0]["removals_in_12_months"] == str(sum(range(2, 14)))
    page.get_by_role("searchbox").fill("s0")
    page.locator("#found a", has_text="P S0 on").click()
    assert drawn_charts(page, "P S0")[:2] == ["Health: heat, by mine", "Risk"]
    health, risk, _ = page.locator(".chart").evaluate_all("charts => charts.map(chart => chart.data)")
    ends = {trace["name"]: trace["y"][-1] for trace in health}
    assert (ends, len(health[0]["x"]) < 200) == ({"level": 49.99, "warning": 55, "limit": 70}, True)
    days = np.arange(900)
    assert len(risk[0]["x"]) < 40
    assert np.interp(days, risk[0]["x"], risk[0]["y"]) == pytest.approx(-np.expm1(-((days / 300) ** 3)), abs=0.02)


def test_the_track_record_shows_earlier_runs_and_the_backtest(large, page):
    page.goto((large / "index.html").as_uri())
    assert "since 1 Feb 2025 foresaw 8 removals, and 5 came" in page.inner_text("#trust")
    page.get_by_role("link", name="How far to trust it").click()
    drawn_charts(page, "Track record")
    assert page.locator("#groundings td").all_inner_texts() == ["7 days", "90", "31", "32"]
    assert "50% of 4" in page.inner_text(".facts")
    assert "3.25 hours" in page.inner_text("#scores")
    page.locator("#track-record a").click()
    assert {"α-λ accuracy", "Calibration"} <= set(drawn_charts(page, "Part number P"))


@pytest.fixture(scope="module")
def doubtful(tmp_path_factory):
    """A real fleet's night after a loss. T0 has a part past its limit, and one worth replacing that has no spare."""
    folder = tmp_path_factory.mktemp("doubtful")
    with quiet_fleet() as store:
        store.execute("UPDATE run SET simulated = false, nightly = true")
        fill(store, "run_warnings", 1, rank=1, kind="'loss'", message="'Much has been lost.'")
        fill(store, "audit", 1, measure="'readings'", last_night=100, tonight=90, share_lost=0.1, large=False)
        add_due(store, 1, "advised", in_stock=False, status="'borrowed, poor_fit, extrapolated, stale_table'")
        add_due(store, 1, "life_limit", serial_number="'S2'", status="'past_limit'")
        write_report(store, Settings(), folder)
    return folder / "reports"


def test_every_page_tells_of_lost_records_once(doubtful, page):
    for path in doubtful.rglob("*.html"):
        page.goto(path.as_uri())
        text = page.inner_text("main")
        assert (text.count("Much has been lost."), text.count("readings fell from 100 to 90")) == (1, 1), path


@pytest.mark.parametrize(("hours", "age"), [(29, None), (31, "31 hours"), (100, "4 days")])
def test_a_report_that_no_night_has_replaced_says_so(doubtful, page, hours, age):
    page.clock.set_fixed_time(datetime.now(UTC) + timedelta(hours=hours, minutes=1))
    page.goto((doubtful / "index.html").as_uri())
    banners = page.locator(".caution", has_text="This report was written").all_inner_texts()
    assert [banner.split(" ago")[0] for banner in banners] == ([f"This report was written {age}"] if age else [])


@pytest.mark.parametrize("width", [390, 820, 1280])
def test_doubts_are_in_sight_at_any_width(doubtful, page, width):
    page.set_viewport_size({"width": width, "height": 900})
    page.goto((doubtful / "index.html").as_uri())
    beside_actions = page.locator("#actions .doubt").all_inner_texts()
    assert beside_actions == ["past limit", "borrowed", "poor fit", "extrapolated", "+1"]
    page.goto((doubtful / "plan.html").as_uri())
    shown = page.locator("#due .doubt:visible")
    assert shown.all_inner_texts() == ["borrowed +3", "past limit"]
    assert all(doubt.evaluate("badge => badge.getBoundingClientRect().right") <= width for doubt in shown.all())


def test_an_aircraft_with_work_to_do_is_not_told_to_replace_nothing(doubtful, page):
    for tail, advice in {"T0": ["1 limit overdue", "Order 1 spare"], "T1": ["Replace nothing"]}.items():
        page.goto(next(doubtful.glob(f"aircraft/{tail}-*")).as_uri())
        assert page.locator(".facts > div", has_text="Advice").locator("dd").inner_text().splitlines() == advice
