"""The tutorial, word for word, and the library's example that goes on from it."""

import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from pipelines.cli import main
from tests.support.fleets import table

DOCS = Path(__file__).resolve().parents[1] / "docs"


@pytest.mark.slow
def test_the_tutorial_and_the_notebook_run_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fleet, printed, advised = tmp_path / "pumps", "", []
    for before, language, block in re.findall(
        r"(.*?)```(\w+)\n(.*?)```", (DOCS / "tutorial.md").read_text(), re.DOTALL
    ):
        if "delete the line that starts with `TBC`" in before:
            changes = fleet / "inbox/registers/changes.csv"
            changes.write_text(re.sub(r"TBC.*\n", "", changes.read_text()))
        if language == "sh":
            result = CliRunner().invoke(main, command := shlex.split(block)[1:], catch_exceptions=False)
            assert result.exit_code == (command[0] == "check"), result.output
            printed = result.output
            if command[0] in ("run", "plan"):
                advised.append(len(table(fleet, "FROM advised_replacements")))
        elif language == "text":
            assert all(line in printed for line in block.splitlines()), printed
        else:
            with (tmp_path / re.findall(r"`(pumps/\S+)`", before)[-1]).open("a") as file:
                file.write(block)
    assert advised[0] > advised[1]
    assert table(fleet, "SELECT pattern, removals FROM part_reliability").iloc[0].tolist() == ["wear_out", 15]
    [coverage] = table(fleet, "FROM backtest_scores WHERE metric = 'interval_coverage' AND method = 'chosen'")["value"]
    assert coverage > 0.6

    names = {}
    exec(re.search(r"```python\n(.*?)```", (DOCS / "library.md").read_text(), re.DOTALL)[1], names)
    assert names["low"] < names["b10"] < names["high"] < 1000
    assert (tmp_path / "pumps.png").stat().st_size > 5000
