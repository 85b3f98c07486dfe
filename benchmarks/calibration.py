"""How good the forecasts are on simulated fleets, beside the true model, age alone and the literal paper method."""

import argparse
import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from assets.forecasts.parts import part_rul
from assets.publishing.backtest import projection_scores
from assets.publishing.trials import ProjectionCheck, projection_checks, rewind, rivals_of
from assets.stage import run_through
from fleetlife.evaluation import metrics
from fleetlife.evaluation.scoring import LEVELS
from fleetlife.simulation import Scenario, simulate_fleet
from fleetlife.simulation.fleet import ACTUATOR
from fleetlife.survival import acuna
from resources.fleet import Fleet
from resources.forecasts import FleetForecasts
from tests.support.simulated import fleet_in_memory

_MANY = Scenario(aircraft=30, actuators=3, days=800, ecs=False, noise_signals=8, life_flights=240)
_FEW = Scenario(
    aircraft=22, actuators=3, days=500, ecs=False, noise_signals=45, life_flights=600, threshold_spread=0.15
)
FLEETS = {
    "200 removals": _MANY,
    "10 removals, 216 features": _FEW,
    "no signal relates to wear": replace(_MANY, wear="hours", thresholds="weibull", threshold_spread=0.3),
    "wear cubic in load": replace(_MANY, wear="cubic"),
    "two drivers": replace(_MANY, wear="two_drivers"),
    "lognormal thresholds": replace(_MANY, thresholds="lognormal", threshold_spread=0.3),
}
_QUANTILES = ["flights_p05", "flights_p50", "flights_p95"]


def _baselines(fleet: Fleet) -> Iterator[tuple[object, ...]]:
    forecasts = FleetForecasts(fleet)
    rivals = rivals_of(forecasts, ACTUATOR)
    for tail, parts in forecasts.installed.items():
        outlook = forecasts.outlook(tail)
        for part, method in ((part, method) for part in parts for method in ("age", "paper")):
            survival = rivals[method].forecast(part["life_index"], part["serial_number"], outlook).survival
            yield method, part["serial_number"], *outlook.time_to_risk(acuna.risk_curve(survival), LEVELS)[0]


def measure(scenario: Scenario, seed: int) -> pd.DataFrame:
    """A row for each installed part and forecaster, with the flights that the part truly lasts."""
    simulated = simulate_fleet(scenario, np.random.default_rng(seed))
    with fleet_in_memory(simulated) as fleet:
        run_through(fleet, part_rul, read_inbox=False)
        published = fleet.store.frame("FROM part_rul").assign(method="fleetlife")
        baselines = pd.DataFrame(_baselines(fleet), columns=["method", "serial_number", *_QUANTILES])
        removals = fleet.store.value("SELECT count(*) FROM lives WHERE outcome = 'wear_out'")
    forecasts = pd.concat([published, baselines, simulated.truth.assign(method="true model")])
    forecasts = forecasts[["method", "serial_number", *_QUANTILES]].assign(removals=removals, seed=seed)
    return forecasts.merge(simulated.truth[["serial_number", "flights_left"]])


def measure_projection(seed: int) -> list[ProjectionCheck]:
    """The selected features' growth, projected from mid-history and checked against what was then flown."""
    simulated = simulate_fleet(replace(_MANY, aircraft=12, days=1500), np.random.default_rng(seed))
    with fleet_in_memory(simulated, parts={"method": "usage"}) as fleet:
        flown = rewind(fleet, simulated.flights["started_at"].max().to_pydatetime()).flights
        past = rewind(fleet, simulated.flights["started_at"].quantile(0.4).to_pydatetime())
        return list(projection_checks(past, flown))


def _row(name: str, forecasts: pd.DataFrame) -> str:
    cells = {}
    for method, rows in forecasts.groupby("method"):
        quantiles, true = rows[_QUANTILES].to_numpy(float), rows["flights_left"]
        cells[method] = (
            metrics.pinball_loss(quantiles, LEVELS, true),
            metrics.interval_coverage(*quantiles.T[::2], true),
        )
    shown = " | ".join(
        "{:.2f} ({:.3f})".format(*cells[method]) for method in ("fleetlife", "true model", "age", "paper")
    )
    ratios = " | ".join(f"{cells['fleetlife'][0] / cells[method][0]:.2f}" for method in ("true model", "age"))
    return f"| {name} | {forecasts['removals'].mean():.0f} | {shown} | {ratios} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--only", default="", help="run the fleets whose name holds this, or `projection`")
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    # One thread a worker: the workers already fill the cores.
    with ProcessPoolExecutor(os.cpu_count(), initializer=threadpool_limits, initargs=(1,)) as pool:
        print("Pinball loss in flights (share inside the 90% interval)\n")
        print("| fleet | wear-outs | Fleetlife | true model | age | paper | ÷ true | ÷ age |\n" + "|---" * 8 + "|")
        for name, scenario in FLEETS.items():
            if arguments.only in name:
                print(_row(name, pd.concat(pool.map(measure, [scenario] * len(seeds), seeds))), flush=True)
        if arguments.only in "projection":
            print("\n| flights ahead | method | mean relative error | inside the 95% cone |\n" + "|---" * 4 + "|")
            for row in projection_scores([each for checks in pool.map(measure_projection, seeds) for each in checks]):
                print("| {flights_ahead} | {method} | {mean_relative_error:.1%} | {cone_coverage:.3f} |".format(**row))


if __name__ == "__main__":
    main()
