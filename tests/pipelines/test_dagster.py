"""The asset graph, its partitions, its checks and its history, in this process."""

import json
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dagster as dg
import pytest
from click.testing import CliRunner

import sql
from assets import running
from assets.graph import Graph
from assets.outcomes import UNDELIVERED
from assets.publishing.report import report
from assets.stage import stage
from pipelines.cli import main
from pipelines.definitions import build_definitions
from pipelines.fleet_resource import fleet_resource
from pipelines.history import prune
from pipelines.home import QUIET, open_instance
from pipelines.launch import NIGHTLY, run_job
from resources.errors import FleetError, NightHeld
from resources.fleet import open_fleet, silent
from resources.notices import notify
from tests.support.fleets import REGISTER, add_settings, assert_same_results, results, table, write
from tests.support.served import write_empty_fleet, write_new_fleet
from tests.support.servers import events, webhook

pytestmark = pytest.mark.slow
NIGHT = [*report.upstream(), report]


@pytest.fixture
def instance(copy):
    with open_instance(copy) as opened:
        yield opened


def materialise(definitions, instance, *names, **options):
    """Returns the metadata of the last."""
    assets = list(definitions.assets)
    result = dg.materialize(assets, selection=names, resources=definitions.resources, instance=instance, **options)
    made = result.get_asset_materialization_events()[-1].materialization
    return {name: entry.value for name, entry in made.metadata.items()}


def check_status(instance, asset, check):
    return instance.get_latest_asset_check_evaluation_record(dg.AssetCheckKey(dg.AssetKey(asset), check)).status.value


def after(name, last):
    """The stages from one, without it, to another."""
    names = [step.name for step in NIGHT if name in (parent.name for parent in step.upstream())]
    return names[: names.index(last) + 1]


def test_the_commands_run_shows_every_asset_check_and_partition(copy, instance):
    assert instance.get_dynamic_partitions("tails") == ["T01", "T02", "T03"]
    assert instance.get_materialized_partitions(dg.AssetKey("system_rul")) == {"T01", "T02", "T03"}
    assert "2024-05-01" in instance.get_materialized_partitions(dg.AssetKey("hums_recordings"))
    nightly = build_definitions(copy).resolve_job_def("nightly").asset_layer
    assert set(instance.get_asset_keys()) == nightly.executable_asset_keys
    checks = {
        key: instance.get_latest_asset_check_evaluation_record(key) for key in nightly.asset_graph.asset_check_keys
    }
    statuses = {key.name: record.status.value for key, record in checks.items()}
    assert statuses["risk_is_a_distribution"] == "SUCCEEDED"
    assert set(statuses.values()) <= {"SUCCEEDED", "FAILED"}
    assert [run.job_name for run in instance.get_runs()] == ["nightly"]
    assert not instance.telemetry_enabled


def test_the_schedule_runs_the_whole_job_at_the_fleets_time(tmp_path):
    write(tmp_path, "fleet.toml", 'timezone = "Europe/Rome"', 'schedule.cron = "30 3 * * *"')
    definitions = build_definitions(tmp_path)
    dg.Definitions.validate_loadable(definitions)
    schedule = definitions.resolve_schedule_def("every_night")
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("30 3 * * *", "Europe/Rome")
    nightly = definitions.resolve_job_def(schedule.job_name)
    keys = nightly.asset_layer.executable_asset_keys
    assert keys == set(definitions.resolve_all_asset_keys()) - {dg.AssetKey("backtest")}

    # Run config as it was released.
    dg.validate_run_config(nightly, {"resources": {"fleet": {"config": {"as_of": None, "plan": {"days": 9}}}}})
    training = {"ops": {"signal_model": {"config": {"part_number": "EMA", "file": None, "cases": 500}}}}
    dg.validate_run_config(definitions.resolve_job_def("train_signal_model"), training)


def test_a_month_is_read_again_and_one_tail_is_rematerialised_to_the_same_numbers(copy, instance):
    expected, definitions = results(copy), build_definitions(copy)
    in_may = len(list((copy / "inbox/hums").rglob("202405*.csv")))
    assert materialise(definitions, instance, "hums_recordings", partition_key="2024-05-01")["newly loaded"] == in_may
    assert materialise(definitions, instance, "system_rul", partition_key="T02")["aircraft"] == 1
    published = materialise(definitions, instance, *after("system_rul", "warehouse"))
    assert published["riskiest aircraft"].startswith("![plot](data:image/")
    assert_same_results(expected, results(copy))

    # Half a run is not published.
    as_of = {"resources": {"fleet": {"config": {"as_of": "2024-06-01"}}}}
    materialise(definitions, instance, "flights", run_config=as_of)
    with pytest.raises(FleetError, match=r"warehouse needs .*, which is missing or out of date"):
        materialise(definitions, instance, "warehouse")
    assert table(copy, "FROM run")["as_of"].item().month > 6


