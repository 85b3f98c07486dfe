"""A real Dask scheduler and two worker processes on loopback."""

import os
import shutil
import subprocess
import sys

import pytest

from assets.publishing.warehouse import warehouse
from assets.stage import run_through
from resources.compute import Compute
from resources.fleet import open_fleet
from resources.settings.running import ComputeSettings
from tests.support.fleets import add_settings, assert_same_results, free_port, results

pytestmark = pytest.mark.slow


@pytest.fixture
def cluster(tmp_path):
    from distributed import LocalCluster

    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as scheduler:
        address = scheduler.scheduler_address
        command = [sys.executable, "-m", "dask", "worker", address, "--no-nanny", "--nthreads", "1"]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        # Dask's profiler would sample each worker a hundred times a second.
        environment = os.environ | {"DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False"}
        workers = [
            subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            scheduler.wait_for_workers(2, timeout=120)
            yield address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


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

    compute = Compute(ComputeSettings(scheduler=address, wait_seconds=2))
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
