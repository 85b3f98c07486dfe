"""The schedule, the sensors, notices to a webhook, and the pinned map."""

import itertools
import json
import threading
import time
from datetime import UTC, date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import dagster as dg
import pytest
from click.testing import CliRunner

from pipelines.cli import main
from pipelines.definitions import build_definitions
from resources.errors import SettingsError
from resources.notices import notify
from tests.support.fleets import add_settings, free_port, run_night, table, write, write_flight


@pytest.fixture
def notices(tiny):
    received = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        add_settings(tiny, "[schedule]", f'webhook = "http://127.0.0.1:{server.server_port}/secret"')
        yield received
        server.shutdown()


@pytest.mark.parametrize("zone", ["Europe/Rome", "America/New_York", "Australia/Lord_Howe"])
@pytest.mark.parametrize("cron", ["0 2 * * *", "30 1 * * *", "30 2 * * *"])
def test_the_schedule_ticks_once_every_local_day_through_both_clock_changes(tmp_path, zone, cron):
    write(tmp_path, "fleet.toml", f'timezone = "{zone}"', f'schedule.cron = "{cron}"')
    schedule = build_definitions(tmp_path).resolve_schedule_def("every_night")
    # The daemon's own source of ticks has no public name.
    from dagster._utils.schedules import schedule_execution_time_iterator

    start = datetime(2026, 1, 1, 12, tzinfo=UTC).timestamp()
    ticks = schedule_execution_time_iterator(start, schedule.cron_schedule, schedule.execution_timezone)
    days = [tick.date() for tick in itertools.islice(ticks, 400) if date(2026, 1, 5) <= tick.date() < date(2027, 1, 5)]
    assert days == [date(2026, 1, 5) + timedelta(n) for n in range(365)]


def test_the_inbox_sensor_waits_for_copying_to_end_and_asks_for_one_run(tiny, monkeypatch):
    assert build_definitions(tiny).resolve_sensor_def("inbox_changed").default_status.value == "STOPPED"
    add_settings(tiny, "[schedule]", "watch_inbox = true")
    sensor, cursor, start = build_definitions(tiny).resolve_sensor_def("inbox_changed"), None, time.time()
    assert sensor.default_status.value == "RUNNING"

    def runs_at(minute):
        nonlocal cursor
        monkeypatch.setattr(time, "time", lambda: start + 60 * minute)
        context = dg.build_sensor_context(cursor=cursor)
        asked = isinstance(sensor(context), dg.RunRequest)
        cursor = context.cursor
        return asked

    assert not runs_at(0)
    write_flight(tiny, "A", "2024-03-03 10:00")
    assert [runs_at(minute) for minute in (4, 8, 10, 20)] == [False, False, True, False]
    (tiny / "inbox/hums/A/one.csv").write_text("")
    assert [runs_at(minute) for minute in (21, 27)] == [False, True]


def test_a_failed_command_posts_a_notice_even_when_the_settings_are_at_fault(tiny, notices):
    add_settings(tiny, '"<!channel>" = 1')
    assert CliRunner().invoke(main, ["run", str(tiny)]).exit_code == 2
    [notice] = notices
    assert (notice["event"], notice["fleet"]) == ("run_failed", tiny.name)
    assert "unknown key" in notice["text"]
    assert "<" not in notice["text"]


def test_a_run_that_fails_in_dagster_posts_its_cause(tiny, notices):
    definitions, instance = build_definitions(tiny), dg.DagsterInstance.ephemeral()
    add_settings(tiny, "[forecast]", "particle = 5")
    result = definitions.resolve_job_def("nightly").execute_in_process(instance=instance, raise_on_error=False)
    context = dg.build_run_status_sensor_context(
        "run_failed", result.get_run_failure_event(), instance, result.dagster_run
    )
    definitions.resolve_sensor_def("run_failed")(context.for_run_failure())
    [notice] = notices
    assert "did you mean particles?" in notice["text"]


def test_a_stale_warehouse_is_reported_once(tiny, notices, monkeypatch):
    definitions, instance = build_definitions(tiny), dg.DagsterInstance.ephemeral()
    sensor, context = definitions.resolve_sensor_def("warehouse_is_stale"), dg.build_sensor_context(instance)
    result = definitions.resolve_job_def("nightly").execute_in_process(instance=instance)
    assert [each.passed for each in result.get_asset_check_evaluations() if "fresh" in each.check_name] == [False]
    sensor(context)
    assert not notices
    later = time.time() + 31 * 3600
    monkeypatch.setattr(time, "time", lambda: later)
    sensor(context)
    sensor(context)
    assert [(each["event"], "31 hours ago" in each["text"]) for each in notices] == [("warehouse_stale", True)]


def test_an_undelivered_notice_says_why_without_the_address(tmp_path, monkeypatch):
    monkeypatch.setenv("FLEETLIFE_WEBHOOK", f"http://127.0.0.1:{free_port()}/secret")
    reason = notify(tmp_path, "run_failed", "cause")
    assert "refused" in reason
    assert "secret" not in reason


def test_a_pinned_map_outlives_new_flights_and_the_loss_of_the_state(tiny):
    cells = "SELECT altitude_profile::VARCHAR FROM mission_types ORDER BY mission_type"
    before = table(tiny, cells)
    assert CliRunner().invoke(main, ["pin-map", str(tiny)]).exit_code == 0
    write_flight(tiny, "A", "2024-02-01 10:00", altitude=30000.0)
    (tiny / ".state/store.duckdb").unlink()
    run_night(tiny)
    assert table(tiny, cells).equals(before)
    assert table(tiny, "FROM mission_map")["pinned"].item()
    (tiny / "mission_map.json").write_text('{"weights": 3}')
    with pytest.raises(SettingsError, match="is no mission map"):
        run_night(tiny)
    (tiny / "mission_map.json").unlink()
    run_night(tiny)
    assert not table(tiny, cells).equals(before)
