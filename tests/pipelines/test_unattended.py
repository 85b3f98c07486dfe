"""Real processes: a server that is used in a browser and then loses its daemon, and runs that hang or are confined."""

import os
import resource
import shutil
import signal
import subprocess
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner

from pipelines.cli import main
from pipelines.home import open_instance
from tests.support.fleets import COMMAND, assert_same_results, free_port, results, table, write
from tests.support.served import write_empty_fleet, write_new_fleet
from tests.support.servers import events, wait_until, webhook

pytestmark = pytest.mark.slow


@pytest.fixture
def hook():
    with webhook() as server:
        yield server


@contextmanager
def running(*arguments, command=COMMAND, **options):
    process = subprocess.Popen([*command, *map(str, arguments)], start_new_session=True, text=True, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def answers(address):
    with suppress(OSError), urllib.request.urlopen(f"{address}/server_info", timeout=5):
        return True
    return False


def alive(processes):
    return [process for process in processes if process.is_running() and process.status() != psutil.STATUS_ZOMBIE]


def launch_backfill_in_browser(address):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1400, "height": 1000}, reduced_motion="reduce")
        page.set_default_timeout(90_000)
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.goto(f"{address}/locations/fleetlife/jobs/nightly")
        page.get_by_text("assembly", exact=True).first.wait_for()
        page.get_by_role("button", name="Materialize all").click()
        for button in ("Show all partitions", "All"):
            page.get_by_role("dialog").get_by_role("button", name=button, exact=True).click()
        with page.expect_response(lambda response: "LaunchPartitionBackfill" in (response.request.post_data or "")):
            page.get_by_role("dialog").get_by_role("button", name="Launch backfill", exact=True).click()


# The daemon rests 30 s between the five rounds of a backfill, and has no setting for that.
_HURRY_THE_DAEMON = """
import sys

if any(argument.endswith("dagster-daemon") for argument in sys.orig_argv):
    import dagster._daemon.controller

    dagster._daemon.controller.DEFAULT_DAEMON_INTERVAL_SECONDS = 3
"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium on the PATH")
def test_a_new_fleet_is_backfilled_from_the_browser_and_its_server_ends_with_its_daemon(tmp_path, hook):
    # Its schedule is for a day that does not come while the test runs.
    settings = [f'schedule.webhook = "{hook.address}"', 'schedule.cron = "0 0 29 2 *"']
    fleet, port = write_new_fleet(tmp_path / "new [2026]?", *settings), free_port()
    write(tmp_path, "site/sitecustomize.py", _HURRY_THE_DAEMON)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path / "site"), str(Path(__file__).parents[2])])}
    with running("serve", fleet, "--port", port, env=environment) as server:
        wait_until(lambda: answers(f"http://127.0.0.1:{port}") or server.poll() is not None)
        second = CliRunner().invoke(main, ["ui", str(fleet), "--port", str(free_port())])
        assert (second.exit_code, "being served already" in second.stderr) == (1, True)
        launch_backfill_in_browser(f"http://127.0.0.1:{port}")
        with open_instance(fleet) as instance:
            wait_until(lambda: instance.get_backfills()[0].status.value != "REQUESTED", 900)
            assert instance.get_backfills()[0].status.value == "COMPLETED_SUCCESS"
        assert len(table(fleet, "FROM flights")) == 2
        assert {"A", "B"} <= set(table(fleet, "FROM system_rul")["tail_number"])

        processes = psutil.Process(server.pid).children(recursive=True)
        listening = [link.laddr for process in alive(processes) for link in process.net_connections() if not link.raddr]
        assert listening == [("127.0.0.1", port)]
        [daemon] = [child for child in psutil.Process(server.pid).children() if "dagster-daemon" in child.cmdline()[1]]
        daemon.kill()
        assert server.wait(60) == 1
        assert not alive(processes)
    assert events(hook) == ["server_stopped"]
    log = (fleet / "logs/serve.log").read_text()
    assert "BackfillDaemon" in log
    assert "the daemon was killed by signal 9" in log


def test_a_server_stops_cleanly_on_sigterm(tmp_path, hook):
    fleet = write_empty_fleet(tmp_path, f'schedule.webhook = "{hook.address}"')
    with running("ui", fleet, "--port", free_port()) as server:
        processes = wait_until(psutil.Process(server.pid).children)
        server.terminate()
        assert server.wait(30) == 0
        assert not alive(processes)
    assert not hook.received


# The first stage starts a process, and then waits for ever, deaf to exceptions.
_HANGING = """
import subprocess, sys
from assets.stage import Stage
from pipelines.cli import main

def hang(stage, fleet):
    child = subprocess.Popen(["sleep", "600"])
    print(child.pid, flush=True)
    while True:
        try:
            child.wait()
        except BaseException:
            pass

Stage.__call__ = hang
main()
"""


def test_runs_that_hang_end_on_sigterm_or_time_out_and_block_no_later_night(tmp_path, hook):
    fleet = write_empty_fleet(tmp_path, "[schedule]", f'webhook = "{hook.address}"')
    hanging = {"command": [COMMAND[0], "-c", _HANGING], "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with running("run", fleet, **hanging) as run:
        child = psutil.Process(int(run.stdout.readline()))
        with open_instance(fleet) as instance:
            wait_until(instance.get_runs)
        run.terminate()
        assert run.wait(15) == 143
        wait_until(lambda: not alive([child]), 5)
        assert "terminated" in run.stderr.read()
    write(fleet, "fleet.toml", "[schedule]", f'webhook = "{hook.address}"', "timeout_hours = 0.001")
    with running("run", fleet, **hanging) as run:
        assert run.wait(120) == 1
    write(fleet, "fleet.toml", "[schedule]", f'webhook = "{hook.address}"')
    assert CliRunner().invoke(main, ["run", str(fleet)]).exit_code == 0
    terminated, timed_out = (notice["text"] for notice in hook.received if notice["event"] == "run_failed")
    assert "SIGTERM" in terminated
    assert "timed out after 0.001 hours" in timed_out
    with open_instance(fleet) as instance:
        assert [run.status.value for run in instance.get_runs()] == ["SUCCESS", "FAILURE", "FAILURE"]


def test_a_first_run_fits_in_4_gb_of_address_space(ran, tmp_path):
    fleet = shutil.copytree(ran, tmp_path / "fleet", ignore=shutil.ignore_patterns(".state", "warehouse*", "reports"))
    assert list(fleet.glob("systems/*"))

    def confine():
        resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))

    with running("run", fleet, preexec_fn=confine) as run:
        assert run.wait(400) == 0
    assert_same_results(results(ran), results(fleet))
