"""The fault trees in a fleet's `systems/` folder."""

from pathlib import Path
from typing import Self

from pydantic import Field, model_validator

from fleetlife.fault_tree import FaultTree, Gate
from resources.errors import SettingsError
from resources.intake.options import Section
from resources.toml_files import read_toml


def _folded(name: str) -> str:
    return name.strip().upper()


class _GateEntry(Section):
    all: list[str] | None = Field(None, min_length=1)
    any: list[str] | None = Field(None, min_length=1)
    at_least: int | None = Field(None, ge=1)
    of: list[str] | None = Field(None, min_length=1)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.model_fields_set not in ({"all"}, {"any"}, {"at_least", "of"}):
            raise ValueError("a gate is { all = [...] }, { any = [...] } or { at_least = 2, of = [...] }")
        gate = self.gate()
        if len(set(gate.inputs)) < len(gate.inputs):
            raise ValueError("it names an input twice")
        if gate.at_least > len(gate.inputs):
            raise ValueError(f"at_least is {gate.at_least}, but it has {len(gate.inputs)} inputs")
        return self

    def gate(self) -> Gate:
        inputs = tuple(map(_folded, self.all or self.any or self.of or ()))
        return Gate(self.at_least or (len(inputs) if self.all else 1), inputs)


class _TreeFile(Section):
    top: str
    gates: dict[str, _GateEntry]


def read_tree(path: Path) -> FaultTree:
    """Names are upper-cased, so that they match positions whatever the case."""
    content = read_toml(path, _TreeFile)
    gates = {_folded(name): entry.gate() for name, entry in content.gates.items()}
    try:
        if len(gates) < len(content.gates):
            raise ValueError("two gates differ only in case or padding")
        tree = FaultTree(_folded(content.top), gates)
        if unused := [name for name in content.gates if _folded(name) not in tree.gate_order]:
            raise ValueError(
                f"gate {unused[0]!r} does not lead to the top event; is its name misspelt where it is used?"
            )
    except ValueError as error:
        raise SettingsError(f"{path}: {error}") from None
    return tree


def load_systems(folder: Path) -> dict[str, FaultTree]:
    paths = sorted(path for path in (folder / "systems").glob("*") if not path.name.startswith((".", "~")))
    if unread := [path for path in paths if path.suffix.lower() == ".xml"]:
        raise SettingsError(f"{unread[0]}: Open-PSA XML cannot be read; write the tree as TOML or move the file away")
    return {path.stem: read_tree(path) for path in paths if path.suffix.lower() == ".toml"}
