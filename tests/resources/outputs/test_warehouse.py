"""The published file: its contract, its comments, and publishing while analysts have it open."""

import shutil
import subprocess
import sys

import duckdb
import numpy as np
import pandas as pd
import pytest

from resources.errors import FleetError
from resources.fleet import open_fleet
from resources.outputs.warehouse import publish
from tests.support.accidents import block_the_rename
from tests.support.fleets import run_night, table, write

pytestmark = pytest.mark.slow
QUANTILES = "flights_p05 flights_p50 flights_p95 hours_p05 hours_p50 hours_p95"
CONTRACT = {
    "files": "path kind status reason",
    "data_issues": "path line severity message",
    "flights": "flight_id tail_number started_at hours path mission_type",
    "flight_moments": "flight_id signal mean variance skewness kurtosis",
    "part_flights": "part_number serial_number life flight_id tail_number position",
    "feature_ranking": "part_number signal moment stnr selected",
    "cumulative_features": "part_number serial_number life flight_id signal moment value",
    "life_models": "part_number method parameter value",
    "part_rul": f"part_number serial_number tail_number position as_of method status {QUANTILES}",
    "part_risk": "part_number serial_number flights_ahead hours_ahead risk risk_all_causes",
    "system_rul": f"tail_number system as_of status {QUANTILES} driver_position",
    "system_risk": "tail_number system flights_ahead hours_ahead risk",
}


def test_a_copy_alone_holds_the_contract_with_every_column_described(ran, tmp_path):
    shutil.copy(ran / "warehouse.duckdb", tmp_path)
    columns = table(tmp_path, "SELECT table_name, column_name, comment FROM duckdb_columns() WHERE NOT internal")
    for name, wanted in CONTRACT.items():
        assert set(wanted.split()) <= set(columns.loc[columns["table_name"] == name, "column_name"])
    assert columns["comment"].notna().all()
    relations = table(
        tmp_path,
        "SELECT table_name, comment FROM duckdb_tables() UNION SELECT view_name, comment FROM duckdb_views() "
        "WHERE NOT internal",
    )
    assert relations["comment"].notna().all()
    empty = {name for name in relations["table_name"] if table(tmp_path, f"FROM {name} LIMIT 1").empty}
    of_readings = {"readings", "test_signals", "signal_models", "condition_models", "method_scores", "health_history"}
    of_backtests = {"backtest_scores", "backtest_forecasts", "backtest_projections", "backtest_alerts"}
    of_troubles = {"data_issues", "alerts", "stale_tables", "run_warnings", "rogue_serials", "mission_changes"}
    of_sensors = {"sensor_faults", "repaired_features", "signal_pairs", "signal_units"}
    of_settings = {"sortie_plan", "flight_measures", "flight_amounts", "part_limits", "part_signals"}
    of_later_nights = {"audit", "track_record"}
    others = {"health_curves", "named_drivers", "wear_effects"}
    assert empty == of_readings | of_backtests | of_troubles | of_sensors | of_settings | of_later_nights | others


def test_the_file_has_the_storage_version_of_duckdb_1_0(ran):
    assert int.from_bytes((ran / "warehouse.duckdb").read_bytes()[12:20], "little") == 64


def test_cumulative_features_and_their_ranking_agree_with_pandas_on_the_files(ran):
    serial, life = table(ran, "SELECT serial_number, life FROM lives WHERE outcome = 'wear_out' LIMIT 1").iloc[0]
    keys = [serial, int(life)]
    paths = table(
        ran,
        "SELECT path FROM part_flights JOIN flights USING (flight_id) WHERE serial_number = ? AND life = ? "
        "ORDER BY started_at",
        keys,
    )["path"]
    flights = [pd.read_csv(ran / "inbox" / path, parse_dates=["timestamp"]) for path in paths]
    expected = np.cumsum(
        [
            (f["stab_position"] * f["hinge_moment"]).var(ddof=0) * np.ptp(f["timestamp"]).total_seconds() / 3600
            for f in flights
        ]
    )
    stored = table(
        ran,
        "FROM cumulative_features WHERE serial_number = ? AND life = ? AND signal = 'work' AND moment = "
        "'variance' ORDER BY started_at",
        keys,
    )
    np.testing.assert_allclose(stored["value"], expected)
    ranking = table(
        ran,
        "SELECT rank, selected, stnr, abs(avg(value)) / stddev(value) AS expected FROM life_features "
        "JOIN lives USING (part_number, serial_number, life) "
        "JOIN feature_ranking USING (part_number, signal, moment) "
        "WHERE part_number = 'HT-ACT' AND outcome = 'wear_out' AND recorded_share > 0.15 GROUP BY ALL ORDER BY rank",
    )
    np.testing.assert_allclose(ranking["stnr"], ranking["expected"])
    assert ranking["stnr"].is_monotonic_decreasing
    assert ranking["selected"].tolist() == [True] * 5 + [False] * (9 * 7 - 5)  # signals × measures


