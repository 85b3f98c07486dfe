"""The asset graph, its partitions and its schedule: in process, and through the UI in a browser."""

import os
import shutil
import signal
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

import dagster as dg
import pytest
from playwright.sync_api import sync_playwright

from pipelines.definitions import build_definitions
from resources.errors import FleetError
from resources.fleet import open_fleet
from tests.support.fleets import COMMAND, assert_same_results, free_port, results, table, write


@pytest.fixture
def instance(copy):
    with dg.DagsterInstance.from_config(str(copy / ".state/dagster")) as opened:
        yield opened


def materialise(folder, instance, name, **options):
    definitions = build_definitions(folder)
    assets = list(definitions.assets)
    result = dg.materialize(assets, selection=[name], resources=definitions.resources, instance=instance, **options)
    return {
        key: each.value for key, each in result.get_asset_materialization_events()[-1].materialization.metadata.items()
    }


def test_a_run_fills_its_partitions_and_records_its_checks(copy, instance):
    assert instance.get_dynamic_partitions("tails") == ["T01", "T02", "T03"]
    assert instance.get_materialized_partitions(dg.AssetKey("system_rul")) == {"T01", "T02", "T03"}
    assert "2024-05-01" in instance.get_materialized_partitions(dg.AssetKey("hums_recordings"))
    assert (
        instance.get_latest_asset_check_evaluation_record(
            dg.AssetCheckKey(dg.AssetKey("part_rul"), "risk_is_a_distribution")
        ).status.value
        == "SUCCEEDED"
    )
    assert not instance.telemetry_enabled


def test_the_schedule_runs_the_whole_job_at_the_fleets_time(copy):
    (copy / "fleet.toml").write_text('timezone = "Europe/Rome"\nschedule.cron = "30 3 * * *"')
    definitions = build_definitions(copy)
    dg.Definitions.validate_loadable(definitions)
    schedule = definitions.resolve_schedule_def("every_night")
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("30 3 * * *", "Europe/Rome")
    keys = definitions.resolve_job_def(schedule.job_name).asset_layer.executable_asset_keys
    assert keys == set(definitions.resolve_all_asset_keys()) - {dg.AssetKey("backtest")}


def test_a_month_is_read_again_and_one_tail_is_rematerialised_to_the_same_numbers(copy, instance):
    expected = results(copy)
    in_may = len(list((copy / "inbox/hums").rglob("202405*.csv")))
    assert materialise(copy, instance, "hums_recordings", partition_key="2024-05-01")["newly loaded"] == in_may
    assert materialise(copy, instance, "system_rul", partition_key="T02")["aircraft"] == 1
    for name in ("maintenance_plan", "sortie_plan"):
        materialise(copy, instance, name)
    assert materialise(copy, instance, "warehouse")["riskiest aircraft"].startswith("![plot](data:image/png")
    assert_same_results(expected, results(copy))


def test_half_a_run_is_not_published(copy, instance):
    materialise(copy, instance, "flights", run_config={"resources": {"fleet": {"config": {"as_of": "2024-06-01"}}}})
    with pytest.raises(FleetError, match=r"warehouse needs .*, which is missing or out of date"):
        materialise(copy, instance, "warehouse")
    assert table(copy, "FROM run")["as_of"].item().month > 6


@pytest.fixture
def ui(copy):
    port = free_port()
    server = subprocess.Popen([*COMMAND, "ui", copy, "--port", str(port)], start_new_session=True)
    try:
        for _ in range(240):
            with suppress(OSError), urllib.request.urlopen(f"http://127.0.0.1:{port}/server_info", timeout=5):
                break
            time.sleep(0.5)
        yield f"http://127.0.0.1:{port}"
    finally:
        os.killpg(server.pid, signal.SIGKILL)
        server.wait()


def finished_backfill(instance):
    for _ in range(1200):
        backfills = instance.get_backfills()
        if backfills and backfills[0].status.value != "REQUESTED":
            return backfills[0].status.value
        time.sleep(0.5)
    return "timed out"


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")
def test_a_backfill_launched_in_the_browser_ends_in_a_new_warehouse(copy, instance, ui):
    max((copy / "inbox/hums/T01").rglob("*.csv")).write_text("")
    flights = len(table(copy, "FROM flights"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1900, "height": 1100})
        page.set_default_timeout(90_000)
        page.route(lambda url: not url.startswith(ui), lambda route: route.abort())
        page.goto(f"{ui}/locations/fleetlife/jobs/nightly")
        page.get_by_text("assembly", exact=True).first.wait_for()
        page.get_by_role("button", name="Materialize all").click()
        for button in ("Show all partitions", "All", "Launch backfill"):
            page.get_by_role("dialog").get_by_role("button", name=button, exact=True).click()
        assert finished_backfill(instance) == "COMPLETED_SUCCESS"
    assert len(table(copy, "FROM flights")) == flights - 1


_ONE_TAIL = """
import pathlib, sys
import dagster as dg
from test_dagster import materialise

folder = pathlib.Path(sys.argv[1])
with dg.DagsterInstance.from_config(str(folder / ".state/dagster")) as instance:
    materialise(folder, instance, "system_rul", partition_key=sys.argv[2])
"""


def test_two_tails_rematerialised_at_once_both_get_the_edited_tree(copy):
    write(copy, "systems/pair.toml", 'top = "t"', 'gates.t = { all = ["STAB1", "STAB2"] }')
    tests = Path(__file__).parent
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [tests, tests.parent]))}
    runs = [subprocess.Popen([sys.executable, "-c", _ONE_TAIL, copy, tail], env=environment) for tail in ("T01", "T03")]
    assert [each.wait() for each in runs] == [0, 0]
    with open_fleet(copy) as fleet:
        assert fleet.store.column("SELECT tail_number FROM system_rul WHERE system = 'pair' ORDER BY 1") == [
            "T01",
            "T03",
        ]
