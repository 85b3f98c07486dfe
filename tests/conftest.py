import gc
import shutil
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock

from resources.demo import write_demo
from tests.support.fleets import REGISTER, SMALL, fleetlife, run_night, write, write_flight, write_worn_fleet

gc.set_threshold(100_000)  # as the command does, for speed
SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def public_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the public reference data is not at ../shared/data")
    return SHARED_DATA


@pytest.fixture(scope="session", autouse=True)
def _one_thread_a_store():
    """On tiny tables DuckDB's threads only cost time. Real processes keep them, and must give the same numbers."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("resources.store.database.duckdb_limits", lambda: {"threads": "1"})
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture(scope="session")
def ran(tmp_path_factory, worker_id):
    """A simulated fleet after one run of the real command, whose output is beside it. All workers share it."""
    base = tmp_path_factory.getbasetemp()
    shared = base if worker_id == "master" else base.parent
    folder, output = shared / "small", shared / "output.txt"
    with FileLock(shared / "small.lock"):
        if not output.exists():
            write_demo(folder, SMALL, seed=3)
            settings = (folder / "fleet.toml").read_text().replace("side = 6", "side = 3")
            (folder / "fleet.toml").write_text(settings + "\n[forecast]\nparticles = 300\n")
            process = fleetlife("run", folder)
            assert process.returncode == 0, process.stderr
            output.write_text(process.stdout, encoding="utf-8")
    return folder


@pytest.fixture
def copy(ran, tmp_path):
    """The same, to change at will."""
    return Path(shutil.copytree(ran, tmp_path / "fleet"))


@pytest.fixture
def tiny(tmp_path):
    """Two flights and two parts, with five wear-outs behind them, after one night."""
    folder = tmp_path / "it's a fleet"
    write_worn_fleet(folder, [80, 95, 100, 110, 130])
    write(folder, "inbox/registers/r.csv", REGISTER, "PUMP,1,A,L,2024-03-01,", "PUMP,2,B,L,2024-03-01,")
    write_flight(folder, "A", "2024-03-01 10:00", name="one", load=2.0, altitude=1000.0)
    write_flight(folder, "A", "2024-03-02 10:00", name="two", load=3.0, altitude=9000.0)
    run_night(folder)
    return folder


@pytest.fixture(scope="session")
def cases():
    if not (folder := SHARED_DATA.with_name("cases")).is_dir():
        pytest.skip("the small failing fleets are not at ../shared/cases")
    return folder


def pytest_collection_modifyitems(items):
    for item in items:
        if "ran" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