def test_quantiles_lie_on_the_stored_risk_curves(ran):
    rows = table(
        ran,
        "SELECT flights_p05, flights_p50, flights_p95, flights_at_risk_level, "
        "min(flights_ahead) FILTER (WHERE risk >= 0.5) AS reached, "
        "max(flights_ahead) FILTER (WHERE risk < 0.5) AS not_yet FROM part_rul "
        "JOIN part_risk USING (part_number, serial_number) GROUP BY 1, 2, 3, 4, serial_number",
    )
    assert len(rows) == 18
    assert (np.diff(rows.iloc[:, :4].to_numpy(), axis=1) >= 0).all()
    assert ((rows["not_yet"].fillna(0) < rows["flights_p50"]) & (rows["flights_p50"] <= rows["reached"])).all()


def test_each_dates_forecasts_are_kept_once_and_scored_when_the_part_comes_off(copy):
    for as_of in ("2024-08-01", None):
        run_night(copy, as_of)
    assert table(copy, "SELECT count(*) AS n FROM part_rul_history GROUP BY as_of_date")["n"].tolist() == [18, 18]
    outcomes = table(copy, "FROM forecast_outcomes WHERE as_of_date = '2024-08-01' AND outcome = 'wear_out'")
    assert len(outcomes) >= 5
    assert (outcomes["hours_since"] > 0).all()
    assert (outcomes["inside_interval"].notna() == outcomes["method"].notna()).all()


def add_part_and_publish(folder, serial, **options):
    """Returns where the last warehouse was kept, if it was."""
    with open_fleet(folder) as fleet:
        fleet.store.execute("INSERT INTO part_rul (serial_number) VALUES (?)", [serial])
        return publish(fleet.store, folder, **options)


@pytest.fixture
def one_part(tmp_path):
    folder = tmp_path / "it's a fleet"
    write(folder, "fleet.toml", "")
    add_part_and_publish(folder, "1'); DROP TABLE lives; --")
    return folder


def analyst(folder, statement, read_only=False):
    script = (
        f"import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only={read_only}); c.execute({statement!r}); "
        "print('ready', flush=True); input(); print(c.execute('SELECT count(*) FROM part_rul').fetchall()[0][0])"
    )
    process = subprocess.Popen(
        [sys.executable, "-c", script, folder / "warehouse.duckdb"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
    assert process.stdout.readline() == "ready\n"
    return process


def test_a_reader_blocks_no_run_and_keeps_the_old_file(one_part):
    reader = analyst(one_part, "SELECT 1", read_only=True)
    assert add_part_and_publish(one_part, "2") is None
    assert reader.communicate("\n")[0] == "1\n"
    assert table(one_part, "FROM part_rul")["serial_number"].tolist() == ["1'); DROP TABLE lives; --", "2"]


@pytest.mark.parametrize("ending", ["closed", "killed", "still open"])
def test_what_an_analyst_wrote_is_kept_aside(one_part, ending):
    writer = analyst(one_part, "CREATE TABLE notes AS SELECT 42 AS n")
    if ending == "killed":
        writer.kill()
    if ending != "still open":
        writer.communicate("\n")
    kept = add_part_and_publish(one_part, "2")
    assert len(table(one_part, "FROM part_rul")) == 2
    if ending == "still open":
        writer.communicate("\n")
    with duckdb.connect(str(kept)) as connection:
        assert connection.execute("FROM notes").fetchall() == [(42,)]


def test_publishing_waits_for_a_reader_that_blocks_the_rename_and_explains_if_it_stays(one_part, monkeypatch):
    block_the_rename(monkeypatch)
    with pytest.raises(FleetError, match=r"could not be replaced in 0\.1 s.*close that"):
        add_part_and_publish(one_part, "2", wait_seconds=0.1)
    assert (len(table(one_part, "FROM part_rul")), list(one_part.glob(".warehouse*"))) == (1, [])
    assert add_part_and_publish(one_part, "3", on_wait=monkeypatch.undo) is None
    assert len(table(one_part, "FROM part_rul")) == 3
