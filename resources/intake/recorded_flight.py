"""What is kept of a flight, and its rows in the store."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pyarrow as pa

from fleetlife.arrays import Floats
from fleetlife.history import MOMENTS
from fleetlife.signals.exceedances import Exceedance
from fleetlife.signals.extremes import EXTREMES
from fleetlife.signals.fatigue import EXPONENTS, Fatigue

_EXCEEDANCE = pa.struct(
    {
        "name": pa.string(),
        "count": pa.int64(),
        "hours": pa.float64(),
        "at_start": pa.bool_(),
        "at_end": pa.bool_(),
        "unit": pa.string(),
    }
)


@dataclass(frozen=True)
class RecordedFlight:
    """One flight reduced to what is kept of it. Times are UTC, without a zone. The mappings are by name."""

    tail_number: str
    started_at: datetime
    ended_at: datetime
    hours: float
    signals: list[str]
    samples: Floats  # valid samples of each signal
    moments: Floats  # (signals, MOMENTS); NaN where undefined
    altitude_profile: Floats | None
    extremes: Floats | None = None  # (signals, EXTREMES)
    fatigue: Mapping[str, Fatigue] = field(default_factory=dict)
    exceedances: Mapping[str, Exceedance] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)  # of the signals that have one
    long_names: Mapping[str, str] = field(default_factory=dict)  # where the file names a signal twice
    altitude_unit: str | None = None


def _columns(names: Sequence[str], values: Floats) -> dict[str, pa.Array]:
    return {name: pa.array(column, mask=~np.isfinite(column)) for name, column in zip(names, values.T, strict=True)}


def _recording_columns(flights: Sequence[RecordedFlight]) -> dict[str, pa.Array]:
    types = {
        "tail_number": pa.string(),
        "started_at": pa.timestamp("us"),
        "ended_at": pa.timestamp("us"),
        "hours": pa.float64(),
        "altitude_profile": pa.list_(pa.float64()),
        "altitude_unit": pa.string(),
    }
    columns = {name: pa.array([getattr(flight, name) for flight in flights], type_) for name, type_ in types.items()}
    exceedances = [[{"name": name, **vars(found)} for name, found in flight.exceedances.items()] for flight in flights]
    return columns | {"exceedances": pa.array(exceedances, pa.list_(_EXCEEDANCE))}


def _signal_columns(flights: Sequence[RecordedFlight]) -> dict[str, pa.Array]:
    """A row for each signal of each flight. A column that no flight has is left out."""
    extremes = [
        np.full((len(flight.signals), len(EXTREMES)), np.nan) if flight.extremes is None else flight.extremes
        for flight in flights
    ]
    columns = {
        "signal": pa.array([signal for flight in flights for signal in flight.signals], pa.string()),
        "samples": pa.array(np.concatenate([flight.samples for flight in flights])),
        **_columns(MOMENTS, np.concatenate([flight.moments for flight in flights])),
        **_columns(EXTREMES, np.concatenate(extremes)),
    }
    if any(flight.units for flight in flights):
        columns["unit"] = pa.array([flight.units.get(name) for flight in flights for name in flight.signals])
    if any(flight.long_names for flight in flights):
        columns["long_name"] = pa.array([flight.long_names.get(name) for flight in flights for name in flight.signals])
    if any(flight.fatigue for flight in flights):
        fatigue = [flight.fatigue.get(name) for flight in flights for name in flight.signals]
        damage = np.full((len(fatigue), len(EXPONENTS)), np.nan)
        damage[[counted is not None for counted in fatigue]] = [counted.damage for counted in fatigue if counted]
        columns |= _columns([f"damage_{exponent}" for exponent in EXPONENTS], damage)
        columns["residue"] = pa.array([counted and counted.residue for counted in fatigue], pa.list_(pa.float64()))
    return columns


def flight_tables(flights_by_path: Mapping[str, Sequence[RecordedFlight]]) -> dict[str, pa.Table]:
    """The rows to insert by name into inbox.recordings and inbox.moments; nothing without a flight."""
    flights = [flight for in_file in flights_by_path.values() for flight in in_file]
    if not flights:
        return {}
    paths = pa.array([path for path, in_file in flights_by_path.items() for _ in in_file])
    segments = np.array([segment for in_file in flights_by_path.values() for segment in range(len(in_file))])
    owner = np.repeat(np.arange(len(flights)), [len(flight.signals) for flight in flights])
    return {
        "recordings": pa.table({"path": paths, "segment": segments, **_recording_columns(flights)}),
        "moments": pa.table({"path": paths.take(owner), "segment": segments[owner], **_signal_columns(flights)}),
    }
