"""A simulated fleet put straight into a store in memory, so that many can be run without writing their files."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fleetlife.signals.moments import moments
from fleetlife.signals.profiles import altitude_profile
from fleetlife.simulation import SimulatedFleet
from resources.fleet import Fleet
from resources.intake import FileResult, RecordedFlight
from resources.settings import Settings
from resources.store import Store, ledger, memory_store


def recordings(simulated: SimulatedFleet) -> Iterator[RecordedFlight]:
    signals = simulated.signals | {"work": simulated.signals["stab_position"] * simulated.signals["hinge_moment"]}
    reduced = np.stack([moments(samples.astype(float)) for samples in signals.values()], axis=1)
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
        )


def put_tables(store: Store, **tables: pd.DataFrame) -> None:
    """In place of what the inbox held of each kind."""
    for kind, table in tables.items():
        store.execute(f"DELETE FROM inbox.{kind}")
        store.insert(f"inbox.{kind}", table.assign(path=kind, line=table.index + 2))


@contextmanager
def fleet_in_memory(simulated: SimulatedFleet, **settings: Any) -> Iterator[Fleet]:
    """Its inbox is read already: run stages on it with `read_inbox=False`."""
    settings["parts"] = {"*": {"excluded_codes": ["FOD"]} | settings.get("parts", {})}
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
