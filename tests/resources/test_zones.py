"""One zone's rules in NumPy and in SQL, against `zoneinfo` a moment at a time."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import duckdb
import numpy as np
import pandas as pd
import pytest

import sql
from resources.zones import zone

# Among them: half-hour changes, a skipped day, changes at midnight and a week apart, and rules that changed of late.
ZONES = ["UTC", "Europe/Rome", "Australia/Lord_Howe", "Pacific/Apia", "America/Boa_Vista", "Africa/Casablanca"]
ZONES += ["America/Vancouver", "Asia/Almaty"]


def moments(name):
    """Around each change, on either clock, and at random."""
    rules, rng = zone(name), np.random.default_rng(0)
    near = np.concatenate([rules.changes, rules.changes + rules.offsets[:-1], rules.changes + rules.offsets[1:]])
    seconds = [(near[:, None] + [-1, 0, 900]).ravel(), rng.integers(0, 3_100_000_000, 500)]
    return np.concatenate(seconds).astype("M8[s]").astype("M8[us]")


def local(utc, name):
    return utc.replace(tzinfo=UTC).astimezone(ZoneInfo(name)).replace(tzinfo=None)


def utc(wall_clock, name, fold=0):
    return wall_clock.replace(tzinfo=ZoneInfo(name), fold=fold).astimezone(UTC).replace(tzinfo=None)


@pytest.mark.parametrize("name", ZONES)
def test_arrays_follow_zoneinfo(name):
    given = moments(name)
    assert zone(name).to_local(given).tolist() == [local(moment, name) for moment in given.tolist()]
    exists = np.array([local(utc(moment, name), name) == moment for moment in given.tolist()])
    for later in (False, True):
        found = zone(name).to_utc(given, later=later)
        assert found[exists].tolist() == [utc(moment, name, int(later)) for moment in given[exists].tolist()]
        assert np.isin(found[~exists], zone(name).changes.astype("M8[s]")).all()


def test_a_missing_time_stays_missing():
    given = np.array(["NaT", "2024-03-31T02:30"], "M8[us]")
    assert zone("Europe/Rome").to_utc(given).tolist() == [None, datetime(2024, 3, 31, 1)]


@pytest.mark.parametrize("name", ZONES)
def test_the_macros_follow_zoneinfo(name):
    given = moments(name)
    with duckdb.connect() as connection:
        connection.execute(sql.text("workbench"))
        for variable, value in zone(name).sql_variables().items():
            connection.execute(f"SET VARIABLE {variable} = ?", [value])
        connection.execute("SET VARIABLE timezone = ?", [name])
        connection.register("given", pd.DataFrame({"moment": [*given, None]}).astype("M8[us]"))
        found = connection.execute("SELECT to_local(moment, $1), to_utc(moment, $1) FROM given", [name]).fetchall()
    assert found == [*((local(moment, name), utc(moment, name)) for moment in given.tolist()), (None, None)]