def test_a_backfill_withdraws_a_flight_and_reaches_an_aircraft_that_dagster_does_not_know(tiny):
    (tiny / "inbox/hums/A/two.csv").write_text("")
    write(tiny, "inbox/registers/new.csv", REGISTER, "PUMP,3,C,L,2024-03-01,")
    definitions, instance = build_definitions(tiny), dg.DagsterInstance.ephemeral()
    materialise(definitions, instance, "hums_recordings", partition_key="2024-03-01")
    rest = after("system_rul", "warehouse")
    with open_fleet(tiny) as fleet:
        for step in NIGHT:
            if step.name not in ("hums_recordings", "system_rul", "report", *rest):
                step(fleet)
    instance.add_dynamic_partitions("tails", ["A", "B"])
    tails = {"dagster/asset_partition_range_start": "A", "dagster/asset_partition_range_end": "B"}
    materialise(definitions, instance, "system_rul", tags=tails)
    materialise(definitions, instance, *rest)
    assert len(table(tiny, "FROM flights")) == 1
    assert set(table(tiny, "FROM system_rul")["tail_number"]) >= {"A", "B", "C"}


def test_two_tails_rematerialised_at_once_both_get_the_edited_tree(copy):
    write(copy, "systems/pair.toml", 'top = "t"', 'gates.t = { all = ["STAB1", "STAB2"] }')
    definitions = build_definitions(copy)
    instances = {tail: dg.DagsterInstance.ephemeral() for tail in ("T01", "T03")}

    def run(tail):
        instances[tail].add_dynamic_partitions("tails", [tail])
        materialise(definitions, instances[tail], "system_rul", partition_key=tail)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, instances))
    with open_fleet(copy) as fleet:
        tails = fleet.store.column("SELECT tail_number FROM system_rul WHERE system = 'pair' ORDER BY 1")
    assert tails == ["T01", "T02", "T03"]  # and the third is not left on the old one


@pytest.mark.parametrize("from_the_command_line", [False, True])
def test_a_blocking_check_is_recorded_and_stops_what_follows(tmp_path, monkeypatch, from_the_command_line):
    text, reached = sql.text, []
    check = "-- Nothing is lost.\nSELECT '72 parts are gone.' AS message"
    monkeypatch.setattr(sql, "text", lambda name: check if name == "checks/blocking/loss" else text(name))

    @stage("warehouse", checks=["checks/blocking/loss"])
    def guard(fleet):
        return {}

    @stage("warehouse", after=[guard])
    def follower(fleet):
        reached.append(fleet)
        return {}

    resources = {"fleet": fleet_resource(write_empty_fleet(tmp_path))}
    with pytest.raises(NightHeld, match="72 parts are gone"):
        if from_the_command_line:
            monkeypatch.setattr(running, "night_stages", lambda with_backtest: [guard, follower])
            run_job(tmp_path, NIGHTLY, silent)
        else:
            with open_instance(tmp_path) as instance:
                dg.materialize([Graph().asset(guard), Graph().asset(follower)], QUIET, instance, resources)
    with open_instance(tmp_path) as instance:
        assert [run.status.value for run in instance.get_runs()] == ["FAILURE"]
        record = instance.get_latest_asset_check_evaluation_record(dg.AssetCheckKey(dg.AssetKey("guard"), "loss"))
    assert (record.status.value, record.evaluation.blocking, reached) == ("FAILED", True, [])


_OWN_ASSETS = """
import dagster as dg

resources = {"greeting": "hello"}

@dg.asset(group_name="sources")
def register_export(fleet: dg.ResourceParam[object]):
    (fleet.folder / "inbox/registers/new.csv").write_text("%s\\nPUMP,3,C,L,2024-03-01,\\n")

@dg.asset(deps=["flights"])
def faulty():
    raise ValueError("the shop's system is down")

@dg.asset(deps=["warehouse"])
def parts_list(fleet: dg.ResourceParam[object], greeting: dg.ResourceParam[str]):
    (fleet.folder / "parts.txt").write_text(f"{greeting} {fleet.store.value('SELECT count(*) FROM part_rul')}")

@dg.asset_check(asset=parts_list)
def list_is_written():
    return dg.AssetCheckResult(passed=True)
"""


