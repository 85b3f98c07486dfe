"""Fault trees from files: one tree alone, or the systems in a fleet's `systems/` folder."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from fleetlife.identifiers import folded
from fleetlife.trees.event_laws import EventLaw
from fleetlife.trees.fault_tree import FaultTree, TooLargeError
from resources.errors import SettingsError
from resources.tree_files.open_psa import MISSION_HOURS, Model, read_open_psa, several_tops


@contextmanager
def size_limit(*paths: Path) -> Iterator[None]:
    """Blames those files for a tree that turns out too large."""
    try:
        yield
    except TooLargeError as error:
        raise SettingsError(f"{', '.join(map(str, paths))}: {error}") from None


def _is_toml(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def read_tree(*paths: Path, top: str | None = None, mission_hours: float = MISSION_HOURS) -> FaultTree:
    """From one TOML file, or from Open-PSA files that make one model."""
    paths = tuple({path.resolve(): path for path in paths}.values())
    # `fleetlife init` writes a tree as an example, which a night passes over.
    if not (toml := [path for path in paths if _is_toml(path) or path.name.endswith(".toml.example")]):
        return read_open_psa(paths, top, mission_hours)
    if len(paths) > 1:
        raise SettingsError(f"{toml[0]}: a TOML tree stands alone; only Open-PSA files can be read together")
    from resources.tree_files.toml_trees import read_toml_tree  # pydantic would double the time that an XML tree takes

    return read_toml_tree(paths[0], top)


def _xml_trees(model: Model) -> dict[Path, FaultTree]:
    """A file is a system if it has a gate that no gate of any file uses."""
    tops = defaultdict(list)
    for top in model.tops:
        tops[top.element.path].append(top)
    for found in tops.values():
        if len(found) > 1:
            raise several_tops(found, "join them under one gate, or give each a file")
    return {path: model.tree(top) for path, (top,) in tops.items()}


def _check_all_used(model: Model, trees: dict[Path, FaultTree]) -> None:
    events = {event for tree in trees.values() for event in tree.events}
    used = {other.element.path for definition in model.definitions for other in definition.uses.values()}
    used |= {definition.element.path for definition in model.definitions if folded(definition.name) in events}
    if idle := [path for path in model.paths if path not in used and path not in trees]:
        raise SettingsError(f"{idle[0]}: it has no top gate, and no tree uses what it defines")


class _StatedLaw(NamedTuple):
    event: str
    law: EventLaw
    place: str


def _shared_laws(stated: Sequence[_StatedLaw]) -> dict[str, EventLaw]:
    """Each event's law, which all files must agree on."""
    first_stated: dict[str, _StatedLaw] = {}
    for statement in stated:
        first = first_stated.setdefault(statement.event, statement)
        if statement.law != first.law:
            cause = f"event {statement.event!r} has a different law in {first.place}; one name is one part"
            raise SettingsError(f"{statement.place}: {cause}")
    return {event: statement.law for event, statement in first_stated.items()}


def load_systems(folder: Path) -> dict[str, FaultTree]:
    """Names are upper-cased, to match positions whatever the case. A law holds in each system that names its event."""
    # This brings in the methods, which `fleetlife tree` does without.
    from fleetlife.forecasting.systems import AIRCRAFT, aircraft_tree

    paths = sorted(path for path in (folder / "systems").glob("*") if not path.name.startswith((".", "~")))
    trees = {path: read_tree(path) for path in paths if _is_toml(path)}
    stated = [_StatedLaw(event, law, str(path)) for path, tree in trees.items() for event, law in tree.laws.items()]
    model = Model([path for path in paths if path.suffix.lower() == ".xml"], apart=True, spelling=folded)
    stated += [_StatedLaw(folded(event.name), law, event.element.place) for event, law in model.laws.items()]
    trees |= _xml_trees(model)
    _check_all_used(model, trees)
    laws = _shared_laws(stated)
    systems: dict[str, FaultTree] = {}
    for path, tree in sorted(trees.items()):
        if path.stem in systems:
            raise SettingsError(f"{path}: another file already names a system {path.stem!r}")
        systems[path.stem] = FaultTree(tree.top, tree.gates, laws)
        with size_limit(path):
            systems[path.stem].size()
    # Systems that share parts can be small apart and too large together.
    events = [event for tree in systems.values() for event in tree.events]
    if len(set(events)) < len(events) and AIRCRAFT not in systems:
        with size_limit(*sorted(trees)):
            aircraft_tree(systems, []).size()
    return systems
