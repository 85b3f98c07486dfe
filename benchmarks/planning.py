"""Planning in a closed loop on simulated fleets: groundings under the advice, and how often its spares suffice."""

import argparse
import copy
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from assets.planning.maintenance import maintenance_plan
from assets.stage import run_through
from fleetlife.arrays import generator_for
from fleetlife.simulation import Scenario, SimulatedFleet, simulate_fleet
from fleetlife.simulation.fleet import ACTUATOR, FIRST_DAY, shop_records
from fleetlife.simulation.maintenance import Maintenance
from fleetlife.simulation.thresholds import threshold_law
from resources.fleet import Fleet
from tests.support.simulated import fleet_in_memory, put_tables

HISTORY_DAYS, TRIAL_DAYS, REVIEW_DAYS, TURNAROUND_DAYS = 420, 420, 14, 60
SCENARIO = Scenario(aircraft=18, actuators=2, days=HISTORY_DAYS + TRIAL_DAYS, ecs=False, life_flights=140)
RISK_LIMIT = 0.1
SETTINGS = {
    "missions": {"side": 4, "increment_families": []},
    "forecast": {"particles": 300, "horizon": 1000},
    "compute": {"threads": 1},
    "plan": {"days": REVIEW_DAYS, "risk_limit": RISK_LIMIT},
    "parts": {"spares": {"turnaround_days": TURNAROUND_DAYS}},
}
_INTERVALS = np.r_[50:260:10]
_FUTURES = 100
Slot = tuple[int, str]
Policy = Callable[[Maintenance, int], Iterable[Slot]]  # what to replace on the evening of a day


@dataclass(frozen=True)
class Trial:
    simulated: SimulatedFleet
    start: Maintenance  # after the history, in which parts ran to failure

    @classmethod
    def of(cls, seed: int) -> "Trial":
        flown = simulate_fleet(SCENARIO, generator_for(seed, "flying"))
        shop = Maintenance(ACTUATOR, ("STAB1", "STAB2"), SCENARIO, generator_for(seed, "shop"))
        shop.run(*(daily[:HISTORY_DAYS] for daily in (flown.flies, flown.hours, flown.wear[ACTUATOR])))
        return cls(flown, shop)

    @property
    def tails(self) -> np.ndarray:
        return np.unique(self.simulated.flights["tail_number"])

    def fly(self, shop: Maintenance, day: int, as_on: int) -> None:
        flown = self.simulated
        shop.pass_day(day, flown.flies[as_on], flown.hours[as_on], flown.wear[ACTUATOR][as_on])

    def under(self, policy: Policy) -> dict[str, float]:
        shop, wasted = copy.deepcopy(self.start), []
        for day in range(HISTORY_DAYS, SCENARIO.days):
            scrapped = [shop.replace(slot, day - 1) for slot in list(policy(shop, day - 1))]
            wasted += [1 - part.wear / part.threshold for part in scrapped]
            self.fly(shop, day, day)
        codes = [removal["failure_code"] for removal in shop.removals[len(self.start.removals) :]]
        parts = len(codes) + len(wasted)
        return {"groundings": len(codes), "by wear": codes.count("WEAR"), "parts": parts, "wasted": sum(wasted)}

    def plan(self, fleet: Fleet, shop: Maintenance, day: int) -> None:
        """The nightly stages, on the records as they stand that night."""
        register, removals = shop_records([shop], self.tails)
        put_tables(fleet.store, registers=register, removals=removals)
        night = (FIRST_DAY + np.timedelta64(24 * day + 23, "h")).item()
        run_through(replace(fleet, as_of=night), maintenance_plan, read_inbox=False)

    def advice(self, fleet: Fleet, shop: Maintenance, day: int) -> list[Slot]:
        if (day + 1 - HISTORY_DAYS) % REVIEW_DAYS:
            return []
        self.plan(fleet, shop, day)
        advised = fleet.store.rows("SELECT tail_number, unnest(positions) FROM replacement_plan ORDER BY ALL")
        return [(int(np.searchsorted(self.tails, tail)), position) for tail, position in advised]

    def spares_used(self, days: int, rng: np.random.Generator) -> int:
        """The deepest draw on the shelf in one possible future: other thresholds, and the days in another order."""
        shop, law = copy.deepcopy(self.start), threshold_law(SCENARIO)
        shop.rng = rng
        for serial in [*(fitted for fitted, _ in shop.fitted.values()), *shop.shelf]:
            serial.threshold = law.isf(law.sf(serial.wear) * rng.random())
        for day in range(HISTORY_DAYS, HISTORY_DAYS + days):
            self.fly(shop, day, rng.integers(SCENARIO.days))
        removed = np.array([removal["removed"] for removal in shop.removals])
        in_repair = [((removed <= day) & (removed > day - TURNAROUND_DAYS)).sum() for day in range(SCENARIO.days)]
        return max(in_repair[HISTORY_DAYS - 1 : HISTORY_DAYS + days]) - in_repair[HISTORY_DAYS - 1]


