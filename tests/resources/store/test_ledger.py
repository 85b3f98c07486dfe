"""The ledger decides the work, and the order of arrival decides nothing."""

import os
import shutil
from dataclasses import replace

import pytest

from assets.inbox import hums_recordings, stray_files
from resources.fleet import open_fleet
from resources.settings import load_settings
from tests.support.fleets import REGISTER, assert_same_results, rebuilt, results, run_night, table, write, write_flight

pytestmark = pytest.mark.slow
FLIGHTS = "SELECT path, hours, present FROM inbox.recordings JOIN inbox.files USING (path) ORDER BY started_at"


@pytest.fixture
def fleet(tmp_path):
    write_flight(tmp_path, "A", "2024-03-01 10:00", name="one")
    write_flight(tmp_path, "A", "2024-03-02 10:00", name="two")
    with open_fleet(tmp_path, in_memory=True) as opened:
        hums_recordings(opened)
        yield opened


def test_nothing_is_read_twice_and_a_touched_file_is_only_hashed(fleet):
    os.utime(fleet.folder / "inbox/hums/A/one.csv", (1, 1))
    assert hums_recordings(fleet) == {"files": 2}
    assert len(fleet.store.rows(FLIGHTS)) == 2


def test_late_corrected_and_moved_files(fleet):
    write_flight(fleet.folder, "A", "2023-01-01 10:00", name="late")
    write_flight(fleet.folder, "A", "2024-03-01 10:00", hours=2, name="one")
    (fleet.folder / "inbox/hums/B").mkdir()
    (fleet.folder / "inbox/hums/A/two.csv").rename(fleet.folder / "inbox/hums/B/two.csv")
    hums_recordings(fleet)
    rows = [(path, hours) for path, hours, _ in fleet.store.rows(FLIGHTS)]
    assert rows == [("hums/A/late.csv", 1), ("hums/A/one.csv", 2), ("hums/B/two.csv", 1)]


def test_an_archived_flight_stays_and_an_emptied_file_withdraws_it(fleet):
    (fleet.folder / "inbox/hums/A/one.csv").unlink()
    (fleet.folder / "inbox/hums/A/two.csv").write_text("")
    hums_recordings(fleet)
    assert fleet.store.rows(FLIGHTS) == [("hums/A/one.csv", 1, False)]


def test_changed_reading_settings_read_the_files_again(fleet):
    write(fleet.folder, "fleet.toml", "[hums.derived]", 'double = "2 * load"')
    assert hums_recordings(replace(fleet, settings=load_settings(fleet.folder)))["newly loaded"] == 2
    assert fleet.store.column("SELECT mean FROM inbox.moments WHERE signal = 'double'") == [4, 4]


def test_a_misplaced_file_is_listed(fleet):
    write(fleet.folder, "inbox/register.csv", REGISTER)
    stray_files(fleet)
    assert fleet.store.value("SELECT status FROM inbox.files WHERE path = 'register.csv'") == "skipped"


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
