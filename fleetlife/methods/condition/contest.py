"""Whether a condition-based method forecasts held-out lives better than age and usage do."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Bools, Floats, Ints
from fleetlife.methods.condition.series import ConditionModel, Readings, Series, TooLittleData
from fleetlife.survival.hazard_zones import HazardZone
from fleetlife.survival.weibull import Sample, draw_weibulls

FEWEST_REMOVALS = 5
_FOLDS, _MOST_LIVES = 3, 45
# Forecasts are made at fixed ages, as shares of the median life: shares of a part's own life would betray its end.
_MOMENTS = np.array([0.35, 0.6, 0.8, 0.95, 1.15, 1.5])
_FLOOR = 1e-3  # keeps one freak life from deciding the choice
_LEAST_LEAD = 1.0  # in log score
_RIVALS = ("age", "usage")
_AGE_DRAWS, _STEPS = 200, 41

# From the training lives: a zone and, for each life of the readings, how fast each of its draws is approached.
Rival = Callable[[Ints], tuple[HazardZone, Floats]]


@dataclass(frozen=True)
class Contest:
    methods: tuple[str, ...]
    log_scores: Floats
    removals: int

    @property
    def scores(self) -> dict[str, float]:
        return dict(zip(self.methods, self.log_scores.tolist(), strict=True))


def _age_rival(readings: Readings, rng: np.random.Generator) -> Rival:
    def fit(rows: Ints) -> tuple[HazardZone, Floats]:
        sample = Sample.of(readings.end[rows], readings.wore_out[rows], np.minimum(readings.entry, readings.end)[rows])
        return HazardZone.weibull(*draw_weibulls(sample, _AGE_DRAWS, rng)), np.ones((len(readings.end), 1))

    return fit


def _sampled(wanted: Bools, share: float, rng: np.random.Generator) -> Ints:
    rows = np.flatnonzero(wanted)
    return rng.choice(rows, min(round(share * len(rows)), 3 * _MOST_LIVES), replace=False)


def _curves(
    known: Series,
    ahead: Floats,
    zones: Mapping[str, tuple[HazardZone, Floats]],
    models: Mapping[str, ConditionModel],
    rng: np.random.Generator,
) -> dict[str, Floats]:
    """One part's survival by each rival, given its pace, and by each model that can serve it."""
    curves = {}
    for name, (zone, pace) in zones.items():
        log_survival = zone.logsf(pace[:, None] * (known.age[-1] + ahead))
        curves[name] = np.exp(log_survival - log_survival[:, :1]).mean(axis=0)
    for name, model in models.items():
        found = model.survival(known, ahead, rng)
        if found.survival is not None and not found.weak:
            curves[name] = found.survival[0]
    return curves


def hold_contest(
    readings: Readings,
    fits: Mapping[str, Callable[[Readings], ConditionModel]],
    rng: np.random.Generator,
    usage: Rival | None = None,
) -> Contest:
    """Each life counts once: its score is the mean over its forecasts. A method that cannot serve scores as age.

    A forecast scores the log chance of wearing out within about a tenth of the true time, or of lasting as it did.
    """
    rivals = {"age": _age_rival(readings, rng)} | ({"usage": usage} if usage else {})
    median_life, fold_of = np.median(readings.end[readings.wore_out]), readings.folds(_FOLDS)
    share = min(_MOST_LIVES / readings.wore_out.sum(), 1)
    scored = np.concatenate([_sampled(lives, share, rng) for lives in (readings.wore_out, ~readings.wore_out)])
    scores = dict.fromkeys([*rivals, *fits], 0.0)
    for fold in range(_FOLDS):
        training, models = np.flatnonzero(fold_of != fold), {}
        zones = {name: rival(training) for name, rival in rivals.items()}
        for name, fit in fits.items():
            with suppress(TooLittleData):
                models[name] = fit(readings[training])
        for row in scored[fold_of[scored] == fold]:
            end, wore_out, whole = readings.end[row], bool(readings.wore_out[row]), readings.series[row]
            own_zones = {name: (zone, paces[row]) for name, (zone, paces) in zones.items()}
            moments = [known for age in median_life * _MOMENTS if age < end and len(known := whole.until(age))]
            for known in moments:
                left = end - known.age[-1]
                margin = 0.1 * left + 0.01 * median_life if wore_out else 0.0
                window = [max(left - margin, 0), left + margin]
                ahead = np.linspace(0, window[1], _STEPS)
                curves = _curves(known, ahead, own_zones, models, rng)
                for name in scores:
                    before, after = np.interp(window, ahead, curves.get(name, curves["age"]))
                    chance = before - after if wore_out else before
                    scores[name] += np.log(_FLOOR + max(chance, 0)) / len(moments)
    return Contest(tuple(scores), np.array(list(scores.values())), int(readings.wore_out[scored].sum()))


def winner(contest: Contest | None, stated: Sequence[str], reason_so_far: str) -> tuple[str | None, str]:
    """The method that `auto` puts first, if any, and the reason for the whole choice.

    Without enough removals for a contest, the first method whose model the settings state is trusted.
    """
    if contest is None:
        reason = f"The settings state its model, and under {FEWEST_REMOVALS} wear-outs with readings cannot score it."
        return (stated[0], reason) if stated else (None, reason_so_far)
    scores = contest.scores
    rival = max((name for name in scores if name in _RIVALS), key=scores.__getitem__)
    best = max((name for name in scores if name not in _RIVALS), key=scores.__getitem__)
    lead = scores[best] - scores[rival]
    evidence = f"{rival} on held-out lives (log score {lead:+.1f}, {contest.removals} removals)."
    if lead > _LEAST_LEAD:
        return best, f"The {best} method beats {evidence}"
    return None, f"{reason_so_far} The {best} method does not beat {evidence}"
