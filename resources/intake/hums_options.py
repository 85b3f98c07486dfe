"""The keys of `[hums]`."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from fleetlife.settings import Section
from fleetlife.signals.expressions import parse_expression
from fleetlife.signals.units import unit_named
from resources.intake.format_options import MISSING_VALUES, InputOptions


def _expression(text: str) -> str:
    parse_expression(text)
    return text


def _range(bounds: list[float]) -> list[float]:
    if len(bounds) != 2 or not bounds[0] < bounds[1]:
        raise ValueError("a range is [lowest, highest]")
    return bounds


def _unit(text: str) -> str:
    if unit := unit_named(text):
        return unit
    raise ValueError('it names no unit; write it like "deg F" or "kt"')


ExpressionText = Annotated[str, AfterValidator(_expression)]


class HumsColumns(Section):
    tail_number: str | None = None
    timestamp: str | None = None
    date: str | None = None
    elapsed: str | None = None
    altitude: str | None = None


class HumsOptions(InputOptions):
    columns: HumsColumns = HumsColumns()
    signals: list[str] | None = None
    ranges: dict[str, Annotated[list[float], AfterValidator(_range)]] = {}
    derived: dict[str, ExpressionText] = {}
    units: dict[str, Annotated[str, AfterValidator(_unit)]] = {}
    fatigue: list[str] = []
    exceedances: dict[str, ExpressionText] = {}
    airborne: ExpressionText | None = None
    missing_values: list[float] = MISSING_VALUES
    split_gap_minutes: float = Field(30, gt=0)
    longest_flight_hours: float | None = Field(None, gt=0)
    counter_unit: Literal["s", "ms", "us", "ns"] | None = None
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
            if later := [used for used in parse_expression(text).signals if used.casefold() in names[index + 1 :]]:
                raise ValueError(f"derived signal {name} uses {later[0]}, which must be defined before it")
        return self
