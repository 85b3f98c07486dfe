"""A real `dask scheduler` and two worker processes on loopback."""

import shutil
import subprocess
import sys

import pytest
from distributed import Client

from assets.publishing.warehouse import warehouse
from assets.stage import run_through
from resources.compute import Compute
from resources.fleet import open_fleet
from resources.settings.running import ComputeSettings
from tests.support.fleets import add_settings, assert_same_results, free_port, results


@pytest.fixture
def cluster(tmp_path):
    port, dask = free_port(), [sys.executable, "-m", "dask"]
    address, local = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    commands = [[*dask, "scheduler", "--port", str(port), "--dashboard-address", "127.0.0.1:0", *local]]
    commands += [
        [*dask, "worker", address, "--no-nanny", "--nthreads", "1", "--dashboard-address", "127.0.0.1:0", *local]
    ] * 2
    processes = [subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) for command in commands]
    try:
        with Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_numbers_though_its_workers_die(ran, copy, cluster):
    address, workers = cluster
    shutil.rmtree(copy / ".state")
    add_settings(copy, "[compute]", f'scheduler = "{address}"')

    def kill_one_while_reading(doing, done, total):
        if doing == "reading hums" and done:
            workers[0].kill()

    with open_fleet(copy, progress=kill_one_while_reading) as fleet:
        run_through(fleet, warehouse)
        assert workers[0].poll() is not None
        assert not fleet.compute.notes
        assert fleet.compute.done_on_cluster > 70
    assert_same_results(results(ran), results(copy))

    compute = Compute(ComputeSettings(scheduler=address, wait_seconds=3))
    assert list(compute.map(pow, 2, [3])) == [8]
    workers[1].kill()
    workers[1].wait()
    assert list(compute.map(pow, 2, [4, 5])) == [16, 32]
    assert "no worker left" in compute.notes[0]
    compute.close()


def test_without_its_scheduler_the_work_is_done_here_and_says_so():
    compute = Compute(ComputeSettings(scheduler=f"tcp://127.0.0.1:{free_port()}", wait_seconds=0.5))
    assert list(compute.map(pow, 3, [1, 2])) == [3, 9]
    assert "done on this machine" in compute.notes[0]
