"""Berri et al.'s experiment on the simulated actuator: from noisy test signals to remaining life."""

import argparse
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from fleetlife.arrays import Floats, generator_for
from fleetlife.methods.adaptive import (
    FEWEST_READINGS,
    AdaptiveForecast,
    SignalModel,
    remaining_life,
    train_signal_model,
)
from fleetlife.simulation import actuator
from fleetlife.simulation.actuator_runs import Run, runs_to_failure

HOURS_LEFT = (3000, 1500, 500)
SPACING_HOURS = 20.0
# When the pace changes, then at each of HOURS_LEFT: the target for the median absolute error, and the paper's median.
GROWTH = {
    "steady": (None, (0.15, 0.15, 0.15), (0.239, -0.189, -0.170)),
    "accelerating": (1800.0, (None, 0.35, 0.15), (2.436, 0.501, 0.190)),
}
LEAST_COVERAGE = 0.8
MOST_MILLISECONDS = 10.0
# Unit, age and reading, and the thresholds taken as failure.
MEASURED = {
    "gaaslaser.csv": (["unit", "hours", "increase"], (5, 6, 8, 10)),
    "VirklerData.csv": (["V1", "V2", "V3"], (22, 26, 30)),
}


@dataclass(frozen=True)
class Score:
    forecasts: int
    signed: float
    absolute: float
    coverage: float
    width: float

    @classmethod
    def of(cls, forecasts: Sequence[AdaptiveForecast | None], true: Sequence[float]) -> "Score":
        """A missing forecast counts as one of an endless life, and so as a miss."""
        times = [np.array([np.inf]) if found is None else found.times for found in forecasts]
        low, median, high = np.array([np.quantile(t, [0.05, 0.5, 0.95], method="inverted_cdf") for t in times]).T / true
        width = np.subtract(high, low, out=np.full(len(low), np.inf), where=np.isfinite(low))
        inside = (low <= 1) & (high >= 1)
        return cls(len(true), np.median(median - 1), np.median(np.abs(median - 1)), inside.mean(), np.median(width))


def _header(*cells: str) -> None:
    print("\n| " + " | ".join(cells) + " |\n" + "|---" * len(cells) + "|")


def _row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def _verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"


def compare_masks(cases: int, seed: int, point_counts: Sequence[int], noise_amps: float) -> SignalModel:
    """Print the errors of each mask on unseen cases, and return the SOM's model at the first count."""
    training = actuator.training_set(cases, generator_for(seed, "training"), noise_amps=noise_amps)
    signals, faults, failed = actuator.training_set(2000, generator_for(seed, "unseen"), noise_amps=noise_amps)
    clean, models = actuator.current_envelope(faults), []
    print("Mean identification error on 2,000 unseen cases, as a share of each fault's range")
    _header("mask", "samples", *actuator.FAULTS, "mean", "reconstruction, A", "unfamiliar")
    for points, mask in ((points, mask) for points in point_counts for mask in ("som", "even")):
        rng = generator_for(seed, "model")
        model = train_signal_model(
            *training, rng, names=actuator.FAULTS, bounds=actuator.BOUNDS, points=points, mask=mask
        )
        found = model.identify(signals)
        errors = np.abs(found.faults - faults).mean(axis=0) / np.ptp(actuator.BOUNDS, axis=0)
        rebuilt = model.compression.expand(model.compression.compress(signals)[0])
        shown = [f"{error:.2%}" for error in (*errors, errors.mean())]
        _row(mask, points, *shown, f"{np.sqrt(np.mean((rebuilt - clean) ** 2)):.4f}", f"{found.unfamiliar.mean():.2%}")
        models.append(model)
    print(f"\nThe surrogate's verdict is wrong in {np.mean(models[0].fails(faults) != failed):.2%} of them.")
    return models[0]


def _update(
    model: SignalModel, run: Run, signal: Floats, earlier: Floats, rng: np.random.Generator
) -> AdaptiveForecast | None:
    """All that a new signal costs: its identification, and the forecast."""
    faults = np.vstack([earlier, model.identify(signal).faults])
    hours, conditions = run.hours[: len(faults)], run.conditions[: len(faults)]
    return remaining_life(hours, faults, model.fails, rng, conditions=conditions, doubt=model.doubt)


