"""A small fleet that flies on, night after night, while things go wrong. What it delivered is the truth to check by."""

import resource
import shutil
import signal
from collections import Counter
from contextlib import ExitStack
from datetime import date, datetime, time, timedelta

import duckdb
import numpy as np
import pytest

from assets.condition.readings import readings
from assets.publishing import audit
from assets.publishing.warehouse import warehouse
from assets.stage import Stage
from resources.errors import FleetError, NightHeld
from resources.fleet import open_fleet
from resources.intake.results import PassingError
from resources.store.backups import back_up, restore
from tests.support import accidents
from tests.support.fleets import REGISTER, REMOVALS, results, run_night, write, write_flight

FIRST_DAY = date(2023, 1, 1)
TAILS, POSITIONS = ("A", "B"), ("L", "R", "C", "D")
TABLES = ("registers/r.csv", "removals/r.csv", "flight_hours/h.csv", "indicators/i.csv")
_NAMES_A_RECORDER = 3
_PUBLISHED, _HELD, _FAILED = 0, 3, 4
_OUTCOMES = {
    _PUBLISHED: "published",
    _HELD: "held",
    _FAILED: "failed",
    -signal.SIGKILL: "killed",
    -signal.SIGPROF: "killed",
}
_NIGHTS_A_WHOLE_RUN = 10
_RECORDS = {
    "flights": "SELECT tail_number, started_at, round(hours, 3) FROM flights",
    "installations": "SELECT serial_number FROM installations",
    "removals": "SELECT serial_number FROM lives WHERE ended_at IS NOT NULL",
    "readings": "SELECT serial_number, measured_at::DATE FROM readings",
}


def run_without_forecasting(folder, as_of):
    """Every stage that reads, audits or keeps records. To save time, stand-in rows take the forecasts' place."""
    with open_fleet(folder, as_of) as fleet, pytest.MonkeyPatch.context() as patch:
        patch.setattr(Stage, "require_fresh_inputs", lambda *_: None)
        for stage in [*readings.upstream(), readings]:
            stage(fleet)
        fleet.store.execute(
            """
            DELETE FROM part_rul; DELETE FROM system_rul; DELETE FROM data_issues;
            INSERT INTO part_rul BY NAME SELECT part_number, serial_number, as_of, 'age' AS method, hours AS age_hours
            FROM installations, run WHERE removed_at IS NULL;
            INSERT INTO system_rul BY NAME SELECT DISTINCT tail_number, as_of FROM installations, run;
            INSERT INTO data_issues BY NAME SELECT path, line, severity, message FROM inbox.issues
            """
        )
        audit.audit(fleet)
        warehouse(fleet)


