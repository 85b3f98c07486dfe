"""Advice in a closed loop with 50 mixed part numbers, and on fleets where no replacement can help."""

import argparse
import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from assets.planning.maintenance import maintenance_plan
from assets.stage import run_through
from fleetlife.arrays import generator_for
from fleetlife.planning.economics import PERIODS, saving_now
from resources.fleet import Fleet
from resources.settings import Settings
from resources.store import memory_store
from tests.support.simulated import put_tables

AIRCRAFT, PART_NUMBERS, WEARING = 12, 50, 15
HISTORY_DAYS, VISIT_DAYS, VISITS, TURNAROUND_DAYS = 1440, 45, 12, 60
PLANNED, UNPLANNED = 1.0, 8.0
FIRST_DAY = np.datetime64("2020-01-01")
_LIVES_DRAWN, _FUTURES = 400, 100
SETTINGS = Settings(
    forecast={"steps": "coarse"},
    compute={"threads": 1},
    plan={"days": VISIT_DAYS, "months": 6},
    parts={
        "*": {"costs": {"planned": PLANNED, "unplanned": UNPLANNED}, "spares": {"turnaround_days": TURNAROUND_DAYS}}
    },
)


@dataclass
class World:
    """An entry for each position. Its successive parts' lives are drawn beforehand, so all policies meet the same."""

    tail: np.ndarray
    part: np.ndarray
    side: np.ndarray
    shape: np.ndarray
    scale: np.ndarray  # in hours
    hours_a_day: np.ndarray
    lives: np.ndarray  # (positions, parts in turn), in days
    fitted_on: np.ndarray
    turn: np.ndarray
    ended: list[tuple[np.ndarray, ...]]  # position, turn, first day, last day, unscheduled
    day: int = 0

    @classmethod
    def of(cls, seed: int, wearing: int = WEARING, life_factor: float = 1) -> "World":
        """A third of the wearing part numbers last half as long at one base, and a third on one side."""
        rng = generator_for(seed, "world")
        tail, part, side = (grid.ravel() for grid in np.indices((AIRCRAFT, PART_NUMBERS, 2)))
        wears = np.arange(PART_NUMBERS) < wearing
        shape = np.where(wears, rng.uniform(2.5, 5, PART_NUMBERS), rng.choice([0.7, 1, 1], PART_NUMBERS))[part]
        scale = np.where(wears, rng.uniform(1500, 4000, PART_NUMBERS), rng.lognormal(9.2, 0.7, PART_NUMBERS))[part]
        harsh = wears[part] & np.choose(part % 3, [False, tail < AIRCRAFT // 3, side == 0])
        scale, start = scale * life_factor * np.where(harsh, 0.5, 1), np.zeros(len(tail), int)
        world = cls(
            tail, part, side, shape, scale, rng.uniform(3, 5, AIRCRAFT).round(1)[tail], start, start, start.copy(), []
        )
        world.lives = world.drawn(rng)
        return world

    def drawn(self, rng: np.random.Generator, age_days: np.ndarray | float = 0) -> np.ndarray:
        days = (self.scale / self.hours_a_day)[:, None]
        hazard = rng.exponential(size=(len(days), _LIVES_DRAWN)) + (np.c_[age_days] / days) ** self.shape[:, None]
        return np.ceil(days * hazard ** (1 / self.shape[:, None])).astype(int)

    @property
    def age_hours(self) -> np.ndarray:
        return (self.day - self.fitted_on) * self.hours_a_day

    def change(self, positions: np.ndarray, day: np.ndarray | int, unscheduled: bool) -> None:
        ended = np.broadcast_arrays(positions, self.turn[positions], self.fitted_on[positions], day, unscheduled)
        self.ended.append(tuple(ended))
        self.fitted_on[positions], self.turn[positions] = day, self.turn[positions] + 1

    def fly(self, days: int) -> None:
        self.day += days
        while True:
            ends = self.fitted_on + self.lives[np.arange(len(self.turn)), self.turn % _LIVES_DRAWN]
            if not len(failed := np.flatnonzero(ends <= self.day)):
                return
            self.change(failed, ends[failed], unscheduled=True)

    def stays(self) -> pd.DataFrame:
        on = (np.arange(len(self.turn)), self.turn, self.fitted_on, np.full(len(self.turn), -1), self.turn < 0)
        columns = map(np.concatenate, zip(*self.ended, on, strict=True))
        return pd.DataFrame(dict(zip(("place", "turn", "start", "end", "unscheduled"), columns, strict=True)))

    def records(self, idle_from: int | None = None) -> dict[str, pd.DataFrame]:
        """With `idle_from`, the first aircraft is stated to be parked from that day."""
        stays = self.stays()
        place = stays["place"]
        register = pd.DataFrame(
            {
                "part_number": np.char.mod("P%02d", self.part[place]),
                "serial_number": place.astype(str) + "-" + stays["turn"].astype(str),
                "tail_number": np.char.mod("T%02d", self.tail[place]),
                "position": np.array(["LH", "RH"])[self.side[place]],
                "installed_at": FIRST_DAY + stays["start"].to_numpy(),
                "removed_at": np.where(stays["end"] >= 0, FIRST_DAY + stays["end"].to_numpy(), np.datetime64("NaT")),
            }
        )
        tail, day = np.indices((AIRCRAFT, self.day)).reshape(2, -1)
        tails, hours = np.char.mod("T%02d", np.arange(AIRCRAFT)), self.hours_a_day[np.searchsorted(self.tail, tail)]
        aircraft = pd.DataFrame(
            {"tail_number": tails, "base": np.where(np.arange(AIRCRAFT) < AIRCRAFT // 3, "COAST", "HILL")}
        )
        if idle_from is not None:
            parked = aircraft[:1].assign(status="parked", valid_from=FIRST_DAY + idle_from)
            aircraft = pd.concat([aircraft, parked], ignore_index=True)
        return {
            "registers": register,
            "removals": register.loc[stays["unscheduled"], ["part_number", "serial_number", "removed_at"]],
            "flight_hours": pd.DataFrame(
                {"tail_number": tails[tail], "date": FIRST_DAY + day, "hours": hours, "flights": 2}
            ),
            "aircraft": aircraft,
        }


Policy = Callable[[World], np.ndarray]  # the positions to change at a visit


@contextmanager
def planned(world: World, idle_from: int | None = None) -> Iterator[Fleet]:
    """The nightly stages, on the records as they stand."""
    with memory_store() as store:
        put_tables(store, **world.records(idle_from))
        fleet = Fleet(Path("simulated"), SETTINGS, {}, store, as_of=(FIRST_DAY + world.day).astype("M8[s]").item())
        run_through(fleet, maintenance_plan, read_inbox=False)
        yield fleet


def _advised(fleet: Fleet) -> np.ndarray:
    return np.array(fleet.store.column("SELECT split_part(serial_number, '-', 1)::INT FROM advised_replacements"), int)


def by_advice(world: World) -> np.ndarray:
    with planned(world) as fleet:
        return _advised(fleet)


def by_the_true_model(world: World) -> np.ndarray:
    times, shape, scale = VISIT_DAYS * PERIODS, world.shape[:, None], world.scale[:, None]
    age, ahead = world.age_hours[:, None], times * world.hours_a_day[:, None]
    own, new = np.exp((age / scale) ** shape - ((age + ahead) / scale) ** shape), np.exp(-((ahead / scale) ** shape))
    prices = np.full(len(age), PLANNED), np.full(len(age), UNPLANNED)
    return np.flatnonzero(saving_now(times, own, new, *prices) > 0)


def by_intervals(hours: np.ndarray) -> Policy:
    return lambda world: np.flatnonzero(world.age_hours >= hours[world.part])


def cost_under(policy: Policy, start: World, visits: int = VISITS) -> np.ndarray:
    """For each part number."""
    world = copy.deepcopy(start)
    for _ in range(visits):
        world.change(policy(world), world.day, unscheduled=False)
        world.fly(VISIT_DAYS)
    stays = replace(world, ended=world.ended[len(start.ended) :]).stays().query("end >= 0")
    return np.bincount(world.part[stays["place"]], np.where(stays["unscheduled"], UNPLANNED, PLANNED), PART_NUMBERS)


def best_intervals(world: World, rng: np.random.Generator) -> np.ndarray:
    """For each part number, by 25 years of other lives from the true laws."""
    other, hours = replace(world, lives=world.drawn(rng)), np.r_[np.geomspace(300, 4000, 25), np.inf]
    costs = [cost_under(by_intervals(np.full(PART_NUMBERS, limit)), other, visits=200) for limit in hours]
    return np.where(np.arange(PART_NUMBERS) < WEARING, hours[np.argmin(costs, axis=0)], np.inf)


def spares_suffice(start: World, rng: np.random.Generator) -> float:
    """The share of part numbers and futures in which the figure for six months is enough, with the advice taken."""
    with planned(start) as fleet:
        advised = _advised(fleet)
        plan = fleet.store.frame(
            "SELECT max(spares_needed) AS needed, max(last_day(month) - as_of_date) AS days FROM spares_plan, run "
            "GROUP BY part_number ORDER BY part_number"
        )
    days, enough = start.day + np.arange(plan["days"][0] + 1)[:, None], []
    for _ in range(_FUTURES):
        world = replace(copy.deepcopy(start), lives=start.drawn(rng))
        world.lives[np.arange(len(world.turn)), world.turn] = world.drawn(rng, world.day - world.fitted_on)[:, 0]
        world.change(advised, world.day + 1, unscheduled=False)
        world.fly(len(days) - 1)
        off = world.stays().query("end > @start.day - @TURNAROUND_DAYS")
        away = (off["end"].to_numpy() <= days) & (off["end"].to_numpy() > days - TURNAROUND_DAYS)
        in_repair = away @ np.eye(PART_NUMBERS)[world.part[off["place"]]]
        enough.append(in_repair.max(axis=0) - in_repair[0] <= plan["needed"])
    return float(np.mean(enough))


def _after_history(seed: int, **changes: float) -> World:
    world = World.of(seed, **changes)
    world.fly(HISTORY_DAYS)
    return world


def closed_loop(seeds: range) -> None:
    totals = []
    for seed in seeds:
        start, rng = _after_history(seed), generator_for(seed, "trials")
        policies = {
            "advice": by_advice,
            "the same policy with the true model": by_the_true_model,
            "best fixed intervals": by_intervals(best_intervals(start, rng)),
            "run to failure": lambda world: np.zeros(0, int),
        }
        for name, policy in policies.items():
            cost = cost_under(policy, start)
            totals.append(
                {"policy": name, "seed": seed, "all parts": cost.sum(), "wearing parts": cost[:WEARING].sum()}
            )
    costs = pd.DataFrame(totals)
    print(costs.pivot(index="policy", columns="seed", values="all parts").to_string())
    print(costs.drop(columns="seed").groupby("policy", sort=False).sum().to_string(), flush=True)


def spares(seeds: range) -> None:
    shares = [spares_suffice(_after_history(seed), generator_for(seed, "futures")) for seed in seeds]
    print(f"90% spares suffice in {np.mean(shares):.3f} of runs; by fleet, {min(shares):.3f} to {max(shares):.3f}")


def needless(seeds: range) -> None:
    for name, factor in {"shapes of 1 or less": 1, "the same, with a few removals a part number": 6}.items():
        counts = [len(by_advice(_after_history(seed, wearing=0, life_factor=factor))) for seed in seeds]
        print(f"{name}: advice for {np.mean(counts) / (2 * AIRCRAFT * PART_NUMBERS):.2%} of parts; {counts} by seed")
    on_idle = 0
    for seed in seeds:
        with planned(_after_history(seed), idle_from=HISTORY_DAYS) as fleet:
            on_idle += fleet.store.value("SELECT count(*) FROM advised_replacements WHERE tail_number = 'T00'")
    print(f"Advice on a parked aircraft: {on_idle} parts")


def main() -> None:
    parts = {part.__name__: part for part in (needless, spares, closed_loop)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, nargs="+", default=parts)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=100)
    arguments = parser.parse_args()
    for name in arguments.only:
        parts[name](range(arguments.first_seed, arguments.first_seed + arguments.seeds))


if __name__ == "__main__":
    main()
