"""The keys of `fleet.toml` that govern how files are read."""

import hashlib
from functools import cache
from typing import Annotated
from zoneinfo import available_timezones

from pydantic import AfterValidator

from fleetlife.settings import Section
from resources.intake.format_options import MISSING_VALUES, FormatOptions, InputOptions
from resources.intake.hums_options import HumsOptions

# Raise this when a file would be read differently, so that the ledger reads it again.
READER_VERSION = 1


@cache
def zone_named(name: str) -> str:
    if zone := next((each for each in available_timezones() if each.casefold() == name.strip().casefold()), None):
        return zone
    raise ValueError(f'{name!r} is no time zone; write it like "Europe/Rome"')


class _Columns(Section):
    tail_number: str | None = None


class RemovalColumns(Section):
    part_number: str | None = None
    serial_number: str | None = None
    removed_at: str | None = None
    failure_code: str | None = None


class RegisterColumns(_Columns):
    part_number: str | None = None
    serial_number: str | None = None
    position: str | None = None
    installed_at: str | None = None
    removed_at: str | None = None
    hours_flown: str | None = None
    flights_flown: str | None = None
    hours_before: str | None = None
    flights_before: str | None = None


class FlightHourColumns(_Columns):
    date: str | None = None
    hours: str | None = None
    flights: str | None = None


class PlanColumns(_Columns):
    date: str | None = None
    mission_type: str | None = None
    slot: str | None = None


class LabelColumns(_Columns):
    flown_at: str | None = None
    mission_type: str | None = None


class ReadingColumns(Section):
    part_number: str | None = None
    serial_number: str | None = None
    measured_at: str | None = None
    hours: str | None = None
    flights: str | None = None


class RegisterOptions(InputOptions):
    columns: RegisterColumns = RegisterColumns()


class RemovalOptions(InputOptions):
    columns: RemovalColumns = RemovalColumns()


class FlightHourOptions(InputOptions):
    columns: FlightHourColumns = FlightHourColumns()


class PlanOptions(InputOptions):
    columns: PlanColumns = PlanColumns()


class LabelOptions(InputOptions):
    columns: LabelColumns = LabelColumns()


class ReadingOptions(InputOptions):
    columns: ReadingColumns = ReadingColumns()
    missing_values: list[float] = MISSING_VALUES


class IntakeOptions(FormatOptions):
    timezone: Annotated[str, AfterValidator(zone_named)] = "UTC"
    hums: HumsOptions = HumsOptions()
    registers: RegisterOptions = RegisterOptions()
    removals: RemovalOptions = RemovalOptions()
    flight_hours: FlightHourOptions = FlightHourOptions()
    plans: PlanOptions = PlanOptions()
    mission_labels: LabelOptions = LabelOptions()
    indicators: ReadingOptions = ReadingOptions()
    test_signals: ReadingOptions = ReadingOptions()


def reading_fingerprint(options: IntakeOptions, kind: str) -> str:
    """Changes when files of this kind could read differently."""
    settings = options.model_dump_json(include={kind, "timezone", *FormatOptions.model_fields})
    return hashlib.sha256(f"{READER_VERSION} {settings}".encode()).hexdigest()[:16]
