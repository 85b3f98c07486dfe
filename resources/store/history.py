"""The store's tables as the arrays that the methods take. Each is read once a night, for all part numbers."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pandas as pd

import sql
from fleetlife.arrays import Floats
from fleetlife.flying.channels import mission_traits
from fleetlife.flying.missions import UNMAPPED
from fleetlife.history import MOMENTS, TIME, Feature, Flights, Lives, UnrecordedFlying
from fleetlife.methods.usage.lives import FOREVER, LIFE_TABLES, assemble_lives
from fleetlife.methods.usage.sensors.faults import SensorFault, repaired
from fleetlife.signals.profiles import PROFILE_POINTS
from resources.store import Store
from resources.store.models import load_models

# The columns of these tables are measures, and a row has them all for one signal.
_WIDE_TABLES = {"flight_moments": MOMENTS, "flight_extremes": ("minimum", "maximum", "travel")}


@dataclass(frozen=True)
class SensorReport:
    """What the stage `sensor_checks` leaves for all that load the flights."""

    faults: tuple[SensorFault, ...] = ()
    declared: tuple[str, ...] = ()  # the signals that the settings define


def _load_features(store: Store, flights: int) -> tuple[list[Feature], Floats]:
    """The features, and each flight's values. A signal from a summary table has a mean and no other moment."""
    listed = store.rows(sql.text("reads/features")) if flights else []
    values = np.full((flights, len(listed)), np.nan)
    features = [(signal, measure) for signal, measure, _ in listed]
    columns = pd.DataFrame(listed, columns=["signal", "measure", "source"]).rename_axis("feature").reset_index()
    for source, own in columns.groupby("source"):
        measures = _WIDE_TABLES.get(str(source))
        if measures:
            own = own.pivot(index="signal", columns="measure", values="feature").reindex(columns=measures)
            places, keys = own.fillna(-1).to_numpy(int), own.index.to_frame(index=False)
        else:
            places, keys = own[["feature"]].to_numpy(int), own[["signal", "measure"]]
        store.connection.register("wanted", keys.assign(place=np.arange(len(keys))))
        batches = store.connection.sql(
            f"SELECT flight_index, place, {', '.join(measures or ['value'])} FROM {source} "
            f"JOIN wanted USING ({', '.join(keys.columns)}) JOIN work.flight_order USING (flight_id)"
        ).to_arrow_reader()
        for batch in batches:
            flight, place, *read = (column.to_numpy(zero_copy_only=False) for column in batch.columns)
            for feature, value in zip(places[place].T, read, strict=True):
                values[flight[feature >= 0], feature[feature >= 0]] = value[feature >= 0]
        store.connection.unregister("wanted")
    return features, values


def _load_recorded(store: Store) -> Flights:
    tail_numbers = store.column("SELECT tail_number FROM work.tail_order ORDER BY tail_index")
    flights = store.frame(
        "SELECT tail_index, started_at, hours FROM recorded_flights JOIN work.flight_order USING (flight_id) "
        "JOIN work.tail_order USING (tail_number) ORDER BY flight_index"
    )
    logged = store.frame(
        "SELECT tail_index, flown_at, coalesce(hours, 0) AS hours FROM work.flying "
        "JOIN work.tail_order USING (tail_number) WHERE flight_id IS NULL ORDER BY flown_at, tail_index"
    )
    return Flights(
        tail_numbers,
        flights["tail_index"].to_numpy(int),
        flights["hours"].to_numpy(float),
        *_load_features(store, len(flights)),
        mission=np.full(len(flights), UNMAPPED),
        started_at=flights["started_at"].to_numpy(TIME),
        unrecorded=UnrecordedFlying(
            logged["tail_index"].to_numpy(int), logged["flown_at"].to_numpy(TIME), logged["hours"].to_numpy(float)
        ),
    )


def raw_flights(store: Store) -> Flights:
    """The flights with their mission types, as their sensors read."""
    flights = store.remembered("recorded flights", ["flights"], lambda: _load_recorded(store))
    if not len(flights.hours):
        return flights
    typed = store.frame(
        "SELECT flight_index, mission_type FROM flight_missions JOIN work.flight_order USING (flight_id)"
    )
    mission = flights.mission.copy()
    mission[typed["flight_index"].to_numpy(int)] = typed["mission_type"]
    return replace(flights, mission=mission)


def checked_flights(raw: Flights, report: SensorReport) -> Flights:
    """With the faults undone, and the traits by which a change of missions is seen."""
    flights = repaired(raw, report.faults)
    return replace(flights, declared=frozenset(report.declared), traits=mission_traits(flights))


def load_flights(store: Store, until: datetime = FOREVER) -> Flights:
    """The flights that had started by `until`, with what faulty sensors read corrected or left out."""

    def load() -> Flights:
        return checked_flights(raw_flights(store), load_models(store, SensorReport).get("fleet", SensorReport()))

    return store.remembered(Flights, ["flights", "mission_types", "sensor_checks"], load).until(until)


def load_profiles(store: Store) -> Floats:
    """A row a flight, oldest first; NaN for a flight without altitude."""
    profiles = np.full((store.value("SELECT count(*) FROM recorded_flights"), PROFILE_POINTS), np.nan)
    known = store.frame(
        "SELECT flight_index, altitude_profile FROM work.profiles JOIN work.flight_order USING (flight_id)"
    )
    if len(known):
        profiles[known["flight_index"]] = np.stack(known["altitude_profile"])
    return profiles


def life_table(store: Store, name: str, part_number: str) -> pd.DataFrame:
    """The part number's rows of one of `LIFE_TABLES`."""

    def load() -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
        table = store.frame(sql.text(f"reads/{name}"))
        return table, table.groupby("part_number").indices

    table, rows = store.remembered((Lives, name), ["lives"], load)
    return table.iloc[rows.get(part_number, [])].reset_index(drop=True)


def life_keys(store: Store, part_number: str, until: datetime = FOREVER) -> list[tuple[str, int]]:
    """Serial and life, in the order of `load_lives`."""
    lives = life_table(store, "usage_lives", part_number)
    begun = lives[lives["started_at"].to_numpy(TIME) <= np.datetime64(until)]
    return list(zip(begun["serial_number"], begun["life"].tolist(), strict=True))


def load_lives(store: Store, part_number: str, flights: Flights, until: datetime = FOREVER) -> Lives:
    """`until` cuts the flying and the removals, as it did for `flights`. Ages stay those of the run."""
    lives, stays = (life_table(store, name, part_number) for name in LIFE_TABLES)
    return assemble_lives(lives, stays, flights, until)
