"""`.state/` across releases: the committed fleets open whole, migrations are all or nothing, the future is refused."""

import hashlib
import tarfile
from pathlib import Path

import duckdb
import pytest

import sql
from assets.publishing.report import report
from resources.errors import FleetError
from resources.fleet import open_fleet
from resources.outputs.warehouse import publish
from tests.support.fleets import run_night, table

pytestmark = pytest.mark.slow
FIXTURES = Path(__file__).parents[2] / "fixtures"
VERSION = len(sql.state_formats())


def unpacked(version, scratch):
    with tarfile.open(FIXTURES / f"state-{version}.tar.xz") as archive:
        archive.extractall(scratch, filter="data")
    return scratch / "fleet"


def in_store(folder, query):
    with duckdb.connect(str(folder / ".state/store.duckdb")) as connection:
        return connection.execute(query).fetchall()


@pytest.mark.parametrize("version", range(1, VERSION + 1))
def test_a_fleet_stored_in_each_format_opens_with_all_that_cannot_be_rebuilt(tmp_path, version):
    folder = unpacked(version, tmp_path)
    assert in_store(folder, "FROM state_format") == [(version,)]
    run_night(folder, last=report)
    flights = table(folder, "FROM flights JOIN files USING (path) JOIN flight_moments USING (flight_id)")
    assert flights.query("signal == 'load'").sort_values("started_at")[["present", "mean"]].to_numpy().tolist() == [
        [False, 2],
        [True, 3],
    ]
    assert table(folder, "SELECT DISTINCT as_of_date::TEXT AS day FROM part_rul_history ORDER BY 1")[
        "day"
    ].tolist() == [
        "2024-03-20",
        "2024-03-31",
    ]
    assert table(folder, "FROM alerts")[["serial_number", "acknowledged_by"]].to_numpy().tolist() == [["9", "shift B"]]
    assert table(folder, "FROM mission_map")["pinned"].item()
    assert table(folder, "FROM test_signals")["model_version"].tolist() == [1]
    assert table(folder, "FROM readings WHERE part_number = 'EMA'")["value"].item() == pytest.approx(0.5, abs=0.05)


def opened(folder, *queries):
    with open_fleet(folder) as fleet:
        return [fleet.store.rows(query) for query in queries]


def test_format_1_sheds_its_mistakes_and_keeps_its_backtest_its_warehouse_and_a_copy_of_itself(tmp_path):
    folder = unpacked(1, tmp_path)
    duckdb.connect(str(folder / "warehouse.duckdb")).close()
    published = hashlib.sha256((folder / "warehouse.duckdb").read_bytes()).hexdigest()
    in_store(
        folder,
        f"""
        INSERT INTO kept.published VALUES ('{published}', now());
        INSERT INTO kept.part_forecasts (as_of_date) VALUES ('2152-01-01');
        UPDATE inbox.files SET status = 'rejected' WHERE path = 'registers/r.csv';
        ALTER TABLE backtest_scores DROP COLUMN parameter;
        ALTER TABLE backtest_scores ADD COLUMN outgrown INTEGER;
        INSERT INTO backtest_scores (metric, value, outgrown) VALUES ('pinball_loss', 3, 1)
        """,
    )
    assert opened(
        folder,
        "SELECT DISTINCT as_of_date::TEXT, replayed FROM part_rul_history ORDER BY 1",
        "SELECT count(*) FROM kept.forecast_dates WHERE NOT replayed",
        "SELECT content_hash FROM inbox.files WHERE path = 'registers/r.csv'",
        "SELECT metric, parameter, value FROM backtest_scores",
    ) == [[("2024-03-20", False), ("2024-03-31", False)], [(2,)], [(None,)], [("pinball_loss", None, 3)]]
    with open_fleet(folder) as fleet:
        assert publish(fleet.store, folder) is None
    with duckdb.connect(str(folder / "snapshots/format-1.duckdb")) as copy:
        assert copy.execute("SELECT version, count(*) FROM state_format, inbox.recordings GROUP BY 1").fetchall() == [
            (1, 2)
        ]


def add_migration(monkeypatch, script):
    formats, text = sql.state_formats(), sql.text
    monkeypatch.setattr(sql, "state_formats", lambda: [*formats, ["state/next"]])
    monkeypatch.setattr(sql, "text", lambda name: script if name == "state/next" else text(name))


def test_a_migration_runs_once_and_the_older_release_then_refuses_the_store(tmp_path, monkeypatch):
    folder = unpacked(VERSION, tmp_path)
    with monkeypatch.context() as later_release:
        add_migration(later_release, "ALTER TABLE inbox.recordings ADD COLUMN crew VARCHAR")
        opened(folder)
        opened(folder)
    assert in_store(folder, "SELECT version, count(*), count(crew) FROM state_format, inbox.recordings GROUP BY 1") == [
        (VERSION + 1, 2, 0)
    ]
    with pytest.raises(FleetError, match=f"format {VERSION + 1}, and this Fleetlife knows only up to {VERSION}"):
        opened(folder)


def test_a_migration_that_fails_changes_nothing(tmp_path, monkeypatch):
    folder = unpacked(VERSION, tmp_path)
    add_migration(monkeypatch, "DELETE FROM inbox.recordings; SELECT error('half done')")
    with pytest.raises(duckdb.Error, match="half done"):
        opened(folder)
    assert in_store(folder, "SELECT version, count(*) FROM state_format, inbox.recordings GROUP BY 1") == [(VERSION, 2)]
