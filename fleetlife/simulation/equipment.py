"""The demo's ordinary equipment: rotable parts that fail, are repaired and fly again, as the inbox's tables."""

import heapq
import math
from collections import deque
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fleetlife.arrays import Floats
from fleetlife.simulation.catalogue import CATALOGUE, Item
from fleetlife.simulation.fleet import SimulatedFleet
from fleetlife.simulation.monitored import Tables

BASES = ("Northfield", "Lakeside", "Dune Point")
HARSH_BASE, BAD_BATCH = "Dune Point", "B7"
_EARLIER_DAYS = 1100  # of registers and logs, before the first recording
_REPAIR_DAYS = 60
_DAYS_BETWEEN_VISITS = 21
_BAD_BATCH_DAYS = 420  # every spare fitted in so many last days is of the bad batch
_WARNED_SHARE, _WARNING_DAYS = 0.85, (6, 24)
_NUISANCE_CODES = ("CANOPY UNLOCK", "GPS LOST", "ICE DETECT", "BUS TIE OPEN")
_FAULTY_FLIGHTS, _KMH_PER_KNOT = 40, 1.852
_EVENING = pd.Timedelta(hours=19)


@dataclass(frozen=True)
class _Flying:
    tails: list[str]
    dates: pd.DatetimeIndex
    hours: Floats  # (days, aircraft)

    def base(self, aircraft: int) -> str:
        return BASES[aircraft % len(BASES)]


@dataclass(frozen=True)
class _Serial:
    name: str
    batch: str
    condition: str = "new"
    rogue: bool = False


def park_one(fleet: SimulatedFleet, spared: set[str]) -> tuple[SimulatedFleet, str | None]:
    """The fleet with one aircraft parked, and its tail: the one whose parts have gone longest unchanged, since then."""
    last_change = fleet.register.groupby("tail_number")["installed_at"].max().drop(list(spared), errors="ignore")
    if last_change.empty:
        return fleet, None
    tail, since = str(last_change.idxmin()), last_change.min() + pd.Timedelta(days=3)
    flights, log = fleet.flights, fleet.flight_hours
    flown = ((flights["tail_number"] != tail) | (flights["started_at"] < since.floor("D"))).to_numpy()
    return replace(
        fleet,
        flights=flights[flown].reset_index(drop=True),
        signals={name: samples[flown] for name, samples in fleet.signals.items()},
        flight_hours=log[(log["tail_number"] != tail) | (log["date"] < since.date())],
    ), tail


def spoil_a_sensor(fleet: SimulatedFleet) -> SimulatedFleet:
    """The fleet with its busiest aircraft's airspeed recorded in km/h, not knots, on its latest flights."""
    tails = fleet.flights["tail_number"]
    airspeed = fleet.signals["airspeed"].copy()
    airspeed[np.flatnonzero(tails == tails.mode()[0])[-_FAULTY_FLIGHTS:]] *= _KMH_PER_KNOT
    return replace(fleet, signals=fleet.signals | {"airspeed": airspeed})


