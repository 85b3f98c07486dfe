"""The headline and the actions follow from the plan."""

import pytest

import sql
from pipelines.cli import summary
from resources.outputs.report.briefing import read_briefing
from resources.outputs.report.tables import report_views
from resources.settings import Settings
from resources.store.database import HISTORY
from tests.support.warehouses import TODAY, add_alerts, add_due, fill, quiet_fleet


@pytest.fixture(scope="module")
def quiet():
    with quiet_fleet() as store:
        yield store


@pytest.fixture
def store(quiet):
    quiet.connection.begin()
    yield quiet
    quiet.connection.rollback()


def briefing_of(store):
    with report_views(store, Settings()):
        return read_briefing(store, Settings())


def briefed(store):
    briefing = briefing_of(store)
    return briefing.headline, [action["verb"] for action in briefing.actions]


@pytest.mark.parametrize(
    ("kind", "columns", "headline", "verbs"),
    [
        ("advised", {}, "Replace 3 parts on 2 aircraft", ["Replace"] * 3),
        ("advised", {"in_stock": "n = 0"}, "Replace 1 part on 1 aircraft", ["Replace", "Order", "Order"]),
        ("advised", {"in_stock": False}, "3 parts are worth replacing but have no spare", ["Order"] * 3),
        ("overhaul", {"due_on": f"{TODAY} + 21 + n"}, "1 overhaul or life limit falls due", ["Due"]),
        ("overhaul", {"due_on": f"{TODAY} + 22"}, "Nothing is worth replacing", []),
        ("life_limit", {"status": "'past_limit'"}, "3 parts are past their limits", ["Overdue"] * 3),
    ],
)
def test_the_headline_follows_from_the_due_list(store, kind, columns, headline, verbs):
    add_due(store, 3, kind, **columns)
    assert briefed(store) == (headline, verbs)


def test_an_aircraft_that_stays_over_a_stated_limit_is_not_called_well(store):
    store.execute("UPDATE replacement_plan SET risk_limit = 0.1, risk_after = if(tail_number = 'T0', 0.3, 0.05)")
    assert briefed(store) == ("1 aircraft stays over the risk limit of 10%", [])


def test_a_long_list_of_advice_hides_no_alert_and_the_greatest_saving_leads(store):
    add_due(store, 50, "advised", expected_saving="n")
    add_alerts(store, 2, "warning")
    store.execute("DELETE FROM due_list WHERE serial_number = 'S0'")
    briefing = briefing_of(store)
    assert [action["serial_number"] for action in briefing.actions] == ["S1", "S0", "S49", "S48", "S47", "S46"]
    assert [(action["verb"], action["reason"]) for action in briefing.actions[:2]] == [
        ("Replace", "Warning since 3 Mar 2025: heat. It is worn."),
        ("Inspect", "Warning since 3 Mar 2025: heat."),
    ]
    assert briefing.more_actions == 44
    assert "2 health alerts need a look" in briefing.explanation


def test_changes_are_since_the_last_run_that_was_issued(store):
    day = f"{TODAY} - 2 + n"
    keys = {"tail_number": "'T1'", "system": "'aircraft'", "as_of": day, "as_of_date": day}
    fill(store, HISTORY["system_rul_history"], 2, **keys, days_p50="60 - 50 * n", replayed="n = 1")
    store.execute("UPDATE system_rul SET days_p50 = 9")
    store.execute(f"UPDATE installations SET installed_at = {TODAY} - 1 WHERE serial_number = 'S2'")
    briefing = briefing_of(store)
    assert str(briefing.last_run) == "2025-03-01"
    assert briefing.changes == ["Trouble is now expected much sooner on T1", "1 part fitted"]


def test_a_small_loss_is_a_trouble_with_the_data(store):
    counts = {"measure": "['removals', 'flying_days'][n + 1]", "last_night": 449, "tonight": "381 + 68 * n"}
    fill(store, "audit", 2, **counts, share_lost="0.15 - 0.15 * n", large=False)
    assert briefing_of(store).troubles == [
        "Since the last night, removals fell from 449 to 381. If an export was cut short, risks may be understated."
    ]


def test_many_stale_tables_do_not_hide_that_this_is_not_the_nights_result(store):
    fill(store, "run_warnings", 6, rank="n", kind="if(n < 5, 'stale_table', 'not_nightly')", message="'W' || n")
    assert briefing_of(store).warnings == ["W5", "W0", "W1", "The report's Data page has 3 more warnings."]


def test_the_terminal_gives_each_action_its_doubts(store, capsys):
    add_alerts(store, 1, "alarm")
    store.execute("UPDATE part_rul SET status = 'suspect_reading, flights_unknown'")
    add_due(store, 1, "advised", serial_number="'S2'", status="'borrowed'")
    summary._print_actions(briefing_of(store))
    assert capsys.readouterr().out.splitlines() == [
        "  Inspect  P S0 on T0 L0 (suspect_reading): Alarm since 3 Mar 2025: heat.",
        "  Replace  P S2 on T0 L0 (borrowed): It is worn.",
    ]


def test_a_table_out_of_reach_is_counted_as_stale_and_not_as_left_out(store):
    fill(store, "files", 3, path="'r' || n", status="'loaded'")
    fill(store, "stale_tables", 1, path="'r0'")
    fill(store, "data_issues", 2, path="'r' || n", severity="'error'", rule="'reading'", message="'Why.'")
    assert summary.file_counts(store) == "Files: 2 loaded, 1 stale."
    assert store.column(sql.text("report/briefing/unread"), {"most": 3}) == ["Left out r1: Why."]
