"""What Open-PSA files define, and which definition each reference means."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fleetlife.trees.event_laws import OPERATIONS
from fleetlife.trees.gates import CycleError, inputs_first
from resources.tree_files.names import suggestion
from resources.tree_files.psa_elements import Element, read_elements

CONNECTIVES = ("and", "or", "not", "xor", "nand", "nor", "iff", "imply", "atleast", "cardinality")
EVENT_KINDS = ("gate", "basic-event", "house-event")
_KINDS = (*EVENT_KINDS, "parameter")
_ROOTS = ("opsa-mef", "open-psa")
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
# Each element that is understood, with the attributes that it may have.
_KNOWN: dict[str, tuple[str, ...]] = {
    **dict.fromkeys((*CONNECTIVES, *OPERATIONS, "bin", "model-data"), ()),
    **dict.fromkeys((*_ROOTS, *EVENT_KINDS, "define-fault-tree"), ("name",)),
    **dict.fromkeys((f"define-{kind}" for kind in (*EVENT_KINDS, "component")), ("name", "role")),
    **dict.fromkeys(("constant", "bool", "int", "float"), ("value",)),
    "define-parameter": ("name", "role", "unit"),
    "parameter": ("name", "unit"),
    "system-mission-time": ("unit",),
    "event": ("name", "type"),
    "atleast": ("min",),
    "cardinality": ("min", "max"),
}
_LEAVES = (*_KINDS, "event", "constant", "bool", "int", "float", "system-mission-time")
_UNITS = ("hours", "hours-1", "bool", "int", "float", "demands")


@dataclass(eq=False)
class Definition:
    """`name` is the full dotted path if the definition is private. `uses` are the definitions that it refers to."""

    kind: str
    name: str
    element: Element
    scope: tuple[str, ...] = ()
    uses: dict[Element, "Definition"] = field(default_factory=dict)

    def body(self) -> Element | None:
        """Its formula or expression, which only an event may lack."""
        if len(children := self.element.children) > 1:
            raise children[1].error(f"{self.name!r} has more than one formula or expression")
        if not children and self.kind in ("gate", "parameter"):
            raise self.element.error(f"{self.kind} {self.name!r} is empty")
        return children[0] if children else None


def _below(element: Element) -> Iterator[Element]:
    """It and all that it holds, in the file's order."""
    stack = [element]
    while stack:
        current = stack.pop()
        yield current
        stack.extend(reversed(current.children))


def _check_supported(root: Element) -> None:
    if root.tag not in _ROOTS:
        raise root.error(f"this is not an Open-PSA file: it starts with <{root.tag}>, not <opsa-mef>")
    for element in _below(root):
        if (tag := element.tag) not in _KNOWN:
            same = [known for known in _KNOWN if known.lower() == tag.lower()]
            raise element.error(f"<{tag}> is not supported{suggestion(tag, same)}")
        for attribute in () if element is root else element.attributes:
            if attribute not in _KNOWN[tag]:
                raise element.error(f"the attribute {attribute!r} of <{tag}> is not supported")
        if (unit := element.attributes.get("unit", "hours")) not in _UNITS:
            raise element.error(f"the unit {unit!r} is not supported; give times in hours and rates in hours-1")
        if tag in _LEAVES and element.children:
            raise element.children[0].error(f"<{element.children[0].tag}> cannot stand inside <{tag}>")


def _definitions(container: Element, scope: tuple[str, ...], private: bool) -> Iterator[Definition]:
    for element in container.children:
        if (role := element.attributes.get("role")) not in (None, "public", "private"):
            raise element.error(f"the role is {role!r}, not 'public' or 'private'")
        hidden = private if role is None else role == "private"
        if element.tag in _CONTAINERS:
            inner_scope = scope if element.tag == "model-data" else (*scope, element["name"])
            yield from _definitions(element, inner_scope, hidden)
        elif element.tag.startswith("define-"):
            name = ".".join((*scope, element["name"])) if hidden else element["name"]
            yield Definition(element.tag.removeprefix("define-"), name, element, scope)
        else:
            raise element.error(f"<{element.tag}> cannot stand inside <{container.tag}>")


