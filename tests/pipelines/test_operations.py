"""The schedule, the sensors, what a night announces, and the pinned map."""

import itertools
import os
import time
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import dagster as dg
import pytest
from click.testing import CliRunner

from assets.catalog import Catalog
from assets.publishing.announcements import announce
from pipelines.cli import main
from pipelines.definitions import build_definitions, nightly_schedule
from pipelines.history import fail_run
from pipelines.sensors import failure_sensor, freshness_sensor, housekeeping_sensor, inbox_sensor
from resources.errors import NightHeld, SettingsError
from resources.fleet import open_fleet
from resources.notices import notify
from resources.settings import load_settings
from tests.support.fleets import add_settings, run_night, table, write, write_flight
from tests.support.served import write_new_fleet
from tests.support.servers import events, webhook

pytestmark = pytest.mark.slow


@pytest.fixture
def hook():
    with webhook() as server:
        yield server


@pytest.fixture
def fleet(tmp_path, hook):
    """It has never run, and its settings end in `[schedule]`."""
    return write_new_fleet(tmp_path / "north", "[schedule]", f'webhook = "{hook.address}"')


@dg.job
def idle_job():
    pass


@pytest.mark.parametrize("zone", ["Europe/Rome", "America/New_York", "Australia/Lord_Howe"])
@pytest.mark.parametrize("cron", ["0 2 * * *", "30 1 * * *", "30 2 * * *"])
def test_the_schedule_ticks_once_every_local_day_through_both_clock_changes(tmp_path, zone, cron):
    write(tmp_path, "fleet.toml", f'timezone = "{zone}"', f'schedule.cron = "{cron}"')
    schedule = nightly_schedule(load_settings(tmp_path), idle_job)
    # The daemon's own source of ticks has no public name.
    from dagster._utils.schedules import schedule_execution_time_iterator

    start = datetime(2026, 1, 1, 12, tzinfo=UTC).timestamp()
    ticks = schedule_execution_time_iterator(start, schedule.cron_schedule, schedule.execution_timezone)
    days = [tick.date() for tick in itertools.islice(ticks, 400) if date(2026, 1, 5) <= tick.date() < date(2027, 1, 5)]
    assert days == [date(2026, 1, 5) + timedelta(n) for n in range(365)]


def test_the_inbox_sensor_waits_for_copying_to_end_and_asks_for_one_run(fleet, monkeypatch):
    assert inbox_sensor(fleet, load_settings(fleet).schedule, idle_job).default_status.value == "STOPPED"
    add_settings(fleet, "watch_inbox = true")
    sensor, cursor, start = build_definitions(fleet).resolve_sensor_def("inbox_changed"), None, time.time()
    assert sensor.default_status.value == "RUNNING"

    def runs_at(minute):
        nonlocal cursor
        monkeypatch.setattr(time, "time", lambda: start + 60 * minute)
        context = dg.build_sensor_context(cursor=cursor)
        asked = isinstance(sensor(context), dg.RunRequest)
        cursor = context.cursor
        return asked

    assert not runs_at(0)
    write_flight(fleet, "A", "2024-03-03 10:00")
    assert [runs_at(minute) for minute in (4, 8, 10, 20)] == [False, False, True, False]
    (fleet / "inbox/hums/A/one.csv").write_text("")
    assert [runs_at(minute) for minute in (21, 27)] == [False, True]


def test_a_failed_command_posts_a_notice_even_when_the_settings_are_at_fault(fleet, hook):
    add_settings(fleet, '"<!channel>" = 1')
    assert CliRunner().invoke(main, ["run", str(fleet)]).exit_code == 2
    [notice] = hook.received
    assert (notice["event"], notice["fleet"]) == ("run_failed", fleet.name)
    assert "unknown key" in notice["text"]
    assert "<" not in notice["text"]


def sense_failure(sensor, instance, result):
    run = instance.get_run_by_id(result.run_id)
    context = dg.build_run_status_sensor_context("run_failed", result.get_run_failure_event(), instance, run)
    sensor(context.for_run_failure())