def _fixed_interval(unit: str, limit: float, shop: Maintenance, day: int) -> list[Slot]:
    return [slot for slot, (serial, _) in shop.fitted.items() if getattr(serial, unit) >= limit]


def groundings(seed: int) -> pd.DataFrame:
    trial = Trial.of(seed)
    with fleet_in_memory(trial.simulated, **SETTINGS) as fleet:
        rows = [{"policy": "advice", "interval": 0} | trial.under(partial(trial.advice, fleet))]
    rows.append({"policy": "run to failure", "interval": 0} | trial.under(lambda shop, day: []))
    for unit, limit in ((unit, limit) for unit in ("flights", "hours") for limit in _INTERVALS):
        rows.append({"policy": unit, "interval": limit} | trial.under(partial(_fixed_interval, unit, limit)))
    return pd.DataFrame(rows).assign(seed=seed)


def spares(seed: int) -> float:
    """The share of futures in which the 90% figure for the next six months is enough."""
    trial, rng = Trial.of(seed), generator_for(seed, "futures")
    with fleet_in_memory(trial.simulated, **SETTINGS) as fleet:
        trial.plan(fleet, trial.start, HISTORY_DAYS - 1)
        [(needed, days)] = fleet.store.rows(
            "SELECT spares_needed, last_day(month) - as_of_date FROM spares_plan, run ORDER BY month LIMIT 1 OFFSET 5"
        )
    return float(np.mean([trial.spares_used(days, rng) <= needed for _ in range(_FUTURES)]))


def _compared(results: pd.DataFrame) -> pd.DataFrame:
    """Each kind of fixed interval is read off, with hindsight, where it uses as many parts as the advice."""
    totals = results.drop(columns="seed").groupby(["policy", "interval"]).sum().reset_index("interval")
    rows = totals.loc[["run to failure", "advice"]].astype(float)
    for unit in ("flights", "hours"):
        curve = totals.loc[unit].sort_values("parts")
        equal = [np.interp(rows.at["advice", "parts"], curve["parts"], curve[name]) for name in curve]
        rows.loc[f"fixed interval in {unit}"] = equal
    return rows.assign(wasted=100 * rows["wasted"] / rows["parts"]).rename(columns={"wasted": "life wasted, %"})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--first-seed", type=int, default=100)
    arguments = parser.parse_args()
    first, count = arguments.first_seed, arguments.seeds
    with ProcessPoolExecutor(os.cpu_count(), initializer=threadpool_limits, initargs=(1,)) as pool:
        rows = _compared(pd.concat(pool.map(groundings, range(first, first + count))))
        print(rows.round(1).to_string(), flush=True)
        print(
            f"Advice over the best fixed interval: {rows.at['advice', 'groundings'] / rows['groundings'][2:].min():.2f}"
        )
        shares = list(pool.map(spares, range(first, first + 4 * count)))
    print(f"The 90% spares figure suffices in {np.mean(shares):.3f}; by fleet, {min(shares):.2f} to {max(shares):.2f}")


if __name__ == "__main__":
    main()
