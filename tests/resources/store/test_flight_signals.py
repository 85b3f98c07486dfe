"""From recordings to the warehouse's measures of each flight."""

import numpy as np
import pandas as pd
import pytest
import rainflow

from assets.assembly.flights import flights
from assets.inbox import hums_recordings
from assets.stage import run_through
from resources.fleet import open_fleet
from tests.support.fleets import run_in_memory, write

pytestmark = pytest.mark.slow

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


def write_log(folder, tail, day, names, units, values):
    rows = (f"2024-03-{day:02d} 09:{minute:02d}:00,{values[minute % len(values)]}" for minute in range(12))
    write(folder, f"inbox/hums/{tail}/{day}.csv", f"timestamp,{names}", *([f"UTC,{units}"] if units else []), *rows)


def write_g3x(folder, day):
    head = "#airframe_info,\nDate (yyyy-mm-dd),Time (hh:mm:ss),Oil Press (PSI),Fuel Flow (gal/hour)"
    rows = (f"2024-03-{day:02d},09:{minute:02d}:00,60,9" for minute in range(12))
    write(folder, f"inbox/hums/G3X/{day}.csv", head, "Lcl Date,Lcl Time,E1 OilP,E1 FFlow", *rows)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    """Recorders that differ in units. The flights of 1 March are as format 1 archived them."""
    folder = tmp_path_factory.mktemp("units")
    settings = ['fatigue = ["oil"]', 'derived = { heat = "2 * oil" }', 'exceedances = { hot = "oil > 170" }']
    write(folder, "fleet.toml", "[hums]", *settings, 'ranges = { "Fuel Flow (gal/hour)" = [0, 50] }')
    write_log(folder, "A", 1, "egt,cht", "", ["1292,200"])
    write_log(folder, "A", 2, "oil,torque,altitude", "deg F,%,ft", ["167,80,1000", "185,80,1000"])
    write_log(folder, "A", 3, "oil,torque,altitude", "°C,Nm,m", ["75,400,304.8", "85,400,304.8"])
    write_log(folder, "A", 4, "egt,cht", "deg C,deg C", ["700,190"])
    write_g3x(folder, 1)
    write_g3x(folder, 2)
    with open_fleet(folder, in_memory=True) as fleet:
        hums_recordings(fleet)
        fleet.store.execute(
            "UPDATE inbox.moments SET signal = coalesce(long_name, signal), long_name = NULL, unit = NULL, "
            "minimum = NULL, maximum = NULL, travel = NULL WHERE ends_with(path, '/1.csv')"
        )
        run_through(fleet, flights, read_inbox=False)
        yield fleet.store


def by_flight(store, value, table, signal):
    return store.column(f"SELECT {value} FROM {table} WHERE signal = ? ORDER BY flight_id", [signal])


def warnings(store):
    return " ".join(store.column("SELECT warning FROM signal_units WHERE warning IS NOT NULL"))


def test_a_signal_is_converted_to_the_unit_of_its_first_flight(mixed):
    assert by_flight(mixed, "mean", "flight_moments", "oil") == pytest.approx([176, 176])
    assert by_flight(mixed, "variance", "flight_moments", "oil") == pytest.approx([81, 81])
    assert by_flight(mixed, "maximum", "flight_extremes", "oil") == pytest.approx([185, 185])
    assert by_flight(mixed, "travel", "flight_extremes", "oil") == pytest.approx([11 * 18] * 2)
    damage = by_flight(mixed, "value", "(FROM flight_measures WHERE measure = 'damage_5')", "oil")
    assert damage == pytest.approx([5.5 * 18**5] * 2)
    assert mixed.column("SELECT altitude_profile[1] FROM work.profiles") == pytest.approx([1000, 1000])
    assert "oil is in deg C here, and is converted" in warnings(mixed)


def test_what_cannot_be_converted_is_never_pooled(mixed):
    assert by_flight(mixed, "mean", "flight_moments", "torque") == [80]
    assert by_flight(mixed, "mean", "flight_moments", "torque [N m]") == [400]
    assert by_flight(mixed, "mean", "flight_moments", "heat") == [352]
    assert by_flight(mixed, "value", "(FROM flight_measures WHERE measure = 'count')", "hot") == [6]
    assert "kept apart as torque [N m]" in warnings(mixed)


def test_archived_flights_keep_their_moments_and_set_the_unit(mixed):
    assert by_flight(mixed, "mean", "flight_moments", "egt") == pytest.approx([1292, 1292])
    assert by_flight(mixed, "mean", "flight_moments", "cht") == [200, 190]
    assert by_flight(mixed, "minimum", "flight_extremes", "cht") == [190]
    assert ("egt has no stated unit" in warnings(mixed), "cht" in warnings(mixed)) == (True, False)


def test_a_g3x_signal_has_one_name_which_is_the_long_one_only_if_the_settings_use_it(mixed):
    signals = mixed.rows(
        "SELECT signal, count(*) FROM flight_moments WHERE flight_id LIKE 'G3X%' GROUP BY 1 ORDER BY 1"
    )
    assert signals == [("E1 OilP", 2), ("Fuel Flow (gal/hour)", 2)]
