"""Parts that feel different signals in different positions, such as the left and the right wing's load."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.history import Feature, Flights
from fleetlife.identifiers import folded

_LEFT_AND_RIGHT = {"l": "r", "lh": "rh", "left": "right", "lt": "rt", "port": "stbd", "1": "2"}
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|.")
# Several stages ask for the same view, and it is as large as the flights.
_VIEWS: WeakKeyDictionary[Flights, dict["Sides", Flights]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Sides:
    """The setting `signals`. Positions that feel the same signals are one side.

    Side 0 is for any position that the setting leaves out, which is taken to feel the average of the others.
    """

    names: tuple[str, ...] = ()  # of the part's own signals, such as own_load
    sources: tuple[tuple[str | None, ...], ...] = ()  # from side 1 on, the recorded signal behind each name
    positions: tuple[tuple[str, int], ...] = ()  # each position, folded, and its side

    @classmethod
    def of(cls, signals: Mapping[str, Mapping[str, str]]) -> "Sides":
        names = tuple(sorted(signals))
        by_name = [{folded(position): source for position, source in signals[name].items()} for name in names]
        felt = {position: tuple(given.get(position) for given in by_name) for position in sorted(set().union(*by_name))}
        sources = tuple(dict.fromkeys(felt.values()))
        return cls(names, sources, tuple((position, 1 + sources.index(own)) for position, own in felt.items()))

    def side_of(self, positions: Iterable[str]) -> Ints:
        sides = dict(self.positions)
        return np.array([sides.get(folded(position), 0) for position in positions], dtype=int)

    def felt(self, flights: Flights) -> Flights:
        """The flights with a row for each side, and the part's own signals as further features."""
        if not self.names:
            return flights
        views = _VIEWS.setdefault(flights, {})
        if self not in views:
            views[self] = self._with_sides(flights)
        return views[self]

    def _own_features(self, flights: Flights) -> dict[Feature, Floats]:
        """Values (flights, sides) of each measure that all the signals behind a name have."""
        columns: dict[str, dict[str, int]] = {}
        for column, (signal, measure) in enumerate(flights.features):
            columns.setdefault(folded(signal), {})[measure] = column
        own = {}
        for name, sources in zip(self.names, zip(*self.sources, strict=True), strict=True):
            measures = {source: columns.get(folded(source), {}) for source in sources if source}
            for measure in next(iter(measures.values())):
                if all(measure in known for known in measures.values()):
                    values = {source: flights.moments[:, known[measure]] for source, known in measures.items()}
                    average = np.mean(list(values.values()), axis=0)
                    by_side = [values[source] if source else average for source in (None, *sources)]
                    own[name, measure] = np.column_stack(by_side)
        return own

    def _with_sides(self, flights: Flights) -> Flights:
        count, own = 1 + len(self.sources), self._own_features(flights)
        rows = np.repeat(np.arange(len(flights.hours)), count)
        repairs = []
        for repair in flights.repairs:
            every_side = repair.flights[:, None] * count + np.arange(count)
            repairs.append(replace(repair, flights=every_side.ravel()))
            for side, sources in enumerate(self.sources, start=1):
                names = [name for name, source in zip(self.names, sources, strict=True) if _same(source, repair.signal)]
                repairs += [replace(repair, signal=name, flights=every_side[:, side]) for name in names]
        return replace(
            flights,
            tail_numbers=[tail_number for tail_number in flights.tail_numbers for _ in range(count)],
            tail=(flights.tail[:, None] * count + np.arange(count)).ravel(),
            hours=flights.hours[rows],
            features=[*flights.features, *own],
            moments=np.column_stack([flights.moments[rows], *(values.ravel() for values in own.values())]),
            mission=flights.mission[rows],
            started_at=flights.started_at[rows],
            declared=flights.declared | set(self.names),
            traits=None,
            repairs=tuple(repairs),
            sides=count,
        )


def _same(source: str | None, signal: str) -> bool:
    return source is not None and folded(source) == folded(signal)


def likely_pairs(names: Iterable[str], *, numbered: bool = False) -> list[tuple[str, str]]:
    """Names that differ only in a word for left and right, left first; with `numbered`, in 1 and 2 as well.

    >>> likely_pairs(["load_L", "load_R", "LeftEGT", "RightEGT", "roll", "loll"])
    [('LeftEGT', 'RightEGT'), ('load_L', 'load_R')]
    """
    known = {name.casefold(): name for name in names}
    pairs = set()
    for name in known.values():
        words = [word.casefold() for word in _WORDS.findall(name)]
        for place, word in enumerate(words):
            if word in _LEFT_AND_RIGHT and (numbered or not word.isdigit()):
                for opposite in (_LEFT_AND_RIGHT[word], *(["starboard"] if word == "port" else [])):
                    if twin := known.get("".join([*words[:place], opposite, *words[place + 1 :]])):
                        pairs.add((name, twin))
    return sorted(pairs)
