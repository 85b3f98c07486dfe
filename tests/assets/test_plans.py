"""Systems and plans through the nightly stages: the story of Gomes et al., sorties, spares and exports."""

import csv

import numpy as np
import openpyxl
import pandas as pd
import pytest

from assets.forecasts.systems import system_rul
from assets.planning.maintenance import maintenance_plan
from fleetlife.simulation.monitored import gomes_valves
from resources.demo import write_tables
from resources.errors import SettingsError
from resources.new_fleet import template
from tests.support.fleets import (
    REGISTER,
    REMOVALS,
    add_settings,
    fleetlife,
    run_in_memory,
    run_night,
    table,
    write,
    write_worn_fleet,
)

pytestmark = pytest.mark.slow

CYCLE_1 = pd.Timestamp("2024-01-01")


def cycle(number):
    return f"{CYCLE_1 + pd.Timedelta(days=number - 1):%F}"


@pytest.fixture
def valves(tmp_path, rng):
    write_tables(tmp_path, gomes_valves(CYCLE_1, rng))
    write(tmp_path, "systems/ecs.toml", template("ecs.toml"))
    write(
        tmp_path, "fleet.toml", template("demo_extras.toml")[template("demo_extras.toml").index("# The four valves") :]
    )
    return tmp_path


@pytest.mark.parametrize(("now", "grounded"), [(25, 39), (39, 54)])
def test_the_system_life_foresees_each_grounding(valves, now, grounded):
    with run_in_memory(valves, as_of=cycle(now)) as store:
        [(low, median, high)] = store.rows("SELECT COLUMNS('flights_p') FROM system_rul WHERE system = 'ecs'")
    assert low <= grounded - now <= high
    assert median == pytest.approx(grounded - now, abs=2)


def test_at_cycle_25_one_valve_prevents_the_first_grounding_and_the_others_are_left_alone(valves):
    process = fleetlife("plan", valves, "--as-of", cycle(25), "--until", cycle(45))
    assert process.returncode == 0, process.stderr
    [advice] = table(valves, "FROM advised_replacements").itertuples()
    assert advice.position in ("PCV1", "TCV2")
    assert advice.risk_after < 0.05 < 0.95 < advice.risk_before
    assert advice.position in process.stdout
    gained = table(valves, "FROM what_if").set_index("position")["flights_p50"]
    assert gained[["PCV1", "TCV2"]].min() > 22 > 17 > gained[["PCV2", "TCV1"]].max()
    assert table(valves, "FROM grounding_calendar")["date_p50"].item() == pytest.approx(
        pd.Timestamp(cycle(39)), abs=pd.Timedelta(days=2)
    )
    assert (valves / "exports/plan.xlsx").exists()


def test_an_empty_position_counts_as_failed_and_can_be_filled(valves):
    with run_in_memory(valves, maintenance_plan, as_of=cycle(36), also=[system_rul]) as store:
        assert store.rows("SELECT source, risk FROM system_events WHERE position = 'PCV1' AND system = 'ecs'") == [
            ("empty", 1)
        ]
        assert store.value("SELECT serial_number IS NULL FROM what_if WHERE position = 'PCV1'")


def test_fixed_laws_shared_parts_and_aircraft_types(tmp_path):
    write_worn_fleet(tmp_path, [800, 900, 1000, 1100, 1200])
    write(
        tmp_path,
        "inbox/registers/r.csv",
        f"{REGISTER},hours_flown",
        "PUMP,1,A1,L,2024-01-01,,600",
        "PUMP,2,B1,L,2024-01-01,,600",
    )
    write(
        tmp_path,
        "systems/fuel.toml",
        'top = "t"',
        'gates.t = { all = ["L", "VALVE"] }',
        "events.VALVE = { rate_per_hour = 0.002 }",
    )
    events = '<basic-event name="L"/><basic-event name="PIPE"/>'
    gate = f'<define-gate name="t"><and>{events}</and></define-gate><define-basic-event name="L"/>'
    pipe = '<define-basic-event name="PIPE"><float value="0.5"/></define-basic-event>'
    write(
        tmp_path,
        "systems/oil.xml",
        f'<opsa-mef><define-fault-tree name="oil">{gate}{pipe}</define-fault-tree></opsa-mef>',
    )
    write(tmp_path, "fleet.toml", 'aircraft_types.a = { tails = ["a*"], systems = ["oil"] }')
    with run_in_memory(tmp_path) as store:
        assert store.column("SELECT system FROM system_rul WHERE tail_number = 'B1' ORDER BY 1") == ["aircraft", "fuel"]
        curve = store.frame(
            "SELECT hours_ahead, s.risk, p.risk AS pump FROM system_risk AS s JOIN part_risk AS p USING (hours_ahead) "
            "WHERE tail_number = 'A1' AND system = 'aircraft' AND serial_number = '1'"
        )
        np.testing.assert_allclose(
            curve["risk"], curve["pump"] * (1 - 0.5 * np.exp(-0.002 * curve["hours_ahead"])), atol=1e-12
        )
        [(cut_sets, excess)] = store.rows(
            "SELECT cut_sets, bound_excess FROM system_rul WHERE tail_number = 'A1' AND system = 'aircraft'"
        )
        assert (cut_sets, excess > 0.01) == (2, True)
        assert not store.rows("FROM data_issues")
    write(tmp_path, "fleet.toml", 'aircraft_types.a = { tails = ["a*"], systems = ["oli"] }')
    with pytest.raises(SettingsError, match="no tree 'oli'"):
        run_night(tmp_path)


