"""A backtest's forecasts, reduced to the scores of `fleetlife.metrics`."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fleetlife.arrays import Floats
from fleetlife.evaluation import metrics
from fleetlife.flying.horizon import time_to_risk

LEVELS = np.array([0.05, 0.5, 0.95])
_AT_99 = ("alpha_lambda_accuracy", "relative_accuracy")
Score = tuple[str, float | None, float]  # metric, its parameter, value


@dataclass(frozen=True)
class Trial:
    """One forecast, and what followed it: `observed` more flying, then wear-out or censoring."""

    life: tuple[str, int]
    age: float
    ahead: Floats
    risk: Floats
    observed: float
    wore_out: bool
    whole_steps: bool  # flights are counted, so a removal happened somewhere within the last one

    def times(self, levels: Floats) -> Floats:
        """When the risk reaches each level; the horizon if it never does."""
        times = np.nan_to_num(time_to_risk(self.ahead, self.risk, levels), nan=self.ahead[-1])
        return np.ceil(np.round(times, 9)) if self.whole_steps else times

    def risk_at(self, ahead: float) -> float:
        return float(np.interp(ahead, self.ahead, self.risk))

    @property
    def risk_at_end(self) -> float:
        return self.risk_at(self.observed - 0.5 * (self.wore_out and self.whole_steps))


def _scores_of_worn_lives(trials: list[Trial], level: float) -> Iterator[Score]:
    """Metrics of the life at that risk. They need the true remaining life, so censored lives cannot enter them."""
    worn = sorted(
        (trial for trial in trials if trial.wore_out and trial.observed > 0), key=lambda trial: (trial.life, trial.age)
    )
    if not worn:
        return
    age, true, forecast = np.array([(trial.age, trial.observed, trial.times(np.array([level]))[0]) for trial in worn]).T
    tenths = np.round(10 * age / (age + true))
    inside, accuracy = metrics.alpha_lambda_accuracy(forecast, true), metrics.relative_accuracy(forecast, true)
    yield "alpha_lambda_accuracy", None, float(inside.mean())
    for tenth in np.unique(tenths):
        yield "alpha_lambda_accuracy", tenth / 10, float(inside[tenths == tenth].mean())
        yield "relative_accuracy", tenth / 10, float(accuracy[tenths == tenth].mean())
    starts = [n for n in range(1, len(worn)) if worn[n].life != worn[n - 1].life]
    lives = np.split(np.arange(len(worn)), starts)
    per_life = {
        "cumulative_relative_accuracy": [metrics.cumulative_relative_accuracy(forecast[n], true[n]) for n in lives],
        "prognostic_horizon": [metrics.prognostic_horizon(forecast[n], true[n], (age + true)[n[0]]) for n in lives],
        "convergence": [metrics.convergence(age[n], (forecast - true)[n]) for n in lives if len(n) > 1],
    }
    yield from ((name, None, float(np.mean(values))) for name, values in per_life.items() if values)


def _scores_with_censoring(trials: list[Trial], horizons: list[float], risk_levels: list[float]) -> list[Score]:
    """Remaining lives are cut at `follow_up_limit` for the pinball loss and wasted life; so are the forecasts."""
    observed, failed = np.array([trial.observed for trial in trials]), np.array([trial.wore_out for trial in trials])
    limit = metrics.follow_up_limit(observed, failed)
    weights, true = metrics.censoring_weights(observed, failed, limit), np.minimum(observed, limit)
    times = np.minimum([trial.times(np.r_[LEVELS, risk_levels]) for trial in trials], limit)
    low, high, *missed = metrics.share_removed_by_risk(
        [trial.risk_at_end for trial in trials], failed, [0.05, 0.95, *risk_levels]
    )
    scores: list[Score] = [
        ("follow_up_limit", None, limit),
        ("pinball_loss", None, metrics.pinball_loss(times[:, : len(LEVELS)], LEVELS, true, weights)),
        ("interval_coverage", 0.9, high - low),
    ]
    for horizon in (horizon for horizon in horizons if horizon <= limit):
        scores.append(
            (
                "brier_score",
                horizon,
                metrics.brier_score([trial.risk_at(horizon) for trial in trials], horizon, observed, failed),
            )
        )
    for level, share, replace_at in zip(risk_levels, missed, times[:, len(LEVELS) :].T, strict=True):
        scores += [
            ("missed_removals", level, share),
            ("wasted_life", level, metrics.wasted_life(replace_at, true, weights)),
        ]
    return scores


def score_trials(trials: list[Trial], horizons: list[float], risk_levels: list[float]) -> list[Score]:
    """Those that need the true remaining life score the median, and also the life at 99% risk as Baldo et al. do."""
    at_99 = [
        (f"{metric}_99", parameter, value)
        for metric, parameter, value in _scores_of_worn_lives(trials, 0.99)
        if metric in _AT_99
    ]
    return [*_scores_with_censoring(trials, horizons, risk_levels), *_scores_of_worn_lives(trials, 0.5), *at_99]


def score_all_causes(trials: list[Trial], horizons: list[float]) -> list[Score]:
    """For trials whose risk and outcome are of any unscheduled removal."""
    wanted = ("pinball_loss", "interval_coverage", "brier_score")
    scores = _scores_with_censoring(trials, horizons, [])
    return [(f"all_causes_{metric}", parameter, value) for metric, parameter, value in scores if metric in wanted]
