"""Fault trees from the Open-PSA Model Exchange Format. What is not understood is refused, never ignored."""

from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from fleetlife.trees.fault_tree import FaultTree
from fleetlife.trees.gates import Gate, inputs_first
from resources.errors import SettingsError
from resources.tree_files.names import suggestion
from resources.tree_files.psa_elements import Element
from resources.tree_files.psa_laws import Laws, truth
from resources.tree_files.psa_names import CONNECTIVES, EVENT_KINDS, Definition, Names

MISSION_HOURS = 8760.0
_INPUT_COUNTS = {"not": 1, "iff": 2, "imply": 2}
_MOST_DIGITS = 9
_TOPS_NAMED = 8


def _bound(element: Element, attribute: str) -> int:
    """The `min` or `max` of a formula that counts its failed inputs."""
    text, count = element[attribute], len(element.children)
    if not (text.isdecimal() and len(text) <= _MOST_DIGITS):
        raise element.error(f"{attribute} is {text!r}, not a whole number")
    if attribute == "min" and int(text) > count:
        raise element.error(f"min is {text}, but <{element.tag}> has {count} inputs")
    return int(text)


class _Gates:
    """Formulas as gates. One that is nested in gate G is called G/1, G/2 and so on."""

    def __init__(self, names: dict[Definition, str]) -> None:
        self.names, self.taken = names, set(names.values())
        self.gates: dict[str, Gate] = {}
        self._nested: Counter[Definition] = Counter()
        for definition in names:
            if definition.kind == "gate" and (body := definition.body()):
                self.gates[names[definition]] = self._gate(body, definition)
            elif definition.kind == "house-event":
                if (body := definition.body()) and body.tag not in ("constant", "bool"):
                    raise body.error(f'a house event holds <constant value="true"/> or "false", not <{body.tag}>')
                self.gates[names[definition]] = Gate.constant(body is not None and truth(body))

    def _add(self, gate: Gate, within: Definition) -> str:
        """Returns the name that the nested gate is given."""
        name = self.names[within]
        while name in self.taken:
            self._nested[within] += 1
            name = f"{self.names[within]}/{self._nested[within]}"
        self.taken.add(name)
        self.gates[name] = gate
        return name

    def _input(self, element: Element, within: Definition) -> str:
        if element.tag in (*EVENT_KINDS, "event"):
            return self.names[within.uses[element]]
        return self._add(self._gate(element, within), within)

    def _gate(self, element: Element, within: Definition) -> Gate:
        if (tag := element.tag) in (*EVENT_KINDS, "event"):
            return Gate.any_of(self._input(element, within))
        if tag == "constant":
            return Gate.constant(truth(element))
        if tag not in CONNECTIVES:
            raise element.error(f"<{tag}> cannot stand in a gate's formula")
        inputs = tuple([self._input(child, within) for child in element.children])
        if not inputs or len(inputs) != _INPUT_COUNTS.get(tag, len(inputs)):
            raise element.error(f"<{tag}> has {len(inputs)} inputs, but takes {_INPUT_COUNTS.get(tag, '1 or more')}")
        if tag in ("atleast", "cardinality", "xor") and len(set(inputs)) < len(inputs):
            raise element.error(f"<{tag}> names {Counter(inputs).most_common(1)[0][0]!r} twice")
        match tag:
            case "and" | "nand":
                return Gate(len(inputs), inputs, "at_least" if tag == "and" else "fewer")
            case "or":
                return Gate.any_of(*inputs)
            case "not" | "nor":
                return Gate.none_of(*inputs)
            case "xor":
                return Gate.xor(*inputs)
            case "iff":
                return Gate.none_of(self._add(Gate.xor(*inputs), within))
            case "imply":
                return Gate.any_of(self._add(Gate.none_of(inputs[0]), within), inputs[1])
        return self._counting_gate(element, inputs, within)

    def _counting_gate(self, element: Element, inputs: tuple[str, ...], within: Definition) -> Gate:
        """For <atleast> and <cardinality>."""
        least = _bound(element, "min")
        most = _bound(element, "max") if element.tag == "cardinality" else len(inputs)
        if most < least:
            raise element.error(f"max is {most}, which is less than min")
        enough = Gate(least, inputs) if least else Gate.constant(True)
        if most >= len(inputs):
            return enough
        return Gate.all_of(self._add(enough, within), self._add(Gate(most + 1, inputs, "fewer"), within))


class Model:
    """All that some files define. `spelling` gives the names that its trees use, and `apart` is as in `Names`.

    `tops` are the gates that no other uses, and `laws` those of the basic events that have one.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        mission_hours: float = MISSION_HOURS,
        apart: bool = False,
        spelling: Callable[[str], str] = str,
    ) -> None:
        self.paths, self._spelling = paths, spelling
        self.definitions = Names(paths, apart).definitions
        self.laws = Laws(self.definitions, mission_hours).of
        self._translate(self.definitions)  # for the errors in gates that no tree reaches
        used = {other for definition in self.definitions for other in definition.uses.values()}
        self.tops = [
            definition for definition in self.definitions if definition.kind == "gate" and definition not in used
        ]

    def _translate(self, definitions: Sequence[Definition]) -> _Gates:
        names = {
            definition: self._spelling(definition.name)
            for definition in definitions
            if definition.kind == "basic-event"
        }
        first: dict[tuple[Path, str], Definition] = {}
        for event, name in names.items():
            twin = first.setdefault((event.element.path, name), event)
            if twin is not event:
                raise event.element.error(f"{event.name!r} and {twin.name!r} differ only in case, as positions cannot")
        # An event keeps its name. A gate's gives way, as files that stand apart may use one name for two gates.
        taken = set(names.values())
        for gate in reversed(definitions):
            if gate.kind in ("gate", "house-event"):
                name = self._spelling(gate.name)
                while name in taken:
                    name += "'"
                names[gate] = name
                taken.add(name)
        return _Gates(names)

    def tree(self, top: Definition) -> FaultTree:
        """The fault tree below that gate."""
        built = self._translate(inputs_first([top], lambda definition: definition.uses.values()))
        laws = {name: self.laws[definition] for definition, name in built.names.items() if definition in self.laws}
        return FaultTree(built.names[top], built.gates, laws)


def several_tops(tops: Sequence[Definition], remedy: str) -> SettingsError:
    names = ", ".join(repr(top.name) for top in tops[:_TOPS_NAMED]) + (", ..." if len(tops) > _TOPS_NAMED else "")
    return tops[1].element.error(f"there are {len(tops)} top gates, {names}; {remedy}")


def read_open_psa(paths: Sequence[Path], top: str | None = None, mission_hours: float = MISSION_HOURS) -> FaultTree:
    """One tree from all the files, with names as they are spelt."""
    model, files = Model(paths, mission_hours), ", ".join(map(str, paths))
    gates = {gate.name: gate for gate in model.definitions if gate.kind == "gate"}
    if not gates:
        raise SettingsError(f"{files}: no gate is defined")
    if top is None and len(model.tops) > 1:
        raise several_tops(model.tops, "choose one with --top")
    if top is not None and top not in gates:
        raise SettingsError(f"{files}: the top event {top!r} is not a gate{suggestion(top, list(gates))}")
    return model.tree(model.tops[0] if top is None else gates[top])
