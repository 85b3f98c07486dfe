"""Usage on fleets with sided loads, fatigue, faulty sensors, changed missions or few removals, beside the true model.

The loss is the pinball loss at 5, 50 and 95% of the flights to wear-out. It is averaged over a thousand futures of each
part, drawn by the simulator, so that a few fleets give a steady figure.
"""

import argparse
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from assets.forecasts.parts import part_rul
from assets.stage import run_through
from fleetlife.flying.missions import MissionMap
from fleetlife.methods.usage.sensors.search import find_faults
from fleetlife.simulation import Scenario, simulate_fleet
from tests.support.sensor_fleets import SOUND_KINDS, sound_flights
from tests.support.simulated import (
    expected_scores,
    fleet_in_memory,
    map_of,
    quantiles_beside_the_truth,
    with_sensor_fault,
)

FLEET = Scenario(aircraft=12, actuators=3, days=600, ecs=False, noise_signals=4, life_flights=200)
FEW = Scenario(aircraft=22, actuators=3, days=500, ecs=False, noise_signals=45, life_flights=600, threshold_spread=0.15)
_POUNDS_TO_NEWTONS = 4.448


@dataclass(frozen=True)
class Situation:
    scenario: Scenario
    target: float
    fault: Mapping[str, Any] = field(default_factory=dict)  # of the hinge moment's sensor
    part: Mapping[str, Any] = field(default_factory=dict)  # settings


SITUATIONS = {
    "neat": Situation(FLEET, 1.1),
    "sides": Situation(
        replace(FLEET, wear="sides", aircraft=15, swaps_a_day=4e-3),
        1.1,
        part={"signals": {"own_load": {"LH": "load_L", "RH": "load_R"}}},
    ),
    "fatigue": Situation(replace(FLEET, wear="fatigue"), 1.1),
    "unit changed on all aircraft": Situation(FLEET, 1.2, {"days": 60, "gain": 1 / _POUNDS_TO_NEWTONS}),
    "gain 1.5 on a third": Situation(FLEET, 1.2, {"days": 60, "aircraft": 4, "gain": 1.5}),
    "stuck on a third": Situation(FLEET, 1.2, {"days": 120, "aircraft": 4, "gain": 0, "offset": 1.0}),
    "half moved to another squadron": Situation(replace(FLEET, moved_share=0.5), 1.2),
    "ten removals": Situation(FEW, 1.3),
    "ten removals, driver named": Situation(FEW, 1.3, part={"drivers": ["mean of work"]}),
}


@cache
def _mission_map() -> MissionMap:
    """Pinned on every fleet, to save time. It comes from a fleet that is not scored."""
    return map_of(simulate_fleet(FLEET, np.random.default_rng(0)), flights=3000)


def measure(situation: Situation, seed: int) -> pd.DataFrame:
    simulated = simulate_fleet(situation.scenario, np.random.default_rng(seed))
    if situation.fault:
        simulated = with_sensor_fault(simulated, "hinge_moment", **situation.fault)
    with fleet_in_memory(simulated, parts=dict(situation.part)) as fleet:
        run_through(replace(fleet, pinned_map=_mission_map()), part_rul, read_inbox=False)
        faulty = set(fleet.store.column("SELECT signal FROM sensor_faults WHERE derived_from IS NULL"))
        return quantiles_beside_the_truth(fleet, simulated, rivals=()).assign(
            seed=seed,
            removals=fleet.store.value("SELECT count(*) FROM lives WHERE outcome = 'wear_out'"),
            false_finding=bool(faulty - {"hinge_moment"} if situation.fault else faulty),
        )


def _ratio(scores: pd.DataFrame) -> float:
    return float(scores.loc["fleetlife", "loss"] / scores.loc["true model", "loss"])


def false_findings(seeds: range) -> None:
    """On sound flights with seasons, weather, drift and freak flights, made apart from the simulator."""
    print("\n| sound sensors | fleets with a finding |\n|---|---|")
    for name, kind in SOUND_KINDS.items():
        print(f"| {name} | {sum(bool(find_faults(sound_flights(seed, **kind))) for seed in seeds)} of {len(seeds)} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=200)
    parser.add_argument("--only", nargs="+", default=[""], help="run the situations whose name holds one of these")
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    print("| situation | wear-outs | loss ÷ true | target | by seed | inside 90% | false sensor findings |")
    print("|---" * 7 + "|")
    for name, situation in SITUATIONS.items():
        if any(wanted in name for wanted in arguments.only):
            fleets = [measure(situation, seed) for seed in seeds]
            forecasts = pd.concat(fleets)
            scores, by_seed = expected_scores(forecasts), (f"{_ratio(expected_scores(one)):.2f}" for one in fleets)
            print(
                f"| {name} | {forecasts['removals'].mean():.0f} | {_ratio(scores):.2f} | ≤ {situation.target} "
                f"| {' '.join(by_seed)} | {scores.loc['fleetlife', 'coverage']:.3f} "
                f"| {sum(one['false_finding'].any() for one in fleets)} of {len(fleets)} |",
                flush=True,
            )
    if any(wanted in "sound sensors" for wanted in arguments.only):
        false_findings(range(arguments.first_seed, arguments.first_seed + 4 * arguments.seeds))


if __name__ == "__main__":
    main()
