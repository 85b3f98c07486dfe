"""Real processes that are killed, or run out of disk. The last warehouse stays whole, and the next run recovers."""

import resource
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from pipelines.home import open_instance
from tests.support.accidents import command, die_after, exit_code_of, in_a_process, start_process
from tests.support.fleets import assert_same_results, rebuilt, results, run_night, table, write_flight
from tests.support.kept_fleet import kept_fleet

pytestmark = pytest.mark.slow


def with_a_correction(scratch):
    """A corrected flight is waiting. The archived one is delivered again, since a clean run needs it."""
    folder = kept_fleet(scratch)
    write_flight(folder, "A", "2024-03-01 10:00", name="one")
    write_flight(folder, "A", "2024-03-02 10:00", hours=3, name="two")
    return folder


@pytest.fixture
def fleet(tmp_path):
    return with_a_correction(tmp_path)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("clean")
    return rebuilt(with_a_correction(scratch), scratch / "clean")


def published(folder):
    return (folder / "warehouse.duckdb").read_bytes()


def killed_after(words, action):
    def die():
        die_after(pytest.MonkeyPatch(), words)
        action()

    return in_a_process(die) == -signal.SIGKILL


def test_runs_killed_while_they_write(fleet, clean):
    before = published(fleet)
    for moment in ("INSERT INTO inbox.moments", "INSERT INTO kept.part_forecasts", "INSERT INTO kept.published"):
        assert killed_after(moment, lambda: run_night(fleet))
        assert published(fleet) == before
    assert "edited copy" not in run_night(fleet)["warehouse"]
    assert_same_results(clean, results(fleet))
    assert len(table(fleet, "FROM part_rul_history")) == 20


def test_two_runs_at_once_recover_from_a_killed_one_which_does_not_stay_started(fleet, clean):
    before = published(fleet)
    assert killed_after("INSERT INTO inbox.moments", lambda: command("run", fleet, "--as-of", "2024-03-01"))
    assert published(fleet) == before
    both = [start_process(lambda: command("run", fleet).exit_code) for _ in range(2)]
    assert [exit_code_of(process) for process in both] == [0, 0]
    assert_same_results(clean, results(fleet))
    assert not list(fleet.glob("warehouse-edited*"))
    with open_instance(fleet) as instance:
        assert [run.status.value for run in instance.get_runs()] == ["SUCCESS", "SUCCESS", "FAILURE"]


def test_a_run_that_may_not_write_large_files(fleet, clean):
    def limited():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))
        ended = command("run", fleet)
        return 10 + ended.exit_code  # a traceback would give 1

    before = published(fleet)
    assert (in_a_process(limited), published(fleet)) == (11, before)
    run_night(fleet)
    assert_same_results(clean, results(fleet))


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=200m", "tmpfs", disk]
    if subprocess.run(mount, capture_output=True, check=False).returncode:
        pytest.skip("a small file system cannot be mounted here")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_disk_that_fills_up(fleet, small_disk, clean):
    folder = Path(shutil.copytree(fleet, small_disk / "fleet"))
    (small_disk / "ballast").write_bytes(bytes(shutil.disk_usage(small_disk).free - (2 << 20)))
    failed = command("run", folder)
    assert (failed.exit_code, published(folder)) == (1, published(fleet))
    assert "space" in failed.stderr or "disk full" in failed.stderr
    (small_disk / "ballast").unlink()
    run_night(folder)
    assert_same_results(clean, results(folder))