def test_own_assets_join_the_night_and_one_that_fails_does_not_stop_it(tmp_path):
    with webhook() as hook:
        settings = ['schedule.own_assets = "ours.py"', f'schedule.webhook = "{hook.address}"']
        fleet = write_new_fleet(tmp_path, *settings)
        write(fleet, "ours.py", _OWN_ASSETS % REGISTER)
        result = CliRunner().invoke(main, ["run", str(fleet)])
    assert result.exit_code == 1
    assert "the warehouse was published, but faulty: ValueError: the shop's system is down" in result.stderr
    assert events(hook) == ["run_failed"]
    assert (fleet / "parts.txt").read_text() == "hello 3"
    with open_instance(fleet) as instance:
        assert check_status(instance, "parts_list", "list_is_written") == "SUCCEEDED"
        assert check_status(instance, "flights", "records_are_fresh") == "FAILED"

    # A resource is replaced, here by a fleet in memory.
    with open_fleet(fleet, in_memory=True) as in_memory:
        definitions = build_definitions(fleet, resources={"fleet": in_memory, "greeting": "good morning"})
        materialise(definitions, None, "parts_list")
    assert (fleet / "parts.txt").read_text() == "good morning 0"


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("\nimport no_such_module", "line 2.*no_such_module"),
        ("import dagster\n@dagster.asset\ndef lives(): pass", "lives"),
    ],
)
def test_a_bad_file_of_own_assets_fails_the_run_and_not_the_schedule(tmp_path, code, cause):
    write(write_empty_fleet(tmp_path, 'schedule.own_assets = "ours.py"'), "ours.py", code)
    definitions = build_definitions(tmp_path)
    assert dg.AssetKey("warehouse") in definitions.resolve_job_def("nightly").asset_layer.executable_asset_keys
    with pytest.raises(FleetError, match=rf"(?s)ours\.py.*{cause}"):
        materialise(definitions, None, "own_assets")


def test_the_manuals_own_assets_and_notices_load(tmp_path):
    page = (Path(__file__).parents[2] / "docs/running.md").read_text(encoding="utf-8")
    python, toml = (page.split(f"```{language}\n")[1].split("```")[0] for language in ("python", "toml"))
    write(write_empty_fleet(tmp_path, 'schedule.own_assets = "ours.py"', toml), "ours.py", python)
    graph = build_definitions(tmp_path).resolve_job_def("nightly").asset_layer
    assert dg.AssetKey("register_export") in graph.get(dg.AssetKey("equipment_registers")).parent_keys
    assert dg.AssetKey("parts_for_stores") in graph.executable_asset_keys


def test_fleets_with_prefixes_share_no_asset_and_no_tails(tmp_path):
    graph = build_definitions(write_empty_fleet(tmp_path, 'schedule.asset_prefix = "north"')).resolve_asset_graph()
    assert {key.path[0] for key in graph.get_all_asset_keys()} == {"north"}
    assert graph.get(dg.AssetKey(["north", "system_rul"])).partitions_def.name == "north_tails"


def test_nights_prune_their_history_empty_the_outbox_and_beat(tmp_path):
    def night(*options):
        assert CliRunner().invoke(main, ["run", str(fleet), *options]).exit_code == 0

    with webhook() as hook:
        fleet = write_empty_fleet(tmp_path / "odd [2026] ?%41#", "schedule.keep_runs = 1")
        add_settings(fleet, f'schedule.webhook = "{hook.address}"', f'notices.heartbeat = "{hook.address}"')
        hook.status = 503
        notify(fleet, "run_failed", "cause")
        night()
        hook.status = 200
        night("--as-of", "2024-03-01")
        assert not hook.received
        night()
        assert events(hook) == ["run_failed", "heartbeat"]
    with open_instance(fleet) as instance:
        assert not instance.telemetry_enabled
        kept = instance.get_run_ids()
        first_report = instance.fetch_materializations(dg.AssetKey("report"), 10).records[-1]
    assert len(kept) == 2
    assert UNDELIVERED not in first_report.asset_materialization.metadata  # the first night's is gone
    home = fleet / ".state/dagster"
    assert {file.stem for file in home.glob("history/runs/*")} == {*kept, "index"}
    assert {file.name for file in home.glob("storage/*")} <= set(kept)
    assert list(tmp_path.iterdir()) == [fleet]


def test_a_night_is_published_though_dagsters_history_is_damaged_and_tells_of_a_killed_run(tmp_path):
    with webhook() as hook:
        fleet = write_empty_fleet(tmp_path, f'schedule.webhook = "{hook.address}"')
        write(fleet, ".state/running", json.dumps({"run_id": str(uuid.uuid4())}))
        assert CliRunner().invoke(main, ["run", str(fleet)]).exit_code == 0
    assert ["was killed" in notice["text"] for notice in hook.received] == [True]
    with open_instance(fleet) as instance:
        assert [run.status.value for run in instance.get_runs()] == ["SUCCESS", "FAILURE"]
    write(fleet, ".state/dagster/history/runs.db", "no database" * 100)
    result = CliRunner().invoke(main, ["run", str(fleet)])
    assert (result.exit_code, "lacks this run: file is not a database" in result.stderr) == (0, True)


def test_pruning_a_shared_instance_spares_other_runs(tmp_path):
    instance, job = dg.DagsterInstance.ephemeral(), dg.GraphDefinition("idle").to_job()
    runs = [job.execute_in_process(QUIET, instance).dagster_run for _ in range(4)]
    for run, name in zip(runs[1:], ["south", "north", "north"], strict=True):
        prune(instance, run, tmp_path / name, keep=1)
    assert set(instance.get_run_ids()) == {runs[number].run_id for number in (0, 1, 3)}
