"""One fleet gives the same forecasts whatever shape its records have."""

import numpy as np
import pandas as pd
import pytest

from assets.forecasts.parts import part_rul
from tests.support import record_shapes as shapes
from tests.support.fleets import run_in_memory, write

pytestmark = pytest.mark.slow
SEED = 15
FORECASTS = (
    "SELECT tail_number, position, part_number, age_hours, age_flights, hours_p05, hours_p50, hours_p95, status "
    "FROM part_rul ORDER BY ALL"
)


def forecasts(folder, record_shape, flying_shape, date_format):
    stays, log = shapes.simulate(SEED)
    shapes.write_shapes(folder, record_shape(stays) | flying_shape(log), date_format, np.random.default_rng(SEED))
    write(folder, "fleet.toml", '[parts."*"]', 'method = "age"', "min_flights = 0")
    with run_in_memory(folder, part_rul, as_of="2023-05-15") as store:
        assert store.rows("SELECT path, message FROM data_issues WHERE severity = 'error'") == []
        return store.frame(FORECASTS)


@pytest.fixture(scope="module")
def canonical(tmp_path_factory):
    found = forecasts(tmp_path_factory.mktemp("canonical"), shapes.register_and_log, shapes.daily_hours, "%Y-%m-%d")
    assert len(found.dropna()) == len(shapes.TAILS) * len(shapes.SLOTS)
    return found


@pytest.mark.parametrize(
    ("record_shape", "flying_shape", "date_format"),
    [
        (shapes.register_with_reasons, shapes.minutes_without_hyphens, "%y%j"),
        (shapes.changes_in_two_files, shapes.running_totals_by_year, "%d%b%y"),
        (shapes.changes_without_serials, shapes.hobbs_out_and_in, "%m/%d/%Y"),
        (shapes.off_and_on, shapes.usage_by_day, "%Y-%j"),
        (shapes.transactions_beside_a_removal_log, shapes.daily_hours, "%d.%m.%y"),
    ],
    ids=lambda value: getattr(value, "__name__", "dates"),
)
def test_every_shape_gives_the_canonical_forecasts(tmp_path, canonical, record_shape, flying_shape, date_format):
    pd.testing.assert_frame_equal(forecasts(tmp_path, record_shape, flying_shape, date_format), canonical, rtol=1e-6)