def _with_earlier_years(log: pd.DataFrame, rng: np.random.Generator) -> _Flying:
    """The logged flying, after some years of days drawn from it."""
    hours = log.pivot_table(index="date", columns="tail_number", values="hours", aggfunc="sum")
    hours = hours.set_axis(pd.to_datetime(hours.index)).asfreq("D").fillna(0)
    earlier = rng.choice(hours.to_numpy()[: len(hours) // 2], _EARLIER_DAYS)
    dates = pd.date_range(end=hours.index[-1], periods=_EARLIER_DAYS + len(hours))
    return _Flying(list(hours.columns), dates, np.vstack([earlier, hours.to_numpy()]))


def _life(item: Item, serial: _Serial, base: str, rng: np.random.Generator) -> tuple[float, str | None]:
    """The hours that it will fly, and its failure code; None where it reaches its overhaul."""
    ratios = (
        item.repaired_ratio if serial.condition == "repaired" else 1,
        item.harsh_base_ratio if base == HARSH_BASE else 1,
        item.bad_batch_ratio if serial.batch == BAD_BATCH else 1,
        item.rogue_ratio if serial.rogue else 1,
    )
    ends: list[tuple[float, str | None]] = [(item.scale_hours * math.prod(ratios) * rng.weibull(item.shape), item.code)]
    if item.random_hours:
        ends.append((rng.exponential(item.random_hours), "INOP"))
    if item.overhaul_hours:
        ends.append((item.overhaul_hours, None))
    return min(ends, key=lambda end: end[0])


def _stays(item: Item, flying: _Flying, rng: np.random.Generator) -> pd.DataFrame:
    """Each installation of one part number, by days from the first. `off_day` is past the last for one still on."""
    flown, days = flying.hours.cumsum(axis=0), len(flying.dates)
    shop: deque[tuple[int, _Serial]] = deque()  # each with the day on which it is back
    bought = 0

    def spare(day: int) -> _Serial:
        nonlocal bought
        bad = item.bad_batch_ratio < 1 and day > days - _BAD_BATCH_DAYS
        if shop and shop[0][0] <= day and not bad:
            return shop.popleft()[1]
        bought += 1
        batch = BAD_BATCH if bad else f"B{rng.integers(1, 4)}"
        return _Serial(f"{item.part_number[0]}{item.ata}{bought:03d}", batch, rogue=bought == 1)

    stays = []
    empty: list[tuple[int, int, str, _Serial | None]] = [
        (0, aircraft, position, None) for aircraft in range(len(flying.tails)) for position in sorted(item.positions)
    ]
    while empty[0][0] < days:
        day, aircraft, position, taken_off = heapq.heappop(empty)
        if taken_off:
            shop.append((day + _REPAIR_DAYS, taken_off))
        serial = spare(day)
        hours, code = _life(item, serial, flying.base(aircraft), rng)
        off_day = int(np.searchsorted(flown[:, aircraft], flown[day, aircraft] + hours, side="right"))
        stays.append(
            (serial.name, flying.tails[aircraft], position, day, off_day, code, serial.condition, serial.batch)
        )
        restored = replace(serial, condition="repaired" if code else "overhauled")
        heapq.heappush(empty, (off_day, aircraft, position, restored))
    columns = ["serial_number", "tail_number", "position", "on_day", "off_day", "failure_code", "condition", "batch"]
    return pd.DataFrame(stays, columns=columns).assign(part_number=item.part_number, ata=item.ata, message=item.message)


def _events(stays: pd.DataFrame, flying: _Flying, rng: np.random.Generator) -> pd.DataFrame:
    """Fault messages: those that come before failures, one of them still unanswered, and many that mean nothing."""
    days, watched = len(flying.dates), stays[stays["message"].notna()]
    warned = watched[(watched["off_day"] < days) & (rng.random(len(watched)) < _WARNED_SHARE)]
    warned = warned.assign(
        day=np.maximum(warned["off_day"] - rng.integers(*_WARNING_DAYS, len(warned)), warned["on_day"])
    )
    busiest = flying.tails[int(flying.hours[-7:].sum(axis=0).argmax())]
    fresh = watched[(watched["off_day"] >= days) & (watched["tail_number"] == busiest)][:1].assign(day=days - 2)
    day, aircraft = np.nonzero((flying.hours > 0) & (rng.random(flying.hours.shape) < 0.04))
    nuisance = pd.DataFrame(
        {"tail_number": np.array(flying.tails)[aircraft], "day": day, "message": rng.choice(_NUISANCE_CODES, len(day))}
    )
    events = (
        pd.concat([warned, fresh, nuisance]).sort_values(["day", "tail_number"]).rename(columns={"message": "code"})
    )
    events["occurred_at"] = flying.dates[events["day"].to_numpy()] + pd.Timedelta(hours=15)
    return events[["tail_number", "occurred_at", "code", "position"]]


def _aircraft(flying: _Flying, parked: str | None) -> pd.DataFrame:
    """The aircraft take turns in the hangar, the last of them first."""
    count = len(flying.tails)
    days_to_visit = 1 + np.arange(count)[::-1] * _DAYS_BETWEEN_VISITS // count
    return pd.DataFrame(
        {
            "tail_number": flying.tails,
            "base": [flying.base(aircraft) for aircraft in range(count)],
            "status": ["parked" if tail == parked else "active" for tail in flying.tails],
            "next_visit": (flying.dates[-1] + pd.to_timedelta(days_to_visit, unit="D")).date,
        }
    )


def ordinary_equipment(log: pd.DataFrame, parked: str | None, rng: np.random.Generator) -> Tables:
    """The catalogue's parts on the aircraft of a flight-hour log, with records that begin three years before it."""
    flying = _with_earlier_years(log, rng)
    stays = pd.concat([_stays(item, flying, rng) for item in CATALOGUE], ignore_index=True)
    evenings = pd.Series(flying.dates + _EVENING)
    stays = stays.assign(installed_at=stays["on_day"].map(evenings), removed_at=stays["off_day"].map(evenings))
    keys = ["part_number", "serial_number"]
    day, aircraft = np.nonzero(flying.hours[:_EARLIER_DAYS])
    earlier_log = {"tail_number": np.array(flying.tails)[aircraft], "date": flying.dates[day].date}
    return {
        "registers": stays[
            [*keys, "tail_number", "position", "installed_at", "removed_at", "condition", "batch", "ata"]
        ],
        "removals": stays[[*keys, "removed_at", "failure_code"]].dropna(),
        "flight_hours": pd.DataFrame(earlier_log | {"hours": flying.hours[day, aircraft], "flights": 1}),
        "events": _events(stays, flying, rng),
        "aircraft": _aircraft(flying, parked),
    }
