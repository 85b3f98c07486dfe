import shutil
from pathlib import Path

import numpy as np
import pytest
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
def _small_fleet(tmp_path_factory):
    """Run once, by the real command."""
    folder = tmp_path_factory.mktemp("small") / "fleet"
    write_demo(folder, SMALL, seed=3)
    (folder / "fleet.toml").write_text(
        (folder / "fleet.toml").read_text().replace("side = 6", "side = 3") + "\n[forecast]\nparticles = 300\n"
    )
    return folder, fleetlife("run", folder)


@pytest.fixture(scope="session")
def ran(_small_fleet):
    """A simulated fleet after one run. Do not change it."""
    folder, process = _small_fleet
    assert process.returncode == 0, process.stderr
    return folder


@pytest.fixture
def copy(ran, tmp_path):
    """The same, to change at will."""
    return Path(shutil.copytree(ran, tmp_path / "fleet"))