def score_runs(model: SignalModel, count: int, seed: int, noise_amps: float) -> None:
    print(f"\nRelative error of the median remaining life over {count} runs to failure")
    _header("growth", "hours left", "runs", "signed", "paper", "absolute", "target", "inside 90%", "target", "width")
    seconds = []
    for name, (change, targets, paper) in GROWTH.items():
        rng = generator_for(seed, name)
        runs = runs_to_failure(count, rng, spacing_hours=SPACING_HOURS, change_hours_before=change)
        signals = [actuator.recorded_signals(run.faults, rng, noise_amps=noise_amps) for run in runs]
        found = [model.identify(signal).faults for signal in signals]
        for hours_left, target, published in zip(HOURS_LEFT, targets, paper, strict=True):
            forecasts, true = [], []
            for run, recorded, faults in zip(runs, signals, found, strict=True):
                # A life shorter than this never has so many hours left.
                if (now := round((run.life_hours - hours_left) / SPACING_HOURS)) >= 0:
                    started = time.perf_counter()
                    forecasts.append(_update(model, run, recorded[now], faults[:now], rng))
                    seconds.append(time.perf_counter() - started)
                    true.append(run.life_hours - run.hours[now])
            score = Score.of(forecasts, true)
            _row(
                *(name, hours_left, score.forecasts, f"{score.signed:+.1%}", f"{published:+.1%}"),
                f"{score.absolute:.1%}",
                _verdict(f"{target:.0%}", score.absolute <= target) if target else "",
                f"{score.coverage:.2f}",
                "" if change else _verdict(f"{LEAST_COVERAGE}", score.coverage >= LEAST_COVERAGE),
                f"{score.width:.0%}",
            )
    median, slow = 1000 * np.quantile(seconds, [0.5, 0.95])
    verdict = _verdict(f"target {MOST_MILLISECONDS:.0f} ms", median < MOST_MILLISECONDS)
    print(f"\nAn update takes {median:.1f} ms at the median ({verdict}), and 95% take under {slow:.1f} ms.")


def score_measured(folder: Path, seed: int) -> None:
    """Each specimen that reaches a threshold is forecast from each of its readings before that."""
    print("\nOne measured indicator and a threshold")
    _header("data", "forecasts", "signed", "absolute", "inside 90%", "width")
    for file, (columns, thresholds) in MEASURED.items():
        forecasts, true, rng = [], [], generator_for(seed, file)
        for _, rows in pd.read_csv(folder / file).groupby(columns[0]):
            ages, values = rows[columns[1:]].to_numpy(float).T
            for limit in (threshold for threshold in thresholds if values.max() >= threshold):
                over = int(np.argmax(values >= limit))
                life = np.interp(limit, values[over - 1 : over + 1], ages[over - 1 : over + 1])
                for seen in range(FEWEST_READINGS, over + 1):
                    forecasts.append(remaining_life(ages[:seen], values[:seen], lambda k, t=limit: k[..., 0] >= t, rng))
                    true.append(life - ages[seen - 1])
        s = Score.of(forecasts, true)
        _row(file, s.forecasts, f"{s.signed:+.1%}", f"{s.absolute:.1%}", f"{s.coverage:.2f}", f"{s.width:.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--runs", type=int, nargs="+", default=[50], help="several counts give a table each")
    parser.add_argument("--points", type=int, nargs="+", default=[200, 40], help="mask sizes; the first forecasts")
    parser.add_argument("--noise-amps", type=float, default=actuator.NOISE_AMPS)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--measured", type=Path, help=f"a folder that holds {' and '.join(MEASURED)}")
    arguments = parser.parse_args()
    print(
        f"Simulated: {arguments.cases:,} training cases, a signal of {len(actuator.SAMPLE_TIMES)} samples every "
        f"{SPACING_HOURS:.0f} h, white noise of {arguments.noise_amps} A\n"
    )
    with threadpool_limits(1):
        model = compare_masks(arguments.cases, arguments.seed, arguments.points, arguments.noise_amps)
        for count in arguments.runs:
            score_runs(model, count, arguments.seed, arguments.noise_amps)
        if arguments.measured:
            score_measured(arguments.measured, arguments.seed)


if __name__ == "__main__":
    main()
