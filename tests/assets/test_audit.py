"""A bad night does not look like a good one, and what a night issued stays as it was."""

from datetime import date, timedelta

import duckdb
import pytest

from assets.publishing.audit import audit
from assets.publishing.warehouse import warehouse
from resources.errors import NightHeld
from resources.fleet import open_fleet
from resources.store import memory_store
from resources.store.issued import dates_to_archive, keep_forecasts
from tests.support.accidents import catch_notices
from tests.support.fleets import REGISTER, REMOVALS, run_night, table, write, write_flight
from tests.support.kept_fleet import INSTALLED, history, kept_fleet, warnings_of

pytestmark = pytest.mark.slow
ISSUED = [("2024-03-01", 1, False), ("2024-03-02", 2, False)]


@pytest.fixture
def fleet(tmp_path):
    return kept_fleet(tmp_path)


@pytest.fixture
def notices(monkeypatch):
    return catch_notices(monkeypatch)


def test_an_unmounted_inbox_leaves_the_forecasts_standing_flagged_and_announced(fleet, notices):
    forecasts = "SELECT * EXCLUDE (status, note) FROM part_rul ORDER BY ALL"
    before = table(fleet, forecasts)
    assert before["hours_p50"].notna().all()
    assert warnings_of(fleet) == {}
    (fleet / "inbox").rename(fleet / "away")
    write(fleet, "fleet.toml", "")
    run_night(fleet)
    assert table(fleet, forecasts).equals(before)
    assert table(fleet, "FROM part_rul")["status"].str.contains("stale_table").all()
    assert table(fleet, "FROM stale_tables")["path"].tolist() == [
        "registers/PUMP.csv",
        "registers/r.csv",
        "removals/PUMP.csv",
    ]
    assert "removals/PUMP.csv" in table(fleet, "FROM data_issues WHERE severity = 'error'")["path"].tolist()
    assert notices == [("stale_tables", " ".join(table(fleet, "FROM run_warnings ORDER BY rank")["message"]))]
    assert len(table(fleet, "FROM flights")) == 2


def test_a_large_loss_is_announced_even_against_a_warehouse_of_the_last_release(fleet, notices):
    with open_fleet(fleet) as migrated:
        migrated.store.execute("DELETE FROM kept.last_night")
        with duckdb.connect(str(fleet / "warehouse.duckdb")) as released:
            released.execute(
                "CREATE TABLE flown AS FROM flights; DROP VIEW flights; DROP TABLE recorded_flights; "
                "ALTER TABLE flown RENAME TO flights"
            )
    write(fleet, "inbox/registers/r.csv", REGISTER, *INSTALLED[:4])
    run_night(fleet)
    assert table(fleet, "FROM audit WHERE measure = 'flights'")["last_night"].item() == 2
    assert table(fleet, "FROM audit WHERE measure = 'parts'").iloc[0].tolist() == ["parts", 10, 4, 0.6, True, False]
    assert "parts fell from 10 to 4" in warnings_of(fleet)["loss"]
    assert notices == [("records_lost", warnings_of(fleet)["loss"])]


def test_a_loss_holds_every_night_and_a_replay_does_not_hide_it_until_it_is_accepted(fleet, notices):
    write(fleet, "fleet.toml", "publish.hold_loss = 0.2")
    write(fleet, "inbox/removals/PUMP.csv", REMOVALS, "PUMP,W0,2022-01-01,WEAR")
    run_night(fleet, "2024-03-01")
    published = (fleet / "warehouse.duckdb").read_bytes()
    for as_of in (None, "2024-03-05"):
        with pytest.raises(NightHeld, match=r"removals fell from 5 to 1.*--accept"):
            run_night(fleet, as_of)
    assert (fleet / "warehouse.duckdb").read_bytes() == published
    with open_fleet(fleet, accept=True) as accepting:
        for step in [*warehouse.upstream(), warehouse]:
            step(accepting)
    assert "loss" in warnings_of(fleet)
    with open_fleet(fleet) as next_night:
        assert audit(next_night) == {}
    assert [event for event, _ in notices] == ["night_held", "night_held", "records_lost"]


