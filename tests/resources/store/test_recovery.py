"""A store that is deleted or damaged is recovered, or the run stops and names the cause."""

import shutil
import subprocess
import sys
import zipfile

import duckdb
import pytest

from resources.errors import FleetError, StoreDamaged
from resources.fleet import open_fleet
from resources.store import snapshots
from tests.support.accidents import catch_notices, command, overwrite_blocks
from tests.support.fleets import run_night, table, write
from tests.support.kept_fleet import contents_of, history, kept_fleet, warnings_of

pytestmark = pytest.mark.slow
STORE = ".state/store.duckdb"
KEPT = "SELECT (SELECT count(*) FROM inbox.recordings), (SELECT count(*) FROM kept.part_forecasts)"


@pytest.fixture
def fleet(tmp_path):
    return kept_fleet(tmp_path)


def opened(folder, **options):
    """The store's flights and past forecasts, and what it has to tell."""
    with open_fleet(folder, **options) as fleet:
        return fleet.store.rows(KEPT)[0], " ".join(fleet.store.column("FROM kept.recoveries"))


def test_a_deleted_state_comes_back_whole_and_no_analyst_is_blamed(fleet, monkeypatch):
    before, notices = history(fleet), catch_notices(monkeypatch)
    shutil.rmtree(fleet / ".state")
    assert "edited copy" not in run_night(fleet)["warehouse"]
    assert (history(fleet), len(table(fleet, "FROM flights"))) == (before, 2)
    assert "is missing, and was recovered from snapshots/" in warnings_of(fleet)["recovery"]
    assert [event for event, _ in notices] == ["store_recovered"]
    assert not list(fleet.glob("warehouse-*"))
    assert opened(fleet) == ((2, 20), "")


HARM = {
    "emptied": lambda file: file.write_bytes(b""),
    "not a database": lambda file: overwrite_blocks(file, 0),
    "a new database": lambda file: (file.unlink(), duckdb.connect(str(file)).close()),
    "bad blocks": overwrite_blocks,
    "cut short": lambda file: file.write_bytes(file.read_bytes()[:20_000]),
}


@pytest.mark.parametrize("harm", HARM.values(), ids=HARM)
def test_a_damaged_store_is_named_kept_and_recovered(fleet, harm):
    harm(fleet / STORE)
    damaged = (fleet / STORE).read_bytes()
    counts, story = opened(fleet)
    assert (counts, story.startswith("The store is damaged")) == ((2, 20), True)
    [former] = fleet.glob(".state/former-*.duckdb")
    assert former.read_bytes() == damaged or harm is HARM["a new database"]


def test_damage_that_shows_in_mid_run_stops_it_and_the_next_saves_the_records(fleet):
    with open_fleet(fleet) as first:
        first.store.execute("CREATE TABLE work.large AS SELECT hash(n) AS noise FROM range(400000) AS numbers(n)")
        first.store.execute("CHECKPOINT")
        block = first.store.value("SELECT max(block_id) FROM pragma_storage_info('work.large')")
    with (fleet / STORE).open("r+b") as file:
        file.seek(3 * 4096 + block * 256 * 1024 + 100)
        file.write(b"spoilt")
    with pytest.raises(StoreDamaged, match="damaged"), open_fleet(fleet) as second:
        second.store.value("SELECT bit_xor(noise) FROM work.large")
    counts, story = opened(fleet)
    assert (counts, "its records could all be saved" in story) == ((2, 20), True)


def test_a_damaged_snapshot_gives_way_to_the_one_before_and_the_newer_warehouse_is_kept(fleet):
    published = (fleet / "warehouse.duckdb").read_bytes()
    (fleet / STORE).unlink()
    overwrite_blocks(snapshots.snapshots_of(fleet)[0])
    counts, story = opened(fleet)
    [aside] = fleet.glob("warehouse-before-recovery-*")
    assert (counts, aside.name in story, aside.read_bytes()) == ((1, 10), True, published)


@pytest.mark.parametrize(("harm", "cause"), [(lambda file: file.unlink(), "is missing"), (overwrite_blocks, "damaged")])
def test_without_a_sound_copy_the_run_stops_until_the_loss_is_accepted(fleet, harm, cause):
    shutil.rmtree(fleet / "snapshots")
    harm(fleet / STORE)
    for _ in range(2):
        with pytest.raises(FleetError, match=f"{cause}.*fleetlife restore.*--accept"):
            opened(fleet)
    counts, story = opened(fleet, accept=True)
    assert (counts, "started afresh" in story) == ((0, 0), True)


def test_a_fleet_without_state_or_warehouse_starts_afresh_and_its_snapshots_are_spared(fleet):
    shutil.rmtree(fleet / ".state")
    (fleet / "warehouse.duckdb").unlink()
    assert opened(fleet) == ((0, 0), "")
    assert len(list(fleet.glob("snapshots/before-fresh-start-*"))) == 2


def test_a_store_that_another_program_holds_is_not_taken_for_damaged(fleet):
    script = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", script, fleet / STORE], stdin=-1, stdout=-1) as program:
        program.stdout.readline()
        with pytest.raises(FleetError, match="Close the program"):
            opened(fleet)
        program.communicate(b"\n")
    assert opened(fleet) == ((2, 20), "")


def test_a_few_snapshots_are_kept_and_one_busy_day_does_not_push_out_the_days_before(fleet):
    for name in ("20200101T01", "20200102T01", "20200103T01", "20200103T02", "format-1"):
        write(fleet, f"snapshots/{name}.duckdb")
    with open_fleet(fleet) as running:
        snapshots.take_snapshot(running.store, fleet)
    names = sorted(path.stem for path in fleet.glob("snapshots/*.duckdb"))
    assert (names[:2], len(names), names[-1]) == (["20200102T01", "20200103T02"], 5, "format-1")


def test_a_backup_restores_into_a_new_folder_and_overwrites_no_file_but_the_store(fleet, tmp_path):
    write(fleet, "fleet.toml", "seed = 1")
    write(fleet, "history/part_rul_history/2020-01-01.parquet", "past")
    backup = tmp_path / "kept.zip"
    assert "Flights: 2." in command("backup", fleet, backup).stdout
    with zipfile.ZipFile(backup, "a") as archive:
        archive.writestr("models/../../outside.txt", "no")
    new = tmp_path / "new"
    assert command("restore", new, backup).exit_code == 0
    assert opened(new) == ((2, 20), "The store was restored from kept.zip.")
    assert (new / "history/part_rul_history/2020-01-01.parquet").read_text() == "past\n"
    assert not list(tmp_path.rglob("outside.txt"))
    write(fleet, "fleet.toml", "seed = 2")
    assert "fleet.toml differs" in command("restore", fleet, backup).stderr
    assert (fleet / "fleet.toml").read_text() == "seed = 2\n"
    assert command("backup", fleet, fleet / "warehouse.duckdb").exit_code == 2


def test_what_is_no_backup_restores_nothing(fleet, tmp_path):
    command("backup", fleet, cut := tmp_path / "cut.zip")
    cut.write_bytes(cut.read_bytes()[:-200])
    before = contents_of(fleet)
    for file in (cut, fleet / "warehouse.duckdb", fleet / "inbox/registers/r.csv"):
        refused = command("restore", fleet, file)
        assert (refused.exit_code, "nothing was changed" in refused.stderr) == (1, True)
    assert contents_of(fleet) == before
