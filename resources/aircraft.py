"""All that is needed to forecast any aircraft, apart from the store, so that it can go to a thread or a worker."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from fleetlife.arrays import Floats
from fleetlife.flying.outlook import Outlook
from fleetlife.history import Flights
from fleetlife.methods.prediction import Forecaster, PartForecast
from fleetlife.trees.fault_tree import FaultTree
from resources.settings import Settings

RECORD_FLAGS = ("record_conflict", "rejected_records", "stale_records", "age_estimated", "unfamiliar_readings")


@dataclass(frozen=True)
class InstalledPart:
    row: dict[str, Any]  # of reads/installed_parts.sql
    forecast: PartForecast
    flags: tuple[str, ...]


@dataclass(frozen=True)
class Aircraft:
    index: int
    step: Floats
    planned: Floats  # (sorties, mission types)
    installed: list[dict[str, Any]]
    positions: dict[str, str]  # all that it has ever had: in upper case, and as the register spells them
    last_fitted: dict[str, str]  # the part number last in each of them
    off_the_map: bool


@dataclass(frozen=True)
class AircraftForecasts:
    """Forecasts are seeded by tail and serial, so any stage, on any machine, can work out the same paths again."""

    settings: Settings
    systems: Mapping[str, FaultTree]
    flights: Flights
    mission_types: int
    forecasters: Mapping[str, Forecaster]
    renewals: Mapping[str, Forecaster]  # each has one life, that of a new part
    aircraft: Mapping[str, Aircraft]
    as_of: datetime

    def outlook(self, tail: str) -> Outlook:
        its = self.aircraft[tail]
        options = self.settings.forecast_options()
        return Outlook(its.index, its.step, self.flights, self.mission_types, options, its.planned)

    def parts(self, outlook: Outlook) -> list[InstalledPart]:
        its, parts = self.aircraft[outlook.tail_number], []
        for row in its.installed:
            name = f"{row['part_number']}\n{row['serial_number']}"
            forecast = self.forecasters[row["part_number"]].forecast(row["life_index"], name, outlook)
            flags = [*forecast.flags, *row["doubts"]]
            if forecast.method == "usage" and its.off_the_map:
                flags.append("unusual_missions")
            parts.append(InstalledPart(row, forecast, tuple(flags)))
        return parts
