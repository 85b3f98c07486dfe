"""Whether a condition-based method forecasts held-out lives better than age and usage do."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fleetlife.arrays import Floats, Ints
from fleetlife.methods.condition.series import ConditionModel, Readings, TooLittleData
from fleetlife.methods.usage.comparison import LEAST_LEAD, Choice
from fleetlife.survival.hazard_zones import HazardZone
from fleetlife.survival.weibull import Sample, draw_weibulls

FEWEST_REMOVALS = 5
_FOLDS, _MOST_LIVES = 3, 45
# Forecasts are made at fixed ages, as shares of the median life: shares of a part's own life would betray its end.
_MOMENTS = np.array([0.35, 0.6, 0.8, 0.95, 1.15, 1.5])
_FLOOR = 1e-3  # keeps one freak life from deciding the choice

# From the training lives: a zone and, for each life of the readings, how fast each of its draws is approached.
Rival = Callable[[Ints], tuple[HazardZone, Floats]]


@dataclass(frozen=True)
class Contest:
    methods: tuple[str, ...]
    log_scores: Floats
    removals: int


def _age_rival(readings: Readings, rng: np.random.Generator) -> Rival:
    def fit(rows: Ints) -> tuple[HazardZone, Floats]:
        sample = Sample.of(readings.end[rows], readings.wore_out[rows], np.minimum(readings.entry, readings.end)[rows])
        return HazardZone.weibull(*draw_weibulls(sample, 200, rng)), np.ones((len(readings.end), 1))

    return fit


def _log_chance(survival: Floats, ahead: Floats, window: Floats, wore_out: bool) -> float:
    """Of wearing out within the window, or of lasting to its start."""
    before, after = np.interp(window, ahead, survival)
    return float(np.log(_FLOOR + max(before - after * wore_out, 0)))


def hold_contest(
    readings: Readings,
    fits: Mapping[str, Callable[[Readings], ConditionModel]],
    rng: np.random.Generator,
    usage: Rival | None = None,
) -> Contest:
    """Each life counts once: its score is the mean over its forecasts. A method that cannot serve scores as age."""
    rivals = {"age": _age_rival(readings, rng)} | ({"usage": usage} if usage else {})
    life, fold = np.median(readings.end[readings.wore_out]), readings.folds(_FOLDS)
    share = min(_MOST_LIVES / readings.wore_out.sum(), 1)
    scored = np.concatenate([_sampled(readings.wore_out == kind, share, rng) for kind in (True, False)])
    scores = dict.fromkeys([*rivals, *fits], 0.0)
    for number in range(_FOLDS):
        training, models = np.flatnonzero(fold != number), {}
        zones = {name: rival(training) for name, rival in rivals.items()}
        for name, fit in fits.items():
            with suppress(TooLittleData):
                models[name] = fit(readings[training])
        for row in scored[fold[scored] == number]:
            end, wore_out = readings.end[row], bool(readings.wore_out[row])
            moments = [known for age in life * _MOMENTS if age < end and len(known := readings.series[row].until(age))]
            for known in moments:
                left = end - known.age[-1]
                window = np.maximum(left + wore_out * (0.1 * left + 0.01 * life) * np.array([-1, 1]), 0)
                ahead = np.linspace(0, window[1], 41)
                curves = {}
                for name, (zone, pace) in zones.items():
                    above = zone.logsf(pace[row, :, None] * (known.age[-1] + ahead))
                    curves[name] = np.exp(above - above[:, :1]).mean(axis=0)
                for name in fits:
                    found = models[name].survival(known, ahead, rng) if name in models else None
                    curves[name] = (
                        curves["age"] if not found or found.weak or found.survival is None else found.survival[0]
                    )
                for name, curve in curves.items():
                    scores[name] += _log_chance(curve, ahead, window, wore_out) / len(moments)
    return Contest(tuple(scores), np.array(list(scores.values())), int(readings.wore_out[scored].sum()))


def _sampled(wanted: np.ndarray, share: float, rng: np.random.Generator) -> Ints:
    rows = np.flatnonzero(wanted)
    return rng.choice(rows, min(round(share * len(rows)), 3 * _MOST_LIVES), replace=False)


def choose_condition(usual: Choice, stated: Sequence[str], contest: Contest | None) -> Choice:
    """For `auto`. Without enough removals to score them, the first method whose model the settings state is trusted."""
    if contest is None:
        reason = f"The settings state its model, and under {FEWEST_REMOVALS} wear-outs with readings cannot score it."
        return replace(usual, condition=stated[0], reason=reason) if stated else usual
    scores = dict(zip(contest.methods, contest.log_scores.tolist(), strict=True))
    rival = max((name for name in ("age", "usage") if name in scores), key=scores.__getitem__)
    best = max((name for name in scores if name not in ("age", "usage")), key=scores.__getitem__)
    lead = scores[best] - scores[rival]
    evidence = f"{rival} on held-out lives (log score {lead:+.1f}, {contest.removals} removals)."
    if lead > LEAST_LEAD:
        return replace(usual, condition=best, reason=f"The {best} method beats {evidence}")
    return replace(usual, reason=f"{usual.reason} The {best} method does not beat {evidence}")
