"""What becomes of a file's records when it changes, fails or leaves. Only the inbox is read, so each night is quick."""

import gzip
import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest

from resources.errors import SettingsError
from resources.fleet import open_fleet
from resources.intake.inbox import HUMS, OTHER, TABLE_KINDS
from resources.intake.results import PassingError
from resources.new_fleet import write_empty
from resources.store import ledger
from resources.store.missing import withdraw
from tests.support import accidents
from tests.support.fleets import REGISTER, REMOVALS, write, write_flight

pytestmark = pytest.mark.slow

PARTS = [f"PUMP,{n},A,P{n},2024-03-01,2024-04-01" for n in range(6)]
PLAN = ("date,mission_type", "2024-05-01,patrol")


class Inbox:
    def __init__(self, fleet):
        self.fleet, self.folder, self.path = fleet, fleet.folder, fleet.folder / "inbox"

    def read(self):
        for kind in (HUMS, *TABLE_KINDS, OTHER):
            ledger.sync(self.fleet, kind)
        return self

    def count(self, table):
        return self.fleet.store.value(f"SELECT count(*) FROM inbox.{table}")

    def stale(self):
        return self.fleet.store.column("SELECT path FROM inbox.files WHERE stale IS NOT NULL ORDER BY 1")

    def issues(self):
        return self.fleet.store.rows("SELECT path, severity, message FROM inbox.issues ORDER BY ALL")

    def flights(self):
        """Each one's tail, start and hours."""
        query = "SELECT tail_number, strftime(started_at, '%Y-%m-%d %H'), hours FROM inbox.recordings"
        return self.fleet.store.rows(f"{query} JOIN inbox.files USING (path) ORDER BY ALL")

    def deliver(self, start, hours=1, seed=0):
        load = np.random.default_rng(seed).normal(size=13)
        return write_flight(self.folder, "A", start, hours, name="LOG001", load=load)


@pytest.fixture
def inbox(tmp_path):
    write(tmp_path, "inbox/registers/r.csv", REGISTER, *PARTS)
    write(tmp_path, "inbox/removals/r.csv", REMOVALS, "PUMP,1,2024-04-01,WEAR")
    with open_fleet(tmp_path, in_memory=True) as fleet:
        yield Inbox(fleet).read()


SPOILT = {
    "empty": lambda whole: b"",
    "header only": lambda whole: whole.splitlines(keepends=True)[0],
    "another table": lambda whole: b"colour,size\nred,3\n",
    "cut in a row": lambda whole: whole[: whole.index(b"PUMP,3") + 8],
    "cut where the row still reads": lambda whole: whole[: whole.index(b"PUMP,4") - len("2024-04-01\n")],
    "room reserved": lambda whole: whole[:130].ljust(len(whole), b"\0"),
    "cut archive": lambda whole: gzip.compress(whole)[:-20],
}


@pytest.mark.parametrize("spoil", SPOILT.values(), ids=SPOILT)
def test_a_table_that_cannot_be_read_any_more_keeps_its_last_good_rows_until_it_can(inbox, spoil):
    file = inbox.path / "registers/r.csv"
    whole = file.read_bytes()
    file.write_bytes(spoil(whole))
    for _ in range(2):
        assert (inbox.read().count("registers"), inbox.stale()) == (6, ["registers/r.csv"])
        assert sum("last good rows stand" in message for *_, message in inbox.issues()) == 1
    file.write_bytes(whole + b"PUMP,6,A,P6,2024-03-01,\n")
    assert (inbox.read().count("registers"), inbox.stale(), inbox.issues()) == (7, [], [])


def test_a_table_that_is_shortened_on_purpose_or_never_ends_its_last_line_is_believed(inbox):
    file = write(inbox.folder, "inbox/registers/r.csv", REGISTER, *PARTS[:3])
    assert inbox.read().count("registers") == 3
    for rows in (5, 4):
        file.write_text("\n".join([REGISTER, *PARTS[:rows]]))
        assert (inbox.read().count("registers"), inbox.stale()) == (rows, [])


