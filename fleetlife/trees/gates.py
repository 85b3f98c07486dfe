"""The gates of a fault tree."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Literal, TypeVar

Name = TypeVar("Name", bound=Hashable)
GateKind = Literal["at_least", "fewer", "odd", "true", "false"]
_NAMES_AT_EACH_END = 6


@dataclass(frozen=True)
class Gate:
    """Fails when at least `at_least` of its inputs have failed.

    The other kinds fail when `fewer` than that have, when an `odd` number have, always (`true`) or never (`false`).

    Parameters
    ----------
    at_least : int
        A count of failed inputs.
    inputs : tuple of str
        The names of other gates and of basic events.
    kind : "at_least", "fewer", "odd", "true" or "false"
        `any_of`, `all_of`, `none_of`, `xor` and `constant` make the usual gates.

    Examples
    --------
    >>> Gate(2, ("left", "centre", "right")).label
    '2 of 3'
    >>> Gate.any_of("pump", "valve").label
    'OR'
    """

    at_least: int
    inputs: tuple[str, ...]
    kind: GateKind = "at_least"

    @classmethod
    def any_of(cls, *inputs: str) -> "Gate":
        return cls(1, inputs)

    @classmethod
    def all_of(cls, *inputs: str) -> "Gate":
        return cls(len(inputs), inputs)

    @classmethod
    def none_of(cls, *inputs: str) -> "Gate":
        """NOT, or NOR for several inputs."""
        return cls(1, inputs, "fewer")

    @classmethod
    def xor(cls, *inputs: str) -> "Gate":
        return cls(1, inputs, "odd")

    @classmethod
    def constant(cls, failed: bool) -> "Gate":
        """A house event."""
        return cls(0, (), "true" if failed else "false")

    @property
    def label(self) -> str:
        """As a drawing would name it: AND, OR, 2 of 3 and so on."""
        count = len(self.inputs)
        if self.kind == "at_least":
            return {count: "AND", 1: "OR"}.get(self.at_least, f"{self.at_least} of {count}")
        if self.kind == "fewer":
            names = {count: "NAND", 1: "NOR" if count > 1 else "NOT"}
            return names.get(self.at_least, f"under {self.at_least} of {count}")
        return "XOR" if self.kind == "odd" else self.kind.upper()


class CycleError(ValueError):
    """`names` go round the cycle, and end where they began."""

    def __init__(self, names: list) -> None:
        super().__init__(names)
        self.names = names

    def __str__(self) -> str:
        shown = self.names
        if len(shown) > 2 * _NAMES_AT_EACH_END:
            shown = [*shown[:_NAMES_AT_EACH_END], "...", *shown[1 - _NAMES_AT_EACH_END :]]
        return f"the gates form a cycle: {' -> '.join(map(str, shown))}"


def inputs_first(tops: Iterable[Name], inputs: Callable[[Name], Iterable[Name]]) -> list[Name]:
    """All that the tops reach, depth first, each after its inputs. It does not recurse, so any depth will do."""
    done: dict[Name, None] = {}
    for top in tops:
        # The way down from the top: each name, with those of its inputs that are still to be visited.
        path = {} if top in done else {top: iter(inputs(top))}
        while path:
            name = next(reversed(path))
            for below in path[name]:
                if below in path:
                    names = list(path)
                    raise CycleError([*names[names.index(below) :], below])
                if below not in done:
                    path[below] = iter(inputs(below))
                    break
            else:
                path.popitem()
                done[name] = None
    return list(done)
