import shutil
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock
from fleets import SMALL, fleetlife

from resources.new_fleet import write_demo

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def public_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the public reference data is not at ../shared/data")
    return SHARED_DATA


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
