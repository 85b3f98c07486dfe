"""Real processes that are killed, or run out of disk. The last warehouse stays whole, and the next run recovers."""

import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import dagster as dg
import pytest

from tests.support.fleets import (
    COMMAND,
    assert_same_results,
    fleetlife,
    rebuilt,
    results,
    run_night,
    table,
    write_flight,
)

_KILLED_AT = """
import os, pathlib, sys
from tests.support.fleets import run_night
from resources.store import Store

execute, words = Store.execute, sys.argv[2]
def execute_and_die(store, query, parameters=None):
    result = execute(store, query, parameters)
    return os.kill(os.getpid(), 9) if words in query else result
Store.execute = execute_and_die
run_night(pathlib.Path(sys.argv[1]))
"""


@pytest.mark.parametrize(
    "moment", ["INSERT INTO inbox.moments", "INSERT INTO kept.part_forecasts", "INSERT INTO kept.published"]
)
def test_a_run_killed_while_it_writes(tiny, tmp_path, moment):
    published = (tiny / "warehouse.duckdb").read_bytes()
    write_flight(tiny, "A", "2024-03-02 10:00", hours=3, name="two")
    killed = subprocess.run(
        [sys.executable, "-c", _KILLED_AT, tiny, moment], cwd=Path(__file__).parents[2], check=False
    )
    assert killed.returncode == -signal.SIGKILL
    assert (tiny / "warehouse.duckdb").read_bytes() == published
    assert "edited copy" not in run_night(tiny)["warehouse"]
    assert_same_results(rebuilt(tiny, tmp_path / "clean"), results(tiny))
    assert len(table(tiny, "FROM part_rul_history")) == 2


def test_two_runs_at_once_recover_from_a_killed_one_which_does_not_stay_started(tiny):
    expected, published = results(tiny), (tiny / "warehouse.duckdb").read_bytes()
    killed = subprocess.Popen([*COMMAND, "run", tiny, "--as-of", "2024-03-01"])
    while not all((tiny / ".state" / name).exists() for name in ("running", "store.duckdb.wal")):
        with pytest.raises(subprocess.TimeoutExpired):
            killed.wait(0.05)
    killed.kill()
    assert killed.wait() == -signal.SIGKILL
    assert (tiny / "warehouse.duckdb").read_bytes() == published
    both = [subprocess.Popen([*COMMAND, "run", tiny]) for _ in range(2)]
    assert [each.wait() for each in both] == [0, 0]
    assert_same_results(expected, results(tiny))
    assert not list(tiny.glob("warehouse-edited*"))
    with dg.DagsterInstance.from_config(str(tiny / ".state/dagster")) as instance:
        assert [run.status.value for run in instance.get_runs()] == ["SUCCESS", "SUCCESS", "FAILURE"]


def assert_fails_plainly(process, folder, published):
    assert process.returncode == 1
    assert "Traceback" not in process.stderr
    assert (folder / "warehouse.duckdb").read_bytes() == published


def test_a_run_that_may_not_write_large_files(tiny, tmp_path):
    published = (tiny / "warehouse.duckdb").read_bytes()
    write_flight(tiny, "A", "2024-03-03 10:00")
    process = subprocess.run(
        [*COMMAND, "run", tiny],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert_fails_plainly(process, tiny, published)
    run_night(tiny)
    assert_same_results(rebuilt(tiny, tmp_path / "clean"), results(tiny))


@pytest.fixture
def small_disk(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=200m", "tmpfs", disk]
    if subprocess.run(mount, capture_output=True, check=False).returncode:
        pytest.skip("a small file system cannot be mounted here")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_disk_that_fills_up(tiny, small_disk, tmp_path):
    folder = Path(shutil.copytree(tiny, small_disk / "fleet"))
    published = (folder / "warehouse.duckdb").read_bytes()
    write_flight(folder, "A", "2024-03-03 10:00")
    (small_disk / "ballast").write_bytes(bytes(shutil.disk_usage(small_disk).free - (2 << 20)))
    assert_fails_plainly(fleetlife("run", folder), folder, published)
    (small_disk / "ballast").unlink()
    assert fleetlife("run", folder).returncode == 0
    assert_same_results(rebuilt(folder, tmp_path / "clean"), results(folder))
