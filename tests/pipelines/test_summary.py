"""What the commands print."""

import pytest

from pipelines.cli.plan_summary import print_plan
from pipelines.cli.summary import print_backtest, print_run
from resources.outputs.warehouse import publish
from tests.support.warehouses import TODAY, add_alerts, add_due, fill, quiet_fleet

pytestmark = pytest.mark.slow
SCREEN_LINES, SCREEN_COLUMNS = 30, 120


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    """A hundred aircraft, with much of everything that a summary lists."""
    folder = tmp_path_factory.mktemp("f")
    with quiet_fleet(aircraft=100, parts=300) as store:
        add_due(
            store, 300, "advised", aircraft=100, reason="repeat('Long. ', 90)", position="chr(27) || '[2J[red]' || n"
        )
        add_alerts(store, 200, "alarm", aircraft=100)
        fill(store, "files", 90, path="n || '.csv'", status="'rejected'", reason="'no header'")
        fill(store, "sortie_plan", 90, date=TODAY, mission="'m'")
        fill(store, "spares_plan", 90, part_number="'P' || n", month=TODAY, stock=0, shortfall="n")
        fill(store, "backtest_scores", 90, scheme="'replay'", part_number="'P' || n", method="'chosen'")
        store.execute("UPDATE aircraft_outlook SET removable_risk = 0.2 WHERE tail_number = 'T7'")
        publish(store, folder)
    return folder


@pytest.mark.parametrize("summary", [print_run, print_backtest, lambda folder, _: print_plan(folder, {}, folder, None)])
def test_a_summary_fits_one_screen_and_holds_no_terminal_code(troubled, capsys, summary):
    summary(troubled, {})
    printed = "".join(capsys.readouterr()).replace(str(troubled), "")
    assert len(printed.splitlines()) <= SCREEN_LINES
    assert max(map(len, printed.splitlines())) <= SCREEN_COLUMNS
    assert "90 files were rejected" in printed
    assert "\x1b" not in printed


def test_a_run_ranks_aircraft_by_removable_and_then_unusual_risk(troubled, capsys):
    print_run(troubled, {})
    briefing, aircraft = capsys.readouterr().out.split("Aircraft by risk of grounding (5 of 100)\n")
    assert "Replace 300 parts on 100 aircraft\n" in briefing
    assert r"\x1b[2J[red]" in briefing
    assert [line.split()[0] for line in aircraft.splitlines()[1:6]] == ["T7", "T99", "T98", "T97", "T96"]
