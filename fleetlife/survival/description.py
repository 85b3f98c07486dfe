"""A fitted hazard model as tables and in plain words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fleetlife.arrays import Bools, Floats
from fleetlife.survival.curves import (
    BOUNDS,
    Population,
    age_at_hazard,
    age_grid,
    effects_of,
    failure_pattern,
    groups_by,
    spread_over,
)
from fleetlife.survival.effects import SLOPE, Effect
from fleetlife.survival.hazard_model import ALL, ModeFit
from fleetlife.survival.kaplan_meier import kaplan_meier
from fleetlife.survival.laws import Law, Mode, Subjects
from fleetlife.survival.observed import LIFE, SERIAL, Clock, Observed
from fleetlife.survival.selection import FEWEST_REMOVALS_TO_SEARCH

_MOST_GROUPS, _CURVE_POINTS = 6, 30
_SPANS = np.array([0, 0.07, 0.2, 0.4, 0.6, 0.8, 1])  # of age, in which hazards are compared
ROGUE_CHANCE = 0.5
WEARING = ("wear_out", "bathtub")
_PATTERNS = {
    "unknown": "There are too few removals to tell whether it wears out.",
    "random": "Its removals show no clear change with age, so replacing it early would not help.",
    "early": "It comes off most when newly fitted, so replacing it early would add removals.",
    "wear_out": "It wears out: removals grow more likely with age.",
    "bathtub": "Some come off soon after fitting, and the rest wear out.",
}
_PREPOSITIONS = {"base": "at", "batch": "of", "position": "in", "aircraft": "on", "type": "on"}
_ORIGINS = {
    "fitting": "Each fitting seems to restore it, so its age is counted from the last. The log may lack some repairs.",
    "new": "Repairs and overhauls do not seem to restore it, so its age is counted from new.",
    "repair": "Only the repair of a fault seems to restore it, so its age runs on through other shop visits.",
}


@dataclass(frozen=True)
class Finding:
    kind: str
    finding: str
    subject: str | None = None
    life_ratio: float | None = None


@dataclass(frozen=True)
class LawRow:
    mode: str
    parts: str
    law: str
    unit: str
    removals: float
    shape: float
    shape_p05: float
    shape_p95: float
    scale: float
    scale_p05: float
    scale_p95: float


@dataclass(frozen=True)
class Curve:
    kind: str
    curve: str
    unit: str
    age: Floats
    share_removed: Floats
    share_p05: Floats
    share_p95: Floats
    share_seen: Floats


def _shape_and_scale(law: Law, subject: Subjects) -> tuple[Floats, Floats]:
    """By draw, with every slope at its covariate's mean."""
    at_means = {e.covariate: np.array([e.centre]) for e in law.effects if e.kind == SLOPE}
    level, shape = law.level_and_shape(replace(subject, covariates={**subject.covariates, **at_means}))
    return shape[0], law.reference_age * np.exp(np.clip(-level[0] / shape[0], -200, 200))


