"""One name and one unit for each signal of a fleet, whose recorders may differ in both."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from fleetlife.signals.units import Conversion, alternatives, conversion

# Flights agree in level if their means are within this many standard deviations, and this share of their size.
_DEVIATIONS, _SHARE = 2, 0.15


@dataclass(frozen=True)
class Recorded:
    """The flights of one aircraft that name a signal alike and state the same unit."""

    name: str
    long_name: str | None
    unit: str | None
    archived: bool  # only their moments were kept, under the long name if there were two
    tail_number: str
    path: str
    typical: float  # the median of the flights' means
    lowest_mean: float
    highest_mean: float
    spread: float  # the largest standard deviation within a flight


@dataclass(frozen=True)
class Pooled:
    """How those flights are published."""

    recorded: Recorded
    signal: str
    unit: str | None
    conversion: Conversion
    warning: str | None = None


def _inferred_unit(unstated: Recorded, stated: Sequence[Recorded]) -> str | None:
    """The unit of flights that state none, if another unit explains why none is at the level of those that do."""
    unit = str(stated[0].unit)
    levels = [
        change.scale * level + change.shift
        for group in stated
        if (change := conversion(str(group.unit), unit))
        for level in (group.lowest_mean - _DEVIATIONS * group.spread, group.highest_mean + _DEVIATIONS * group.spread)
    ]
    margin = _SHARE * max(map(abs, levels))
    low, high = min(levels) - margin, max(levels) + margin
    if unstated.highest_mean >= low and unstated.lowest_mean <= high:
        return None
    misses = {
        other: abs(change.scale * unstated.typical + change.shift - (low + high) / 2)
        for other in alternatives(unit)
        if (change := conversion(other, unit))
    }
    # A band that takes in zero would take in any small number, whatever its unit.
    fitting = [other for other, miss in misses.items() if miss <= (high - low) / 2 and low * high > 0]
    return min(fitting, key=misses.__getitem__, default=None)


def _pool_signal(signal: str, groups: Sequence[tuple[Recorded, str | None]], chosen: str | None) -> Iterator[Pooled]:
    """Each group comes with the unit that it is known to have."""
    stated = [replace(group, unit=unit) for group, unit in groups if unit]
    if not stated and not chosen:
        yield from (Pooled(group, signal, None, Conversion()) for group, _ in groups if group.name != signal)
        return
    units = [unit or chosen or _inferred_unit(group, stated) or str(stated[0].unit) for group, unit in groups]
    published = chosen or units[0]
    for (group, known), unit in zip(groups, units, strict=True):
        change, warning = conversion(unit, published), None
        if change is None:
            warning = (
                f"{signal} is in {unit} here and in {published} elsewhere, so it is kept apart as {signal} [{unit}]."
            )
            if unit.startswith("from "):
                warning += " To join them, state the units of the signals that it is derived from in hums.units."
            yield Pooled(group, f"{signal} [{unit}]", unit, Conversion(), warning)
            continue
        if not chosen and not known and unit != stated[0].unit:
            warning = (
                f"{signal} has no stated unit here, and its level fits {unit}, not the {stated[0].unit} of other "
                f"flights. It is taken as {unit}. Check that, and state these flights' unit in hums.units."
            )
        elif not chosen and known and unit != published:
            warning = (
                f"{signal} is in {unit} here, and is converted to the {published} of earlier flights. Ranges and "
                f'expressions see each file\'s own numbers, unless hums.units has "{signal}" = "{published}".'
            )
        yield Pooled(group, signal, published, change, warning)


def pool(recorded: Sequence[Recorded], chosen_units: dict[str, str], in_use: Collection[str]) -> list[Pooled]:
    """How to publish each group that has a unit or changes its name. `recorded` has the earliest flights first.

    A signal takes the unit chosen for it, or else that of its first flight. One with two names takes the short one,
    unless the long one is `in_use`; if both are, it is published under both. Those names are in lower case.
    """
    named_twice = {(group.tail_number, group.long_name): group for group in recorded if group.long_name}
    by_signal: dict[str, list[tuple[Recorded, str | None]]] = defaultdict(list)
    for group in recorded:
        model = named_twice.get((group.tail_number, group.name), group) if group.archived else group
        names = [name for name in (model.name, model.long_name) if name and name.casefold() in in_use]
        for name in names or [model.name]:
            by_signal[name].append((group, model.unit))
    return [
        pooled
        for signal, groups in by_signal.items()
        for pooled in _pool_signal(signal, groups, chosen_units.get(signal.casefold()))
    ]
