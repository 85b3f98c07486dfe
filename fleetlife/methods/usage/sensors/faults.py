"""What a sensor fault is, and what is done to its flights."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, replace
from enum import StrEnum

import numpy as np
import pandas as pd

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.history import TIME, Flights, Repair

_DEGREES = {"variance": 2, "skewness": 0, "kurtosis": 0}
_MOVED_BY_AN_OFFSET = ("mean", "minimum", "maximum")


class Kind(StrEnum):
    GAIN = "gain"  # as after a change of unit
    OFFSET = "offset"
    STUCK = "stuck"
    ERRATIC = "erratic"  # changed in a way that no gain and offset undo


@dataclass(frozen=True)
class Diagnosis:
    """The sensor reads `gain` × the truth + `offset`. Without them, its readings are of no use."""

    signal: str
    kind: str
    error: float  # relative, in the signal's size, once corrected or imputed
    gain: float | None = None
    offset: float | None = None
    fleet_wide: bool = False
    derived_from: str | None = None  # the faulty signal that this one is worked out from


@dataclass(frozen=True)
class SensorFault:
    """One aircraft's flights from the first to the last that the fault touches. Times are ISO text, in UTC."""

    diagnosis: Diagnosis
    tail_number: str
    first_flight_at: str
    last_flight_at: str
    flights: int
    ongoing: bool  # it touches the aircraft's latest flight that has the signal

    def rows(self, flights: Flights) -> Ints:
        if self.tail_number not in flights.tail_numbers:
            return np.array([], dtype=int)
        first = np.searchsorted(flights.started_at, np.datetime64(self.first_flight_at))
        end = np.searchsorted(flights.started_at, np.datetime64(self.last_flight_at), side="right")
        return first + np.flatnonzero(flights.tail[first:end] == flights.tail_numbers.index(self.tail_number))


def fault_table(faults: Iterable[SensorFault]) -> pd.DataFrame:
    """A row a fault, with the columns of the warehouse's `sensor_faults`."""
    columns = [column.name for column in (*fields(Diagnosis), *fields(SensorFault)[1:])]
    table = pd.DataFrame([vars(fault.diagnosis) | vars(fault) for fault in faults], columns=columns)
    table = table.astype({"kind": str, "gain": float, "offset": float, "first_flight_at": TIME, "last_flight_at": TIME})
    table["action"] = np.where(table["gain"].isna(), "imputed", "corrected")
    return table.rename(columns={"offset": "bias", "error": "relative_error"})


def runs_of(marked: Bools) -> Iterator[tuple[int, int]]:
    """The start, and the end beyond the last, of each unbroken run of True."""
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)


def faults_on(flights: Flights, own: Ints, faulty: Bools, diagnosis: Diagnosis) -> Iterator[SensorFault]:
    """A fault for each run of `faulty` among `own`, which are flights of one aircraft."""
    for start, end in runs_of(faulty):
        first, last = (str(flights.started_at[own[place]]) for place in (start, end - 1))
        tail_number = flights.tail_numbers[flights.tail[own[start]]]
        yield SensorFault(diagnosis, tail_number, first, last, end - start, ongoing=end == len(own))


def degree(measure: str) -> int:
    """The power of a signal's gain by which a measure of it is multiplied."""
    name, _, exponent = measure.partition("_")
    return int(exponent) if name == "damage" else _DEGREES.get(measure, 1)


def _corrected(values: Floats, measure: str, diagnosis: Diagnosis) -> Floats:
    if diagnosis.gain is None or diagnosis.offset is None:
        return np.full_like(values, np.nan)
    offset = diagnosis.offset if measure in _MOVED_BY_AN_OFFSET else 0
    return (values - offset) / diagnosis.gain ** degree(measure)


def repaired(flights: Flights, faults: Iterable[SensorFault]) -> Flights:
    """The flights with each fault in turn undone, or made a gap where it cannot be."""
    if not (faults := list(faults)):
        return flights
    moments, repairs = flights.moments.copy(), list(flights.repairs)
    for fault in faults:
        rows, diagnosis = fault.rows(flights), fault.diagnosis
        for column, (signal, measure) in enumerate(flights.features):
            if signal == diagnosis.signal:
                moments[rows, column] = _corrected(moments[rows, column], measure, diagnosis)
        repairs.append(Repair(diagnosis.signal, rows, diagnosis.error))
    return replace(flights, moments=moments, repairs=tuple(repairs))
