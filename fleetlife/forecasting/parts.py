"""Each part's forecast, made once: a batch of aircraft at a time, and within it a part number at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.flying.outlook import Outlook
from fleetlife.flying.timeline import Timeline
from fleetlife.forecasting.curves import Curves
from fleetlife.forecasting.layers import LayeredForecaster
from fleetlife.history import UNITS
from fleetlife.methods.forecasts import Flags, Parts
from fleetlife.status import Status

AGE_COLUMNS = [f"age_{unit}" for unit in UNITS]
_PARTS_A_BATCH = 20_000
_COST_OF_SHARING_MISSIONS = 1000  # such a part has a thousand paths, which are kept


@dataclass(frozen=True)
class AircraftParts:
    """All that systems and plans need of one aircraft. It has a place for each installed part and empty position."""

    tail_number: str
    timeline: Timeline
    idle: bool
    position: np.ndarray  # as the register spells it
    part_number: np.ndarray  # for an empty position, the one that it last had
    serial_number: np.ndarray
    installed: Bools
    grounds: Bools  # its removal cannot wait
    method: np.ndarray  # empty where there is no forecast
    flags: np.ndarray  # of the method's forecast, joined by spaces
    doubts: np.ndarray  # from the records, likewise
    own: Curves  # against all causes
    new: Curves  # of a new part in that place
    new_life_assumed: Bools
    sharing: Ints  # the places of the parts that share the aircraft's missions
    paths: Floats  # (sharing, paths, steps)
    severity: Floats  # (places, mission types), in usual flights; no column where there are no sorties to plan
    hours_severity: Floats  # the same for what ages by the hour
    planned: Floats  # (sorties, mission types): those that the curves begin with

    def flags_of(self, place: int) -> list[str]:
        return [*self.flags[place].split(), *self.doubts[place].split()]


@dataclass(frozen=True)
class AircraftForecast:
    """With what the tables of parts need besides."""

    parts: AircraftParts
    places: pd.DataFrame
    wear_out: Floats  # (places, steps): survival
    fault_mode: np.ndarray
    if_flown: "AircraftForecast | None" = None  # for an idle aircraft, at its usual pace


@dataclass(frozen=True)
class FleetToForecast:
    """Free of the store, so that it can go to a thread or a worker."""

    places: pd.DataFrame  # reads/places.sql, by tail, with `grounds`
    outlooks: Mapping[str, Outlook]
    forecasters: Mapping[str, LayeredForecaster]
    off_the_map: frozenset[str] = frozenset()  # tails whose latest flights are unlike every mission type
    plans_sorties: bool = False

    def batches(self) -> list[list[str]]:
        """Tails, in groups whose forecasts fit in memory together. The numbers do not depend on the grouping."""
        sharing = [
            name
            for name, layered in self.forecasters.items()
            if any(one.shares_missions for one in layered.forecasters)
        ]
        cost = self.places["part_number"].isin(sharing) * _COST_OF_SHARING_MISSIONS + 1
        by_tail = cost.groupby(self.places["tail_number"], sort=False).sum()
        return [list(tails.index) for _, tails in by_tail.groupby((by_tail.cumsum() - 1) // _PARTS_A_BATCH)]


def parts_of(places: pd.DataFrame, outlooks: Mapping[str, Outlook]) -> Parts:
    tail, tails = pd.factorize(places["tail_number"])
    return Parts(
        places["life_index"].to_numpy(int),
        (places["part_number"] + "\n" + places["serial_number"]).to_numpy(object),
        places[AGE_COLUMNS].to_numpy(float, na_value=np.nan),
        np.array([outlooks[name] for name in tails], dtype=object)[tail],
    )


class _Batch:
    def __init__(self, fleet: FleetToForecast, places: pd.DataFrame, outlooks: Mapping[str, Outlook]) -> None:
        self.fleet, self.places, self.outlooks = fleet, places, outlooks
        self.parts = parts_of(places, outlooks)
        self.installed = places["installed"].to_numpy(bool)
        count, steps = len(places), self.parts.steps
        self.own, self.new = Curves.blank(count, steps), Curves.blank(count, steps)
        self.wear_out = np.full((count, len(steps)), np.nan)
        self.method, self.fault_mode = np.full(count, "", dtype=object), np.full(count, None, dtype=object)
        self.flags: list[Flags] = [()] * count
        self.paths: dict[int, Floats] = {}
        self.severity = np.ones((count, (self.parts.outlook[0].mission_types + 1) * fleet.plans_sorties))

    def forecast(self, forecaster: LayeredForecaster, rows: Ints) -> None:
        """Those places, which are all of one part number."""
        for block in forecaster.forecast_new(self.parts[rows]):
            if block.method:
                self.new.put(rows[block.rows], block.all_causes)
        rows = rows[self.installed[rows]]
        for block in forecaster.forecast(self.parts[rows]):
            served, found = rows[block.rows], block.forecasts
            for row, flags in zip(served, found.flags, strict=True):
                self.flags[row] = flags
            if block.method is None:
                continue
            self.method[served], self.fault_mode[served] = block.method, found.fault_mode
            self.wear_out[served] = np.clip(found.survival.mean(axis=1, dtype=float), 0, 1)
            self.own.put(served, block.all_causes)
            if found.shares_missions:
                self.paths |= dict(zip(served.tolist(), block.all_causes.astype(np.float32), strict=True))
            if self.fleet.plans_sorties:
                by = forecaster.forecaster_of(block.method)
                self.severity[served] = [by.severity(outlook) for outlook in self.parts.outlook[served]]

    def _assume_new_lives(self, rows: Ints, timeline: Timeline) -> Bools:
        """Without a law for new parts, the next is taken to last as long in all as this one will."""
        assumed = np.zeros(len(rows), bool)
        for place in np.flatnonzero(self.own[rows].known & ~self.new[rows].known):
            row = rows[place]
            if (usable := np.isfinite(self.parts.age[row]) & timeline.running).any():
                unit = np.argmax(usable)
                ahead = timeline.ahead[unit]
                self.new.survival[row] = np.interp(ahead - self.parts.age[row, unit], ahead, self.own.survival[row])
                assumed[place] = True
        return assumed

    def by_aircraft(self) -> Iterator[AircraftForecast]:
        for tail, rows in self.places.groupby("tail_number", sort=False).indices.items():
            places, outlook = self.places.iloc[rows], self.outlooks[tail]
            sharing = np.flatnonzero(np.isin(rows, list(self.paths)))
            flags = [self.flags[row] for row in rows]
            for place in sharing if tail in self.fleet.off_the_map else ():
                flags[place] += (Status.UNUSUAL_MISSIONS,)
            doubts = places["doubts"] + (f" {Status.AIRCRAFT_IDLE}" if outlook.idle else "")
            assumed = self._assume_new_lives(rows, outlook.timeline)
            parts = AircraftParts(
                tail_number=tail,
                timeline=outlook.timeline,
                idle=outlook.idle,
                position=places["position"].to_numpy(str),
                part_number=places["part_number"].to_numpy(str),
                serial_number=places["serial_number"].to_numpy(str),
                installed=self.installed[rows],
                grounds=places["grounds"].to_numpy(bool),
                method=self.method[rows].astype(str),
                flags=np.array([" ".join(own) for own in flags]),
                doubts=doubts.to_numpy(str),
                own=self.own[rows],
                new=self.new[rows],
                new_life_assumed=assumed,
                sharing=sharing,
                paths=np.array([self.paths[row] for row in rows[sharing]]),
                severity=self.severity[rows],
                hours_severity=outlook.hours_severity if self.fleet.plans_sorties else np.zeros(0),
                planned=outlook.planned.astype(float),
            )
            yield AircraftForecast(parts, places, self.wear_out[rows], self.fault_mode[rows])


def _forecast(fleet: FleetToForecast, outlooks: Mapping[str, Outlook], on_the_ground: bool) -> list[AircraftForecast]:
    if not outlooks:
        return []
    batch = _Batch(fleet, fleet.places[fleet.places["tail_number"].isin(list(outlooks))], outlooks)
    for part_number, rows in batch.places.groupby("part_number", sort=False).indices.items():
        forecaster = fleet.forecasters[part_number]
        batch.forecast(forecaster.on_the_ground() if on_the_ground else forecaster, rows)
    return list(batch.by_aircraft())


def forecast_aircraft(fleet: FleetToForecast, tails: Sequence[str]) -> list[AircraftForecast]:
    """An idle aircraft's parts age by the calendar alone; their lives in flights and hours are for when it flies."""
    # Copies, so that the missions drawn for these aircraft are let go with the batch.
    outlooks = {tail: replace(fleet.outlooks[tail]) for tail in tails}
    flown = {forecast.parts.tail_number: forecast for forecast in _forecast(fleet, outlooks, on_the_ground=False)}
    idle = {tail: outlook.on_the_ground() for tail, outlook in outlooks.items() if outlook.idle}
    for forecast in _forecast(fleet, idle, on_the_ground=True):
        tail = forecast.parts.tail_number
        flown[tail] = replace(forecast, if_flown=flown[tail])
    return list(flown.values())
