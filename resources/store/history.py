"""The store's tables as the arrays that the methods take."""

from datetime import datetime

import numpy as np
from scipy import sparse

import sql
from fleetlife.arrays import Floats
from fleetlife.flying.missions import UNMAPPED
from fleetlife.history import MOMENTS, UNITS, Flights, Lives
from fleetlife.signals.profiles import PROFILE_POINTS
from resources.store import Store

FOREVER = datetime(9999, 1, 1)


def load_flights(store: Store, until: datetime = FOREVER) -> Flights:
    """The flights that had started by `until`, with the signals that they have."""
    seen = "(FROM flights JOIN work.flight_order USING (flight_id) WHERE started_at <= $until)"
    parameters = {"until": until}
    flights = store.frame(
        f"SELECT tail_index, hours, coalesce(mission_type, {UNMAPPED}) AS mission "
        f"FROM {seen} JOIN work.tail_order USING (tail_number) ORDER BY flight_index",
        parameters,
    )
    signals = store.column(
        f"SELECT DISTINCT signal FROM flight_moments JOIN {seen} USING (flight_id) ORDER BY 1", parameters
    )
    moments = np.full((len(flights), len(signals), len(MOMENTS)), np.nan)
    batches = store.connection.sql(
        f"WITH signals AS (SELECT unnest($signals::VARCHAR[]) AS signal, unnest(range(len($signals::VARCHAR[]))) AS n) "
        f"SELECT flight_index, n, {', '.join(MOMENTS)} FROM flight_moments JOIN {seen} USING (flight_id) "
        "JOIN signals USING (signal)",
        params={**parameters, "signals": signals},
    ).to_arrow_reader()
    for batch in batches:
        flight, signal, *values = (column.to_numpy(zero_copy_only=False) for column in batch.columns)
        moments[flight, signal] = np.column_stack(values)
    return Flights(
        store.column("SELECT tail_number FROM work.tail_order ORDER BY tail_index"),
        flights["tail_index"].to_numpy(int),
        flights["hours"].to_numpy(float),
        [(signal, moment) for signal in signals for moment in MOMENTS],
        moments.reshape(len(flights), len(signals) * len(MOMENTS)),
        flights["mission"].to_numpy(int),
    )


def load_profiles(store: Store) -> Floats:
    """A row a flight, oldest first; NaN for a flight without altitude."""
    profiles = np.full((store.value("SELECT count(*) FROM recorded_flights"), PROFILE_POINTS), np.nan)
    known = store.frame(
        "SELECT flight_index, altitude_profile FROM work.profiles JOIN work.flight_order USING (flight_id)"
    )
    if len(known):
        profiles[known["flight_index"]] = np.stack(known["altitude_profile"])
    return profiles


def life_keys(store: Store, part_number: str, until: datetime = FOREVER) -> list[tuple[str, int]]:
    """Serial and life, in the order of `load_lives`."""
    return store.rows(
        "SELECT serial_number, life FROM lives WHERE part_number = ? AND started_at <= ? ORDER BY 1, 2",
        [part_number, until],
    )


def load_lives(store: Store, part_number: str, flights: Flights, until: datetime = FOREVER) -> Lives:
    """`until` cuts the flying and the removals, as it did for `flights`. Ages stay those of the run."""
    parameters = {"part_number": part_number, "until": until}
    lives = store.frame(sql.text("reads/lives"), parameters)
    flying = store.frame(sql.text("reads/life_flying"), parameters)
    recorded, unrecorded = flying[flying["flight_index"] >= 0], flying[flying["flight_index"] < 0]
    age = lives[list(UNITS)].to_numpy(float, na_value=np.nan)
    measured = np.isfinite(age)
    measured[:, :2] &= ~lives[["estimated"]].to_numpy(bool)
    return Lives(
        age,
        lives[[f"{unit}_before" for unit in UNITS]].to_numpy(float, na_value=np.nan),
        measured,
        lives["wear_out"].to_numpy(bool),
        lives["other_removal"].to_numpy(bool),
        sparse.csr_array(
            (np.ones(len(recorded)), (recorded["life_index"], recorded["flight_index"])),
            (len(lives), len(flights.hours)),
        ),
        sparse.csr_array(
            (unrecorded["hours"], (unrecorded["life_index"], unrecorded["tail_index"])),
            (len(lives), len(flights.tail_numbers)),
        ),
        np.bincount(unrecorded["life_index"], unrecorded["hours"] * unrecorded["early"], len(lives)).astype(float),
    )
