"""Effects: ways in which some parts differ from the rest, and a quick search for the likeliest.

The search sets the removals seen in a group against those expected there. Only its best guesses are then fitted.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.survival.observed import SERIAL, TAIL, Covariates, Levels, Observed, as_numbers

LEVEL, RANGE, SLOPE = "level", "range", "slope"
# The gain in log-likelihood that one named effect must bring: about one chance in 300 where there is none. The best
# of several must bring the log of their number more.
EVIDENCE = 4.4
# A false cut by date touches most of the parts now installed, so a cut counts as more looks than it has.
_LOOKS_FOR_A_CUT, _LOOKS_FOR_A_WINDOW = 100, 400
_WINDOW_EDGES = 24
_OUTLIER_WEIGHT = 2  # it has already bent the law towards itself, so it weighs more than it seems to
FEW_LEVELS = 8


@dataclass(frozen=True, eq=False)
class Effect:
    """A level of a category; a range from `low` up to `high`; or a slope, held level outside that range.

    A range's ends are uncertain, so a fitted model has a pair for each posterior draw.
    """

    covariate: str
    kind: str
    cost: float  # the evidence that it must bring
    level: str = ""
    low: Floats = field(default_factory=lambda: np.zeros(1))
    high: Floats = field(default_factory=lambda: np.zeros(1))
    centre: float = 0.0
    spread: float = 1.0
    is_date: bool = False

    def values(self, covariates: Covariates) -> Floats:
        """(parts, 1 or draws): 1 inside the group and 0 outside; for a slope, standard deviations from the mean."""
        column = covariates[self.covariate]
        if self.kind == LEVEL:
            return (column == self.level).astype(float)[:, None]
        numbers = as_numbers(column).astype(float)[:, None]
        if self.kind == RANGE:
            return ((numbers >= self.low) & (numbers < self.high)).astype(float)
        return np.nan_to_num((np.clip(numbers, self.low, self.high) - self.centre) / self.spread)

    @property
    def label(self) -> str:
        """The group in words, such as `base D` or `first fitted from 2023-04-01`."""
        if self.kind != RANGE:
            return f"{self.covariate} {self.level}".strip()
        ends = {"from": np.median(self.low), "before" if self.is_date else "below": np.median(self.high)}
        words = [f"{word} {self._written(float(end))}" for word, end in ends.items() if np.isfinite(end)]
        return f"{self.covariate} {' and '.join(words)}"

    def _written(self, value: float) -> str:
        return str(np.datetime64(int(value), "D")) if self.is_date else f"{value:.4g}"


@dataclass(frozen=True)
class Guess:
    effect: Effect
    gain: float  # in log-likelihood, with all else held; a fit gains more


def split_gain(seen: Floats, expected: Floats, all_seen: float, all_expected: float) -> Floats:
    """The gain in Poisson log-likelihood when a group with these counts has a rate of its own."""

    def term(count: Floats | float, mean: Floats | float) -> Floats:
        return count * np.log(np.maximum(count, 1e-9) / np.maximum(mean, 1e-9))

    return term(seen, expected) + term(all_seen - seen, all_expected - expected) - term(all_seen, all_expected)


def _best_level(name: str, levels: Levels, seen: Floats, expected: Floats) -> Iterator[Guess]:
    count = len(levels.names) + bool((levels.index < 0).any())
    if count < 2 or (name == TAIL and count > FEW_LEVELS):
        return
    sizes = levels.totals(np.ones(len(seen)))
    own_seen, own_expected = levels.totals(seen), levels.totals(expected)
    gains = split_gain(own_seen, own_expected, seen.sum(), expected.sum()) * (sizes > 1)
    # Of two levels either says the same, so name the worse.
    best = int(np.argmax(own_seen - own_expected) if count == len(sizes) == 2 else np.argmax(gains))
    yield Guess(Effect(name, LEVEL, EVIDENCE + np.log(count if count > 2 else 1), levels.names[best]), gains[best])


class Ordered:
    """A number or a date, sorted once so that every cut can be tried at a stroke."""

    def __init__(self, name: str, observed: Observed) -> None:
        column = observed.covariates[name]
        self.name, self.is_date = name, column.dtype.kind == "M"
        self.numbers = np.floor(as_numbers(column)) if self.is_date else column
        self.known = np.isfinite(self.numbers)
        self.distinct, self.index = np.unique(self.numbers[self.known], return_inverse=True)
        self.edges = np.concatenate([[-np.inf], self.distinct[1:], [np.inf]])

    def below(self, values: Floats) -> Floats:
        """The total of `values` below each edge."""
        return np.cumulative_sum(np.bincount(self.index, values[self.known]), include_initial=True)

    def _range(self, low: int, high: int, looks: int) -> Effect:
        cost = EVIDENCE + np.log(looks)
        return Effect(self.name, RANGE, cost, low=self.edges[[low]], high=self.edges[[high]], is_date=self.is_date)

    def guesses(self, seen: Floats, expected: Floats) -> Iterator[Guess]:
        count, totals = len(self.distinct), (seen.sum(), expected.sum())
        if count < 2:
            return
        seen_below, expected_below = self.below(seen), self.below(expected)
        gains = split_gain(seen_below[-1] - seen_below[1:-1], expected_below[-1] - expected_below[1:-1], *totals)
        yield Guess(self._range(1 + int(np.argmax(gains)), count, min(count - 1, _LOOKS_FOR_A_CUT)), gains.max())
        if not self.is_date:
            yield from self._slope(seen, expected)
        elif count > 3:
            marks = np.unique(np.linspace(1, count - 1, _WINDOW_EDGES).astype(int))
            low, high = (marks[ends] for ends in np.triu_indices(len(marks), 1))
            gains = split_gain(seen_below[high] - seen_below[low], expected_below[high] - expected_below[low], *totals)
            best = np.argmax(gains)
            yield Guess(self._range(low[best], high[best], _LOOKS_FOR_A_WINDOW), gains[best])

    def _slope(self, seen: Floats, expected: Floats) -> Iterator[Guess]:
        if len(self.distinct) > 2:
            known, ends = self.numbers[self.known], self.distinct
            slope = Effect(self.name, SLOPE, EVIDENCE, "", ends[:1], ends[-1:], known.mean(), known.std())
            values = slope.values({self.name: self.numbers})[:, 0]
            values -= values @ expected / expected.sum()
            yield Guess(slope, float(values @ seen) ** 2 / max(float(2 * values**2 @ expected), 1e-9))

    def edge_evidence(self, effect: Effect, size: float, seen: Floats, expected: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood of each edge as the range's low end, and as its high end, for an effect of this size."""
        inside = effect.values({self.name: self.numbers})[:, 0] > 0
        change = np.expm1(np.clip(np.where(inside, -size, size), -30, 30))
        crossing = np.log1p(seen * change) - expected * change
        gain_below = self.below(np.where(inside, -crossing, crossing))
        as_low = np.where(self.edges < effect.high[0], -gain_below, -np.inf)
        as_high = np.where(self.edges > effect.low[0], gain_below, -np.inf)
        as_low[0] = as_high[-1] = -np.inf
        return as_low, as_high

    def with_edges(self, effect: Effect, low: Floats, high: Floats) -> Effect:
        """An open end stays open."""
        low, high = (new if np.isfinite(old[0]) else old for new, old in ((low, effect.low), (high, effect.high)))
        return replace(effect, low=low, high=high)


class Screen:
    """All the covariates of some spans, ready to be searched."""

    def __init__(self, observed: Observed) -> None:
        categories = [name for name, column in observed.covariates.items() if column.dtype.kind == "O"]
        self.categories = {name: observed.levels(name) for name in categories}
        self.ordered = {name: Ordered(name, observed) for name in observed.covariates if name not in categories}

    def guesses(self, seen: Floats, expected: Floats) -> list[Guess]:
        """The best of each covariate and kind. A single serial is never a group."""
        found = [guess for ordered in self.ordered.values() for guess in ordered.guesses(seen, expected)]
        for name, levels in self.categories.items():
            if name != SERIAL:
                found += _best_level(name, levels, seen, expected)
        # One part that has far outlived the law, perhaps because its removal was never recorded, proves no effect.
        outlier = max(expected.max() - np.log(len(expected)) - 1, 0) * _OUTLIER_WEIGHT
        return [replace(guess, effect=replace(guess.effect, cost=guess.effect.cost + outlier)) for guess in found]