def _files_that_must_declare(definitions: Sequence[Definition], paths: Sequence[Path], apart: bool) -> set[Path]:
    """Where basic events are declared at all, one that is not is taken for a slip of the pen."""
    declaring = {event.element.path for event in definitions if event.kind == "basic-event"}
    data_files = declaring - {gate.element.path for gate in definitions if gate.kind == "gate"}
    return set(paths) if data_files or (declaring and not apart) else declaring


class Names:
    """`definitions` has each after those that it uses.

    Files of one model may define a name once. Files that stand `apart` may each define it, and see their own first.
    """

    def __init__(self, paths: Sequence[Path], apart: bool) -> None:
        # Parameters have names of their own; gates and events share theirs.
        self._parameters: dict[str, list[Definition]] = defaultdict(list)
        self._events: dict[str, list[Definition]] = defaultdict(list)
        self._undeclared: dict[str, Definition] = {}
        found: list[Definition] = []
        for path in paths:
            root = read_elements(path)
            _check_supported(root)
            found += _definitions(root, (), False)
        for definition in found:
            self._register(definition, apart)
        self._strict_files = _files_that_must_declare(found, paths, apart)
        for definition in found:
            references = (element for element in _below(definition.element) if element.tag in (*_KINDS, "event"))
            definition.uses = {element: self._resolve(element, definition.scope) for element in references}
        try:
            self.definitions = inputs_first(found, lambda definition: definition.uses.values())
        except CycleError as error:
            first, cycle = error.names[0], CycleError([definition.name for definition in error.names])
            raise first.element.error(str(cycle).replace("the gates", f"the {first.kind}s", 1)) from None

    def _named(self, kind: str) -> dict[str, list[Definition]]:
        return self._parameters if kind == "parameter" else self._events

    def _register(self, definition: Definition, apart: bool) -> None:
        """Under its name and under its full path."""
        element = definition.element
        full_path = ".".join((*definition.scope, element["name"]))
        for name in dict.fromkeys((definition.name, full_path)):
            namesakes = self._named(definition.kind)[name]
            if twins := [other for other in namesakes if not apart or other.element.path == element.path]:
                raise element.error(f"{name!r} is defined twice; see also {twins[0].element.place}")
            namesakes.append(definition)

    def _resolve(self, reference: Element, scope: tuple[str, ...]) -> Definition:
        """The definition in the reference's own file if there is one, and from the innermost scope."""
        name, kind = reference["name"], reference.attributes.get("type", reference.tag)
        named = self._named(kind)
        spellings = [".".join((*scope[:depth], name)) for depth in range(len(scope), -1, -1)]
        by_scope = [named[spelling] for spelling in spellings if spelling in named]
        if not by_scope:
            return self._undefined(reference, name, kind)
        innermost = by_scope[0]
        in_own_file = [match for matches in by_scope for match in matches if match.element.path == reference.path]
        found, *others = in_own_file[:1] or innermost
        # Basic events of one name are one event, and their laws are compared later.
        if others and any(match.kind != "basic-event" for match in innermost):
            raise reference.error(f"{name!r} is defined twice: in {found.element.place} and {others[0].element.place}")
        if kind not in ("event", found.kind):
            raise reference.error(f"{name!r} is a {found.kind}, not a {kind}; see {found.element.place}")
        return found

    def _undefined(self, reference: Element, name: str, kind: str) -> Definition:
        """A basic event without a law, where the file need not declare those. Anything else is an error."""
        if kind == "basic-event" and reference.path not in self._strict_files:
            element = Element("define-basic-event", {}, reference.path, reference.line)
            return self._undeclared.setdefault(name, Definition(kind, name, element))
        known = list(self._named(kind))
        private = [known_name for known_name in known if known_name.endswith(f".{name}")]
        hint = suggestion(name, known) or (f"; {private[0]!r} is private" if private else "")
        if kind == "basic-event":
            hint = f'{hint or "."} For a register position, add <define-basic-event name="{name}"/>'
        raise reference.error(f"{kind.replace('-', ' ')} {name!r} is not defined{hint}")
