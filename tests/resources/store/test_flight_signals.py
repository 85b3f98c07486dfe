"""From recordings to the warehouse's measures of each flight."""

import numpy as np
import pandas as pd
import pytest
import rainflow

from assets.assembly.flights import flights
from tests.support.fleets import run_in_memory, write

STRAIN = np.random.default_rng(0).normal(size=600).cumsum().round(2)
LIMIT = np.sort(STRAIN[290:310])[0] - 0.005  # one spell above it spans the cut at sample 300


def write_piece(folder, tail, name, rows):
    times = pd.Timestamp("2024-03-01 09:00") + pd.to_timedelta(np.arange(600)[rows], unit="s")
    write(
        folder, f"inbox/hums/{tail}/{name}", pd.DataFrame({"time": times, "strain": STRAIN[rows]}).to_csv(index=False)
    )


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("measures")
    write(folder, "fleet.toml", "[hums]", 'fatigue = ["Strain"]', f'exceedances = {{ high = "strain > {LIMIT}" }}')
    write_piece(folder, "WHOLE", "a.csv", slice(None))
    for number, rows in enumerate([slice(300), slice(300, 410), slice(410, None)]):
        write_piece(folder, "PIECES", f"{number}.csv", rows)
    with run_in_memory(folder, last=flights) as store:
        yield store


@pytest.mark.parametrize("tail", ["WHOLE", "PIECES"])
def test_a_flight_has_the_same_measures_whole_or_in_pieces(store, tail):
    of_tail = f"WHERE starts_with(flight_id, '{tail}')"
    [extremes] = store.rows(f"SELECT minimum, maximum, travel FROM flight_extremes {of_tail}")
    assert extremes == pytest.approx((STRAIN.min(), STRAIN.max(), np.abs(np.diff(STRAIN)).sum()))
    measures = dict(store.rows(f"SELECT measure, value FROM flight_measures {of_tail}"))
    for exponent in (3, 5, 8):
        expected = sum(count * size**exponent for size, count in rainflow.count_cycles(STRAIN))
        assert measures[f"damage_{exponent}"] == pytest.approx(expected)
    above = STRAIN > LIMIT
    assert measures["count"] == (np.diff(above.astype(int), prepend=0) == 1).sum()
    # The second between two pieces is in neither.
    assert 3600 * measures["hours"] == pytest.approx(np.trapezoid(above.astype(float)), abs=2.001 * (tail == "PIECES"))