def test_parts_that_come_off_in_the_ordinary_way_are_no_loss(fleet, notices):
    write(fleet, "fleet.toml", "publish.hold_loss = 0.05")
    write(fleet, "inbox/registers/r.csv", REGISTER, *(f"{row}2024-03-03" for row in INSTALLED[:3]), *INSTALLED[3:])
    run_night(fleet)
    assert (len(table(fleet, "FROM part_rul")), warnings_of(fleet), notices) == (7, {}, [])


def test_a_run_as_of_another_date_says_so_and_leaves_issued_forecasts_alone(fleet, notices):
    write_flight(fleet, "A", "2024-03-01 15:00", hours=3, name="late")
    run_night(fleet, "2024-03-01")
    assert table(fleet, "FROM part_rul")["age_hours"].max() == 4
    assert history(fleet) == ISSUED
    assert not table(fleet, "FROM run")["nightly"].item()
    assert (list(warnings_of(fleet)), notices) == (["not_nightly"], [])


def test_old_dates_move_whole_to_files(fleet):
    write(fleet, "fleet.toml", "publish.history_rows = 1")
    oldest = table(fleet, "FROM part_rul_history WHERE as_of_date = '2024-03-01' ORDER BY ALL")
    write_flight(fleet, "A", "2024-03-03 10:00")
    run_night(fleet)
    assert history(fleet) == [ISSUED[1], ("2024-03-03", 3, False)]
    files = [str(fleet / "history/part_rul_history/*.parquet")]
    assert table(fleet, "FROM read_parquet(?) ORDER BY ALL", files).equals(oldest)


def test_five_years_of_a_large_fleet_stay_within_the_rows_allowed_and_span_them_all():
    held, first = {}, date(2020, 1, 1)
    for day in (first + timedelta(days) for days in range(5 * 365)):
        held[day] = 50_000
        for dropped in dates_to_archive(held, set(sorted(held)[-2:]), 500_000):
            del held[dropped]
        assert sum(held.values()) <= 500_000
    ages = sorted((day - kept).days for kept in held)
    assert (ages[:2], min(held)) == ([0, 1], first)
    assert all(any(low < age <= high for age in ages) for low, high in ((1, 14), (14, 90), (90, 730)))


def test_which_runs_may_change_a_date_and_that_a_new_column_of_part_rul_breaks_nothing():
    with memory_store() as store:
        store.execute("ALTER TABLE part_rul ADD COLUMN a_new_column DOUBLE")

        def run(day, hours, replayed=False):
            store.execute("DELETE FROM run; DELETE FROM part_rul")
            moment = f"2024-03-0{day}"
            store.execute("INSERT INTO run (as_of, as_of_date, replayed) VALUES ($1, $1, $2)", [moment, replayed])
            store.execute("INSERT INTO part_rul (as_of, hours_p50, a_new_column) VALUES (?, ?, 1)", [moment, hours])
            keep_forecasts(store)
            return store.rows("SELECT day(as_of_date), hours_p50, replayed FROM part_rul_history ORDER BY 1")

        assert run(2, 10, replayed=True) == [(2, 10, True)]
        assert run(2, 11, replayed=True) == [(2, 11, True)]
        assert run(2, 12) == [(2, 12, False)]
        assert run(2, 13) == [(2, 13, False)]
        assert run(2, 14, replayed=True) == [(2, 13, False)]
        assert run(3, 15) == [(2, 13, False), (3, 15, False)]
        # The newest records are withdrawn, and the night falls back on a date that was issued before.
        assert run(2, 16) == [(2, 13, False), (3, 15, False)]
        assert run(1, 17, replayed=True) == [(1, 17, True), (2, 13, False), (3, 15, False)]
