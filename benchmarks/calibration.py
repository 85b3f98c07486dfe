"""How good the forecasts are on simulated fleets, beside the true model, age alone and the literal paper method."""

import argparse
import itertools
import os
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from assets.forecasts.parts import part_rul
from assets.publishing.trials import projection_checks, rewind
from assets.stage import run_through
from fleetlife.evaluation.projections import ProjectionCheck, projection_scores
from fleetlife.simulation import Scenario, simulate_fleet
from tests.support.simulated import expected_scores, fleet_in_memory, quantiles_beside_the_truth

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


def measure(scenario: Scenario, seed: int) -> pd.DataFrame:
    """A row for each installed part and forecaster, with the flights that the part truly lasts."""
    simulated = simulate_fleet(scenario, np.random.default_rng(seed))
    with fleet_in_memory(simulated) as fleet:
        run_through(fleet, part_rul, read_inbox=False)
        removals = fleet.store.value("SELECT count(*) FROM lives WHERE outcome = 'wear_out'")
        return quantiles_beside_the_truth(fleet, simulated).assign(removals=removals, seed=seed)


def measure_projection(seed: int) -> list[ProjectionCheck]:
    """The selected features' growth, projected from mid-history and checked against what was then flown."""
    simulated = simulate_fleet(replace(_MANY, aircraft=12, days=1500), np.random.default_rng(seed))
    with fleet_in_memory(simulated, parts={"method": "usage"}) as fleet:
        flown = rewind(fleet, simulated.flights["started_at"].max().to_pydatetime(), part_rul).records.flights()
        past = rewind(fleet, simulated.flights["started_at"].quantile(0.4).to_pydatetime(), part_rul)
        return list(projection_checks(past, flown))


def _row(name: str, forecasts: pd.DataFrame) -> str:
    cells = {method: scores.tolist() for method, scores in expected_scores(forecasts).iterrows()}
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
            for row in projection_scores(itertools.chain.from_iterable(pool.map(measure_projection, seeds))):
                print("| {flights_ahead} | {method} | {mean_relative_error:.1%} | {cone_coverage:.3f} |".format(**row))


if __name__ == "__main__":
    main()
