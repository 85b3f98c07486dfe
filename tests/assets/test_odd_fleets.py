"""Fleets that are degenerate in some way still run through the backtest, and give sane forecasts."""

import numpy as np
import pandas as pd
import pytest

from assets.publishing.backtest import backtest
from assets.stage import run_through
from resources.fleet import open_fleet
from tests.support.fleets import REGISTER, REMOVALS, table, write

pytestmark = pytest.mark.slow

LIFE, DAYS = 20, 150
SIGNALS = {
    "identical flights": lambda day: {"load": 2.0, "altitude": 1000.0},
    "a signal that is always zero": lambda day: {"load": 0.0},
    "every signal on a minority of flights": lambda day: {f"load{day % 3}": [1.0, 2.0, 4.0]},
    "a signal and altitude only of late": lambda day: (
        {"load": 2.0} | ({"altitude": [0, 900 + day, 0], "new": [1, 5, day]} if day > 60 else {})
    ),
    "huge values": lambda day: {"load": [1e20, -3e20, day * 1e18]},
}


def write_fleet(folder, signals, method):
    """One aircraft, one flight of an hour a day, and a part that lasts exactly 20 flights."""
    days = pd.date_range("2024-01-01", periods=DAYS + LIFE)
    flights = [
        pd.DataFrame({"timestamp": days[n] + pd.to_timedelta([600, 630, 660], "min"), **signals(n)})
        for n in range(DAYS)
    ]
    write(folder, "inbox/hums/A/all.csv", pd.concat(flights).to_csv(index=False))
    ends = {n: days[n + LIFE].date() if n + LIFE < DAYS else "" for n in range(0, DAYS, LIFE)}
    write(folder, "inbox/registers/r.csv", REGISTER, *(f"X,{n},A,L,{days[n].date()},{end}" for n, end in ends.items()))
    write(folder, "inbox/removals/r.csv", REMOVALS, *(f"X,{n},{end}," for n, end in ends.items() if end))
    write(
        folder,
        "fleet.toml",
        f'parts.X = {{ min_flights = 5, method = "{method}" }}',
        "forecast.particles = 100",
        "backtest = { dates = 1, removals_left_out = 1 }",
    )


@pytest.mark.parametrize(("name", "method"), [*((name, "usage") for name in SIGNALS), ("identical flights", "auto")])
def test_a_part_that_always_lasts_twenty_flights_is_forecast_to(tmp_path, name, method):
    write_fleet(tmp_path, SIGNALS[name], method)
    with open_fleet(tmp_path) as fleet:
        run_through(fleet, backtest)
    [part] = table(tmp_path, "FROM part_rul").itertuples()
    assert part.age_flights == 10
    np.testing.assert_allclose([part.flights_p05, part.flights_p50, part.flights_p95], 10, atol=1)
    assert not table(tmp_path, "FROM backtest_scores").empty


@pytest.mark.parametrize("hours", [True, False])
def test_a_register_and_removals_alone_can_be_backtested(tmp_path, rng, hours):
    start = np.datetime64("2015-01-01") + rng.integers(0, 2500, 80)
    days = (1000 * rng.weibull(3, 80)).astype(int) + 1
    ended = start + days < np.datetime64("2022-01-01")
    days = np.where(ended, days, (np.datetime64("2022-01-01") - start).astype(int))
    rows = (
        f"X,{n},T{n},L,{start[n]},{start[n] + days[n] if ended[n] else ''},{2 * days[n] if hours else ''}"
        for n in range(80)
    )
    write(tmp_path, "inbox/registers/r.csv", f"{REGISTER},hours_flown", *rows)
    write(tmp_path, "inbox/removals/r.csv", REMOVALS, *(f"X,{n},{start[n] + days[n]}," for n in np.flatnonzero(ended)))
    with open_fleet(tmp_path) as fleet:
        run_through(fleet, backtest)
    scores = table(tmp_path, "FROM backtest_scores WHERE metric = 'interval_coverage' AND scheme = 'replay'")
    assert set(scores["unit"]) == {"hours" if hours else "days"}
    assert scores["value"].between(0.75, 1).all()
    scores = table(tmp_path, "FROM backtest_scores WHERE method = 'chosen'").set_index("metric")["value"]
    assert 0.75 <= scores["all_causes_interval_coverage"] <= 1
    for kind in ("removals", "groundings"):
        foreseen, seen = scores[[f"{kind}_foreseen"]].sum(), scores[[f"{kind}_seen"]].sum()
        assert seen > 0
        assert abs(seen - foreseen) < 3 * np.sqrt(seen)
    assert scores["spares_sufficed"] >= 4 / 6
