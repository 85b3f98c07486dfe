"""A fault tree written as TOML."""

from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from fleetlife.identifiers import folded
from fleetlife.settings import Section
from fleetlife.trees.event_laws import Constant, EventLaw, Exponential, Weibull
from fleetlife.trees.fault_tree import FaultTree
from fleetlife.trees.gates import CycleError, Gate, inputs_first
from resources.errors import SettingsError
from resources.toml_files import line_of, read_toml, toml_text
from resources.tree_files.names import suggestion


class _GateEntry(Section):
    all: list[str] | None = Field(None, min_length=1)
    any: list[str] | None = Field(None, min_length=1)
    xor: list[str] | None = Field(None, min_length=2)
    not_: str | None = Field(None, alias="not")
    at_least: int | None = Field(None, ge=1)
    of: list[str] | None = Field(None, min_length=1)
    constant: bool | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.model_fields_set not in ({"all"}, {"any"}, {"xor"}, {"not_"}, {"constant"}, {"at_least", "of"}):
            raise ValueError(
                "a gate is { all = [...] }, { any = [...] }, { at_least = 2, of = [...] }, { xor = [...] }, "
                '{ not = "A" } or { constant = true }'
            )
        gate = self.gate()
        if "" in gate.inputs:
            raise ValueError("an input has no name")
        if len(set(gate.inputs)) < len(gate.inputs):
            raise ValueError("it names an input twice")
        if gate.at_least > len(gate.inputs):
            raise ValueError(f"at_least is {gate.at_least}, but it has {len(gate.inputs)} inputs")
        return self

    def gate(self) -> Gate:
        if self.constant is not None:
            return Gate.constant(self.constant)
        if self.not_ is not None:
            return Gate.none_of(folded(self.not_))
        inputs = tuple(map(folded, self.all or self.any or self.xor or self.of or ()))
        if self.xor:
            return Gate.xor(*inputs)
        return Gate.all_of(*inputs) if self.all else Gate(self.at_least or 1, inputs)


class _EventEntry(Section):
    probability: float = Field(0, ge=0, le=1)
    rate_per_hour: float = Field(0, ge=0, allow_inf_nan=False)
    shape: float = Field(1, gt=0, allow_inf_nan=False)
    scale_hours: float = Field(1, gt=0, allow_inf_nan=False)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.model_fields_set not in ({"probability"}, {"rate_per_hour"}, {"shape", "scale_hours"}):
            raise ValueError(
                "a law is { probability = 0.01 }, { rate_per_hour = 1e-5 } or { shape = 2, scale_hours = 9000 }"
            )
        return self

    def law(self) -> EventLaw:
        if "shape" in self.model_fields_set:
            return Weibull(self.shape, self.scale_hours)
        return Constant(self.probability) if "probability" in self.model_fields_set else Exponential(self.rate_per_hour)


class _TreeFile(Section):
    top: str
    gates: dict[str, _GateEntry]
    events: dict[str, _EventEntry] = {}


def place_of(path: Path, *keys: str) -> str:
    """The file, and if it can be found the line, of a nested key."""
    line = line_of(toml_text(path), keys)
    return f"{path}, line {line}" if line else str(path)


def read_toml_tree(path: Path, top: str | None = None) -> FaultTree:
    """Names are upper-cased, so that they match positions whatever the case."""
    content = read_toml(path, _TreeFile)

    def error(cause: str, *keys: str) -> SettingsError:
        return SettingsError(f"{place_of(path, *keys)}: {cause}")

    spelling: dict[str, str] = {}
    for table, names in (("gates", content.gates), ("events", content.events)):
        for name in names:
            if folded(name) in spelling:
                raise error(f"{name!r} is defined twice; case and padding do not count", table, name)
            spelling[folded(name)] = name
    gates = {folded(name): entry.gate() for name, entry in content.gates.items()}
    # The file's own top is checked even when the caller chooses another, which has no line in the file.
    for name, keys in ((content.top, ["top"]), (content.top if top is None else top, [])):
        if folded(name) not in gates:
            raise error(f"the top event {name!r} is not a gate{suggestion(name, list(content.gates))}", *keys)
    try:
        reached = set(inputs_first([folded(content.top)], lambda name: gates[name].inputs if name in gates else ()))
    except CycleError as cycle:
        line = place_of(path, "gates", spelling[cycle.names[0]]).removeprefix(str(path))
        raise SettingsError(f"{path}: {cycle}{line.replace(', ', ', from ')}") from None
    for name, written in spelling.items():
        if name not in reached:
            kind = "gate" if name in gates else "event"
            hint = suggestion(name, sorted(reached - set(spelling))) or "; is its name misspelt where it is used?"
            raise error(f"{kind} {written!r} does not lead to the top event{hint}", f"{kind}s", written)
    laws = {folded(name): entry.law() for name, entry in content.events.items()}
    return FaultTree(folded(top or content.top), gates, laws)
