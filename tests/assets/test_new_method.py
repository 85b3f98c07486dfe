"""A method is one module and one line in the registry."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.support.fleets import REGISTER, REMOVALS, table, write

# In a process of its own, since the settings and the assets are made from the registry when they are imported.
_WITH_THE_LINE = """
import pathlib, sys
from fleetlife.methods.registry import METHODS
from tests.support.countdown import Countdown

METHODS.append(Countdown())

from assets.publishing.backtest import backtest
from tests.support.fleets import run_night

assert "countdown_models" in run_night(pathlib.Path(sys.argv[1]), last=backtest)
"""


@pytest.mark.slow
def test_a_new_method_is_chosen_backtested_and_shown(tmp_path, rng):
    """Each part's counter starts at its life in days, and is read every 20."""
    lives, start = rng.permutation(np.arange(5, 17)) * 20, pd.Timestamp("2024-01-01")
    register, removals, readings = [], [], []
    for serial, life in enumerate([*lives, 360]):
        end = f"{start + pd.Timedelta(days=life):%F}" if serial < len(lives) else ""
        register.append(f"X,{serial},A{serial},L,{start:%F},{end}")
        removals += [f"X,{serial},{end},"] if end else []
        days = range(0, min(life, 321), 20)
        readings += [f"X,{serial},{start + pd.Timedelta(days=day):%F},{life - day}" for day in days]
    write(tmp_path, "inbox/registers/r.csv", REGISTER, *register)
    write(tmp_path, "inbox/removals/r.csv", REMOVALS, *removals)
    write(tmp_path, "inbox/indicators/i.csv", "part_number,serial_number,measured_at,count", *readings)
    write(tmp_path, "fleet.toml", "parts.X.countdown_margin = 0.05", "backtest = { dates = 1, removals_left_out = 2 }")
    subprocess.run([sys.executable, "-c", _WITH_THE_LINE, tmp_path], cwd=Path(__file__).parents[2], check=True)

    assert "The countdown method beats age" in table(tmp_path, "FROM method_choices")["reason"].item()
    [part] = table(tmp_path, "FROM part_rul").itertuples()
    assert (part.method, "nearly_empty" in part.status) == ("countdown", True)
    assert [part.days_p05, part.days_p95] == pytest.approx([38.2, 41.8], abs=0.5)
    losses = table(tmp_path, "FROM backtest_scores WHERE metric = 'pinball_loss'").set_index(["method", "scheme"])
    assert (losses.loc["countdown", "value"] < 0.3 * losses.loc["age", "value"]).all()
    assert set(losses.loc["countdown"].index) == {"replay", "leave_one_out"}
    for pages in ("aircraft", "evidence"):
        assert any("countdown" in page.read_text() for page in (tmp_path / "reports" / pages).glob("*.html"))
