"""The ledger decides the work, and the order of arrival decides nothing."""

import os
import shutil

import pytest

from tests.support.fleets import REGISTER, assert_same_results, rebuilt, results, run_night, table, write, write_flight


@pytest.fixture
def fleet(tmp_path):
    write(tmp_path, "inbox/registers/r.csv", REGISTER, "X,1,A,L,2024-03-01,")
    write_flight(tmp_path, "A", "2024-03-01 10:00", name="one")
    write_flight(tmp_path, "A", "2024-03-02 10:00", name="two")
    run_night(tmp_path)
    return tmp_path


def test_nothing_is_read_twice_and_a_touched_file_is_only_hashed(fleet):
    os.utime(fleet / "inbox/hums/A/one.csv", (1, 1))
    assert run_night(fleet)["hums_recordings"] == {"files": 2}
    assert len(table(fleet, "FROM flights")) == 2


def test_late_corrected_and_moved_files(fleet):
    write_flight(fleet, "A", "2023-01-01 10:00", name="late")
    write_flight(fleet, "A", "2024-03-01 10:00", hours=2, name="one")
    (fleet / "inbox/hums/B").mkdir()
    (fleet / "inbox/hums/A/two.csv").rename(fleet / "inbox/hums/B/two.csv")
    run_night(fleet)
    rows = table(fleet, "SELECT path, hours FROM flights ORDER BY started_at").to_numpy().tolist()
    assert rows == [["hums/A/late.csv", 1], ["hums/A/one.csv", 2], ["hums/B/two.csv", 1]]


def test_an_archived_flight_stays_and_an_emptied_file_withdraws_it(fleet):
    (fleet / "inbox/hums/A/one.csv").unlink()
    (fleet / "inbox/hums/A/two.csv").write_text("")
    run_night(fleet)
    assert table(fleet, "SELECT path, present FROM flights JOIN files USING (path)").to_numpy().tolist() == [
        ["hums/A/one.csv", False]
    ]


def test_an_unmounted_inbox_erases_nothing_but_a_table_taken_away_is_withdrawn(fleet):
    before = results(fleet)
    (fleet / "inbox").rename(fleet / "away")
    write(fleet, "fleet.toml", "")
    run_night(fleet)
    assert_same_results(before, results(fleet))
    (fleet / "away").rename(fleet / "inbox")
    (fleet / "inbox/registers/r.csv").unlink()
    run_night(fleet)
    assert table(fleet, "FROM part_rul").empty


def test_changed_reading_settings_read_the_files_again(fleet):
    write(fleet, "fleet.toml", "[hums.derived]", 'double = "2 * load"')
    assert run_night(fleet)["hums_recordings"]["newly loaded"] == 2
    assert table(fleet, "SELECT mean FROM flight_moments WHERE signal = 'double'")["mean"].tolist() == [4, 4]


def test_a_misplaced_file_is_listed(fleet):
    write(fleet, "inbox/register.csv", REGISTER)
    run_night(fleet)
    assert table(fleet, "SELECT status FROM files WHERE path = 'register.csv'")["status"].item() == "skipped"


def test_files_arriving_in_any_order_give_the_numbers_of_one_run(ran, tmp_path, rng):
    folder = tmp_path / "fleet"
    shutil.copytree(ran, folder, ignore=shutil.ignore_patterns(".state", "warehouse.duckdb"))
    for path in (folder / "inbox/hums").rglob("*.csv"):
        if rng.random() < 0.4:
            path.unlink()
    run_night(folder)
    shutil.copytree(ran / "inbox", folder / "inbox", dirs_exist_ok=True)
    run_night(folder)
    assert_same_results(results(ran), results(folder))


def test_one_more_flight_refits_nothing_costly(copy):
    newest = max((copy / "inbox/hums/T01").rglob("*.csv"))
    write(copy, "inbox/hums/T01/new.csv", newest.read_text().replace("2024-", "2025-").strip())
    night = run_night(copy)
    assert night["hums_recordings"]["newly loaded"] == 1
    assert (night["mission_types"]["retrained"], night["increment_laws"]["refitted"]) == (False, 0)
    assert night["method_choices"]["compared afresh"] == 0


def test_every_kind_of_change_ends_in_the_numbers_of_a_clean_rebuild(tiny, tmp_path):
    hums = tiny / "inbox/hums/A"
    whole = write_flight(tiny, "A", "2024-03-04 10:00", name="copying", load=range(40)).read_bytes()
    (hums / "copying.csv").write_bytes(whole[: len(whole) // 2])
    shutil.copy(hums / "one.csv", hums / "a copy.csv")
    write_flight(tiny, "A", "2024-03-05 10:00", hours=3, name="too long")
    run_night(tiny)
    (hums / "copying.csv").write_bytes(whole)
    (hums / "a copy.csv").unlink()
    (hums / "too long.csv").unlink()
    write_flight(tiny, "A", "2024-03-05 10:00", hours=1, name="corrected")
    # A correction that keeps both the size and the time of modification, as `cp -p` can.
    before = (hums / "two.csv").stat()
    (hums / "two.csv").write_text((hums / "two.csv").read_text().replace("3.0", "4.0"))
    os.utime(hums / "two.csv", ns=(before.st_atime_ns, before.st_mtime_ns))
    write(tiny, "inbox/registers/r.csv", REGISTER, "PUMP,1,A,L,2024-03-02,")
    write(tiny, "fleet.toml", "seed = 4", "parts.PUMP.min_flights = 90")
    run_night(tiny)
    assert_same_results(rebuilt(tiny, tmp_path / "clean"), results(tiny))
    assert table(tiny, "FROM part_rul")["age_hours"].tolist() == [3]
