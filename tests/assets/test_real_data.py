"""Public data through the whole job."""

import shutil

import numpy as np
import pandas as pd
import pytest

from assets.forecasts.parts import part_rul
from assets.missions.types import mission_types
from benchmarks.real_missions import write_tracks
from tests.support.fleets import REGISTER, REMOVALS, fleetlife, run_in_memory, table, write


def test_garmin_logs_reach_cumulative_features_with_the_known_answers(public_data, tmp_path):
    shutil.copytree(public_data / "garmin", tmp_path / "inbox/hums/N123", copy_function=shutil.copyfile)
    write(tmp_path, "inbox/registers/r.csv", REGISTER, "OIL-PUMP,0042,N123,ENG,2021-06-01,")
    assert fleetlife("run", tmp_path).returncode == 0
    skipped = table(tmp_path, "FROM files WHERE status <> 'loaded'")
    assert skipped["status"].tolist() == ["skipped"] * 4
    assert skipped["reason"].str.contains("ground").tolist() == [False, True, True, True]
    flights = table(
        tmp_path, "FROM flights JOIN flight_moments USING (flight_id) WHERE signal = 'E1 OilT' ORDER BY started_at"
    )
    assert flights["started_at"].astype(str).tolist() == [
        "2021-06-23 14:13:51",
        "2022-04-17 12:48:47",
        "2022-04-17 13:48:43",
    ]
    hours, means = np.array([1.301, 0.787, 1.392]), np.array([171.62, 161.04, 178.01])
    np.testing.assert_allclose(flights["hours"], hours, atol=6e-4)
    np.testing.assert_allclose(flights["mean"], means, atol=5e-3)
    assert flights["variance"].iloc[2] == pytest.approx(29.3, abs=0.05)
    cumulative = table(
        tmp_path, "FROM cumulative_features WHERE signal = 'E1 OilT' AND moment = 'mean' ORDER BY started_at"
    )
    np.testing.assert_allclose(cumulative["value"], np.cumsum(hours * means), rtol=5e-4)
    assert table(tmp_path, "FROM part_rul")["status"].item() == "no_evidence"


def test_bearing_cages_give_the_published_fit_and_a_forecast_for_every_survivor(public_data, tmp_path):
    lives = pd.read_csv(public_data / "life-data/bearingcage.csv")
    lives = lives.loc[lives.index.repeat(lives["count"])].reset_index()
    failed = lives["event"] == "Failed"
    rows = (
        f"CAGE,{n},E{n},BRG,1980-01-01,{'1982-01-01' if failed[n] else ''},{hours}"
        for n, hours in lives["hours"].items()
    )
    write(tmp_path, "inbox/registers/r.csv", f"{REGISTER},hours_flown", *rows)
    write(tmp_path, "inbox/removals/r.csv", REMOVALS, *(f"CAGE,{n},1982-01-01," for n in lives.index[failed]))
    with run_in_memory(tmp_path, part_rul) as store:
        fit = store.frame("FROM life_models WHERE method = 'age'").set_index("parameter")["value"]
        parts = store.frame("FROM part_rul")
    assert (fit["shape"], fit["scale"]) == pytest.approx((2.035319, 11792.18), rel=1e-6)
    assert len(parts) == 1697
    assert (
        (parts["hours_p05"] > 0) & (parts["hours_p05"] < parts["hours_p50"]) & (parts["hours_p50"] < parts["hours_p95"])
    ).all()
    at_the_fit = (
        fit["scale"] * ((parts["age_hours"] / fit["scale"]) ** fit["shape"] + np.log(2)) ** (1 / fit["shape"])
        - parts["age_hours"]
    )
    np.testing.assert_allclose(parts["hours_p50"], at_the_fit, rtol=0.15)
    assert parts["status"].str.contains("too_few_recordings.*extrapolated").all()


def test_real_tracks_fall_into_types_that_match_what_the_aircraft_were_doing(public_data, tmp_path):
    write_tracks(public_data / "altitude-tracks", tmp_path)
    with run_in_memory(tmp_path, mission_types) as store:
        flights = store.frame("FROM flights JOIN mission_types USING (mission_type)")
    profile = np.stack(flights["altitude_profile"])
    doing = flights["tail_number"].str.partition("-")[0]
    airliner = doing == "quickstart"
    steep = np.abs(profile[:, -1] - profile[:, 0]) > 8000
    assert len(flights) > 400
    # Airliners near Paris climb or descend; the working aircraft come back to where they began.
    assert steep[airliner].mean() > 0.8
    assert steep[~airliner].mean() < 0.05
    assert (profile[doing == "calibration"].max(axis=1) < 6000).mean() > 0.8
