"""The keys of `fleet.toml` that govern how files are read."""

import codecs
import hashlib
import re
from functools import cache
from typing import Annotated, Literal, Self
from zoneinfo import available_timezones

from pydantic import AfterValidator, Field, field_validator, model_validator

from fleetlife.settings import Section
from fleetlife.signals.expressions import parse_expression

# Raise this when a file would be read differently, so that the ledger reads it again.
READER_VERSION = 1
_MISSING_VALUES = [-999, -999.25, -9999, -32768, -99999]


def _expression(text: str) -> str:
    parse_expression(text)
    return text


def _range(bounds: list[float]) -> list[float]:
    if len(bounds) != 2 or not bounds[0] < bounds[1]:
        raise ValueError("a range is [lowest, highest]")
    return bounds


def _encoding(name: str) -> str:
    try:
        b"a".decode(name, errors="ignore")
    except LookupError:
        raise ValueError(f'{name!r} is no text encoding; try "cp1252" or "cp1251"') from None
    return codecs.lookup(name).name


@cache
def zone_named(name: str) -> str:
    if zone := next((each for each in available_timezones() if each.casefold() == name.strip().casefold()), None):
        return zone
    raise ValueError(f'{name!r} is no time zone; write it like "Europe/Rome"')


ExpressionText = Annotated[str, AfterValidator(_expression)]


class FormatOptions(Section):
    """At the top they hold for every input; in a section, for that input."""

    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None


class InputOptions(FormatOptions):
    sheet: str | None = None


class _Columns(Section):
    tail_number: str | None = None


class HumsColumns(_Columns):
    timestamp: str | None = None
    date: str | None = None
    elapsed: str | None = None
    altitude: str | None = None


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
    missing_values: list[float] = _MISSING_VALUES


class HumsOptions(InputOptions):
    columns: HumsColumns = HumsColumns()
    signals: list[str] | None = None
    ranges: dict[str, Annotated[list[float], AfterValidator(_range)]] = {}
    derived: dict[str, ExpressionText] = {}
    airborne: ExpressionText | None = None
    missing_values: list[float] = _MISSING_VALUES
    split_gap_minutes: float = Field(30, gt=0)
    tail_pattern: str | None = None
    recorders: dict[str, str] = {}

    @field_validator("tail_pattern")
    @classmethod
    def _has_a_group(cls, pattern: str) -> str:
        try:
            compiled = re.compile(pattern)
        except re.error as error:
            raise ValueError(f"it is no regular expression: {error}") from None
        if compiled.groups != 1 and "tail" not in compiled.groupindex:
            raise ValueError("it needs one group in round brackets, around the tail")
        return pattern

    @model_validator(mode="after")
    def _derived_in_order(self) -> Self:
        names = [name.casefold() for name in self.derived]
        for index, (name, text) in enumerate(self.derived.items()):
            if later := [each for each in parse_expression(text).signals if each.casefold() in names[index + 1 :]]:
                raise ValueError(f"derived signal {name} uses {later[0]}, which must be defined before it")
        return self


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
