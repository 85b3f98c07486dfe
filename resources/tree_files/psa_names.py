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
        if len(children := self.element.children) > 1:
            raise children[1].error(f"{self.name!r} has more than one formula or expression")
        if not children and self.kind in ("gate", "parameter"):
            raise self.element.error(f"{self.kind} {self.name!r} is empty")
        return children[0] if children else None


def _below(element: Element) -> Iterator[Element]:
    stack = [element]
    while stack:
        yield (each := stack.pop())
        stack.extend(reversed(each.children))


def _check_supported(root: Element) -> None:
    if root.tag not in _ROOTS:
        raise root.error(f"this is not an Open-PSA file: it starts with <{root.tag}>, not <opsa-mef>")
    for element in _below(root):
        if (tag := element.tag) not in _KNOWN:
            same = [each for each in _KNOWN if each.lower() == tag.lower()]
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
            yield from _definitions(
                element, scope if element.tag == "model-data" else (*scope, element["name"]), hidden
            )
        elif element.tag.startswith("define-"):
            name = ".".join((*scope, element["name"])) if hidden else element["name"]
            yield Definition(element.tag.removeprefix("define-"), name, element, scope)
        else:
            raise element.error(f"<{element.tag}> cannot stand inside <{container.tag}>")


class Names:
    """`definitions` has each after those that it uses.

    Files of one model may define a name once. Files that stand `apart` may each define it, and see their own first.
    """

    def __init__(self, paths: Sequence[Path], apart: bool) -> None:
        self._named: dict[tuple[bool, str], list[Definition]] = defaultdict(list)
        self._undeclared: dict[str, Definition] = {}
        found: list[Definition] = []
        for path in paths:
            _check_supported(root := read_elements(path))
            found += _definitions(root, (), False)
        for each in found:
            for name in dict.fromkeys((each.name, ".".join((*each.scope, each.element["name"])))):
                same = self._named[each.kind == "parameter", name]
                if twins := [other for other in same if not apart or other.element.path == each.element.path]:
                    raise each.element.error(f"{name!r} is defined twice; see also {twins[0].element.place}")
                same.append(each)
        # Where basic events are declared at all, one that is not is taken for a slip of the pen.
        declaring = {each.element.path for each in found if each.kind == "basic-event"}
        data_files = declaring - {each.element.path for each in found if each.kind == "gate"}
        self._strict = set(paths) if data_files or (declaring and not apart) else declaring
        for each in found:
            references = (element for element in _below(each.element) if element.tag in (*_KINDS, "event"))
            each.uses = {element: self._resolve(element, each.scope) for element in references}
        try:
            self.definitions = inputs_first(found, lambda each: each.uses.values())
        except CycleError as error:
            first, cycle = error.names[0], CycleError([each.name for each in error.names])
            raise first.element.error(str(cycle).replace("the gates", f"the {first.kind}s", 1)) from None

    def _resolve(self, reference: Element, scope: tuple[str, ...]) -> Definition:
        name, kind = reference["name"], reference.attributes.get("type", reference.tag)
        tried = [".".join((*scope[:depth], name)) for depth in range(len(scope), -1, -1)]
        matches = [named for each in tried if (named := self._named.get((kind == "parameter", each)))]
        own = [each for named in matches for each in named if each.element.path == reference.path]
        if not matches:
            if kind == "basic-event" and reference.path not in self._strict:
                element = Element("define-basic-event", {}, reference.path, reference.line)
                return self._undeclared.setdefault(name, Definition(kind, name, element))
            known = [each for parameter, each in self._named if parameter == (kind == "parameter")]
            hint = suggestion(name, known) or "".join(
                [f"; {each!r} is private" for each in known if each.endswith(f".{name}")][:1]
            )
            if kind == "basic-event":
                hint = f'{hint or "."} For a register position, add <define-basic-event name="{name}"/>'
            raise reference.error(f"{kind.replace('-', ' ')} {name!r} is not defined{hint}")
        found, *others = own[:1] or matches[0]
        # Basic events of one name are one event, and their laws are compared later.
        if others and any(each.kind != "basic-event" for each in matches[0]):
            raise reference.error(f"{name!r} is defined twice: in {found.element.place} and {others[0].element.place}")
        if kind not in ("event", found.kind):
            raise reference.error(f"{name!r} is a {found.kind}, not a {kind}; see {found.element.place}")
        return found