def test_a_run_that_fails_in_dagster_posts_its_cause_once(fleet, hook):
    definitions, instance = build_definitions(fleet), dg.DagsterInstance.ephemeral()
    add_settings(fleet, "[forecast]", "particle = 5")
    result = definitions.resolve_job_def("nightly").execute_in_process(instance=instance, raise_on_error=False)
    sense_failure(definitions.resolve_sensor_def("run_failed"), instance, result)
    [notice] = hook.received
    assert "did you mean particles?" in notice["text"]

    fail_run(instance, result.dagster_run, fleet, "it timed out")
    sense_failure(definitions.resolve_sensor_def("run_failed"), instance, result)
    assert ["timed out" in notice["text"] for notice in hook.received] == [False, True]


def test_a_held_night_is_not_told_again_as_a_failure(fleet, hook):
    @dg.op
    def audit():
        raise NightHeld("parts are gone")

    instance = dg.DagsterInstance.ephemeral()
    result = dg.GraphDefinition("held", node_defs=[audit]).execute_in_process(instance=instance, raise_on_error=False)
    sense_failure(failure_sensor(fleet), instance, result)
    assert not hook.received


def test_a_stale_warehouse_is_reported_once_though_another_fleet_publishes(fleet, hook, monkeypatch):
    instance = dg.DagsterInstance.ephemeral()
    sensor, context = freshness_sensor(fleet, load_settings(fleet).schedule), dg.build_sensor_context(instance)
    sensor(context)
    warehouse = write(fleet, "warehouse.duckdb")
    sensor(context)
    assert not hook.received
    later = time.time() + 31 * 3600
    monkeypatch.setattr(time, "time", lambda: later)
    instance.report_runless_asset_event(dg.AssetMaterialization("warehouse"))
    sensor(context)
    sensor(context)
    assert [(notice["event"], "31 hours ago" in notice["text"]) for notice in hook.received] == [
        ("warehouse_stale", True)
    ]

    os.utime(warehouse, (later, later))
    sensor(context)
    warehouse.unlink()
    later += 31 * 3600
    sensor(context)
    assert events(hook) == ["warehouse_stale"] * 2


def test_the_daemon_sends_what_waits_in_the_outbox(fleet, hook):
    sensor = housekeeping_sensor(fleet, Catalog())
    context = dg.build_sensor_context(dg.DagsterInstance.ephemeral())
    hook.status = 503
    notify(fleet, "run_failed", "cause")
    with pytest.raises(dg.Failure, match="503"):
        sensor(context)
    hook.status = 200
    sensor(context)
    assert events(hook) == ["run_failed"]


def test_an_alert_is_told_when_it_is_new_or_graver_and_not_from_a_replay(fleet, hook):
    def told(opened, *alerts):
        opened.store.empty("alerts")
        for serial, level, active in alerts:
            row = {"part_number": "PUMP", "serial_number": serial, "life": 1, "tail_number": "A", "position": "L"}
            opened.store.insert("alerts", [row | {"level": level, "active": active}])
        hook.received.clear()
        announce(opened, "warehouse")
        return [notice["text"].partition(": ")[2] for notice in hook.received]

    warning, alarm = ("s1", "warning", True), ("s1", "alarm", True)
    (fleet / ".state").mkdir()
    with open_fleet(fleet, in_memory=True) as opened:
        assert told(opened, warning, ("s2", "alarm", False)) == ["1 new alert: warning on A L, PUMP s1."]
        assert told(opened, ("S1", "warning", True)) == []
        assert told(replace(opened, as_of=datetime(2024, 3, 1)), warning, alarm) == []
        assert told(opened, warning, alarm) == ["1 new alert: alarm on A L, PUMP s1."]
        assert told(opened) == []
        assert told(opened, warning) == ["1 new alert: warning on A L, PUMP s1."]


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
