"""The asset graph says what really happens, and the engine does its work once."""

import re
import shutil
from collections import Counter, defaultdict

import pytest

from assets.planning.maintenance import maintenance_plan
from assets.publishing.warehouse import warehouse
from assets.stage import INBOX, run_through
from fleetlife.forecasting.layers import LayeredForecaster
from resources.errors import FleetError
from resources.fleet import open_fleet
from resources.store import Store
from resources.store.scratch import PartForecasts
from sql.catalog import relations
from tests.support.fleets import REGISTER, add_settings, run_in_memory, write, write_worn_fleet

pytestmark = pytest.mark.slow

_NAME = r"((?:work\.|inbox\.)?\w+)"
_WRITTEN = re.compile(
    rf"(?:INSERT INTO|UPDATE|DELETE FROM|CREATE (?:OR REPLACE )?(?:TABLE|VIEW)(?: IF NOT EXISTS)?) {_NAME}"
)
_READ = re.compile(rf"(?:FROM|JOIN|with_stay\(')\s*{_NAME}|, (run)\b")
_BOOKKEEPING = {"work.finished", "work.models"}


def tables_read(query):
    names = {first or second for first, second in _READ.findall(query)}
    views = [relations()[name].create for name in names if name in relations() and relations()[name].kind == "VIEW"]
    return names.union(*map(tables_read, views))


@pytest.fixture(scope="module")
def traced(ran, tmp_path_factory):
    """What each stage reads and writes, and the parts that are forecast, on a fleet with every kind of result."""
    folder = shutil.copytree(ran, tmp_path_factory.mktemp("traced") / "fleet")
    write(folder, "inbox/plans/p.csv", "date,mission,tail", "2024-12-10,0,")
    write(folder, "inbox/registers/seal.csv", REGISTER, "SEAL,1,T01,SEAL,2024-01-01,")
    readings = (f"SEAL,1,2024-03-{day + 1:02d},{day / 50}" for day in range(20))
    write(folder, "inbox/indicators/seal.csv", "part_number,serial_number,measured_at,leak", *readings)
    add_settings(folder, "[parts.SEAL]", "threshold.mean = 9")
    reads, writes, forecast, running = defaultdict(set), defaultdict(set), Counter(), [None]
    execute, insert, forecast_parts = Store.execute, Store.insert, LayeredForecaster.forecast

    def traced_execute(store, query, parameters=None):
        if "work.finished" not in query and "bit_xor" not in query:
            written, read = set(_WRITTEN.findall(query)), tables_read(query)
            if "work.models" in query and parameters:
                (written if "DELETE" in query else read).add(f"model {parameters[0]}")
            writes[running[0]] |= written - _BOOKKEEPING
            reads[running[0]] |= read - _BOOKKEEPING
        return execute(store, query, parameters)

    def traced_insert(store, table, rows):
        writes[running[0]] |= {table} - _BOOKKEEPING
        return insert(store, table, rows)

    def counted(forecaster, parts):
        forecast.update(parts.name)
        return forecast_parts(forecaster, parts)

    with pytest.MonkeyPatch.context() as patch, open_fleet(folder) as fleet:
        patch.setattr(Store, "execute", traced_execute)
        patch.setattr(Store, "insert", traced_insert)
        patch.setattr(LayeredForecaster, "forecast", counted)
        patch.setattr(PartForecasts, "load", _noting(reads, running))
        for stage in warehouse.upstream():
            running[0] = stage
            fleet.store._remembered.clear()
            stage(fleet)
        installed = fleet.store.value("SELECT count(*) FROM part_rul")
    return reads, writes, forecast, installed


def _noting(reads, running):
    load = PartForecasts.load

    def noted(kept, tail):
        reads[running[0]].add("part_rul")
        return load(kept, tail)

    return noted


STAGES = [stage for stage in warehouse.upstream() if stage.group != INBOX]


def test_each_table_has_one_writer_which_declares_it(traced):
    _, writes, *_ = traced
    writers = Counter(table for stage in STAGES for table in writes[stage] if not table.startswith(("kept", "inbox")))
    assert not [table for table, count in writers.items() if count > 1]
    assert all({table for table in writes[stage] if table in relations()} == set(stage.tables) for stage in STAGES)


def test_a_stage_reads_only_what_comes_before_it(traced):
    reads, writes, *_ = traced
    writer = {table: stage for stage in STAGES for table in writes[stage] if not table.startswith(("kept", "inbox"))}
    early = {
        (stage.name, table)
        for stage in STAGES
        for table in reads[stage]
        if table in writer and writer[table] not in [stage, *stage.upstream()]
    }
    assert not early


def test_a_stage_reads_each_of_its_parents(traced):
    reads, writes, *_ = traced
    edges = [(stage, parent) for stage in STAGES for parent in stage.after if parent.group != INBOX]
    assert not [(stage.name, parent.name) for stage, parent in edges if not reads[stage] & writes[parent]]


def test_each_part_is_forecast_once_a_night(traced):
    *_, forecast, installed = traced
    assert (len(forecast), set(forecast.values())) == (installed, {1})


@pytest.mark.parametrize("changed", ["systems/pair.toml", "inbox/registers/more.csv", "fleet.toml"])
def test_a_changed_tree_inbox_or_setting_makes_results_stale(tiny, changed):
    lines = {
        "systems/pair.toml": ['top = "t"', 'gates.t = { all = ["L", "P"] }'],
        "inbox/registers/more.csv": [REGISTER, "PUMP,3,C,L,2024-03-01,"],
        "fleet.toml": ["seed = 4"],
    }
    write(tiny, changed, *lines[changed])
    with open_fleet(tiny) as fleet:
        for stage in warehouse.upstream():
            if stage.group == INBOX:
                stage(fleet)
        with pytest.raises(FleetError, match="missing or out of date"):
            warehouse(fleet)
        run_through(fleet, warehouse)


def test_the_spelling_of_an_identifier_changes_no_number(tmp_path):
    found = []
    for part, tail, serial in [("mm100", "g-abcd", "s1"), ("MM100", "G-ABCD", "S1")]:
        write_worn_fleet(folder := tmp_path / str(len(found)), [80, 95, 100, 110, 130], part)
        write(folder, "inbox/registers/r.csv", f"{REGISTER},hours_flown", f"{part},{serial},{tail},L,2021-01-01,,40")
        with run_in_memory(folder, maintenance_plan) as store:
            found.append(
                store.rows("SELECT hours_p05, hours_p50, removals_mean FROM part_rul, spares_plan ORDER BY ALL")
            )
    assert found[0] == found[1]
    assert found[0][0][0] > 0