@dataclass(frozen=True, eq=False)
class Description:
    """`drawn` has the modes of `fits` with many draws. `estimates` has them with one; without it, medians serve."""

    observed: Observed
    fits: Sequence[ModeFit]
    drawn: Sequence[Mode]
    estimates: Sequence[Mode] | None = None
    grid_points: int = 48

    @cached_property
    def clock(self) -> Clock:
        """That of the first law of the wear-out mode with most removals."""
        return self.clock_of(max(self.drawn, key=lambda mode: (not mode.excluded, mode.removals)).laws[0])

    def clock_of(self, law: Law) -> Clock:
        return next(one for one in self.observed.clocks if (one.unit, one.origin) == (law.unit, law.origin))

    @cached_property
    def population(self) -> Population:
        return Population.of(self.estimates or self.drawn, self.observed, self.clock)

    @cached_property
    def ages(self) -> Floats:
        return age_grid(self.clock.age.max() or self.drawn[0].laws[0].reference_age, self.grid_points)

    def b_life(self, share: float) -> tuple[float, float, float]:
        """The age by which that share has come off, and its 90% bounds."""
        by_draw = age_at_hazard(self.ages, self.population.hazard(self.drawn, self.ages), -np.log1p(-share))
        low, middle, high = np.quantile(by_draw, [BOUNDS[0], 0.5, BOUNDS[1]]).tolist()
        if self.estimates:
            [middle] = age_at_hazard(self.ages, self.population.hazard(self.estimates, self.ages), -np.log1p(-share))
        return float(middle), min(low, float(middle)), max(high, float(middle))

    @cached_property
    def pattern(self) -> str:
        """Over the ages at which parts come off: that of a group which wears out, or else of the largest."""
        if self.observed.failures < FEWEST_REMOVALS_TO_SEARCH:
            stated = self.fits[0].stated
            return "wear_out" if stated and stated.shape >= 1.5 else "unknown"
        # Group by group: a mixture seems to improve with age, as its weak members leave it.
        modes, patterns = [replace(mode, frailties=()) for mode in self.drawn], []
        for members in list(groups_by(effects_of(modes), self.observed).values())[:_MOST_GROUPS]:
            ages = self.clock.age[self.observed.failed & members]
            if len(ages) >= FEWEST_REMOVALS_TO_SEARCH:
                edges = _SPANS * np.quantile(ages, 0.95)
                hazard = Population.of(modes, self.observed, self.clock, members).hazard(modes, edges)
                patterns.append(failure_pattern(np.diff(hazard, axis=1) / np.diff(edges)))
        return next((one for one in patterns if one in WEARING), next(iter(patterns), "unknown"))

    def law_rows(self) -> Iterator[LawRow]:
        everyone = Subjects(len(self.observed), self.observed.covariates)
        for fit, drawn, best in zip(self.fits, self.drawn, self.estimates or self.drawn, strict=True):
            for law, estimate, removals in zip(drawn.laws, best.laws, fit.removals_by_law(), strict=True):
                for name, members in list(groups_by(estimate.effects, self.observed).items())[:_MOST_GROUPS]:
                    subject = everyone[spread_over(members, 1)]
                    ends = [
                        replace(e, low=np.median(e.low, keepdims=True), high=np.median(e.high, keepdims=True))
                        for e in estimate.effects
                    ]
                    by_draw, middles = (
                        _shape_and_scale(replace(one, effects=tuple(ends)), subject) for one in (law, estimate)
                    )
                    (shapes, scales), (shape, scale) = (
                        np.quantile(by_draw, BOUNDS, axis=1).T,
                        np.median(middles, axis=1),
                    )
                    counted = float(removals[members].sum())
                    yield LawRow(
                        drawn.name,
                        name,
                        law.family,
                        law.unit,
                        counted,
                        shape,
                        shapes[0],
                        shapes[1],
                        scale,
                        scales[0],
                        scales[1],
                    )

    def _curve(self, kind: str, name: str, modes: Sequence[int], failed: Bools, members: Bools) -> Curve:
        clock, failed = self.clock[members], failed[members]
        oldest = clock.age.max() or self.ages[len(self.ages) // 2]
        removals = np.unique(clock.age[failed])
        removals = removals[spread_over(np.ones(len(removals), bool), _CURVE_POINTS)] if len(removals) else removals
        ages = np.unique(np.r_[removals, np.geomspace(removals.min(initial=oldest / 5) / 2, 1.5 * oldest, 12)])
        population = Population.of(self.drawn, self.observed, self.clock, members)
        shares = -np.expm1(-population.hazard([self.drawn[mode] for mode in modes], ages))
        low, middle, high = np.quantile(shares, [BOUNDS[0], 0.5, BOUNDS[1]], axis=0)
        if self.estimates:
            [middle] = -np.expm1(-population.hazard([self.estimates[mode] for mode in modes], ages))
        steps = kaplan_meier(clock.age, failed, clock.entry)
        exact = np.isin(ages, removals) & (self.observed.found_late.sum() <= self.observed.failures / 5)
        seen = np.where(exact, 1 - (steps.at(ages) + steps.before(ages)) / 2, np.nan)
        return Curve(kind, name, clock.unit, ages, middle, low, high, seen)

    def curves(self) -> Iterator[Curve]:
        """Of all parts and causes; then of each mode and each group, where there are several."""
        every_mode, everyone, failed = range(len(self.fits)), np.ones(len(self.observed), bool), self.observed.failed
        yield self._curve("all", "all", every_mode, failed, everyone)
        for number, fit in enumerate(self.fits if len(self.fits) > 1 else ()):
            yield self._curve("mode", self._cause(fit.name), [number], fit.observed.failed, everyone)
        groups = list(groups_by(effects_of(self.estimates or self.drawn), self.observed).items())
        for name, members in groups[:_MOST_GROUPS] if len(groups) > 1 else ():
            yield self._curve("group", name, every_mode, failed, members)

    @staticmethod
    def _cause(mode: str) -> str:
        return "codes not excluded" if mode == ALL else mode

    def findings(self) -> Iterator[Finding]:
        yield Finding("pattern", _PATTERNS[self.pattern])
        for mode in self.estimates or self.drawn:
            for finding in self._findings_of(mode):
                whose = f"For {mode.name}: {finding.finding[0].lower()}{finding.finding[1:]}"
                yield replace(finding, finding=whose) if mode.name != ALL else finding

    def _findings_of(self, mode: Mode) -> Iterator[Finding]:
        if sum(other.excluded == mode.excluded for other in self.drawn) > 1:
            shape = mode.laws[0].usual_shape
            yield Finding(
                "mode", f"Its {mode.removals} removals follow their own law, of shape {shape:.2g}.", mode.name
            )
        if len(mode.laws) > 1:
            shapes = " and ".join(f"{law.usual_shape:.2g}" for law in mode.laws)
            yield Finding("mode", f"Its removals are of two kinds that no code tells apart, with shapes {shapes}.")
        for unit in dict.fromkeys(law.unit for law in mode.laws if law.unit != self.observed.clocks[0].unit):
            yield Finding("clock", f"It ages by {unit} more than by {self.observed.clocks[0].unit}.", unit)
        for origin in dict.fromkeys(law.origin for law in mode.laws if law.origin != LIFE):
            yield Finding("restoration", _ORIGINS[origin], origin)
        for law in mode.laws:
            yield from _effect_findings(law)
        for frailty in mode.frailties:
            if frailty.covariate == SERIAL:
                rogues = int((frailty.rogue_chances() >= ROGUE_CHANCE).sum())
                yield Finding("rogues", f"Some serials come off much sooner, time after time: {rogues} likely.", SERIAL)
            else:
                factors = frailty.mean_factors()
                worst, ratio = frailty.levels[int(np.argmax(factors))], factors.max() / np.median(factors)
                words = (
                    f"The removal rate differs by {frailty.covariate}: on {worst} it is {ratio:.1f} times the usual."
                )
                yield Finding("effect", words, frailty.covariate)
        if mode.flexible:
            yield Finding("poor_fit", "No usual life law fits well, so a flexible one follows the records.")


def _parts(effect: Effect) -> str:
    """The group as the subject of a sentence."""
    if effect.covariate == "condition":
        return f"{effect.level.capitalize()} parts"
    return f"Parts {'' if effect.is_date else _PREPOSITIONS.get(effect.covariate, 'with') + ' '}{effect.label}"


def _effect_findings(law: Law) -> Iterator[Finding]:
    coefficients, shape = np.median(law.coefficients, axis=0), law.usual_shape
    for index, effect in enumerate(law.effects):
        size = coefficients[1 + index]
        if index == law.reshaped:
            words = (
                f"{_parts(effect)} follow another law, of shape {shape + coefficients[-1]:.2g} against "
                f"{shape:.2g}; by {law.reference_age:,.0f} {law.unit} they meet {np.exp(size):.2g} times the hazard."
            )
            yield Finding("effect", words, effect.covariate)
            continue
        ratio = float(np.exp(-size / shape))
        if effect.kind == SLOPE:
            words = f"Each {effect.spread:.3g} more of {effect.covariate} makes a part last {ratio:.2f} times as long."
        else:
            words = f"{_parts(effect)} last {ratio:.2f} times as long as the others."
        yield Finding("effect", words, effect.covariate, ratio)