@pytest.mark.parametrize("left", ["nothing", "an empty folder", "templates", "a rejected export"])
def test_a_folder_of_records_that_goes_is_unmounted(inbox, left):
    away = (inbox.path / "removals").rename(inbox.folder / "away")
    if left != "nothing":
        (inbox.path / "removals").mkdir()
    if left == "templates":
        write_empty(inbox.folder)
    if left == "a rejected export":
        write(inbox.folder, "inbox/removals/new.csv", "colour,size", "red,3")
    assert (inbox.read().read().count("removals"), inbox.stale()) == (1, ["removals/r.csv"])
    assert [severity for _, severity, message in inbox.issues() if "unmounted" in message] == ["error"]
    shutil.rmtree(inbox.path / "removals", ignore_errors=True)
    away.rename(inbox.path / "removals")
    assert (inbox.read().count("removals"), inbox.stale(), inbox.issues()) == (1, [], [])


def test_one_table_of_several_or_a_plan_is_withdrawn_but_not_with_the_whole_inbox(inbox):
    extra = write(inbox.folder, "inbox/registers/more.csv", REGISTER, "PUMP,9,B,L,2024-03-01,")
    plan = write(inbox.folder, "inbox/plans/week.csv", *PLAN)
    inbox.read().path.rename(inbox.folder / "away")
    write_empty(inbox.folder)
    assert (inbox.read().count("registers"), inbox.count("plans"), len(inbox.stale())) == (7, 1, 4)
    shutil.rmtree(inbox.path)
    (inbox.folder / "away").rename(inbox.path)
    extra.unlink()
    plan.unlink()
    assert (inbox.read().count("registers"), inbox.count("plans"), inbox.stale()) == (6, 0, [])


def test_a_folder_within_a_kind_is_unmounted_too_unless_a_new_export_takes_its_place(inbox):
    write(inbox.folder, "inbox/registers/north/r.csv", REGISTER, "PUMP,8,N,L,2024-03-01,")
    write(inbox.folder, "inbox/registers/march/r.csv", REGISTER, "PUMP,9,B,L,2024-03-01,")
    shutil.rmtree(inbox.read().path / "registers/north")
    shutil.rmtree(inbox.read().path / "registers/march")
    write(inbox.folder, "inbox/registers/april/r.csv", REGISTER, "PUMP,9,B,L,2024-03-01,2024-04-02")
    assert (inbox.read().count("registers"), inbox.stale()) == (8, ["registers/north/r.csv"])


def test_a_stale_table_or_an_archived_flight_can_be_withdrawn_but_not_one_that_would_be_read_again(inbox):
    recording = inbox.deliver("2024-03-01 10:00")
    (inbox.read().path / "removals/r.csv").unlink()
    recording.unlink()
    inbox.read()
    for path, cause in (("registers/r.csv", "Take it out first"), ("removals/other.csv", "no records are kept")):
        with pytest.raises(SettingsError, match=cause):
            withdraw(inbox.fleet, ["removals/r.csv", path])
    assert inbox.count("removals") == 1
    withdraw(inbox.fleet, ["inbox/removals/r.csv", "hums/A/LOG001.csv"])
    assert (inbox.read().count("removals"), inbox.flights(), inbox.issues()) == (0, [], [])


def test_an_unreadable_folder_is_reported_and_passed_over(inbox, monkeypatch):
    for folder in ("lost+found", "registers/lost+found", "hums/lost+found"):
        (inbox.path / folder).mkdir(parents=True)
    accidents.fail_to_list(monkeypatch, "lost+found")
    write(inbox.folder, "inbox/registers/z.csv", REGISTER, "PUMP,9,B,L,2024-03-01,")
    assert (inbox.read().read().count("registers"), inbox.stale()) == (7, [])
    assert [(path, severity) for path, severity, message in inbox.issues() if "Permission denied" in message] == [
        ("hums/lost+found", "warning"),
        ("lost+found", "warning"),
        ("registers/lost+found", "warning"),
    ]
    accidents.fail_to_list(monkeypatch, "registers")
    assert (inbox.read().count("registers"), inbox.stale()) == (7, ["registers/r.csv", "registers/z.csv"])
    monkeypatch.undo()
    assert (inbox.read().count("registers"), inbox.issues()) == (7, [])


