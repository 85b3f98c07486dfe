"""A simulated fleet put straight into a store in memory, so that many can be run without writing their files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from assets.publishing.trials import Snapshot
from fleetlife.evaluation import metrics
from fleetlife.flying.horizon import flight_at_risk
from fleetlife.flying.missions import MissionMap, train_mission_map
from fleetlife.forecasting.parts import parts_of
from fleetlife.signals.extremes import extremes
from fleetlife.signals.fatigue import rainflow
from fleetlife.signals.moments import moments
from fleetlife.signals.profiles import altitude_profile
from fleetlife.simulation import SimulatedFleet
from fleetlife.simulation.fleet import ACTUATOR
from resources.fleet import Fleet
from resources.intake import FileResult, RecordedFlight
from resources.settings import Settings
from resources.store import Store, ledger, memory_store

QUANTILES, LEVELS = ["flights_p05", "flights_p50", "flights_p95"], [0.05, 0.5, 0.95]
WORK = {"work": "stab_position * hinge_moment"}


def recordings(simulated: SimulatedFleet) -> Iterator[RecordedFlight]:
    """With the derived signal `work`, and rainflow sums for `strain` where there is one."""
    signals = simulated.signals | {"work": simulated.signals["stab_position"] * simulated.signals["hinge_moment"]}
    reduced = np.stack([moments(samples.astype(float)) for samples in signals.values()], axis=1)
    extreme = np.stack([extremes(samples.astype(float)) for samples in signals.values()], axis=1)
    clock = np.arange(signals["work"].shape[1], dtype=float)
    for number, flight in enumerate(simulated.flights.itertuples()):
        start = flight.started_at.to_pydatetime()
        yield RecordedFlight(
            tail_number=flight.tail_number,
            started_at=start,
            ended_at=start + timedelta(hours=flight.hours),
            hours=flight.hours,
            signals=list(signals),
            samples=np.full(len(signals), len(clock)),
            moments=reduced[number],
            altitude_profile=altitude_profile(clock, signals["altitude"][number]),
            extremes=extreme[number],
            fatigue={"strain": rainflow(signals["strain"][number])} if "strain" in signals else {},
        )


def map_of(simulated: SimulatedFleet, flights: int, side: int | None = None) -> MissionMap:
    """A map of its first flights, to pin on other fleets: training one takes longer than the rest of their night."""
    altitudes = simulated.signals["altitude"][:flights]
    profiles = [altitude_profile(np.arange(len(altitude), dtype=float), altitude) for altitude in altitudes]
    return train_mission_map(np.array(profiles), np.random.default_rng(0), side=side)


def with_sensor_fault(simulated, signal, *, days, aircraft=None, gain=1.0, offset=0.0):
    """The signal reads gain × the truth + offset for the last days, on the first so many aircraft or on all."""
    flights = simulated.flights
    faulty = flights["started_at"] > flights["started_at"].max() - timedelta(days=days)
    faulty &= flights["tail_number"].isin(sorted(set(flights["tail_number"]))[:aircraft])
    read = np.where(faulty.to_numpy()[:, None], gain * simulated.signals[signal] + offset, simulated.signals[signal])
    return replace(simulated, signals=simulated.signals | {signal: read})


def quantiles_beside_the_truth(fleet: Fleet, simulated: SimulatedFleet, rivals=("age", "paper")) -> pd.DataFrame:
    """After `part_rul`: a row for each installed actuator and forecaster, with the flights that it truly lasts."""
    published = fleet.store.frame("FROM part_rul").assign(method="fleetlife")
    rows = [published, simulated.truth.assign(method="true model")]
    if rivals:
        snapshot = Snapshot(fleet)
        places = snapshot.installed[snapshot.installed["part_number"] == ACTUATOR]
        parts, forecasters = parts_of(places, snapshot.to_forecast.outlooks), snapshot.rivals(ACTUATOR, list(rivals))
        for method in rivals:
            for block in forecasters[method].forecast(parts):
                risks = 1 - block.forecasts.survival.mean(axis=1)
                found = pd.DataFrame([flight_at_risk(parts.steps, risk, LEVELS) for risk in risks], columns=QUANTILES)
                rows.append(found.assign(method=method, serial_number=places["serial_number"].to_numpy()[block.rows]))
    forecasts = pd.concat([found[["method", "serial_number", *QUANTILES]] for found in rows])
    return forecasts.merge(simulated.truth[["serial_number", "flights_left", "possible_flights_left"]])


def expected_scores(forecasts: pd.DataFrame) -> pd.DataFrame:
    """By method: pinball loss and the share inside the 90% interval, over all that might happen to each part."""
    scores = {}
    for method, rows in forecasts.groupby("method"):
        possible = np.stack(rows["possible_flights_left"])
        quantiles = np.repeat(rows[QUANTILES].to_numpy(float), possible.shape[1], axis=0)
        scores[method] = {
            "loss": metrics.pinball_loss(quantiles, LEVELS, possible.ravel()),
            "coverage": metrics.interval_coverage(quantiles[:, 0], quantiles[:, 2], possible.ravel()),
        }
    return pd.DataFrame(scores).T


def put_tables(store: Store, **tables: pd.DataFrame) -> None:
    """In place of what the inbox held of each kind."""
    for kind, table in tables.items():
        store.execute(f"DELETE FROM inbox.{kind}")
        store.insert(f"inbox.{kind}", table.assign(path=kind, line=table.index + 2))


@contextmanager
def fleet_in_memory(simulated: SimulatedFleet, **settings: Any) -> Iterator[Fleet]:
    """Its inbox is read already: run stages on it with `read_inbox=False`."""
    settings["parts"] = {"*": {"excluded_codes": ["FOD"]} | settings.get("parts", {})}
    settings.setdefault("hums", {"derived": WORK, "fatigue": ["strain"] if "strain" in simulated.signals else []})
    with memory_store() as store:
        entry = ledger.Entry("hums/all", ledger.HUMS, 0, "", "", status="loaded")
        ledger.keep(store, ledger.HUMS, [(entry, FileResult("loaded", flights=list(recordings(simulated))))])
        tables = {
            "registers": simulated.register,
            "removals": simulated.removals,
            "flight_hours": simulated.flight_hours,
        }
        put_tables(store, **tables)
        yield Fleet(Path("simulated"), Settings(**settings), {}, store)