class Operator:
    """Delivers each day's records to the fleet, and without fault or reused names to its clean twin."""

    def __init__(self, folder, twin, rng):
        self.folder, self.twin, self.rng, self.today = folder, twin, rng, FIRST_DAY
        self.stays = [[f"S{n}", tail, position, FIRST_DAY, ""] for n, (tail, position) in enumerate(self._places())]
        self.removals, self.hours, self.readings = [], [], []
        self.recordings = {}  # by file in the inbox: the flight's tail, start and hours
        self.read = set()  # files that a night has published, and that may be archived
        self.flights = {}  # hours by tail and start
        for fleet in (folder, twin):
            write(fleet, "fleet.toml", "publish = { hold_loss = 0.2, wait_seconds = 0, history_rows = 400 }")

    @staticmethod
    def _places():
        return [(tail, position) for tail in TAILS for position in POSITIONS]

    def deliver(self, name, tail, start, hours):
        self.recordings[name], self.flights[tail, start] = (tail, start, hours), hours
        self.read.discard(name)
        load = np.random.default_rng([start.toordinal(), TAILS.index(tail)]).normal(5, 1, 13).round(2)
        write_flight(self.folder, tail, start, hours, name=name.removeprefix(f"{tail}/"), load=load)
        write_flight(self.twin, tail, start, hours, load=load)

    def _fly(self, tail):
        hours = float(self.rng.choice([1, 1.5, 2]))
        self.hours.append(f"{tail},{self.today},{hours},1")
        names = (f"{tail}/LOG{n}" for n in self.rng.permutation(_NAMES_A_RECORDER))
        free = (name for name in names if name in self.read or name not in self.recordings)
        self.deliver(next(free, f"{tail}/{self.today}"), tail, datetime.combine(self.today, time(10)), hours)

    def _change_a_part(self):
        stay = self.rng.choice([n for n, stay in enumerate(self.stays) if not stay[-1] and stay[3] < self.today])
        serial, tail, position, *_ = self.stays[stay]
        self.stays[stay][-1] = self.today
        self.removals.append(f"PUMP,{serial},{self.today},WEAR")
        self.stays.append([f"S{len(self.stays)}", tail, position, self.today, ""])

    def next_day(self):
        self.today += timedelta(days=1)
        for name in sorted(self.read):
            if self.rng.random() < 0.3:
                (self.folder / f"inbox/hums/{name}.csv").unlink()
                self.read.remove(name)
                del self.recordings[name]
        for name in sorted(self.recordings.keys() - self.read):  # mends any that was half copied
            self.deliver(name, *self.recordings[name])
        for tail in TAILS:
            self._fly(tail)
        if len(self.removals) < 4 or self.rng.random() < 0.15:
            self._change_a_part()
        self.readings.append(f"PUMP,{self.stays[-1][0]},{self.today} 12:00,{self.rng.random():.3f}")
        for fleet in (self.folder, self.twin):
            self._export_tables(fleet / "inbox")

    def _export_tables(self, inbox):
        write(inbox, TABLES[0], REGISTER, *(",".join(map(str, ["PUMP", *stay])) for stay in self.stays))
        write(inbox, TABLES[1], REMOVALS, *self.removals)
        write(inbox, TABLES[2], "tail_number,date,hours,flights", *self.hours)
        write(inbox, TABLES[3], "part_number,serial_number,measured_at,leak", *self.readings)

    def truth(self):
        return {
            "flights": {(*flight, hours) for flight, hours in self.flights.items()},
            "installations": {(stay[0],) for stay in self.stays},
            "removals": {(row.split(",")[1],) for row in self.removals},
            "readings": {(row.split(",")[1], date.fromisoformat(row.split(",")[2][:10])) for row in self.readings},
        }