@pytest.mark.parametrize("error", ["I/O", OSError("the cache is damaged"), MemoryError(), PassingError("killed")])
def test_a_passing_error_deletes_nothing_and_is_not_remembered(inbox, monkeypatch, error):
    inbox.deliver("2024-03-01 10:00")
    inbox.read().deliver("2024-03-01 10:00", hours=2)
    write(inbox.folder, "inbox/registers/r.csv", REGISTER, *PARTS[:5])
    write(inbox.folder, "inbox/registers/new.csv", REGISTER, *(part.replace(",A,", ",B,") for part in PARTS))
    accidents.fail_to_read(monkeypatch, ".csv") if error == "I/O" else accidents.reader_raises(monkeypatch, error)
    assert (inbox.read().count("registers"), inbox.flights()) == (6, [("A", "2024-03-01 10", 1)])
    monkeypatch.undo()
    assert (inbox.read().count("registers"), inbox.flights()) == (11, [("A", "2024-03-01 10", 2)])
    assert inbox.issues() == []


@pytest.mark.parametrize("between", ["no run", "a run", "a half-copied file", "a run, then an empty file"])
def test_a_new_flight_under_an_old_name_is_a_new_flight_and_its_correction_replaces_it(inbox, between):
    first = inbox.deliver("2024-03-01 10:00")
    inbox.read()
    first.unlink()
    if between.startswith("a run"):
        inbox.read()
    if between.endswith("file"):
        first.write_text("" if "empty" in between else "timestamp,lo")
        inbox.read()
    inbox.deliver("2024-03-02 10:00", seed=1)
    assert inbox.read().flights() == [("A", "2024-03-01 10", 1), ("A", "2024-03-02 10", 1)]
    inbox.deliver("2024-03-02 10:00", hours=0.5, seed=2)
    assert inbox.read().flights() == [("A", "2024-03-01 10", 1), ("A", "2024-03-02 10", 0.5)]
    inbox.deliver("2024-03-01 10:00")
    assert inbox.read().flights() == [("A", "2024-03-01 10", 1), ("A", "2024-03-02 10", 0.5)]
    assert (inbox.count("moments"), inbox.issues()) == (2, [])


@pytest.mark.parametrize(
    ("wrong", "seed"), [("2024-03-04 15:00", 0), ("2004-07-19 10:00", 0), ("2024-04-03 10:00", 0), ("2152-03-04", 1)]
)
def test_a_flight_whose_clock_is_corrected_is_replaced(inbox, wrong, seed):
    inbox.deliver(wrong, seed=seed)
    inbox.read().deliver("2024-03-04 10:00")
    assert (inbox.read().flights(), inbox.issues()) == ([("A", "2024-03-04 10", 1)], [])


def test_the_same_samples_days_apart_are_both_kept_with_a_warning(inbox):
    inbox.deliver("2024-03-01 10:00")
    inbox.read().deliver("2024-03-05 10:00")
    assert len(inbox.read().flights()) == 2
    [(path, _, message)] = inbox.issues()
    assert "same samples" in message
    withdraw(inbox.fleet, [path])
    assert inbox.read().flights() == [("A", "2024-03-05 10", 1)]


def test_a_rolling_log_keeps_the_flights_that_have_rolled_out_of_it(inbox):
    def log_of(*days):
        flights = [inbox.deliver(datetime(2024, 3, day, 10), seed=day).read_text().splitlines() for day in days]
        write(inbox.folder, Path("inbox/hums/A/LOG001.csv"), flights[0][0], *(row for f in flights for row in f[1:]))

    for days in ((1, 2), (2, 3), (3, 4)):
        log_of(*days)
        inbox.read()
    assert [start for _, start, _ in inbox.flights()] == [f"2024-03-0{day} 10" for day in (1, 2, 3, 4)]
