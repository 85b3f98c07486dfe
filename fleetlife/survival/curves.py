"""What a hazard model says of a whole population of parts: its share removed by age, B-lives and failure pattern."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.survival.effects import SLOPE, Effect
from fleetlife.survival.laws import Mode, Subjects
from fleetlife.survival.observed import Clock, Observed

BOUNDS = (0.05, 0.95)
_MOST_SUBJECTS = 32
# One span of age has a credibly higher hazard than another if it is this many times as high in 95% of the draws.
_CLEAR_RISE = 1.25
_STEEP_RISE = 2.5  # while this much is plausible, the pattern is not called random


def effects_of(modes: Sequence[Mode]) -> list[Effect]:
    return [effect for mode in modes for law in mode.laws for effect in law.effects]


def groups_by(effects: Sequence[Effect], observed: Observed) -> dict[str, Bools]:
    """The spans that the effects treat alike, largest group first, each under its name."""
    inside = {e.label: e.values(observed.covariates).mean(axis=1) > 0.5 for e in effects if e.kind != SLOPE}
    if not inside:
        return {"all": np.ones(len(observed), bool)}
    pattern = np.column_stack(list(inside.values())) @ 2 ** np.arange(len(inside))
    patterns, counts = np.unique(pattern, return_counts=True)
    groups = {}
    for one in patterns[np.argsort(-counts, kind="stable")]:
        name = ", ".join(label for bit, label in enumerate(inside) if one >> bit & 1)
        groups[name or "others"] = pattern == one
    return groups


def spread_over(members: Bools, count: int) -> Ints:
    """Up to `count` of those rows, evenly spaced."""
    rows = np.flatnonzero(members)
    return np.unique(rows[((np.arange(count) + 0.5) / count * len(rows)).astype(int)])


@dataclass(frozen=True)
class Population:
    """A weighted few that stand for many parts. Ages are on `clock`, and other units follow at the parts' mean pace."""

    subjects: Subjects
    weights: Floats
    per_age: dict[str, float]

    @classmethod
    def of(cls, modes: Sequence[Mode], observed: Observed, clock: Clock, among: Bools | None = None) -> "Population":
        effects = effects_of(modes)
        groups = [members if among is None else members & among for members in groups_by(effects, observed).values()]
        groups = [members for members in groups if members.any()]
        alike = not any(mode.frailties for mode in modes) and all(not effect.low.any() for effect in effects)
        alike &= all(effect.kind != SLOPE for effect in effects)
        rows = [spread_over(members, 1 if alike else max(1, _MOST_SUBJECTS // len(groups))) for members in groups]
        weights = np.concatenate(
            [np.full(len(few), all_.sum() / len(few)) for few, all_ in zip(rows, groups, strict=True)]
        )
        per_age = {other.unit: other.exposure / clock.exposure if clock.exposure else 1.0 for other in observed.clocks}
        return cls(Subjects(len(observed), observed.covariates)[np.concatenate(rows)], weights / weights.sum(), per_age)

    def hazard(self, modes: Sequence[Mode], ages: Floats) -> Floats:
        """(draws, ages): minus the log of the share that lasts beyond each age."""
        by_subject = sum(
            mode.cumulative(self.subjects, [ages[None] * self.per_age[law.unit] for law in mode.laws]) for mode in modes
        )
        least = np.min(by_subject, axis=0)
        if len(self.weights) == 1:
            return least
        lost = np.tensordot(self.weights, np.expm1(least - by_subject), axes=1)
        return least - np.log1p(np.maximum(lost, 1e-15 - 1))


def age_grid(oldest: float, points: int) -> Floats:
    """Close over the ages on record, and wide beyond."""
    return oldest * np.unique(np.r_[np.geomspace(1e-3, 3, points), 1e-9, 1e-6, 1e-4, 6, 15, 100, 1e4, 1e9])


def age_at_hazard(ages: Floats, hazard: Floats, wanted: Floats | float) -> Floats:
    """For each row of `hazard`, by straight lines on a Weibull plot."""
    logs, target = np.log(np.maximum(hazard, 1e-300)), np.log(np.broadcast_to(wanted, len(hazard)))
    after = np.clip((logs < target[:, None]).sum(axis=1), 1, len(ages) - 1)
    low, high = (logs[np.arange(len(logs)), column] for column in (after - 1, after))
    share = np.clip((target - low) / np.maximum(high - low, 1e-12), 0, 1)
    return ages[after - 1] * (ages[after] / ages[after - 1]) ** share


def failure_pattern(hazard_by_span: Floats) -> str:
    """random, early, wear_out, bathtub or unknown, from the mean hazard in spans of age: (draws, spans)."""
    usual = np.median(hazard_by_span, axis=0)
    lowest = hazard_by_span[:, 1 + np.argmin(usual[1:])]  # the first span is short, and would magnify any slope
    early, late = ((hazard_by_span[:, end] > _CLEAR_RISE * lowest).mean() >= BOUNDS[1] for end in (0, -1))
    if late:
        return "bathtub" if early else "wear_out"
    may_rise = (hazard_by_span[:, -1] > _STEEP_RISE * lowest).mean() > 0.2
    return "early" if early else "unknown" if may_rise else "random"