class Faults:
    """Each public method does one kind of harm to tonight's run."""

    def __init__(self, operator, mending, patch):
        self._operator, self._mending, self._patch = operator, mending, patch
        self._rng, self._folder = operator.rng, operator.folder
        self._table = self._folder / "inbox" / self._rng.choice(TABLES)
        self._store = self._folder / ".state/store.duckdb"
        self._in_the_run, self._as_of = [], None

    def _take_away(self, path):
        away = path.rename(self._folder.parent / "away")
        self._mending.callback(away.rename, path)
        self._mending.callback(shutil.rmtree, path, ignore_errors=True)

    def _newest_recording(self):
        return max(self._operator.recordings, key=lambda name: self._operator.recordings[name][1])

    def bad_cell(self):
        lines = self._table.read_text().splitlines()
        row = self._rng.integers(1, len(lines))
        lines[row] = lines[row].replace("2023-", "TBC ", 1)
        self._table.write_text("\n".join(lines) + "\n")

    def garbage(self):
        self._table.write_bytes(self._rng.bytes(400))

    def empty_table(self):
        self._table.write_text(self._rng.choice(["", self._table.read_text().splitlines()[0] + "\n"]))

    def half_saved_table(self):
        text = self._table.read_text()
        self._table.write_text(text[: text.index("\n", len(text) // 2) - 3])

    def short_export(self):
        """Whole and readable, so only the audit can see it."""
        lines = (table := self._folder / "inbox" / self._rng.choice(TABLES[:2])).read_text().splitlines()
        table.write_text("\n".join(lines[: 1 + len(lines) // 3]) + "\n")

    def future_row(self):
        with self._table.open("a") as table:
            table.write(self._table.read_text().splitlines()[-1].replace("2023-", "2152-") + "\n")

    def folder_unmounted(self):
        self._take_away(self._table.parent)

    def templates_show_through(self):
        header = self._table.read_text().splitlines()[0]
        self._take_away(self._table.parent)
        write(self._table.parent, f"{self._table.parent.name}.csv", header)

    def inbox_unmounted(self):
        self._take_away(self._folder / "inbox")

    def folder_unreadable(self):
        accidents.fail_to_list(self._patch, self._rng.choice([self._table.parent.name, "hums/A"]))

    def io_error(self):
        accidents.fail_to_read(self._patch, ".csv")

    def passing_error(self):
        accidents.reader_raises(self._patch, self._rng.choice([MemoryError(), PassingError("its reader was killed")]))

    def half_copied_recording(self):
        file = self._folder / f"inbox/hums/{self._newest_recording()}.csv"
        file.write_bytes(file.read_bytes()[: self._rng.integers(1, file.stat().st_size)])

    def corrected_recording(self):
        name = self._rng.choice(sorted(self._operator.recordings))
        tail, start, hours = self._operator.recordings[name]
        self._operator.deliver(str(name), tail, start, hours + 0.5)

    def killed_at_a_statement(self):
        statements = self._rng.integers(1, 250)
        self._in_the_run.append(lambda: accidents.die_after(self._patch, statements=statements))

    def killed_while_keeping(self):
        words = self._rng.choice(["INSERT INTO inbox.", "INTO kept.", "published", "copy", "DELETE FROM"])
        statements = self._rng.integers(1, 4)
        self._in_the_run.append(lambda: accidents.die_after(self._patch, words, statements))

    def killed_at_any_instant(self):
        seconds = self._rng.uniform(0.01, 1.5)
        self._in_the_run.append(lambda: accidents.die_after_working(seconds))

    def disk_full(self):
        limit = int(self._rng.integers(1 << 14, 1 << 21))
        self._in_the_run.append(lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))

    def rename_blocked(self):
        accidents.block_the_rename(self._patch)

    def run_as_of_the_past(self):
        self._as_of = str(self._operator.today - timedelta(days=int(self._rng.integers(2, 6))))

    def store_deleted(self):
        self._store.unlink(missing_ok=True)

    def state_deleted(self):
        shutil.rmtree(self._store.parent)

    def store_corrupt(self):
        if self._store.exists():
            accidents.overwrite_blocks(self._store, self._rng.integers(self._store.stat().st_size))

    def restored_from_a_backup(self):
        def back_up_and_restore():
            back_up(self._folder, backup := self._folder.parent / "backup.zip", print)
            shutil.rmtree(self._store.parent)
            restore(self._folder, backup, print)

        self._in_the_run.insert(0, back_up_and_restore)

    def _night(self, notices, whole):
        def notify(folder, event, cause):
            with notices.open("a") as file:
                print(event, file=file)

        self._patch.setattr(audit, "notify", notify)
        try:
            for prepare in self._in_the_run:
                prepare()
            (run_night if whole else run_without_forecasting)(self._folder, self._as_of)
        except NightHeld:
            return _HELD
        except (FleetError, OSError, duckdb.IOException, duckdb.TransactionException, duckdb.FatalException):
            return _FAILED
        return _PUBLISHED

    def _run(self, notices, whole):
        """Returns how the night ended. One that may kill or limit its process gets its own."""
        if not self._in_the_run:
            return _OUTCOMES[self._night(notices, whole)]
        return _OUTCOMES[accidents.in_a_process(lambda: self._night(notices, whole))]


FAULTS = [name for name in vars(Faults) if not name.startswith("_")]
# Each of these changes the same table, so a night has one of them at most.
_OF_THE_INBOX = FAULTS[: FAULTS.index("killed_at_a_statement")]


class Published:
    """What a reader of the warehouse and of history/ sees."""

    def __init__(self, folder):
        with duckdb.connect(str(folder / "warehouse.duckdb"), read_only=True) as reader:
            rows = {name: reader.execute(query).fetchall() for name, query in _RECORDS.items()}
            self.records = {name: set(found) for name, found in rows.items()}
            self.flights = Counter(flight[:2] for flight in rows["flights"])
            [(self.day, self.nightly)] = reader.execute("SELECT as_of_date, nightly FROM run").fetchall()
            self.warnings = {kind for (kind,) in reader.execute("SELECT kind FROM run_warnings").fetchall()}
            [(self.errors,)] = reader.execute("SELECT count(*) FROM data_issues WHERE severity = 'error'").fetchall()
            history = "FROM part_rul_history"
            if any(folder.glob("history/part_rul_history/*.parquet")):
                history += f" UNION BY NAME FROM '{folder}/history/part_rul_history/*.parquet'"
            issued = f"SELECT as_of_date, bit_xor(hash(h)) FROM ({history}) AS h WHERE NOT replayed GROUP BY 1"
            self.issued = dict(reader.execute(issued).fetchall())


def breaches(before, after, operator, notices):
    """What is wrong with a warehouse, given the last night's."""
    if after.day > operator.today:
        yield f"the fleet has moved to {after.day}"
    if changed := [day for day, rows in before.issued.items() if after.issued.get(day) != rows and day < before.day]:
        yield f"the forecasts issued on {changed[0]} have changed"
    if not after.nightly:
        if "not_nightly" not in after.warnings:
            yield "a replay does not say that it is one"
        return
    if before.flights.keys() - after.flights.keys() or max(after.flights.values()) > 1:
        yield "a flight is lost, or counted twice"
    for name in ("installations", "removals", "readings"):
        lost = len(before.records[name] - after.records[name])
        # One bad cell leaves out one row, and the removal that rests on it, with an error that names its line.
        if lost > bool(after.errors) and not ("loss" in after.warnings and "records_lost" in notices):
            yield f"{lost} {name} are lost, unannounced"


def live_through(scratch, nights, seed, on_night=lambda *_: None):
    """`nights` lists each night's faults; a calm one follows them. It, and every tenth before it, forecasts in full.

    Returns how the nights ended, what was breached, and the last results of the fleet and of its twin.
    """
    operator = Operator(scratch / "fleet", scratch / "twin", np.random.default_rng(seed))
    for _ in range(6):
        operator.next_day()
    run_night(operator.folder)
    last, outcomes, breached = Published(operator.folder), Counter(), []
    for night, names in enumerate([*nights, []]):
        operator.next_day()
        (notices := scratch / "notices").write_text("")
        with ExitStack() as mending, pytest.MonkeyPatch.context() as patch:
            faults = Faults(operator, mending, patch)
            for name in names:
                getattr(faults, name)()
            outcome = faults._run(notices, whole=(len(nights) - night) % _NIGHTS_A_WHOLE_RUN == 0)
        now, told = Published(operator.folder), notices.read_text().split()
        found = list(breaches(last, now, operator, told))
        if outcome == "held" and "night_held" not in told:
            found.append("a night was held without a notice")
        if outcome == "published" and now.nightly:
            last = now
            if not set(names) & set(_OF_THE_INBOX):
                operator.read = set(operator.recordings)
                found += [f"{name} differ" for name, rows in operator.truth().items() if rows != now.records[name]]
        outcomes[outcome] += 1
        breached += [f"night {night}, {names}: {breach}" for breach in found]
        on_night(night, names, outcome, found)
    run_night(operator.twin)
    both = [results(folder) for folder in (operator.folder, operator.twin)]
    for tables in both:
        tables["flights"] = tables["flights"].drop(columns="path")
    return outcomes, breached, *both


def random_nights(count, rng):
    """Most nights have a fault in the inbox, in the run, or in both."""
    of_the_run = [name for name in FAULTS if name not in _OF_THE_INBOX]
    return [[str(rng.choice(kind)) for kind in (_OF_THE_INBOX, of_the_run) if rng.random() < 0.5] for _ in range(count)]
