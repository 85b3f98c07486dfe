"""The demo's records agree with each other, and hold the stories that the demo is meant to show."""

import numpy as np
import pandas as pd
import pytest

from fleetlife.simulation import Scenario, simulate_fleet
from fleetlife.simulation.catalogue import CATALOGUE
from fleetlife.simulation.equipment import BAD_BATCH, ordinary_equipment, park_one

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def demo():
    rng = np.random.default_rng(0)
    fleet, parked = park_one(simulate_fleet(Scenario(aircraft=9, days=500), rng), spared={"T01"})
    return fleet, parked, ordinary_equipment(fleet.flight_hours, parked, rng)


def test_every_position_is_always_filled_and_no_serial_is_in_two(demo):
    register = demo[2]["registers"].sort_values("installed_at", kind="stable")
    assert register["removed_at"].isna().sum() == 9 * sum(len(item.positions) for item in CATALOGUE)
    assert register.groupby(["tail_number", "position"])["installed_at"].shift(-1).equals(register["removed_at"])
    next_fitted = register.groupby(["part_number", "serial_number"])["installed_at"].shift(-1).dropna()
    assert (next_fitted > register["removed_at"][next_fitted.index]).all()


def test_nothing_happens_to_the_parked_aircraft(demo):
    fleet, parked, tables = demo
    last_flown = pd.to_datetime(fleet.flight_hours.groupby("tail_number")["date"].max())
    assert last_flown.idxmin() == parked == tables["aircraft"].query("status == 'parked'")["tail_number"].item()
    for register in (fleet.register, tables["registers"]):
        assert register.query("tail_number == @parked")["installed_at"].max().floor("D") <= last_flown[parked]
    assert len(fleet.signals["altitude"]) == len(fleet.flights)


def test_the_bad_batch_comes_off_sooner(demo):
    stays = demo[2]["registers"].query("part_number == 'GEN-CONTROL'")
    days_on = (stays["removed_at"].fillna(stays["installed_at"].max()) - stays["installed_at"]).dt.days
    bad = stays["batch"] == BAD_BATCH
    rates = stays["removed_at"].groupby(bad).count() / days_on.groupby(bad).sum()
    assert rates[True] > 3 * rates[False]