def test_named_missions_go_to_the_aircraft_that_can_best_bear_them(copy):
    flights = table(
        copy, "FROM flights JOIN flight_moments USING (flight_id) WHERE signal = 'work' ORDER BY mean * hours"
    )
    labels = pd.concat([flights[:80].assign(mission_type="Ferry"), flights[-80:].assign(mission_type="low-level")])
    write_tables(copy, {"mission_labels": labels[["tail_number", "started_at", "mission_type"]]})
    day = f"{table(copy, 'FROM run')['as_of_date'].item() + pd.Timedelta(days=1):%F}"
    rows = [f"{day},LOW-LEVEL,,1", f"{day},ferry,,1", *(f"{day},ferry,,2" for _ in range(3)), f"{day},typo,t01,2"]
    write(copy, "inbox/plans/p.csv", "date,mission,tail,slot", *rows)
    run_night(copy)
    plan = table(copy, "FROM sortie_plan ORDER BY line")
    assert not plan.dropna(subset="tail_number").duplicated(["slot", "tail_number"]).any()
    assert plan["status"].str.contains("no_aircraft_free").sum() == 1
    assert (plan["assigned"].iloc[-1], "mission_unknown" in plan["status"].iloc[-1]) == (False, True)
    assert "typo is not in the table mission_names" in table(copy, "FROM data_issues")["message"].item()
    riskiest = table(copy, "FROM system_risk WHERE system = 'aircraft' AND flights_ahead = 2 ORDER BY risk DESC")[
        "tail_number"
    ][0]
    assert riskiest not in plan["tail_number"][:2].tolist()
    risks = {}
    for mission in ("ferry", "low-level"):
        rows = (f"{day},{mission},T0{tail},{slot}" for tail in (1, 2, 3) for slot in range(20))
        write(copy, "inbox/plans/p.csv", "date,mission,tail,slot", *rows)
        run_night(copy)
        risks[mission] = table(copy, "FROM sortie_plan ORDER BY line")["risk"].to_numpy().reshape(3, -1)
    assert (np.diff(risks["low-level"]) >= 0).all()
    assert (risks["low-level"] > 1.5 * risks["ferry"]).any()


def test_spares_follow_renewal_theory_and_the_stock(tmp_path):
    write_worn_fleet(tmp_path, np.linspace(90, 110, 30))
    rows = [f"PUMP,{n},A{n},L,2023-12-31,,{5 * n + 1}" for n in range(20)]
    write(tmp_path, "inbox/registers/r.csv", f"{REGISTER},hours_flown", *rows, "PUMP,R,A0,R,2023-01-01,2024-01-20,100")
    write(tmp_path, "inbox/removals/r.csv", REMOVALS, "PUMP,R,2024-01-20,")
    write(
        tmp_path,
        "inbox/flight_hours/h.csv",
        "tail,date,hours",
        *(f"A{n},2024-01-{day + 1:02d},0.1" for n in range(20) for day in range(31)),
    )
    add_settings(
        tmp_path,
        '[parts."*"]',
        "spares.turnaround_days = 30",
        "[parts.PUMP]",
        "spares.stock = 0",
        "[plan]",
        "months = 60",
    )
    with run_in_memory(tmp_path, maintenance_plan) as store:
        plan = store.frame("FROM spares_plan ORDER BY month")
    assert (plan["month"][0], len(plan), plan["in_repair"][0]) == (pd.Timestamp("2024-02-01"), 60, 1)
    # Each position flies 3.1 + 182.7 hours in all, and lives are about 100.
    assert plan["removals_mean"].sum() == pytest.approx(20 * 1.15, rel=0.1)
    assert plan["spares_needed"].is_monotonic_increasing
    assert (plan["shortfall"] == plan["spares_needed"]).all()
    assert ((plan["stock_suffices"] >= 0.9) == (plan["spares_needed"] == 0)).all()


def test_exports_keep_text_as_text(tmp_path):
    serials = ["=1+1", "-2", "@SUM(A1)", "00123", 'a;=1"']
    write_worn_fleet(tmp_path, [80, 90, 100, 110, 120])
    register = pd.DataFrame({"serial_number": serials, "tail_number": [f"+{n}" for n in range(5)], "hours_flown": 50})
    write_tables(tmp_path, {"registers": register.assign(part_number="PUMP", position="L", installed_at="2021-01-01")})
    assert fleetlife("plan", tmp_path, "--export", tmp_path / "out").returncode == 0
    workbook = openpyxl.load_workbook(tmp_path / "out/plan.xlsx")
    assert not [cell for sheet in workbook for row in sheet for cell in row if cell.data_type == "f"]
    assert {cell.value for cell in workbook["removal_calendar"]["B"][1:]} == set(serials)
    assert workbook["removal_calendar"]["F2"].is_date
    with (tmp_path / "out/removal_calendar.csv").open(encoding="utf-8-sig") as file:
        assert {row["serial_number"] for row in csv.DictReader(file)} == {"'=1+1", "'-2", "'@SUM(A1)", "00123", 'a;=1"'}
