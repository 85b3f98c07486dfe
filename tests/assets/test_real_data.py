"""Public data through the whole job."""

import shutil

import numpy as np
import pandas as pd
import pytest

from assets.forecasts.parts import part_rul
from assets.missions.types import mission_types
from assets.models.life_models import life_models
from tests.support.fleets import REGISTER, run_in_memory, run_night, table, write
from tests.support.tracks import write_tracks

pytestmark = pytest.mark.slow


def test_garmin_logs_reach_cumulative_features_with_the_known_answers(public_data, tmp_path):
    shutil.copytree(public_data / "garmin", tmp_path / "inbox/hums/N123", copy_function=shutil.copyfile)
    write(tmp_path, "inbox/registers/r.csv", REGISTER, "OIL-PUMP,0042,N123,ENG,2021-06-01,")
    run_night(tmp_path)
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


def real_lives(folder, name):
    lives = pd.read_csv(folder / "life-data" / f"{name}.csv")
    return lives.loc[lives.index.repeat(lives["count"])].reset_index(drop=True) if "count" in lives else lives


def write_real_lives(folder, part, hours, failed, tail="A", code="", good_hours=None):
    """At 8 h a day, with every life ending or going on at the start of 1990."""
    end = pd.Timestamp("1990-01-01")
    rows = pd.DataFrame({"part_number": part, "serial_number": hours.index, "tail_number": tail, "hours_flown": hours})
    rows["position"] = part + rows["serial_number"].astype(str)
    rows["installed_at"] = (end - pd.to_timedelta(hours / 8, unit="D")).dt.floor("s")
    rows["removed_at"] = pd.Series(end, rows.index).where(failed)
    removals = rows[["part_number", "serial_number", "removed_at"]].assign(failure_code=code)
    if good_hours is not None:
        removals["last_good_at"] = (rows["installed_at"] + pd.to_timedelta(good_hours / 8, unit="D")).dt.floor("s")
    write(folder, f"inbox/registers/{part}.csv", rows.to_csv(index=False).strip())
    write(folder, f"inbox/removals/{part}.csv", removals[failed].to_csv(index=False).strip())


def test_bearing_cages_give_the_published_fit_and_a_forecast_for_every_survivor(public_data, tmp_path):
    lives = real_lives(public_data, "bearingcage")
    write_real_lives(tmp_path, "CAGE", lives["hours"], lives["event"] == "Failed")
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
    assert parts["status"].str.contains("extrapolated").all()


def test_real_bases_modes_and_inspections_give_the_published_laws_unaided(public_data, tmp_path):
    bleed, devices, wheels, tubes = (
        real_lives(public_data, n) for n in ("bleed", "deviceg", "turbine", "heatexchanger")
    )
    tails = bleed["base"] + (bleed.index % 10).astype(str)
    write(tmp_path, "inbox/aircraft/a.csv", "tail_number,base", *(f"{tail},{tail[:-1]}" for tail in tails.unique()))
    write_real_lives(tmp_path, "BLEED", bleed["hours"], bleed["event"] == "Failed", tails)
    failed = devices["mode"].isin(["Surge", "Wearout"])
    write_real_lives(tmp_path, "DEVICE", 100 * devices["kilocycles"], failed, code=devices["mode"])
    write_real_lives(
        tmp_path, "TURBINE", 100 * wheels["hours"], wheels["event"] == "Left", good_hours=0 * wheels["hours"]
    )
    good = tubes["lower"].where(tubes["event"] == "Interval", 0)
    write_real_lives(tmp_path, "TUBE", 1000 * tubes["upper"], tubes["event"] != "Right", good_hours=1000 * good)
    with run_in_memory(tmp_path, life_models) as store:
        laws = store.rows("SELECT part_number, mode, parts, shape, scale FROM life_laws")
    assert {tuple(law[:3]): law[3:] for law in laws} == {
        key: pytest.approx(law, rel=1e-3)
        for key, law in {
            ("BLEED", "all", "base D"): (2.958, 3510),
            ("BLEED", "all", "others"): (0.881, 412_757),
            ("DEVICE", "SURGE", "all"): (0.671, 44_950),
            ("DEVICE", "WEAROUT", "all"): (4.337, 34_040),
            ("TURBINE", "all", "all"): (2.176, 4678),
            ("TUBE", "all", "all"): (1.346, 23_620),
        }.items()
    }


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
